"""Carrying a patch over an update in which the nf-core tool lost it. Nothing else writes in that tool's folders.

A `.diff` has too little of a file for a three-way merge. The rest comes from a version that it fits.
"""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..base.errors import BadFile, Blocked, Failure, Outage, Place
from ..base.remedy import history
from ..base.text import refuse_conflicts
from ..base.wording import listed
from ..module import diffs
from ..module.files import File, Files, list_files, read_files
from ..module.nf_core_diff import Diff, Hunk, originals, patched
from ..project.modules_json import Entry
from ..project.project import Project
from ..project.undo import committed_entries
from ..registry import cache
from ..registry.upstream import Upstream
from ..resolve.nf_core import compare_all, read_diff, upstreams
from ..resolve.nf_core_patch import files_at
from .transaction import Write, commit, is_own_file


class Carried(NamedTuple):
    changed: list[str]
    conflicts: list[str]  # a description of each
    lost: list[str]  # files that the patch created, and that git never had
    backup: Path | None  # of the files as they were


def carry_over(project: Project, entry: Entry) -> Carried:
    """Call this inside `exclusive`. The .diff and modules.json stay as they are."""
    folder, [(upstream, _)] = entry.folder, upstreams(project, [entry])
    here = read_files(folder, list_files(folder))
    refuse_conflicts(folder, {name: file.data for name, file in here.items()})
    snapshots = project.repo.snapshots(folder) if project.repo else ()
    past = [{name: File(*file) for name, file in snapshot.items()} for _, snapshot in snapshots]
    diff = _lost_diff(project, upstream, entry, here)
    for name in {*diff.hunks, *diff.created, *diff.removed}:
        path = Path(os.path.normpath(folder / name))
        if folder not in path.parents or not is_own_file(project, path):
            message = f"{entry.diff_name} names {name[:200]}, which is a link or lies outside the module"
            raise Blocked(message, "make its edits by hand", Place(folder / entry.diff_name))

    base = {name: here[name] for name in diff.removed if name in here}
    ours = {name: files[name] for files in reversed(past) for name in diff.created - diff.hunks.keys() if name in files}
    ours = {name: file for name, file in ours.items() if name != entry.diff_name}
    for name in sorted(diff.hunks.keys() - diff.removed):
        earlier = [files[name].data for files in past if name in files]
        pair = next(_before_and_after(upstream, entry, name, diff, earlier, here), None)
        if pair is None:
            message = f"{entry.diff_name} fits no version of {name} that git or the nf-core tool's clone has"
            hint = ("make its edits by hand; it may have been changed itself: ", history(folder / entry.diff_name))
            raise Failure(message, hint, Place(folder / entry.diff_name))
        base[name], ours[name] = map(File, pair)
    theirs = {name: here[name] for name in {*base, *ours} if name in here}
    merged, conflicts = diffs.merge(
        {name: file for name, file in base.items() if name not in diff.created}, ours, theirs
    )
    if merged is None:
        raise Blocked(f"the patch of {entry.label} cannot be merged: {listed(conflicts)}", "make its edits by hand")

    changed = [name for name in sorted({*theirs, *merged}) if merged.get(name) != theirs.get(name)]
    replaced = {name: here[name] for name in changed if name in here}
    backup = cache.back_up(entry.label, replaced) if replaced else None
    commit(project.root, [Write(folder / name, merged.get(name)) for name in changed])
    return Carried(changed, conflicts, sorted(diff.created - {*ours, *here, entry.diff_name}), backup)


def _lost_diff(project: Project, upstream: Upstream, entry: Entry, here: Files) -> Diff:
    """The one that the tool left behind; else the one in HEAD, which it has since deleted or cut short."""
    path = entry.folder / entry.diff_name
    if b"\0" in here.get(entry.diff_name, File(b"")).data:
        raise BadFile(f"{entry.diff_name} is UTF-16 or binary", "save it as UTF-8", Place(path))
    diff = read_diff(entry, here)
    [comparison] = compare_all(project, upstream, [entry])
    if (not comparison.is_sound and entry.diff_name in here) or not _is_in(diff, here):
        return diff
    before = committed_entries(project).get(entry.folder)
    if project.repo and before and before.commit != entry.commit and (old := project.repo.snapshot(path, "HEAD")):
        return read_diff(entry, {entry.diff_name: File(old[""][0])})
    if entry.diff_name not in here:
        raise Failure(f"{entry.label} has no patch to carry over", ("if it had one, see: ", history(path)))
    return Diff({}, set(), set())


def _is_in(diff: Diff, files: Files) -> bool:
    edited = diff.hunks.keys() - diff.removed
    return (
        files.keys() >= {*edited, *diff.created}
        and diff.removed.isdisjoint(files)
        and all(originals(files[name].data, diff.hunks[name]) for name in edited)
    )


def _before_and_after(
    upstream: Upstream, entry: Entry, name: str, diff: Diff, earlier: Sequence[bytes], here: Files
) -> Iterator[tuple[bytes, bytes]]:
    """A file without and with the edits, the surest first."""
    hunks = diff.hunks[name]
    if name in diff.created:
        yield b"", b"".join(line + b"\n" for hunk in hunks for mark, line in hunk.rows if mark == b"+")
    for data in earlier:
        # If the hunks only delete, all that they leave is in the plain file too.
        if _is_plain(data, hunks):
            continue
        if found := originals(data, hunks):
            yield found[0], data
    for data in _plain_versions(upstream, entry, name, earlier, here):
        if (edited := patched(data, hunks)) is not None:
            yield data, edited


def _is_plain(data: bytes, hunks: list[Hunk]) -> bool:
    only_deletes = all(mark != b"+" for hunk in hunks for mark, _ in hunk.rows)
    return only_deletes and patched(data, hunks) is not None


def _plain_versions(
    upstream: Upstream, entry: Entry, name: str, earlier: Sequence[bytes], here: Files
) -> Iterator[bytes]:
    for revision in upstream.revisions(entry.commit, f"{entry.remote_path}/{name}") if entry.commit else ():
        with suppress(Outage):
            yield from (file.data for file in files_at(upstream, entry, revision, [name]).values())
    yield from earlier
    if name in here:
        yield here[name].data
