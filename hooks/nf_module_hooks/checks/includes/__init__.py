"""The checks of `lint-includes`, and those among them that look at a whole project."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path

from ...core.base.errors import BadFile
from ...core.base.remedy import Hint, session
from ...core.base.wording import show
from ...core.module.installed import Module
from ...core.nextflow.script import Script
from ...core.project.bundle_files import bundle_names
from ...core.project.includes import Kind, Link
from ...core.project.project import Project
from ...findings.finding import Finding, finding, from_failure
from ...findings.policy import unknown_rules
from ..nextflow_version import check_includes_by_name
from .names import check_bindings, check_defined, check_unused
from .sources import Sources, check_syntax


def check_includes(project: Project) -> Iterator[Finding]:
    graph, sources = project.graph, Sources(project)
    own, ours = set(project.scripts), set(graph.own_scripts)
    # Re-exports: the legacy parser lets a script include a name from one that only includes it.
    passed_on = {(link.path, it.name.text) for link in graph.all_links for it in link.include.bindings}
    for path, links in graph.reached.items():
        if path not in ours and not project.is_vendored(path):
            continue  # another project's
        if path in own and project.survey.left_out_of_commit(path):
            continue
        if project.selects(path) or any(link.path and project.selects(link.path) for link in links):
            found = _check_script(project, sources, path, links, passed_on)
            # Of code that is not the user's to mend, they need to hear only what breaks the pipeline.
            yield from (found if path in own else (it._replace(fix=None) for it in found if it.severity == "error"))
    yield from _cycles(project)
    yield from check_includes_by_name(project)
    for module in project.modules:
        if not project.is_vendored(module.folder) and project.selects(module.folder):
            yield from check_requires(project, module)
    for module in graph.unused_modules():
        if project.selects(module.folder):
            kind = module.folder.relative_to(project.root).parts[0]
            hint: Hint = ("remove it: ", session("modules-remove", module.name))
            if not module.from_registry:
                hint = f"remove it: nf-core {kind} remove {project.modules_json.folders[module.folder]}"
            yield finding("unused-module", module.folder / "main.nf", f"nothing includes {show(module.folder)}", hint)


def _check_script(
    project: Project, sources: Sources, path: Path, links: list[Link], passed_on: set[tuple[Path | None, str]]
) -> Iterator[Finding]:
    script = project.survey.script(path)
    if isinstance(script, BadFile):
        yield from_failure(script, path)
        return
    yield from unknown_rules(script.file)
    if script.source.unclosed is not None:
        hint = "close it; until then the rest of this file cannot be checked"
        yield finding(
            "unclosed-text", script.place(script.source.unclosed), "this string or comment is never closed", hint
        )
    unknown = set()
    for link in links:
        yield from check_syntax(link)
        yield from sources.check(link)
        target = project.survey.script(link.path) if link.path and os.path.isfile(link.path) else None
        if isinstance(target, Script):
            for problem in check_defined(link, target):
                unknown.add(problem.place)
                yield problem
    yield from check_bindings(script)
    yield from (it for it in check_unused(script, passed_on) if it.place not in unknown)


def _cycles(project: Project) -> Iterator[Finding]:
    graph = project.graph
    done: set[Path] = set()
    for start in sorted(graph.reached):
        trail: dict[Path, Link | None] = {} if start in done else {start: None}  # each with the link taken from it
        pending = [iter(graph.reached[start])] if trail else []
        while pending:
            here = next(reversed(trail))
            link = trail[here] = next(pending[-1], None)
            if link is None:
                done.add(trail.popitem()[0])
                pending.pop()
            elif link.path in trail:
                cycle = [it for it in trail.values() if it][list(trail).index(link.path) :]
                first = next((it for it in cycle if not project.is_vendored(it.script.path)), link)
                if any(project.selects(it.script.path) for it in cycle):
                    at = cycle.index(first)
                    shown = " -> ".join(show(it.script.path) for it in [*cycle[at:], *cycle[:at], first])
                    place = first.place
                    hint = "move what they share into a script of its own"
                    yield finding("include-cycle", place, f"the includes go in a cycle: {shown}", hint)
            elif link.path in graph.reached and link.path not in done:
                trail[link.path] = None
                pending.append(iter(graph.reached[link.path]))


def check_requires(project: Project, module: Module) -> Iterator[Finding]:
    """A published module gets exactly its `requires.modules`, and nothing from outside its folder."""
    graph = project.graph
    script = project.survey.script(module.folder / "main.nf")
    if not isinstance(script, Script) or not (
        script.includes or any(it.kind == "workflow" for it in script.definitions)
    ):
        return
    spec = module.spec
    if spec is None or not (spec.scoped or spec.kind == "Workflow"):
        return
    try:
        required = {dependency.name: dependency.place for dependency in spec.dependencies}
    except BadFile:
        return  # validate-meta reports it
    links = list(graph.links(script.path))
    for link in links:  # grows by the includes of the module's other scripts
        place = link.place
        if link.kind is Kind.NAME and link.name not in required:
            hint = f"add {link.name}@VERSION to requires.modules in {show(spec.path)}"
            yield finding("requires-mismatch", place, f"{link.name} is included but is not in requires.modules", hint)
        elif link.kind is Kind.PATH and link.path:
            if show(link.path, module.folder) not in bundle_names(project, module):
                message = f"{link.include.source} will not be in the bundle of {spec.name}"
                yield finding("requires-mismatch", place, message, "include it by name and add it to requires.modules")
            elif all(link.path != it.script.path for it in links):
                links += graph.links(link.path)
    for name in required.keys() - {link.name for link in links}:
        message = f"{name} is in requires.modules but is not included by name"
        yield finding("requires-mismatch", required[name], message, "include it in main.nf, or delete this line")
