"""The run of a job over every project."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from ..core.base.errors import BadFile, Failure, as_failure
from ..core.project.discovery import find_projects
from ..core.project.project import Project
from ..findings.finding import Finding, from_failure
from ..findings.policy import Policy, check_settings

Job = Callable[[Project, Policy], Iterable[Finding]]


def collect(job: Job, paths: Sequence[str], ignore: Sequence[str], strict: bool, tracked_only: bool = False) -> Policy:
    """Run a job on each project. Whatever goes wrong becomes a finding."""
    policy = Policy()
    try:
        policy = Policy(ignore, strict)
        for project in find_projects(paths, tracked_only):
            check_settings(project)
            try:
                policy.add(project, job(project, policy))
            except BadFile as problem:
                policy.add(project, [from_failure(problem, project.root)])
    except (Failure, OSError) as error:
        policy.abort(as_failure(error))
    except KeyboardInterrupt:
        policy.abort(Failure("interrupted", "every module is whole; run it again when you are ready"))
    return policy
