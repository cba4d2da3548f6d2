"""Why a folder of the nf-core tool differs from its commit, and the way back."""

from __future__ import annotations

from contextlib import suppress

from ...core.base.errors import BadFile, Failure
from ...core.base.remedy import Hint, restore, shell
from ...core.base.text import refuse_conflicts
from ...core.base.wording import listed, show
from ...core.module.files import File, Files, describe, differences, is_stray
from ...core.project.project import Project
from ...core.registry.upstream import Upstream
from ...core.resolve.nf_core import Comparison, Standing, compare, counted_among, is_blob
from ...findings.finding import Finding, finding, from_failure
from .causes import Cause, first_difference, harmless_cause, lfs_pointers, with_line_ends


def explain(project: Project, upstream: Upstream, comparison: Comparison) -> Finding:
    entry, found = comparison.entry, comparison.differences
    folder, name = entry.folder, entry.label
    suspects = [*comparison.stale, *found.get("changed", []), *found.get("added", []), entry.diff_name]
    contents = {file: comparison.files[file].data for file in suspects if file in comparison.files}
    try:
        refuse_conflicts(folder, {file: data for file, data in contents.items() if not is_stray(file)})
    except BadFile as conflict:
        return from_failure(conflict, folder)
    if pointers := lfs_pointers(folder, name, contents):
        return pointers
    undo = _undo(project, comparison)
    choice = ("to keep the change: ", entry.command("patch"), "\nto undo it: ", undo)
    if comparison.stale:
        message = f"{entry.diff_name} no longer describes {name}: its edits are not in {listed(comparison.stale)}"
        return finding("nf-core-stale-diff", folder / entry.diff_name, message, choice)

    current, expected = comparison.unpatched, _expected(project, upstream, comparison)
    cause, changed = harmless_cause(expected, current), found.get("changed", [])
    if cause is Cause.STRAYS:
        paths = [folder / file for file in found["added"]]
        message = f"{name} differs from its commit only by a stray file: {listed(found['added'])}"
        return finding("nf-core-stray-file", paths[0], message, shell("rm", *paths))
    scope = show(folder.parents[entry.name.count("/")], project.repo.top if project.repo else project.root)
    if cause is Cause.LINE_ENDS:
        # Unlike a checksum, nothing minds this checkout if git holds the right bytes.
        staged = project.repo.snapshot(folder) if project.repo else {}
        sound = all(file in staged and b"\r\n" not in staged[file][0] for file in changed)
        hint = (f"add to .gitattributes: {scope}/** -text\nthen: ", undo)
        message = f"{name} differs from its commit only in line ends, in {listed(changed)}"
        return finding("nf-core-line-ends", folder / changed[0], message, hint, harmless=sound)
    if cause is Cause.FORMATTING:
        hint = (f"add to the formatter's hook in .pre-commit-config.yaml: exclude: ^{scope}/\nthen: ", undo)
        message = f"{name} differs from its commit only in formatting, in {listed(changed)}"
        return finding("nf-core-formatting", folder / changed[0], message, hint)
    first = next(iter(changed or found.get("added", ["main.nf"])))
    place = first_difference(folder / first, expected.get(first), current.get(first))
    beyond = " beyond its .diff" if entry.diff_name in comparison.files else ""
    message = f"{name} differs from its commit {entry.commit[:7]}{beyond}: {describe(found)}"
    return finding("nf-core-modified", place, message, choice)


def _expected(project: Project, upstream: Upstream, comparison: Comparison) -> Files:
    """The original files. The pipeline's own history usually has them; one that nobody has is left empty."""
    ids, current = comparison.original or {}, comparison.unpatched
    changed = comparison.differences.get("changed", [])
    blobs = project.repo.blobs([ids[name] for name in changed]) if project.repo else {}
    for name in changed:
        for end in (b"\n", b"\r\n"):
            if is_blob(data := with_line_ends({name: current[name]}, end)[name].data, ids[name]):
                blobs[ids[name]] = data
    with suppress(Failure):
        blobs |= {
            blob: held.data for blob, held in upstream.objects({ids[name] for name in changed} - blobs.keys()).items()
        }
    return {
        name: current[name] if name in current and name not in changed else File(blobs.get(blob, b""))
        for name, blob in ids.items()
    }


def _undo(project: Project, comparison: Comparison) -> Hint:
    """From git, if it has the folder in order, and then only the files at fault: tests/ may hold other work."""
    entry, repo = comparison.entry, project.repo
    for commit in ("", "HEAD") if repo and repo.commit_id("HEAD") else ():
        assert repo
        snapshot = repo.snapshot(entry.folder, commit)
        files = {name: File(snapshot[name][0]) for name in counted_among(project, entry, snapshot)}
        found = differences(files, comparison.files)
        if not found or compare(project, entry, files, comparison.original).standing in (
            Standing.MODIFIED,
            Standing.MISSING,
        ):
            continue
        added = [
            entry.folder / name for name in found.get("added", []) if name in {*comparison.unpatched, entry.diff_name}
        ]
        tracked = [path for path in added if str(path) in repo.index.tracked]
        back = [*(entry.folder / name for kind in ("changed", "missing") for name in found.get(kind, [])), *tracked]
        steps = [restore(*back, commit=commit)] if back else []
        steps += [shell("rm", "-f", *added)] if added else []
        return (steps[0], " && ", steps[1]) if len(steps) > 1 else tuple(steps)
    return entry.command("update", "--force", "--no-preview", "--sha", entry.commit)
