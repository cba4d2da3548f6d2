"""The run of a job over every project."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from ..core.base.errors import BadFile, Failure, as_failure
from ..core.project.commit import under_pre_commit
from ..core.project.discovery import find_projects
from ..core.project.project import Project
from ..findings.finding import Finding, from_failure
from ..findings.policy import Policy, check_settings

Job = Callable[[Project, Policy], Iterable[Finding]]


def collect(job: Job, paths: Sequence[str], ignore: Sequence[str], strict: bool, hook: str = "") -> Policy:
    """Run a job on each project. Whatever goes wrong becomes a finding. A `hook` keeps results for its next run."""
    policy = Policy()
    try:
        policy = Policy(ignore, strict)
        # pre-commit leaves untracked files in place, though they are no part of the commit.
        projects = find_projects(paths, bool(hook) and under_pre_commit(), hook)
        for project in projects:
            check_settings(project)
            try:
                policy.add(project, job(project, policy))
            except BadFile as problem:
                policy.add(project, [from_failure(problem, project.root)])
        for memo in {project.memo for project in projects}:
            memo.save()
    except (Failure, OSError) as error:
        policy.abort(as_failure(error))
    except KeyboardInterrupt:
        policy.abort(Failure("interrupted", "every module is whole; run it again when you are ready"))
    return policy
