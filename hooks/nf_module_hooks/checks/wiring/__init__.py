"""The checks of `lint-includes` that ask whether each use of a module fits it."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

from ...core.nextflow.script import Script
from ...core.project.nf_tests import Test, own_tests
from ...core.project.project import Project
from ...findings.finding import Finding
from ..includes.not_included import check_included
from ..subjects import in_each_script
from .basis import with_basis
from .files import check_named_files
from .programs import check_binaries, check_programs, not_executable
from .selectors import check_selectors
from .tests import check_test


class Judged(NamedTuple):
    findings: list[Finding]
    if_strict: list[Finding]  # the same, on a Nextflow that fails on a wrong size
    unbound: list[tuple[str, int, bool]]  # the names that the script does not bind


class Wiring:
    """Each slow part is done once, so that it can be done ahead, in any order."""

    def __init__(self, project: Project) -> None:
        self.project = project
        unfit = cache(lambda: not_executable(project))
        self.of_script = cache(lambda path: list(_check_script(project, unfit(), path)))
        self.of_selectors = cache(lambda: list(check_selectors(project)))
        self.of_test = cache(lambda test: list(check_test(project, test)))

    @cached_property
    def tests(self) -> list[Test]:
        return [test for test in own_tests(self.project) if not self.project.survey.left_out_of_commit(test.path)]

    def findings(self) -> Iterator[Finding]:
        yield from in_each_script(self.project, self.of_script)
        yield from check_binaries(self.project)
        yield from self.of_selectors()
        for test in self.tests:
            yield from self.of_test(test)


def _check_script(project: Project, unfit: list[Path], path: Path) -> Iterator[Finding]:
    yield from check_calls(project, path)
    if script := project.reader.sound_script(path):
        yield from check_named_files(project, script)
        yield from check_programs(project, script, unfit)


def check_calls(project: Project, path: Path) -> Iterator[Finding]:
    script, inputs = project.reader.sound_script(path), inputs_of_calls(project, path)
    if script is None or inputs is None:
        return
    findings, if_strict, unbound = project.memo.recall(inputs, lambda: _judged(project, script))
    if if_strict != findings and project.engine.fails_on_tuple_size:  # mostly no config need be read
        findings = if_strict
    # A vendored script is checked only once something includes it.
    yield from with_basis(project, findings, [path]) if findings and path in project.scripts else findings
    for use in unbound:  # these depend on the whole project
        yield from check_included(project, script, use)


def inputs_of_calls(project: Project, path: Path) -> tuple[str | bytes, ...] | None:
    """All that the findings on a script's calls depend on. None if it can make no call."""
    script = project.reader.sound_script(path)
    if script is None or all(definition.kind not in ("workflow", "function") for definition in script.definitions):
        return None
    # Hints hold paths from the working folder.
    setting = os.getcwd(), project.is_vendored(path), project.flows.topics_read
    return "calls", repr(setting), project.flows.keys[path]


def _judged(project: Project, script: Script) -> Judged:
    from .calls import call_faults, unbound_names  # a commit that changes no script needs none of this
    from .dead_ends import check_dead_ends
    from .shapes import shape_faults

    flow = project.flows.of(script.path)
    calls, dead_ends = list(call_faults(project, script, flow)), list(check_dead_ends(project, script))
    lenient = list(shape_faults(project, script, flow.uses, is_strict=False))
    strict = list(shape_faults(project, script, flow.uses, is_strict=True)) if lenient else []
    findings, if_strict = (list(dict.fromkeys([*calls, *shapes, *dead_ends])) for shapes in (lenient, strict))
    return Judged(findings, if_strict, unbound_names(script, flow.uses))
