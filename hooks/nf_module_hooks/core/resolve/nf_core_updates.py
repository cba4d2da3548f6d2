"""What the nf-core tool would bring, were it asked to update."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ..base.errors import Failure, Outage
from ..module.files import File, Files
from ..module.nf_core_diff import patched
from ..project.modules_json import Entry
from ..project.project import Project
from ..registry.upstream import Tree, Upstream
from .nf_core import counted_among, files_on_disk, read_diff, upstreams


class Behind(NamedTuple):
    entry: Entry
    tip: str
    before: Files
    after: Files  # with the .diff applied where it fits; empty if the branch no longer has the module
    unfit: list[str]  # the files in which it does not


def behind(project: Project, entries: Iterable[Entry]) -> tuple[list[Behind], list[Failure]]:
    """Those whose files differ on their branch; a change to tests alone does not count. Also what went wrong."""
    found, failures = [], []
    for upstream, group in upstreams(
        project, [entry for entry in entries if entry.commit and entry.branch], online=True
    ):
        for branch in sorted({entry.branch for entry in group}):
            try:
                upstream.refresh(branch)
                found += _behind(project, upstream, [entry for entry in group if entry.branch == branch])
            except Failure as failure:
                failures.append(failure)
    return found, failures


def _behind(project: Project, upstream: Upstream, entries: list[Entry]) -> list[Behind]:
    tip = "".join(upstream.history(entries[0].branch)[:1])
    trees = upstream.folders({(commit, entry.remote_path) for entry in entries for commit in (entry.commit, tip)})

    def files_at(commit: str, entry: Entry) -> Tree | None:
        tree = trees.get((commit, entry.remote_path))
        return None if tree is None else {name: tree[name] for name in counted_among(project, entry, tree)}

    changed = [(entry, new) for entry in entries if (new := files_at(tip, entry)) != files_at(entry.commit, entry)]
    blobs = upstream.objects({blob for _, new in changed for blob in (new or {}).values()})
    found = []
    for entry, new in changed:
        if new is None or not blobs.keys() >= set(new.values()):
            raise Outage(f"{upstream.url} did not send the files of {entry.label}", "try again")
        before = files_on_disk(project, entry)
        hunks, after, unfit = read_diff(entry, before).hunks, {}, []
        for name, blob in new.items():
            data = patched(blobs[blob].data, hunks.get(name, []))
            after[name] = File(blobs[blob].data if data is None else data)
            unfit += [name] * (data is None)
        before.pop(entry.diff_name, None)
        found.append(Behind(entry, tip, before, after, unfit))
    return found
