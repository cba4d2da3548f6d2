"""What becomes of a `.diff` when the nf-core tool updates its folder."""

import enum
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ..base.errors import Outage
from ..base.text import string
from ..base.wording import listed
from ..module.files import File, Files
from ..module.nf_core_apply import Unreadable, apply_swaps, is_text, read_swaps
from ..project.modules_json import Entry
from ..registry.upstream import Upstream
from .nf_core import read_diff


class Fate(enum.Enum):
    NONE = "none"  # there is no patch
    APPLIED = "applied"
    DROPPED = "dropped"  # it does not fit exactly: the plain files are installed, and the .diff is left beside them
    DELETED = "deleted"  # modules.json has no `patch` key
    CRASHES = "crashes"  # the tool stops there, and the folder stays as it is


class Outcome(NamedTuple):
    fate: Fate
    files: Files  # what the tool leaves, less the .diff
    summary: str = ""  # a sentence for the user; empty if there is no patch
    unfit: Sequence[str] = ()  # the files that make it drop the patch
    lost: Sequence[str] = ()  # created by the patch, and deleted by the update
    back: Sequence[str] = ()  # removed by the patch, and brought back by the update

    @property
    def keeps_edits(self) -> bool:
        return self.fate in (Fate.NONE, Fate.APPLIED) and not self.lost and not self.back


def after_update(upstream: Upstream, entry: Entry, here: Files, commit: str, new: Files) -> Outcome:
    """`here` is from `files_on_disk`, and `new` has the same kinds of file at `commit`."""
    # One hunk in tests/ that does not fit is enough to drop the whole patch.
    others = files_at(upstream, entry, commit, read_diff(entry, here).hunks.keys() - new.keys())
    outcome = foresee(entry, here, new | others)
    return outcome._replace(files={name: file for name, file in outcome.files.items() if name not in others})


def foresee(entry: Entry, here: Files, new: Files) -> Outcome:
    """`new` must have each file in which the .diff has a hunk, unless the update has it not."""
    name, key = entry.diff_name, string(entry.record.get("patch"))
    unchanged = {path: file for path, file in here.items() if path != name}
    if not key:
        if name not in here:
            return Outcome(Fate.NONE, new)
        return Outcome(Fate.DELETED, new, f"the tool deletes {name} and its edits: modules.json has no `patch` key")
    if name not in here or entry.root / key != entry.folder / name:
        return Outcome(
            Fate.CRASHES, unchanged, f"the tool crashes: the `patch` key names {key}, which is no patch here"
        )
    try:
        swaps = read_swaps(here[name].data, entry.folder.relative_to(entry.root).as_posix())
    except Unreadable as problem:
        return Outcome(Fate.CRASHES, unchanged, f"the tool crashes on {name}: {problem}")

    diff = read_diff(entry, here)
    # It carries a top-level config over by itself.
    lost = sorted(path for path in diff.created - swaps.keys() - {name} if "/" in path or not path.endswith(".config"))
    back = sorted(diff.removed & new.keys())
    undone = f"deletes {listed(lost)}, which the patch created" if lost else ""
    if back:
        undone += f"{', and ' if lost else ''}brings back {listed(back)}, which the patch removed"
    changed, unfit = apply_swaps(swaps, new)
    if unfit:
        summary = f"the tool drops the patch: {name} no longer fits {listed(unfit)}"
        return Outcome(Fate.DROPPED, new, f"{summary}; it {undone}" if undone else summary, unfit, lost, back)
    if binary := [path for path, file in new.items() if not is_text(file.data)]:
        return Outcome(Fate.CRASHES, unchanged, f"the tool crashes: it cannot patch beside the binary {listed(binary)}")
    if not changed:
        return Outcome(Fate.CRASHES, unchanged, f"the tool stops: {name} changes no line of any file", (), lost, back)
    summary = f"the tool applies {name}, but {undone}" if undone else f"the tool applies {name}"
    return Outcome(Fate.APPLIED, new | changed, summary, (), lost, back)


def files_at(upstream: Upstream, entry: Entry, commit: str, names: Collection[str]) -> Files:
    """Those of some files of a module that a commit has, be they in tests/ or anywhere else."""
    places = {name: f"{entry.remote_path}/{name}".rpartition("/") for name in names}
    trees = upstream.folders({(commit, folder) for folder, _, _ in places.values()})
    ids = {name: trees.get((commit, folder), {}).get(base) for name, (folder, _, base) in places.items()}
    blobs = upstream.objects([blob for blob in ids.values() if blob])
    if any((commit, folder) not in trees for folder, _, _ in places.values()) or set(ids.values()) - {None, *blobs}:
        raise Outage(f"{upstream.url} did not send the files of {entry.label}", "try again")
    return {name: File(blobs[blob].data) for name, blob in ids.items() if blob}
