"""What a commit answers for: its findings are marked as old or new, and a new error gets a way back."""

from __future__ import annotations

from collections.abc import Mapping

from ..checks.compare import Check
from ..checks.compare.age import old_findings
from ..checks.orphans import orphaned_selectors
from ..checks.way_back import ways_back
from ..core.base.errors import Failure, as_failure
from ..core.project.project import Project
from ..core.project.survey import Survey
from ..findings.finding import Finding, finding
from ..findings.policy import Policy

Made = Mapping[Project, list[Finding]]


def held_against_commit(made: Made, check: Check, policy: Policy) -> dict[Project, list[Finding]]:
    """The projects of one survey are compared in one go, since a file may have moved from one to another."""
    groups: dict[Survey, dict[Project, list[Finding]]] = {}
    for project, findings in made.items():
        groups.setdefault(project.survey, {})[project] = findings
    return {project: findings for group in groups.values() for project, findings in _held(group, check, policy).items()}


def _held(made: Made, check: Check, policy: Policy) -> Made:
    outermost = next(iter(made))
    commit = outermost.survey.commit
    if commit is None:
        return made
    severities = ("error", "warning") if commit.is_range else ("error",)
    try:
        orphans = orphaned_selectors(outermost, [found for findings in made.values() for found in findings])
        compared = {
            project: [found for found in findings if found.severity in severities or found in orphans]
            for project, findings in made.items()
        }
        # A silenced finding takes part too, or its earlier self would pass for a new one beside it.
        every = [found for findings in compared.values() for found in findings]
        asked = [found for project in made for found in policy.wanted(project, compared[project]) if not found.old]
        old = old_findings(outermost, check, every, {found.place.path for found in asked})
        changed = ways_back(outermost, check, every, [found for found in asked if found not in old])
    except (Failure, OSError) as error:
        if commit.is_range:
            raise
        failure = as_failure(error)
        message = f"every error counts, since the earlier state cannot be read: {failure.message}"
        return {**made, outermost: [*made[outermost], finding("not-checked", outermost.root, message, failure.hint)]}
    if commit.parents or commit.is_range:
        changed = {found: changed.get(found, found)._replace(old=found in old) for found in asked}
    return {project: [changed.get(found, found) for found in findings] for project, findings in made.items()}
