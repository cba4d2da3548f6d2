"""What a pipeline holds and neither includes nor tests. Nothing counts while an include cannot be followed."""

from __future__ import annotations

import os
from pathlib import Path

from ..base.patterns import pattern
from ..module.files import read_bytes
from ..module.installed import Module
from .includes import joined, script_at
from .project import Project

_NAMED_SCRIPT = pattern(rb"""(?:script|from)\s*\(?\s*['"]([^'"\n]+)['"]""")
_FOLDER = pattern(r"^\$\{?(?:projectDir|baseDir|moduleTestDir)\}?/")


def unused_modules(project: Project) -> list[Module]:
    """Among the vendored ones."""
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
    # A vendored module brings its own tests, which are no sign that this pipeline needs it.
    return [module for module in found if not _is_tested(project, module.folder, by_its_own=False)]


def unused_scripts(project: Project) -> list[Path]:
    """Among those below modules/local/."""
    graph, local = project.graph, os.path.join(project.root, "modules", "local", "")
    included = {link.path for inner in project.with_children() for link in inner.graph.all_links}
    found = [path for path in project.scripts if str(path).startswith(local) and path not in included]
    if not found or not graph.is_pipeline or not graph.is_complete:
        return []
    return [
        path
        for path in found
        if "tests" not in path.relative_to(local).parts
        and (script := project.reader.sound_script(path))
        and not script.has_entry_workflow
        and not _is_tested(project, path, by_its_own=True)
    ]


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
