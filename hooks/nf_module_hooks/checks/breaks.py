"""The lines of a pipeline that other versions of its modules would break."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path

from ..core.base.wording import show
from ..core.module.files import Files
from ..core.project.project import Project
from ..findings.finding import Finding, finding
from .includes.names import check_defined
from .wiring.calls import check_calls


def broken_by(project: Project, replacements: Mapping[Path, Files]) -> list[Finding]:
    """`replacements` has the new files by folder. Read `project.graph.reached` before any is written."""
    scripts: dict[Path, bytes | None] = {}
    for folder, files in replacements.items():
        scripts |= {
            path: None for path in project.graph.reached if (owner := project.owner(path)) and owner.folder == folder
        }
        scripts |= {folder / name: file.data for name, file in files.items() if name.endswith(".nf")}
    if not scripts:
        return []

    def identity(found: Finding) -> tuple[object, ...]:
        place = found.place  # lines move in a script that is replaced
        return place.path, None if place.path in scripts else place.line, found.rule, found.message

    before = set(map(identity, _faults(project, {})))
    changed = project.supposing(scripts)
    unread = [
        path
        for path in changed.graph.reached
        if scripts.get(path, b"") is not None and not changed.reader.sound_script(path)
    ]
    unchecked = [
        finding("not-checked", path, "this script cannot be read, so its calls were not checked") for path in unread
    ]
    after = [*_faults(changed, scripts), *unchecked]
    return sorted(
        {found._replace(fix=None) for found in after if identity(found) not in before}, key=lambda found: found[:2]
    )


def _faults(project: Project, replaced: Mapping[Path, bytes | None]) -> Iterator[Finding]:
    for path, links in project.graph.reached.items():
        script = project.reader.sound_script(path)
        if script is None:
            continue
        yield from check_calls(project, script)
        for link in links:
            if link.path and (target := project.reader.sound_script(link.path)):
                yield from (found for found in check_defined(link, target) if found.severity == "error")
            elif link.path and link.path in replaced:
                message = f"the new version has no readable {show(link.path)}"
                yield finding("missing-file", link.place, message, "include what replaces it")
