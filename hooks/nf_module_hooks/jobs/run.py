"""The run of a job over every project."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from ..checks.orphans import orphaned_selectors
from ..core.base.errors import BadFile, Failure, as_failure
from ..core.project.commit import under_pre_commit
from ..core.project.discovery import find_projects
from ..core.project.project import Project
from ..findings.finding import Finding, from_failure
from ..findings.policy import Policy, check_settings

Job = Callable[[Project, Policy], Iterable[Finding]]
Recheck = Callable[[Project], Iterable[Finding]]


def collect(
    job: Job,
    paths: Sequence[str],
    ignore: Sequence[str],
    strict: bool,
    hook: str = "",
    since: str | None = None,
    recheck: Recheck | None = None,
) -> Policy:
    """Run a job on each project. Whatever goes wrong becomes a finding. A `hook` keeps results for its next run.

    What `recheck` finds in the state before the commit, or before `since`, is old.
    """
    policy = Policy()
    made: dict[Project, list[Finding]] = {}
    try:
        policy = Policy(ignore, strict)
        # pre-commit leaves untracked files in place, though they are no part of the commit.
        projects = find_projects(paths, bool(hook) and under_pre_commit(), hook, since)
        try:
            for project in projects:
                check_settings(project)
                if recheck:
                    project.survey.require_start()
                _run(job, project, policy, made.setdefault(project, []))
            if recheck:
                made = {project: [_aged(project, found) for found in findings] for project, findings in made.items()}
            if recheck and any(_needs_comparing(project, findings) for project, findings in made.items()):
                from .commit import held_against_commit

                made = held_against_commit(made, recheck, policy)
            for memo in {project.memo for project in projects}:
                memo.save()
        finally:  # what was found before a failure still holds
            for project, findings in made.items():
                policy.add(project, findings)
    except (Failure, OSError) as error:
        policy.abort(as_failure(error))
    except KeyboardInterrupt:
        policy.abort(Failure("interrupted", "every module is whole; run it again when you are ready"))
    return policy


def _run(job: Job, project: Project, policy: Policy, findings: list[Finding]) -> None:
    try:
        findings.extend(job(project, policy))
    except BadFile as problem:
        findings.append(from_failure(problem, project.root))


def _aged(project: Project, found: Finding) -> Finding:
    """An error whose files the commit leaves alone is old, with no need to look at the earlier state."""
    commit = project.survey.commit if found.basis and found.severity == "error" else None
    return found._replace(old=True) if commit and commit.parents and commit.spares(found.basis) else found


def _is_open(found: Finding) -> bool:
    return found.severity == "error" and not found.old


def _needs_comparing(project: Project, findings: list[Finding]) -> bool:
    """A commit with no error, that cuts no selector loose, is spared the earlier state."""
    commit = project.survey.commit if any(found.severity != "note" for found in findings) else None
    if commit is None:
        return False
    return commit.is_range or any(map(_is_open, findings)) or bool(orphaned_selectors(project, findings))
