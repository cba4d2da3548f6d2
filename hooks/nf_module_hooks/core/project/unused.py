"""What a pipeline holds and neither includes nor tests. Nothing counts while an include cannot be followed."""

from __future__ import annotations

import os
from pathlib import Path

from ..base.patterns import pattern
from ..module.files import read_bytes
from ..module.installed import Module
from ..nextflow.script import Script
from .includes import joined, script_at
from .project import Project

_NAMED_SCRIPT = pattern(rb"""(?:script|from)\s*\(?\s*['"]([^'"\n]+)['"]""")
_FOLDER = pattern(r"^\$\{?(?:projectDir|baseDir|moduleTestDir)\}?/")


def unused_modules(project: Project) -> list[Module]:
    """Among the vendored ones. What an unused subworkflow includes is not named: it goes with that."""
    graph = project.graph
    vendored = [
        module for module in project.vendored if module.from_registry or module.folder in project.modules_json.entries
    ]
    if not vendored or not graph.is_pipeline:
        return []
    reached = graph.reached.keys() - set(project.scripts)
    used = {project.owner(path) for path in {*reached, *(link.path for link in graph.all_links)} if path}
    # What only Nextflow 26.04 would find, at the root, is misplaced rather than unused.
    names = {link.name for link in graph.all_links if link.path not in graph.reached}
    found = [module for module in vendored if module not in used and module.name not in names]
    if not found or not graph.is_complete:
        return []
    for module in found:
        needs = {project.owner(link.path) for link in graph.links(module.folder / "main.nf") if link.path}
        used |= needs - {module}
    found = [module for module in found if module not in used]
    # A vendored module brings its own tests, which are no sign that this pipeline needs it.
    return [module for module in found if not _is_tested(project, module.folder, by_its_own=False)]


def unused_scripts(project: Project) -> list[Path]:
    """Those below modules/local/, and each subworkflow that alone keeps a vendored module in use."""
    graph = project.graph
    local, subworkflows = (os.path.join(project.root, folder, "local", "") for folder in ("modules", "subworkflows"))
    links = [link for inner in project.with_children() for link in inner.graph.all_links]
    included = {link.path for link in links}
    loose = {path for path in project.scripts if path not in included and str(path).startswith((local, subworkflows))}
    needed = {link.path for link in links if link.script.path not in loose} if loose else set()
    found = [
        path
        for path in sorted(loose)
        if str(path).startswith(local)
        or any(link.path and link.path not in needed and project.is_vendored(link.path) for link in graph.links(path))
    ]
    if not found or not graph.is_pipeline or not graph.is_complete:
        return []
    return [
        path
        for path in found
        if "tests" not in path.relative_to(project.root).parts
        and (script := project.reader.sound_script(path))
        and not script.has_entry_workflow
        and not _is_tested(project, path, by_its_own=True)
    ]


def is_never_read(project: Project, script: Script) -> bool:
    """Whether a script is neither launched nor included."""
    if script.has_entry_workflow or script.path == project.root / "main.nf":
        return False
    return all(link.path != script.path for inner in project.with_children() for link in inner.graph.all_links)


def _is_tested(project: Project, subject: Path, by_its_own: bool) -> bool:
    """Whether an nf-test file runs a script, or one in a folder."""
    word = os.fsencode((subject.parent if subject.name == "main.nf" else subject).stem)
    for name in project.tests:
        text = read_bytes(name)
        if word not in text and word not in os.fsencode(name):
            continue
        test = Path(name)
        if by_its_own or not test.is_relative_to(subject):
            sources = {_FOLDER.sub("", os.fsdecode(found)) for found in _NAMED_SCRIPT.findall(text)}
            scripts = (
                script_at(joined(folder, source)) for source in sources for folder in (test.parent, project.root)
            )
            if any(script.is_relative_to(subject) for script in scripts):
                return True
    return False
