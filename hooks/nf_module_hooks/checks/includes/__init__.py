"""The checks of `lint-includes` that ask whether each include resolves."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from ...core.base.remedy import session
from ...core.base.wording import show
from ...core.project.project import Project
from ...core.project.undo import sparing
from ...core.project.unused import unused_modules, unused_scripts
from ...findings.finding import Finding, finding
from ...findings.policy import unknown_rules
from ..nextflow_version import check_includes_by_name
from ..subjects import in_each_script
from ..unsound import unsound
from .absences import Absences
from .configs import check_configs
from .cycles import check_cycles
from .names import check_bindings, check_defined, check_unused
from .requires import check_requires
from .sources import Sources
from .syntax import check_encoding, check_quoted_names, check_syntax


def check_includes(project: Project) -> Iterator[Finding]:
    graph, absences = project.graph, Absences(project.survey)
    sources = Sources(project, absences)
    # Re-exports: the legacy parser lets a script include a name from one that only includes it.
    passed_on = {(link.path, binding.name.text) for link in graph.all_links for binding in link.include.bindings}
    yield from in_each_script(project, lambda path: _check_script(project, sources, path, passed_on))
    yield from check_cycles(project)
    yield from check_configs(project, absences)
    yield from absences.findings()
    yield from check_includes_by_name(project)
    for module in project.modules:
        if not project.is_vendored(module.folder) and not module.is_local and project.selects(module.folder):
            yield from check_requires(project, module)
    yield from _unused(project)


def _check_script(
    project: Project, sources: Sources, path: Path, passed_on: set[tuple[Path | None, str]]
) -> Iterator[Finding]:
    reader = project.reader
    script = reader.sound_script(path)
    if script is None:
        yield unsound(reader.script(path))
        return
    yield from unknown_rules(script.file)
    yield from check_encoding(script)
    yield from check_quoted_names(script)
    links, unknown = project.graph.links(path), set()
    for link in links:
        yield from check_syntax(link)
        yield from sources.check(link)
        if link.path not in project.graph.reached or not link.path:
            continue
        if target := reader.sound_script(link.path):
            for problem in check_defined(link, target):
                unknown.add(problem.place)
                yield problem
        else:  # said here too, since the target may be one that is not checked itself
            yield unsound(reader.script(link.path))
    yield from check_bindings(script)
    yield from (found for found in check_unused(project, script, passed_on) if found.place not in unknown)


def _unused(project: Project) -> Iterator[Finding]:
    for module in unused_modules(project):
        if project.selects(module.folder):
            entry = project.modules_json.entries.get(module.folder)
            remove = (
                sparing(project, entry, entry.command("remove")) if entry else session("modules-remove", module.name)
            )
            message = f"nothing includes {show(module.folder)}"
            yield finding("unused-module", module.folder / "main.nf", message, ("remove it: ", remove))
    for path in unused_scripts(project):
        if project.selects(path) and not project.survey.left_out_of_commit(path):
            yield finding("unused-module", path, f"nothing includes or tests {show(path)}", "include it, or delete it")
