"""Is each included name defined, bound once, and used?"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from ...core.base.remedy import Hint, shell
from ...core.base.wording import did_you_mean, listed, show
from ...core.nextflow.include import Binding
from ...core.nextflow.script import Script
from ...core.project.includes import Link
from ...core.project.project import Project
from ...findings.finding import Finding, finding
from .edits import removals


def check_defined(link: Link, target: Script) -> Iterator[Finding]:
    for name, _ in link.include.bindings:
        if _defines(target, name.text):
            continue
        place, where = link.script.place(name.start), link.name or show(target.path)
        if any(binding.local.text == name.text for include in target.includes for binding in include.bindings):
            message = f"{where} only includes {name.text}; the strict parser will not pass it on"
            yield finding("strict-syntax", place, message, "include it from the script that defines it")
        else:
            offered = f"it defines {listed(sorted(target.defined)) or 'nothing that can be included'}"
            hint = did_you_mean(name.text, target.defined, offered)
            yield finding("unknown-name", place, f"{name.text} is not defined in {where}", hint)


def _defines(script: Script, name: str) -> bool:
    if name in ("workflow", "params"):  # from Nextflow 26.10, a whole pipeline can be included
        return script.has_entry_workflow if name == "workflow" else script.outline.has_params_block
    return name in script.defined


def check_bindings(script: Script) -> Iterator[Finding]:
    # Includes inside blocks are left out: they are usually the branches of an `if`.
    bindings = [binding for include in script.includes if not include.in_block for binding in include.bindings]
    taken = {definition.name: ("defined", definition.start) for definition in script.definitions} if bindings else {}
    for name, local in bindings:
        if local.text in taken:
            how, start = taken[local.text]
            message = f"{local.text} is also {how} on line {script.place(start).line}"
            hint = f"remove one, or give this one another name: {name.text} as {local.text}_2"
            yield finding("duplicate-name", script.place(local.start), message, hint)
        taken.setdefault(local.text, ("included", local.start))


def check_unused(project: Project, script: Script, passed_on: set[tuple[Path | None, str]]) -> Iterator[Finding]:
    if script.outline.calls_by_string:
        return
    idle = {name for name in script.outline.unused if (script.path, name) not in passed_on}
    for link in project.graph.links(script.path):
        unused = [binding for binding in link.include.bindings if binding.local.text in idle]
        if not unused or link.include.breaks_off:
            continue
        entries = {binding for binding in unused if _may_be_entry(project, link, binding)}
        fixes = removals(script, link.include, [binding for binding in unused if binding not in entries])
        for binding in unused:
            local, fix = binding.local.text, fixes.get(binding)
            hint: Hint = ("remove it, or run: ", shell("lint-includes", "--fix", script.path)) if fix else "remove it"
            if binding in entries:
                hint = f"remove it, unless it is run with `-entry {local}`"
            message = f"{local} is included but never used"
            yield finding("unused-include", script.place(binding.name.start), message, hint, fix=fix)


def _may_be_entry(project: Project, link: Link, binding: Binding) -> bool:
    """The legacy parser's `-entry` can name a workflow that the entry script only includes."""
    if not link.script.has_entry_workflow and link.script.path.parent != project.root:
        return False
    target = project.reader.sound_script(link.path) if link.path else None
    definitions = target.definitions if target else []
    return any(definition[:2] == ("workflow", binding.name.text) for definition in definitions)
