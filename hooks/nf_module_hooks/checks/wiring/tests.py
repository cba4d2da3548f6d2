"""Does each of the user's nf-test files fit what it runs? This part finds the scripts, and `suites` the rest."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from ...core.base.errors import Place
from ...core.base.wording import near_match, show
from ...core.nextflow.script import Script
from ...core.project.includes import script_at
from ...core.project.nf_tests import Test
from ...core.project.project import Project
from ...findings.finding import Finding, finding
from ...findings.policy import unknown_rules
from ..includes.clone import lacking_in_clone, not_in_clone
from ..unsound import unsound
from .basis import with_basis

if TYPE_CHECKING:
    from ...core.nextflow.nf_test import Suite

Named = dict[int, tuple[str, str]]  # each `script` by its offset, with its role: pipeline, subject or setup


def check_test(project: Project, test: Test) -> Iterator[Finding]:
    try:
        yield from _check(project, test)
    except RecursionError:
        yield finding("not-checked", test.path, "this test was not checked: the code nests too deeply")


def _check(project: Project, test: Test) -> Iterator[Finding]:
    file = project.reader.sound_script(test.path)
    if file is None:
        if project.selects(test.path):
            # It is Groovy, of which we may misread more than of Nextflow.
            yield unsound(project.reader.script(test.path))._replace(severity="warning")
        return
    suite = cache(lambda: _suite(file))
    named = project.memo.recall(["test scripts", file.file.text], lambda: _named(suite()))
    paths = {start: _path(project, test, name, role) for start, (name, role) in named.items()}
    if not project.selects(test.path) and not any(map(project.selects, paths.values())):
        return
    yield from unknown_rules(file.file)
    scripts: dict[int, Script] = {}
    for start, (name, role) in named.items():
        path = paths[start]
        if not os.path.isfile(path):
            yield from _missing(project, test, file.place(start), name, role)
        elif project.survey.left_out_of_commit(path) and lacking_in_clone(project, path, test.path) == "untracked":
            yield not_in_clone("untracked", path, file.place(start))
        elif role != "pipeline" and (script := project.reader.sound_script(path)):
            scripts[start] = script
    if scripts:
        keys = (part for start, script in scripts.items() for part in (str(start), *_key(project, script)))
        inputs = "test", os.getcwd(), str(project.engine.fails_on_tuple_size), str(test.path), file.file.text, *keys
        findings = project.memo.recall(inputs, lambda: _judged(project, file, suite(), scripts))
        yield from with_basis(project, findings, [test.path, Path(test.home, "nf-test.config"), *paths.values()])


def _suite(file: Script) -> Suite | None:
    from ...core.nextflow.nf_test import read_suite  # a commit that changes no test needs no parser for it

    return read_suite(file.source)


def _named(suite: Suite | None) -> Named:
    from ...core.nextflow.tree import Literal

    if suite is None:
        return {}
    nodes = [(step.script, "setup") for case in suite.cases for step in case.setup]
    nodes.append((suite.script, "pipeline" if suite.kind == "pipeline" else "subject"))
    return {node.start: (node.text, role) for node, role in nodes if isinstance(node, Literal) and node.kind == "text"}


def _path(project: Project, test: Test, name: str, role: str) -> Path:
    """The script of a setup is only included, and may lack its `.nf`. The suite's must exist as it is named."""
    path = test.script(name)
    if not path.endswith(".nf") and (role == "setup" or os.path.isdir(path)):
        return script_at(Path(path))
    return project.reader.path(path)


def _key(project: Project, script: Script) -> tuple[str | bytes, ...]:
    return str(script.path), project.flows.keys.get(script.path) or script.file.text


def _judged(project: Project, file: Script, suite: Suite | None, scripts: dict[int, Script]) -> list[Finding]:
    from .suites import suite_faults

    return list(dict.fromkeys(suite_faults(project, file, suite, scripts))) if suite else []


def _missing(project: Project, test: Test, place: Place, name: str, role: str) -> Iterator[Finding]:
    path, survey = _path(project, test, name, role), project.survey
    if role == "pipeline" and (not name.endswith(".nf") or "://" in name):
        return  # Nextflow fetches it
    if os.path.isabs(name) or survey.is_sparse(path) or survey.absent_submodule(path):
        return
    if project.repo and project.repo.ignored([path]):
        return  # as what a library takes from another, and installs before its tests run
    known = (show(script, test.path.parent if name.startswith(".") else test.home) for script in project.graph.reached)
    match = near_match(name.removeprefix("./"), known, cutoff=0.85)
    if match and name.startswith(".") and not match.startswith("."):
        match = f"./{match}"
    hint = f"did you mean '{match}'?" if match else "correct the path, or delete the test"
    yield finding("missing-file", place, f"the script '{name}' leads to {show(path)}, which does not exist", hint)
