"""`lint-includes --fix`."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from ..checks.lint import lint
from ..core.base.text import TextFile
from ..core.change.transaction import Write, commit, exclusive, is_own_file
from ..core.nextflow.script import Script
from ..core.project.project import Project
from ..findings.finding import Edit, Finding, finding
from ..findings.policy import Policy


def fix_includes(project: Project, policy: Policy) -> Iterator[Finding]:
    """Repair in rounds, since one repair can bring another fault to light."""
    while _repairs(project, findings := policy.wanted(project, lint(project))):
        with exclusive(project) as current:
            repairs = _repairs(current, policy.wanted(current, lint(current)))
            commit(current.root, [_edited(script, list(edits.values())) for script, edits in repairs.items()])
        for edits in repairs.values():
            yield from (
                finding("fixed", found.place, f"repaired: {found.message}", "review and stage the change")
                for found in edits
            )
        project = project.reloaded()
    yield from findings


def _repairs(project: Project, findings: list[Finding]) -> dict[Script, dict[Finding, Edit]]:
    """At most one edit for each include, so that none overlap."""
    repairs: dict[Script, dict[Finding, Edit]] = {}
    taken: set[tuple[Path, int]] = set()
    for found in findings:
        path = found.place.path
        if found.fix and project.selects(path) and is_own_file(project, path):
            script = project.reader.script(path)
            if isinstance(script, Script):
                include = min((other.end for other in script.includes if other.end >= found.fix.start), default=-1)
                if (path, include) not in taken:
                    taken.add((path, include))
                    repairs.setdefault(script, {})[found] = found.fix
    return repairs


def _edited(script: Script, edits: list[Edit]) -> Write:
    file = script.file
    for edit in sorted(edits, reverse=True):
        file = TextFile(file.path, file.encode(file.replaced(*edit)))
    return Write(file.path, file.encode(file.text))
