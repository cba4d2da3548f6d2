"""What a pipeline holds and neither includes nor tests. Nothing counts while an include cannot be followed."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path

from ..module.installed import Module
from .includes import joined, script_at
from .project import Project

_NAMED_SCRIPT = re.compile(r"""(?:script|from)\s*\(?\s*['"]([^'"\n]+)['"]""")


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
    tested = {owner for test, path in _tested(project) if (owner := project.owner(path)) is not project.owner(test)}
    return [module for module in found if module not in tested]


def unused_scripts(project: Project) -> list[Path]:
    """Among those below modules/local/."""
    graph, local = project.graph, os.path.join(project.root, "modules", "local", "")
    included = {link.path for inner in project.with_children() for link in inner.graph.all_links}
    found = [path for path in project.scripts if str(path).startswith(local) and path not in included]
    if not found or not graph.is_pipeline or not graph.is_complete:
        return []
    tested = {path for _, path in _tested(project)}
    return [
        path
        for path in found
        if path not in tested
        and "tests" not in path.relative_to(local).parts
        and (script := project.survey.sound_script(path))
        and not script.has_entry_workflow
    ]


def _tested(project: Project) -> Iterator[tuple[Path, Path]]:
    """Each nf-test file with each script that it runs, and with what those include."""
    for test in project.tests:
        text = test.read_text(encoding="utf-8", errors="replace")
        sources = {
            re.sub(r"^\$\{?(?:projectDir|baseDir|moduleTestDir)\}?/", "", found)
            for found in _NAMED_SCRIPT.findall(text)
        }
        pending = [script_at(joined(folder, source)) for source in sources for folder in (test.parent, project.root)]
        seen = set()
        while pending:
            path = pending.pop()
            if path not in seen and os.path.isfile(path):
                seen.add(path)
                yield test, path
                pending += [link.path for link in project.graph.links(path) if link.path]
