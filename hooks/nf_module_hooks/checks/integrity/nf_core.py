"""Is each folder of the nf-core tool what its commit and its `.diff` make it?"""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator

from ...core.base.errors import Failure
from ...core.base.remedy import session
from ...core.base.wording import listed
from ...core.module.files import list_files
from ...core.project.modules_json import Entry
from ...core.project.project import Project
from ...core.registry.upstream import Upstream
from ...core.resolve.nf_core import Comparison, Standing, compare_all, counted_among, off_branch, upstreams
from ...findings.finding import Finding, finding, from_failure
from .modules_json import blocking_if_touched, entry_before


def check_nf_core(project: Project, remote: bool, tally: Counter[Standing]) -> Iterator[Finding]:
    """`tally` gets the number of folders in each standing."""
    entries = [
        entry
        for entry in project.modules_json.entries.values()
        if project.selects(entry.folder)
        and not project.settings.matches(entry.folder, project.settings.exclude)
        and not project.module(entry.folder).from_registry
    ]
    counts = Counter[Standing]()
    for upstream, group in upstreams(project, entries, online=remote):
        strays: list[Entry] = []
        try:
            if remote:
                strays = off_branch(upstream, [entry for entry in group if entry.commit and entry.branch])
            comparisons = compare_all(project, upstream, [entry for entry in group if entry not in strays])
        except Failure as failure:
            yield from_failure(failure, project.modules_json.place(upstream.url))
            upstream.online = False
            comparisons = compare_all(project, upstream, [entry for entry in group if entry not in strays])
        for entry in strays:
            counts[Standing.UNVERIFIED] += 1
            yield from blocking_if_touched(
                project, entry, [_unknown_commit(project, entry, f"is not on the branch {entry.branch}")]
            )
        for comparison in comparisons:
            counts[comparison.standing] += 1
            yield from blocking_if_touched(project, comparison.entry, _judge(project, upstream, comparison))
    tally.update(counts)
    if counts[Standing.UNVERIFIED] and not remote:
        message = f"{describe_standings(counts)}: their originals are not on this machine"
        yield finding(
            "nf-core-unverified",
            project.modules_json.path,
            message,
            ("fetch them once: ", session("modules", "--remote")),
        )


def describe_standings(tally: Counter[Standing]) -> str:
    shown = [
        standing for standing in Standing if tally[standing] or standing not in (Standing.MODIFIED, Standing.MISSING)
    ]
    shown.sort(key=lambda standing: standing is Standing.UNVERIFIED)
    return "nf-core modules: " + ", ".join(f"{tally[standing]} {standing.value}" for standing in shown)


def _unknown_commit(project: Project, entry: Entry, fault: str) -> Finding:
    message = f"the git_sha of {entry.name}, {entry.commit[:10]}, {fault} of {entry.url}"
    hint = ("see in `git log` who set it, then: ", entry.command("install", "--force"))
    return finding("nf-core-unknown-commit", project.modules_json.place(entry.name), message, hint)


def _judge(project: Project, upstream: Upstream, comparison: Comparison) -> Iterator[Finding]:
    entry, standing = comparison.entry, comparison.standing
    if standing is Standing.MODIFIED and comparison.original == {}:
        yield _unknown_commit(project, entry, f"has no {entry.remote_path} in the history")
    elif standing is Standing.MODIFIED:
        from .nf_core_changes import explain  # a clean run need not load it

        yield explain(project, upstream, comparison)
    elif standing is Standing.UNVERIFIED and (commit := project.survey.commit) and commit.touches(entry.folder):
        before = entry_before(project, entry)
        below = os.path.join(entry.folder, "")
        touched = {path.removeprefix(below).replace(os.sep, "/") for path in commit.paths if path.startswith(below)}
        edited = sorted(touched.intersection(counted_among(project, entry, {*touched, *list_files(entry.folder)})))
        if edited and before and before.commit == entry.commit and entry.diff_name not in edited:
            message = f"this commit edits {listed(edited)} in {entry.label}, but neither its git_sha nor its .diff"
            hint = (
                "to record the edit: ",
                entry.command("patch"),
                "\nto verify the folder: ",
                session("modules", "--remote"),
            )
            yield finding("nf-core-unrecorded-edit", entry.folder / edited[0], message, hint)
