"""The checks of `lint-includes`, and those among them that look at a whole project."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path

from ...core.base.remedy import session
from ...core.base.wording import show
from ...core.project.project import Project
from ...core.project.unused import unused_modules, unused_scripts
from ...findings.finding import Finding, finding
from ...findings.policy import unknown_rules
from ..nextflow_version import check_includes_by_name
from ..unsound import unsound
from .absences import Absences
from .calls import check_calls
from .configs import check_configs
from .cycles import check_cycles
from .names import check_bindings, check_defined, check_unused
from .requires import check_requires
from .resources import check_binaries, check_templates
from .sources import Sources
from .syntax import check_encoding, check_syntax
from .way_back import with_way_back

# As warnings too, these say what was not checked, or what will most likely fail a task.
_ALWAYS = ("unclosed-text", "unbalanced-brackets", "not-checked", "tuple-size")


def check_includes(project: Project) -> Iterator[Finding]:
    graph, absences = project.graph, Absences(project.survey)
    sources = Sources(project, absences)
    own, ours = set(project.scripts), set(graph.own_scripts)
    # Re-exports: the legacy parser lets a script include a name from one that only includes it.
    passed_on = {(link.path, binding.name.text) for link in graph.all_links for binding in link.include.bindings}
    for path, links in graph.reached.items():
        if path not in ours and not project.is_vendored(path):
            continue  # another project's
        if path in own and project.survey.left_out_of_commit(path):
            continue
        if project.selects(path) or any(link.path and project.selects(link.path) for link in links):
            found = _check_script(project, sources, path, passed_on)
            yield from found if path in own else _what_breaks(found)
    yield from check_cycles(project)
    yield from check_configs(project, absences)
    yield from absences.findings()
    yield from check_binaries(project)
    yield from check_includes_by_name(project)
    for module in project.modules:
        if not project.is_vendored(module.folder) and not module.is_local and project.selects(module.folder):
            yield from check_requires(project, module)
    yield from _unused(project)


def _what_breaks(findings: Iterable[Finding]) -> Iterator[Finding]:
    """Of code that is not the user's to mend, they need to hear only what breaks the pipeline."""
    return (found._replace(fix=None) for found in findings if found.severity == "error" or found.rule in _ALWAYS)


def _check_script(
    project: Project, sources: Sources, path: Path, passed_on: set[tuple[Path | None, str]]
) -> Iterator[Finding]:
    survey = project.survey
    script = survey.sound_script(path)
    if script is None:
        yield unsound(survey.script(path))
        return
    yield from unknown_rules(script.file)
    yield from check_encoding(script)
    links, unknown = project.graph.links(path), set()
    for link in links:
        yield from check_syntax(link)
        yield from sources.check(link)
        if link.path not in project.graph.reached or not link.path:
            continue
        if target := survey.sound_script(link.path):
            for problem in check_defined(link, target):
                unknown.add(problem.place)
                yield problem
        else:  # said here too, since the target may be one that is not checked itself
            yield unsound(survey.script(link.path))
    yield from check_bindings(script)
    yield from with_way_back(project, script, list(check_calls(project, script)))
    yield from check_templates(project, script)
    yield from (found for found in check_unused(project, script, passed_on) if found.place not in unknown)


def _unused(project: Project) -> Iterator[Finding]:
    for module in unused_modules(project):
        if project.selects(module.folder):
            entry = project.modules_json.entries.get(module.folder)
            remove = entry.command("remove") if entry else session("modules-remove", module.name)
            message = f"nothing includes {show(module.folder)}"
            yield finding("unused-module", module.folder / "main.nf", message, ("remove it: ", remove))
    for path in unused_scripts(project):
        if project.selects(path) and not project.survey.left_out_of_commit(path):
            yield finding("unused-module", path, f"nothing includes or tests {show(path)}", "include it, or delete it")
