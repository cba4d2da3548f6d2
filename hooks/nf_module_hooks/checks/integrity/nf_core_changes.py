"""Why a folder of the nf-core tool differs from its commit, and the way back."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from ...core.base.errors import Failure
from ...core.base.remedy import Hint, session
from ...core.base.repo import Snapshot
from ...core.base.wording import listed, show
from ...core.module.files import File, Files, describe
from ...core.project.modules_json import Entry
from ...core.project.nf_core_hints import give_up, record
from ...core.project.project import Project
from ...core.project.undo import check_out_again, committed_entries, sparing, take_out, undo, unless_merging
from ...core.registry.upstream import Upstream
from ...core.resolve.nf_core import Comparison, compare, is_blob, is_plain, read_diff
from ...core.resolve.nf_core_patch import files_at, foresee
from ...findings.finding import Finding, finding
from .causes import Cause, first_difference, harmless_cause, lfs_pointers, with_line_ends
from .formatters import formatter_of


def explain(project: Project, upstream: Upstream, comparison: Comparison) -> Finding:
    entry, found = comparison.entry, comparison.differences
    folder, name = entry.folder, entry.label
    suspects = [*comparison.stale, *found.get("changed", []), *found.get("added", []), entry.diff_name]
    contents = {file: comparison.files[file].data for file in suspects if file in comparison.files}
    if pointers := lfs_pointers(folder, name, contents):
        return pointers
    if entry.diff_name in comparison.files and is_plain(project, upstream, comparison):
        return _dropped(project, comparison)
    if comparison.stale:
        return _stale(project, upstream, comparison)

    current, expected = comparison.unpatched, _expected(project, upstream, comparison)
    cause, changed = harmless_cause(expected, current), found.get("changed", [])
    if cause is Cause.STRAYS:
        paths = [folder / file for file in found["added"]]
        message = f"{name} differs from its commit only by a stray file: {listed(found['added'])}"
        return finding("nf-core-stray-file", paths[0], message, take_out(project, folder, paths))
    scope = show(folder.parents[entry.name.count("/")], project.repo.top if project.repo else project.root)
    if cause is Cause.LINE_ENDS:
        # Unlike a checksum, nothing minds this checkout if git holds the right bytes.
        staged = project.repo.snapshot(folder) if project.repo else {}
        sound = all(file in staged and is_blob(staged[file][0], (comparison.original or {})[file]) for file in changed)
        paths = [folder / file for file in changed]
        back = check_out_again(project, folder, paths) if sound else _undo(project, upstream, comparison)
        message = f"{name} differs from its commit only in line ends, in {listed(changed)}"
        hint: Hint = (f"add to .gitattributes: {scope}/** -text\nthen: ", back)
        return finding("nf-core-line-ends", paths[0], message, hint, harmless=sound)
    back = _undo(project, upstream, comparison)
    hint = ("to keep the change: ", record(project, entry), "\nto undo it: ", back)
    if cause is Cause.FORMATTING:
        if hook := formatter_of(project, folder / changed[0]):
            hint = (f"add to the hook {hook} in .pre-commit-config.yaml: exclude: ^{scope}/\nthen: ", back)
        message = f"{name} differs from its commit only in formatting, in {listed(changed)}"
        return finding("nf-core-formatting", folder / changed[0], message, hint)
    first = next(iter(changed or found.get("added", ["main.nf"])))
    place = first_difference(folder / first, expected.get(first), current.get(first))
    beyond = " beyond its .diff" if entry.diff_name in comparison.files else ""
    message = f"{name} differs from its commit {entry.commit[:7]}{beyond}: {describe(found)}"
    return finding("nf-core-modified", place, message, hint)


def _dropped(project: Project, comparison: Comparison) -> Finding:
    """The files are those of their commit, and the .diff is from an earlier one."""
    entry = comparison.entry
    if comparison.stale:
        message = f"an update dropped the patch of {entry.label}: the files lack the edits in {entry.diff_name}"
        hint: Hint = ("to carry them over: ", _merge(entry), "\nto give them up: ", give_up(project, entry))
    else:
        message = f"{entry.label} needs no patch: its commit {entry.commit[:7]} has the edits in {entry.diff_name}"
        hint = ("to delete it: ", give_up(project, entry))
    return finding("nf-core-stale-diff", entry.folder / entry.diff_name, message, hint)


def _merge(entry: Entry) -> Hint:
    return session("modules-patch", entry.label, "-merge")


def _faulty(comparison: Comparison) -> list[str]:
    return sorted({*comparison.stale, *(name for names in comparison.differences.values() for name in names)})


def _stale(project: Project, upstream: Upstream, comparison: Comparison) -> Finding:
    entry, path = comparison.entry, comparison.entry.folder / comparison.entry.diff_name
    faulty = _faulty(comparison)
    message = f"{entry.diff_name} no longer describes {entry.label}: it does not fit {listed(comparison.stale)}"
    if others := [name for name in faulty if name not in comparison.stale]:
        message += f", and says nothing of {listed(others)}"
    hint: Hint = (
        "to keep the change: ",
        record(project, entry),
        "\nto undo it: ",
        _undo(project, upstream, comparison),
    )
    if not _tool_can_rebuild(upstream, comparison):  # so the .diff may be from an earlier commit
        hint = ("if an update dropped the patch, and you have not merged it yet: ", _merge(entry), "\n", hint)
    return finding("nf-core-stale-diff", path, message, hint)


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


def _undo(project: Project, upstream: Upstream, comparison: Comparison) -> Hint:
    """From git, if that puts the folder in order. Only the files at fault go back: the others may hold new work."""
    entry, files = comparison.entry, comparison.files
    faulty = _faulty(comparison)
    for source, snapshot in _versions(project, comparison):
        for names in [faulty, [entry.diff_name]] if comparison.stale else [faulty]:
            result = {name: file for name, file in files.items() if name not in names}
            result |= {name: File(snapshot[name][0]) for name in names if name in snapshot}
            if compare(project, entry, result, comparison.original, upstream).is_sound:
                back = [entry.folder / name for name in names if name in snapshot]
                added = [entry.folder / name for name in names if name not in snapshot]
                return undo(project, entry.folder, back, added, source)
    if not _tool_can_rebuild(upstream, comparison):
        return "edit the files back by hand"
    alone = [] if entry.stands_alone else ["--skip-deps"]
    command = entry.command("update", "--force", "--no-preview", *alone, "--sha", entry.commit)
    return unless_merging(project, sparing(project, entry, command))


def _tool_can_rebuild(upstream: Upstream, comparison: Comparison) -> bool:
    """From the installed commit and the .diff, and so without dropping or deleting that."""
    entry, files = comparison.entry, comparison.files
    if entry.diff_name not in files:
        return "patch" not in entry.record
    with suppress(Failure):
        diff = read_diff(entry, files)
        names = {*(comparison.original or ()), *diff.hunks, *diff.removed}
        return foresee(entry, files, files_at(upstream, entry, entry.commit, names)).keeps_edits
    return False


def _versions(project: Project, comparison: Comparison) -> Iterator[tuple[str, Snapshot]]:
    """The folder in the index, in HEAD and before."""
    repo, folder = project.repo, comparison.entry.folder
    if repo is None:
        yield "", {}
    elif comparison.original:
        yield "", repo.snapshot(folder)
        if repo.commit_id("HEAD"):
            yield "HEAD", repo.snapshot(folder, "HEAD")
            yield from ((commit, snapshot) for commit, snapshot in repo.snapshots(folder) if commit)
    # With no original, the files of another git_sha would pass too.
    elif (before := committed_entries(project).get(folder)) and before.commit == comparison.entry.commit:
        yield from ((source, repo.snapshot(folder, source)) for source in ("", "HEAD"))
