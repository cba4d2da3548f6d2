"""The main job, as `nox -s modules` and the Action run it: sync, then the three checks."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..checks.integrity import check_integrity
from ..checks.integrity.nf_core import describe_standings
from ..checks.lint import lint
from ..checks.meta import check_meta
from ..checks.tool_folders import check_tool_folders
from ..core.base.errors import Failure
from ..core.base.wording import counted
from ..core.project.project import Project
from ..core.resolve.nf_core import Standing
from ..findings.finding import Finding, from_failure
from ..findings.policy import Policy
from ..findings.text import tally
from .run import collect
from .sync import Writes, sync


class Outcome(NamedTuple):
    findings: list[Finding]
    exit_code: int
    summary: str
    shown: list[Finding]  # with `since`, the summary counts the rest


def run_modules(
    paths: Sequence[str],
    *,
    check: bool,
    strict: bool,
    remote: bool,
    registries: list[str],
    ignore: Sequence[str] = (),
    token: str = "",
    since: str | None = None,
) -> Outcome:
    """With `check`, nothing that git would track is written."""
    modules, standings = 0, Counter[Standing]()

    def job(project: Project, _: Policy) -> Iterator[Finding]:
        nonlocal modules
        synced: list[Finding] = []
        try:
            synced.extend(sync(project, Writes.IGNORED if check else Writes.ALL, registries, token))
        except Failure as failure:  # the checks can still run
            synced.append(from_failure(failure, project.root))
        for finding in synced:
            if finding.rule != "broken-by-update":  # the check of the calls says it, below
                yield finding._replace(severity="note") if finding.rule == "not-staged" and not check else finding
        project = project.reloaded()
        modules += len(project.vendored)
        yield from check_integrity(project, remote, standings)
        yield from check_meta(project)
        # Where sync has said why a module is absent, once is enough.
        explained = {finding.place for finding in synced if finding.severity == "error"}
        yield from (
            finding for finding in lint(project) if finding.rule != "not-installed" or finding.place not in explained
        )
        if remote:
            from ..checks.integrity.audit import check_remote

            yield from check_remote(project, registries, token)

    def recheck(project: Project) -> Iterator[Finding]:
        yield from check_tool_folders(project, remote)
        yield from check_meta(project)
        yield from lint(project)

    policy = collect(job, paths, ignore, strict, since=since, recheck=recheck)
    findings = policy.findings
    installed = sum(finding.rule == "installed" for finding in findings)
    summary = f"{counted(modules, 'vendored module')}, {installed} installed now: {tally(findings)}."
    if standings:
        summary += f"\n{describe_standings(standings)}."
    if standings[Standing.UNVERIFIED] and not remote:
        summary += " To verify the rest, add --remote."
    if any(finding.rule == "not-staged" for finding in findings) and not check:
        summary += " Remember to commit what was installed."
    if policy.rest:
        summary += f"\n{policy.rest}; to see all, run it without --since."
    return Outcome(findings, policy.exit_code, summary, policy.for_this_commit)
