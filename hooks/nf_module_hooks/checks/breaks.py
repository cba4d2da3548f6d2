"""The lines of a pipeline that other versions of its modules would break."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path

from ..core.base.wording import show
from ..core.module.files import INFO, Files, list_all
from ..core.project.project import Project
from ..core.project.variant import WORK_TREE, Blob, Variant
from ..findings.finding import Finding, finding
from .compare import Seen, new_findings, seen_in
from .includes.names import check_defined
from .wiring import Wiring


def broken_by(project: Project, replacements: Mapping[Path, Files]) -> list[Finding]:
    """`replacements` has the new files by folder, and none for one that goes. Ask before any is written."""
    if not replacements:
        return []
    before = Seen(WORK_TREE, [found for inner in project.with_children() for found in _faults(inner)])
    about = [*project.survey.selection, *replacements]
    after = seen_in(_variant(project, replacements), project, _faults, about)
    unchecked = [found for found in after.findings if found.rule == "not-checked"]  # which may hide a break, as ever
    return sorted(
        dict.fromkeys([*new_findings(after, before), *unchecked]), key=lambda found: (found.place, found.rule)
    )


def _variant(project: Project, replacements: Mapping[Path, Files]) -> Variant:
    """A folder keeps the record that makes it vendored, and the modules that sit inside it."""
    files: dict[Path, Blob | None] = {}
    for folder, new in replacements.items():
        for path in (folder / name for name in list_all(folder, ()) if name != INFO or not new):
            if (owner := project.owner(path)) and owner.folder == folder:
                files[path] = None
    for folder, new in replacements.items():
        files |= {folder / name: Blob.of(file) for name, file in new.items()}
    return Variant(files)


def _faults(project: Project) -> Iterator[Finding]:
    yield from Wiring(project).findings()
    for path, links in project.graph.reached.items():
        if not project.reader.sound_script(path):
            yield finding("not-checked", path, "this script cannot be read, so its calls were not checked")
        for link in links:
            if link.path and (target := project.reader.sound_script(link.path)):
                yield from (found for found in check_defined(link, target) if found.severity == "error")
            elif link.path:
                message = f"the new version has no readable {show(link.path)}"
                yield finding("missing-file", link.place, message, "include what replaces it")
