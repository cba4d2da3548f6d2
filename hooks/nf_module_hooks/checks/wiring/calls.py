"""Is what is included called as it is defined? Only what the code proves is reported."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ...core.base.errors import Place
from ...core.base.remedy import Hint, shell
from ...core.base.wording import counted, did_you_mean, listed
from ...core.flow.follow import Flow
from ...core.flow.uses import Callee, Miscount, Misuse, Repeat, Unbound, Uncalled, Use
from ...core.flow.values import Missing
from ...core.nextflow.script import Script
from ...core.project.project import Project
from ...findings.finding import Edit, Finding, finding
from .versions import removals

# The rule, the message and the hint. `{0}` is the subject, and `{1}` the detail.
_MISUSES = {
    "spread": (
        "strict-syntax",
        "the strict parser, the default from Nextflow 26.04, does not spread outputs over the inputs of {0}",
        "pass each channel by itself, as in P.out.a, P.out.b; or use a pipe",
    ),
    "operator on several": (
        "several-channels",
        "{0} gives several channels, and an operator takes one",
        "choose one: {1}",
    ),
    "no outputs": ("unknown-output", "{0} has no outputs", "declare one, or delete this use"),
    "without out": ("unknown-output", "{0}{1} lacks its `.out`", "write {0}.out{1}"),
    "same emit twice": (
        "duplicate-name",
        "{0} has two outputs called {1}, so it cannot be called",
        "rename one of them",
    ),
    "emits several": ("several-channels", "{0} gives several channels, and an emit takes one", "emit each: {1}"),
    "emits local": ("local-emit", "{0} is declared with `def`, so it cannot be emitted by name", "delete its `def`"),
    "null argument": ("not-a-channel", "{0} is given null for {1}", "pass [] where there is no input"),
    "plain value": ("not-a-channel", "{0} is a plain value, and a channel is needed here", "write channel.of({0})"),
    "field of a channel": (
        "unknown-output",
        "{0} is one channel, and has no output {1}",
        "delete `.{1}`, or use `map`",
    ),
    "waits": (
        "not-a-channel",
        "`.{1}` waits for {0}, which starts only once the workflow is wired",
        "pass the channel on",
    ),
}


def call_faults(project: Project, script: Script, flow: Flow) -> Iterator[Finding]:
    if flow.is_too_deep:
        yield finding("not-checked", script.path, "the calls were not checked: the code nests too deeply")
    fatal = {use.start for use in flow.uses if isinstance(use, Missing) and use.is_fatal}
    moved = {use.start for use in flow.uses if isinstance(use, Missing) and _is_topic(project, script, use)}
    fixes = removals(script, moved) if moved else {}
    for use in flow.uses:
        if isinstance(use, Missing) and use.start in moved:
            yield _moved(project, script, use, fixes.get(use.start))
        elif isinstance(use, Miscount):
            yield _miscount(project, script, use)
        elif isinstance(use, Missing) and use.is_fatal == (use.start in fatal):
            yield _missing(project, script, use)
        elif isinstance(use, Uncalled) and not _may_be_called_unseen(project, script, use.name):
            yield _uncalled(script, use)
        elif isinstance(use, Repeat):
            yield _repeat(script, use)
        elif isinstance(use, Misuse) and not (use.kind == "without out" and _is_assigned(script, use.subject)):
            rule, message, hint = (text.format(use.subject, use.detail) for text in _MISUSES[use.kind])
            yield finding(rule, script.place(use.start), message, hint)


def unbound_names(script: Script, uses: list[Use]) -> list[tuple[str, int, bool]]:
    """Each with its first use, and whether any reads its `.out`."""
    found: dict[str, Unbound] = {}
    for use in sorted((use for use in uses if isinstance(use, Unbound)), key=lambda use: use.start):
        first = found.get(use.name, use)
        found[use.name] = first._replace(reads_out=first.reads_out or use.reads_out)
    return [(*use,) for use in found.values() if not _is_assigned(script, use.name)]


def _is_assigned(script: Script, name: str) -> bool:
    """Anywhere in the script, so that it may be a variable here."""
    return re.search(rf"{re.escape(name)}(?<![\w.$]{re.escape(name)})\s*=(?![=~])", script.source.code) is not None


def _may_be_called_unseen(project: Project, script: Script, name: str) -> bool:
    """An included function runs in the workflow that calls it, and may call a process there."""
    targets = (project.reader.sound_script(link.path) for link in project.graph.links(script.path) if link.path)
    return script.outline.calls_by_string or any(
        definition.kind == "function"
        and definition.name in script.bound
        and name in target.source.code[slice(*definition.body)]
        for target in filter(None, targets)
        for definition in target.definitions
    )


def _defined(project: Project, callee: Callee) -> Place:
    return project.reader.place(*callee.at)


def _miscount(project: Project, script: Script, call: Miscount) -> Finding:
    callee = call.callee
    if callee.kind == "function":
        counts = sorted({count for form in callee.overloads for count in range(form.fewest, len(form.names) + 1)})
        takes = " or ".join([*map(str, counts[:-1]), counted(counts[-1], "argument")])
        declared = "; or ".join(", ".join(form.names) or "no parameters" for form in callee.overloads)
    else:
        takes = counted(len(callee.interface.inputs), "input")
        declared = ", ".join(channel.label for channel in callee.interface.inputs) or "no inputs"
    how = ("the pipe gives it" if call.is_piped else "it is called with") + ("" if call.is_exact else " at least")
    message = f"{callee.name} takes {takes}, but {how} {call.given}"
    for owner, count in call.spreads:
        source = "a branch or multiMap" if owner in ("branch", "multiMap") else owner or "what comes before"
        message += f"; the outputs of {source} count as {count}"
    hint = f"{_defined(project, callee)} declares: {declared}"
    return finding("argument-count", script.place(call.start), message, hint, harmless=call.is_caught)


def _is_topic(project: Project, script: Script, use: Missing) -> bool:
    callee = project.callees.of(script)(use.owner)
    if callee is None:
        return False
    summary = (
        project.flows.summary(callee.at) if callee.kind == "workflow" and callee.at.script != str(script.path) else None
    )
    return use.key in (summary.topics if summary else [topic.name for topic in callee.interface.topics])


def _moved(project: Project, script: Script, use: Missing, fix: Edit | None) -> Finding:
    message, read = (
        f"{use.owner} has no output {use.key}: it now goes to the topic '{use.key}'",
        f"channel.topic('{use.key}')",
    )
    hint: Hint = f"delete this use; {read} collects it from every process"
    if use.key not in project.flows.topics_read:
        fix, hint = (
            None,
            f"nothing reads that topic, so this would be lost: add {read} where it is collected, then delete this use",
        )
    elif fix and use.key == "versions" and not project.is_vendored(script.path):
        hint = (hint, "\nor run: ", shell("lint-includes", "--fix", script.path))
    else:
        fix = None
    return finding("unknown-output", script.place(use.start), message, hint, fix=fix)


def _missing(project: Project, script: Script, use: Missing) -> Finding:
    owner, key, place, names = use.owner, use.key, script.place(use.start), [name for name in use.names if name]
    callee = project.callees.of(script)(owner)
    if callee is None:
        hint = did_you_mean(str(key), names, f"it has {listed(names, most=20)}")
        return finding("unknown-label", place, f"this {owner} has no label {key}", hint, harmless=not use.is_fatal)
    message, hint = no_such_output(project, callee, key)
    if isinstance(key, int):
        if 0 <= key < len(use.names):
            message = f"in typed code the outputs of {owner} are a record, with no [{key}]"
        else:
            hint = f"count from 0; {hint}"
        return finding("unknown-output", place, message, hint)
    if key == "out":
        hint = "delete `.out`: the result of a call is already its outputs"
    elif not use.is_fatal:
        message += ", so this is Nextflow's logger" if key == "log" else ", so this is null"
    return finding("unknown-output", place, message, hint, harmless=not use.is_fatal)


def no_such_output(project: Project, callee: Callee, key: str | int) -> tuple[str, str]:
    """The message and the hint, for a script or a test."""
    outputs = callee.interface.results
    names = [channel.name for channel in outputs if channel.name]
    emits = f"{_defined(project, callee)} emits {listed(names, most=20) or 'nothing by name'}"
    if isinstance(key, int):
        return f"{callee.name} has {counted(len(outputs), 'output')}, so none at [{key}]", emits
    return f"{callee.name} has no output {key}", did_you_mean(key, names, emits)


def _uncalled(script: Script, use: Uncalled) -> Finding:
    name, place = use.name, script.place(use.start)
    if use.call is None:
        message = f"{name}.out is used, but this workflow never calls {name}"
        return finding("not-called", place, message, "call it first, or use the output of what is called here")
    line = script.place(use.call).line
    if use.call < use.start:
        message = f"{name}.out is used, but {name} is called only in another branch, on line {line}"
        return finding(
            "not-called", place, message, "call it in this branch too, or use the output of what is called here"
        )
    message = f"{name}.out is used before {name} is called, on line {line}"
    return finding("not-called", place, message, "move the call above this line")


def _repeat(script: Script, use: Repeat) -> Finding:
    name = use.callee.name
    reason = "a process can run only once" if use.callee.kind == "process" else "its processes can run only once"
    message = f"{name} was already called on line {script.place(use.first).line}; {reason}"
    return finding(
        "called-twice", script.place(use.start), message, f"include it again under another name, as {name}_2"
    )
