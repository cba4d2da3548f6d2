"""The calls of an nf-test, held to the rules of any other. What fails the test is an error."""

from __future__ import annotations

from collections.abc import Hashable, Iterator

from ...core.base.wording import did_you_mean, listed, show
from ...core.flow.follow import Flow, follow
from ...core.flow.uses import Callee, Miscount, Misuse, Repeat, Unbound, Uncalled, Use
from ...core.flow.values import Missing
from ...core.nextflow.bodies import Body, Program
from ...core.nextflow.nf_test import Case, Step, Suite
from ...core.nextflow.script import Script
from ...core.project.project import Project
from ...findings.finding import Finding, finding
from .calls import call_faults, no_such_output
from .dead_ends import always_fails
from .shapes import shape_faults


def suite_faults(project: Project, file: Script, suite: Suite, scripts: dict[int, Script]) -> Iterator[Finding]:
    """`scripts` are those that the file names and that can be read, by the offset of the name."""
    sound = set()  # many tests repeat the calls of another, as for a stub
    for case in suite.cases:
        callees: dict[str, Callee] = {}
        steps = [*case.setup, *([case.subject] if case.subject else [])]
        for step in steps:
            named = step.script or suite.script
            script = scripts.get(named.start) if named else None
            if script and "." not in step.name.text:  # which would be a method of a class in lib/
                yield from _defined(file, step, script)
                if step.name.text in script.defined and (callee := project.callees.of(script)(step.name.text)):
                    callees.setdefault(step.alias, callee._replace(name=step.alias))
                if step.name.text in script.outline.dead_ends and not case.is_stub and not case.then.expects_failure:
                    said = script.outline.dead_ends[step.name.text]
                    yield always_fails(step.name.text, said, file.place(step.name.start))
        calls = _spelling(case, steps, callees)
        faults = [] if calls in sound else list(_calls(project, file, case, steps, callees))
        if not faults:
            sound.add(calls)
        for found in faults:
            yield _for_another_reason(found) if found.severity == "error" and case.then.expects_failure else found
        if case.subject and (subject := callees.get(case.subject.alias)):
            yield from _assertions(project, file, case, subject)


def _spelling(case: Case, steps: list[Step], callees: dict[str, Callee]) -> Hashable:
    """All that decides whether a test's calls are sound."""
    defined_at = frozenset((alias, callee.at) for alias, callee in callees.items())
    return case.is_whole, defined_at, tuple((step.alias, step.text) for step in steps)


def _for_another_reason(found: Finding) -> Finding:
    hint = (found.hint, "\nthe test expects a failure, so it passes whatever else is wrong")
    return found._replace(severity="warning", hint=hint)


def _defined(file: Script, step: Step, script: Script) -> Iterator[Finding]:
    name = step.name.text
    if name not in script.bound:
        hint = did_you_mean(name, script.defined, f"it defines {listed(sorted(script.defined)) or 'nothing'}")
        yield finding(
            "unknown-name", file.place(step.name.start), f"{name} is not defined in {show(script.path)}", hint
        )


def _calls(
    project: Project, file: Script, case: Case, steps: list[Step], callees: dict[str, Callee]
) -> Iterator[Finding]:
    code = [node for step in steps for node in step.code()]
    program = Program([], [Body("workflow", "", 0, (), {"main": code})], frozenset(s.alias for s in steps), False)
    uses = follow(program, str(file.path), callees.get, project.flows.summary).uses
    yield from shape_faults(project, file, uses, project.engine.fails_on_tuple_size)
    yield from call_faults(project, file, Flow(list(filter(_is_as_in_a_script, uses)), {}))
    for use in uses:
        if isinstance(use, Missing) and use.owner in callees:
            yield _not_emitted(project, file, callees[use.owner], use.key, use.start, use.is_fatal)
        elif isinstance(use, Unbound) and use.reads_out and use.name.isupper() and case.is_whole:
            hint = did_you_mean(use.name, callees, "run it in `setup`")
            message = f"{use.name}.out is used, but this test never runs {use.name}"
            yield finding("not-called", file.place(use.start), message, hint)


def _is_as_in_a_script(use: Use) -> bool:
    """nf-test spreads its inputs under either parser. One argument may be an `input` of any length, or a list that
    Groovy spreads over a function's parameters."""
    if isinstance(use, Miscount):
        return use.given != 1 or (use.is_exact and use.callee.kind != "function")
    return isinstance(use, (Uncalled, Repeat)) or (isinstance(use, Misuse) and use.kind != "spread")


def _assertions(project: Project, file: Script, case: Case, subject: Callee) -> Iterator[Finding]:
    outputs = subject.interface.results
    if subject.kind == "function" or (subject.is_typed and not all(channel.name for channel in outputs)):
        return
    for key, start, fails_on_null in case.then.reads_besides(subject.interface.by_key, subject.kind):
        if outputs or key != 0:
            found = _not_emitted(project, file, subject, key, start, fails_on_null or not outputs)
            if found.severity == "warning":
                found = found._replace(message=f"{found.message}; the test reads null, and may pass all the same")
            yield found


def _not_emitted(project: Project, file: Script, callee: Callee, key: str | int, start: int, is_fatal: bool) -> Finding:
    message, hint = no_such_output(project, callee, key)
    return finding("unknown-output", file.place(start), message, hint, harmless=not is_fatal)
