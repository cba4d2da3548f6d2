"""Is what is included used as it is defined? Only what the code proves is reported."""

from __future__ import annotations

import os
from collections.abc import Iterator

from ...core.base.wording import counted, did_you_mean, listed
from ...core.flow.uses import Access, Call, Callee, Repeat, Unbound, Uncalled, Use, Value
from ...core.flow.walk import read_uses
from ...core.nextflow.bodies import read_program
from ...core.nextflow.interface import Channel
from ...core.nextflow.script import Script
from ...core.project.project import Project
from ...findings.finding import Finding, finding
from ..includes.not_included import check_included

# Groovy finds these on the list of channels itself.
_LIST_PROPERTIES = frozenset(["names", "class", "empty", "val", "value", "properties"])


def check_calls(project: Project, script: Script) -> Iterator[Finding]:
    if all(definition.kind not in ("workflow", "function") for definition in script.definitions):
        return
    findings, unbound = project.memo.recall(_inputs(project, script), lambda: _judged(project, script))
    yield from findings
    for use in unbound:  # these depend on the whole project
        yield from check_included(project, script, use)


def _inputs(project: Project, script: Script) -> Iterator[str]:
    """All that `_judged` reads: the script, and those in which its names may be defined. Hints hold their paths."""
    yield from ("calls", os.getcwd(), str(script.path), script.file.text)
    links, seen = list(project.graph.links(script.path)), set()
    for link in links:
        target = project.reader.sound_script(link.path) if link.path else None
        yield from (str(link.path), target.file.text if target else "")
        names = {binding.name.text for binding in link.include.bindings}
        passes_on = target and any(
            inner.local.text in names for include in target.includes for inner in include.bindings
        )
        if target and passes_on and target.path not in seen:
            seen.add(target.path)
            links += project.graph.links(target.path)


def _judged(project: Project, script: Script) -> tuple[list[Finding], list[Unbound]]:
    try:
        uses = list(read_uses(read_program(script), script.bound, project.callees.of(script)))
    except RecursionError:
        return [finding("not-checked", script.path, "the calls were not checked: the code nests too deeply")], []
    unbound: dict[str, Unbound] = {}
    for use in uses:
        if isinstance(use, Unbound):
            first = unbound.get(use.name, use)
            unbound[use.name] = first._replace(reads_out=first.reads_out or use.reads_out)
    return list(_faults(project, script, uses)), list(unbound.values())


def _faults(project: Project, script: Script, uses: list[Use]) -> Iterator[Finding]:
    for use in uses:
        if isinstance(use, Call):
            yield from _call(script, use)
        elif isinstance(use, Access):
            yield from _access(script, use)
        elif isinstance(use, Uncalled):
            if not script.outline.calls_by_string and not _a_helper_names(project, script, use.callee.name):
                yield _uncalled(script, use)
        elif isinstance(use, Repeat) and use.callee.kind == "process":
            name = use.callee.name
            message = f"{name} was already called on line {script.place(use.first).line}; a process can run only once"
            yield finding(
                "called-twice", script.place(use.start), message, f"include it again under another name, as {name}_2"
            )


def _a_helper_names(project: Project, script: Script, name: str) -> bool:
    """An included function runs in the workflow that calls it, and may call a process there."""
    targets = (project.reader.sound_script(link.path) for link in project.graph.links(script.path) if link.path)
    return any(
        definition.kind == "function"
        and definition.name in script.bound
        and name in target.source.code[slice(*definition.body)]
        for target in filter(None, targets)
        for definition in target.definitions
    )


def _call(script: Script, call: Call) -> Iterator[Finding]:
    callee, inputs = call.callee, call.callee.interface.inputs
    exact = all(value.spread for value in call.arguments)
    given = sum(value.spread or 1 for value in call.arguments)
    if exact and given == len(inputs):
        yield from _tuples(script, call)
    elif exact or given > len(inputs):
        how = ("the pipe gives it" if call.piped else "it is called with") + ("" if exact else " at least")
        message = f"{callee.name} takes {counted(len(inputs), 'input')}, but {how} {given}"
        for value in call.arguments:
            if (value.spread or 1) > 1:
                source = value.callee.name if value.callee else "a branch or multiMap"
                message += f"; the outputs of {source} count as {value.spread}"
        declared = ", ".join(channel.label for channel in inputs) or "no inputs"
        yield finding("argument-count", script.place(call.start), message, f"{callee.defined} declares: {declared}")


def _tuples(script: Script, call: Call) -> Iterator[Finding]:
    passed = [pair for value in call.arguments for pair in _channels(value)]
    for (source, output), declared in zip(passed, call.callee.interface.inputs, strict=True):
        if source and output and output.form == declared.form == "tuple":
            have, need = len(output.items or []), len(declared.items or [])
            if have != need:
                name = f"{source.name}.out.{output.name}" if output.name else f"the output of {source.name}"
                message = f"{name} is a tuple of {have}, but {call.callee.name} takes a tuple of {need} there"
                hint = f"reshape it with `map`: {call.callee.defined} declares {declared.label}"
                yield finding("tuple-size", script.place(call.start), message, hint)


def _channels(value: Value) -> list[tuple[Callee | None, Channel | None]]:
    if value.callee is None:
        return [(None, None)] * (value.spread or 1)
    return [
        (value.callee, channel) for channel in ([value.channel] if value.channel else value.callee.interface.results)
    ]


def _access(script: Script, access: Access) -> Iterator[Finding]:
    callee, key = access.callee, access.key
    interface = callee.interface
    if key in callee.outputs or key in _LIST_PROPERTIES or (key == 0 and callee.kind == "process"):
        return  # a process that declares no output still has one
    names = [channel.name for channel in interface.results if channel.name]
    emits = f"{callee.defined} emits {listed(names, most=20) or 'nothing by name'}"
    if isinstance(key, int):
        message, hint = (
            f"{callee.name} has {counted(len(interface.results), 'output')}, so none at [{key}]",
            f"count from 0; {emits}",
        )
    else:
        message, hint = f"{callee.name} has no output {key}", did_you_mean(key, names, emits)
        if key == "out":
            hint = "delete `.out`: the result of a call is already its outputs"
        elif any(topic.name == key for topic in interface.topics):
            message += f": it now goes to the topic '{key}'"
            hint = f"delete this use; channel.topic('{key}') collects it from every process"
    yield finding("unknown-output", script.place(access.start), message, hint)


def _uncalled(script: Script, use: Uncalled) -> Finding:
    name, place = use.callee.name, script.place(use.start)
    if use.later is None:
        message = f"{name}.out is used, but this workflow never calls {name}"
        return finding("not-called", place, message, "call it first, or use the output of what is called here")
    message = f"{name}.out is used before {name} is called, on line {script.place(use.later).line}"
    return finding("not-called", place, message, "move the call above this line")
