"""`lint-includes --fix`."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from ..checks.lint import lint
from ..core.change.transaction import Write, commit, exclusive, is_own_file
from ..core.nextflow.script import Script
from ..core.project.project import Project
from ..findings.finding import Edit, Finding, finding
from ..findings.policy import Policy

# One repair can bring another fault to light, but no chain of them is this long.
_ROUNDS = 10

Repairs = dict[Edit, list[Finding]]  # several findings may share one edit


def fix_includes(project: Project, policy: Policy) -> Iterator[Finding]:
    findings = policy.wanted(project, lint(project))
    for _ in range(_ROUNDS):
        if not _repairs(project, findings):
            break
        with exclusive(project) as current:
            by_script = _repairs(current, policy.wanted(current, lint(current)))
            commit(current.root, [_edited(script, repairs) for script, repairs in by_script.items()])
        for repairs in by_script.values():
            for found in chain.from_iterable(repairs.values()):
                yield finding("fixed", found.place, f"repaired: {found.message}", "review and stage the change")
        project = project.reloaded()
        findings = policy.wanted(project, lint(project))
    yield from findings


def _repairs(project: Project, findings: list[Finding]) -> dict[Script, Repairs]:
    offered: dict[Path, Repairs] = {}
    for found in sorted(findings, key=lambda found: found.place):
        if found.fix:
            offered.setdefault(found.place.path, {}).setdefault(found.fix, []).append(found)
    return {
        script: _apart(repairs)
        for path, repairs in offered.items()
        if project.selects(path) and is_own_file(project, path) and (script := project.reader.sound_script(path))
    }


def _apart(repairs: Repairs) -> Repairs:
    """An edit that overlaps an earlier one waits for the next round."""
    chosen: Repairs = {}
    reached = 0
    for edit in sorted(repairs, key=lambda edit: (edit.start, edit.end)):
        if edit.start >= reached:
            chosen[edit], reached = repairs[edit], edit.end
    return chosen


def _edited(script: Script, repairs: Repairs) -> Write:
    return Write(script.path, script.file.encode(script.file.edited(repairs)))
