"""Is each folder of the nf-core tool what its commit and its `.diff` make it?"""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from ...core.base.errors import BadFile, Failure
from ...core.base.remedy import Hint, session, shell
from ...core.base.text import refuse_conflicts
from ...core.base.wording import listed, show
from ...core.module.files import is_stray, list_files
from ...core.project.modules_json import Entry
from ...core.project.project import Project
from ...core.registry.upstream import Upstream
from ...core.resolve.nf_core import (
    Comparison,
    Standing,
    commit_of_files,
    compare_all,
    counted_among,
    is_blob,
    off_branch,
    read_diff,
    upstreams,
)
from ...findings.finding import Finding, finding, from_failure


def check_nf_core(project: Project, remote: bool, tally: Counter[Standing]) -> Iterator[Finding]:
    """`tally` gets the number of folders in each standing."""
    entries = [
        entry
        for entry in project.modules_json.entries.values()
        if project.selects(entry.folder)
        and not project.settings.matches(entry.folder, project.settings.exclude)
        and not project.module(entry.folder).from_registry
        and (os.path.isdir(entry.folder) or not project.survey.is_sparse(entry.folder / "main.nf"))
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
            yield _unknown_commit(project, upstream, entry, f"is not on the branch {entry.branch}")
        for comparison in comparisons:
            counts[comparison.standing] += 1
            basis = frozenset([str(comparison.entry.folder), str(project.modules_json.path)])
            for found in _judge(project, upstream, comparison):
                # What git ignores may change by a file anywhere.
                yield found if found.rule == "nf-core-not-in-git" else found._replace(basis=basis)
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


def _unknown_commit(project: Project, upstream: Upstream, entry: Entry, fault: str) -> Finding:
    message = f"the git_sha of {entry.name}, {entry.commit[:10]}, {fault} of {entry.url}"
    path = project.modules_json.path
    hint: Hint = ("put back the one that it had; see who set it: ", shell("git", "log", "-p", "-S", entry.commit, path))
    if commit := commit_of_files(project, upstream, entry):
        hint = f"set it to {commit}, which has these very files"
    return finding("nf-core-unknown-commit", project.modules_json.place(entry.name), message, hint)


def _judge(project: Project, upstream: Upstream, comparison: Comparison) -> Iterator[Finding]:
    entry, standing, ids = comparison.entry, comparison.standing, comparison.original or {}
    marked = {
        name: file.data for name, file in comparison.files.items() if b"<<<<<<<" in file.data and not is_stray(name)
    }
    try:
        refuse_conflicts(
            entry.folder, {name: data for name, data in marked.items() if not is_blob(data, ids.get(name, ""))}
        )
    except BadFile as conflict:
        yield from_failure(conflict, entry.folder)
        return
    patched = entry.diff_name in comparison.files
    if patched:
        from .nf_core_diffs import check_diff, unreadable  # most pipelines need not load it

        if problem := unreadable(comparison):
            yield problem
            return
    if standing is Standing.MODIFIED and comparison.original == {}:
        yield _unknown_commit(project, upstream, entry, f"has no {entry.remote_path} in the history")
    elif standing is Standing.MODIFIED:
        from .nf_core_changes import explain  # a clean run need not load it

        yield explain(project, upstream, comparison)
    elif standing is not Standing.MISSING:
        yield from _not_in_git(project, comparison)
        yield from _unrecorded(project, comparison)
        if patched:
            yield from check_diff(project, comparison)
        else:
            yield from _deleted_diff(project, entry)


def _not_in_git(project: Project, comparison: Comparison) -> Iterator[Finding]:
    """The folder is in order here, and would not be in a fresh clone."""
    entry, survey = comparison.entry, project.survey
    may_ignore = project.repo is not None and str(entry.folder) in survey.holding_ignored
    if not (may_ignore or survey.tracked_only) or project.git_ignores(entry.folder):
        return
    needed = {"main.nf", entry.diff_name, *(comparison.original or ()), *read_diff(entry, comparison.files).created}
    names = [name for name in comparison.files if name in needed]
    paths = [entry.folder / name for name in names if may_ignore or survey.left_out_of_commit(f"{entry.folder}/{name}")]
    ignored = project.repo.ignored(paths) if project.repo and may_ignore else set()
    if lacking := [path for path in paths if path in ignored or survey.left_out_of_commit(path)]:
        message = f"git does not hold {listed(map(show, lacking))}, so {entry.label} will differ in a fresh clone"
        yield finding("nf-core-not-in-git", lacking[0], message, shell("git", "add", *["-f"] * bool(ignored), *lacking))


def _deleted_diff(project: Project, entry: Entry) -> Iterator[Finding]:
    """The tool says nothing when it deletes one that has no key."""
    commit, path = project.survey.commit, os.path.join(entry.folder, entry.diff_name)
    if commit is None or path not in commit.paths:
        return
    before = project.modules_json_before.entries.get(entry.folder)
    if before and before.commit != entry.commit and "patch" not in before.record:
        message = f"the update of {entry.label} deleted {entry.diff_name} and its edits, as it had no `patch` key"
        hint = ("to carry them over: ", session("modules-patch", entry.label, "-merge"))
        yield finding("nf-core-fragile-diff", Path(path), message, hint)


def _unrecorded(project: Project, comparison: Comparison) -> Iterator[Finding]:
    """An edit to a file that has no original at hand, or none at all since the .diff creates it."""
    entry, commit = comparison.entry, project.survey.commit
    if commit is None or comparison.standing is Standing.VERIFIED or not commit.touches(entry.folder):
        return
    below, before = os.path.join(entry.folder, ""), project.modules_json_before.entries.get(entry.folder)
    touched = {path.removeprefix(below).replace(os.sep, "/") for path in commit.paths if path.startswith(below)}
    counting = counted_among(project, entry, {*touched, *list_files(entry.folder)})
    edited = sorted(touched.intersection(counting).difference(comparison.original or ()))
    if edited and before and before.commit == entry.commit and entry.diff_name not in edited:
        if comparison.original is None:
            message = f"this commit edits {listed(edited)} in {entry.label}, but neither its git_sha nor its .diff"
            from ...core.project.nf_core_hints import record

            hint: Hint = (
                "to record the edit: ",
                record(project, entry),
                "\nto verify the folder: ",
                session("modules", "--remote"),
            )
        else:
            message, hint = f"this commit edits {listed(edited)}, which {entry.diff_name} records by name alone", ""
        yield finding("nf-core-unrecorded-edit", entry.folder / edited[0], message, hint)
