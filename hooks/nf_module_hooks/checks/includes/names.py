"""Is each included name defined, bound once, and used?"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from ...core.base.patterns import pattern
from ...core.base.remedy import Hint, shell
from ...core.base.wording import did_you_mean, listed, show
from ...core.nextflow.include import Binding, Include
from ...core.nextflow.script import Script
from ...core.project.includes import Link
from ...core.project.project import Project
from ...findings.finding import Edit, Finding, finding

_SEPARATOR_AFTER = pattern(r"[ \t]*;[ \t]*")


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
    for link in project.graph.links(script.path) if not script.outline.calls_by_string else ():
        for binding in link.include.bindings if not link.include.breaks_off else ():
            local = binding.local.text
            if local not in script.outline.unused or (script.path, local) in passed_on:
                continue
            fix = _removal(script, link.include, binding)
            hint: Hint = ("remove it, or run: ", shell("lint-includes", "--fix", script.path)) if fix else "remove it"
            if _may_be_entry(project, link, binding):
                fix, hint = None, f"remove it, unless it is run with `-entry {local}`"
            message = f"{local} is included but never used"
            yield finding("unused-include", script.place(binding.name.start), message, hint, fix=fix)


def _may_be_entry(project: Project, link: Link, binding: Binding) -> bool:
    """The legacy parser's `-entry` can name a workflow that the entry script only includes."""
    if not link.script.has_entry_workflow and link.script.path.parent != project.root:
        return False
    target = project.reader.sound_script(link.path) if link.path else None
    definitions = target.definitions if target else []
    return any(definition[:2] == ("workflow", binding.name.text) for definition in definitions)


def _removal(script: Script, include: Include, binding: Binding) -> Edit | None:
    """None where taking the name out might take more with it."""
    if include.dynamic or include.option or include.fault or include.in_block:
        return None
    code = script.source.code
    whole = len(include.bindings) == 1
    start, end = (include.start, include.end) if whole else (binding.name.start, binding.local.end)
    if after := _SEPARATOR_AFTER.match(script.source.text, end):
        end = after.end()
    elif not whole and (before := code[include.start : start].rstrip(" \t")).endswith(";"):
        start = include.start + len(before) - 1
    if any(start <= comment < end for comment, _ in script.source.comments):
        return None
    return Edit(start, end, "")
