"""The nf-core tool's folders against the commits that `modules.json` names, less their `.diff`."""

import enum
import hashlib
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from ..base.errors import NotFound
from ..base.parallel import InBackground
from ..module.files import File, Files, list_all, outside, read_bytes
from ..module.installed import Module
from ..module.nf_core_diff import Diff, Hunk, originals, parse_diff, patched
from ..project.modules_json import Entry
from ..project.project import Project
from ..registry.upstream import FREE, Tree, Upstream


class Standing(enum.Enum):
    VERIFIED = "verified"
    PATCHED = "patched"
    UNVERIFIED = "unverified"
    MODIFIED = "modified"
    MISSING = "missing"


class Comparison(NamedTuple):
    entry: Entry
    files: Files  # those that count, with the .diff
    original: Tree | None  # None if it is not at hand
    stale: list[str]  # files that do not have the edits which the .diff records
    differences: dict[str, list[str]]  # as from `files.differences`
    unpatched: Files  # with the .diff reversed

    @property
    def standing(self) -> Standing:
        if "main.nf" not in self.files:
            return Standing.MISSING
        if self.stale or self.differences:
            return Standing.MODIFIED
        if self.original is None:
            return Standing.UNVERIFIED
        return Standing.PATCHED if self.entry.diff_name in self.files else Standing.VERIFIED

    @property
    def is_sound(self) -> bool:
        return self.standing not in (Standing.MISSING, Standing.MODIFIED)


def upstreams(project: Project, entries: Iterable[Entry], online: bool = False) -> list[tuple[Upstream, list[Entry]]]:
    by_url: dict[str, list[Entry]] = {}
    for entry in entries:
        by_url.setdefault(entry.url, []).append(entry)
    return [(Upstream(url, project.root, project.survey.top, online), group) for url, group in by_url.items()]


def compare_all(project: Project, upstream: Upstream, entries: Sequence[Entry]) -> list[Comparison]:
    on_disk = InBackground(lambda: [files_on_disk(project, entry) for entry in entries])
    trees = upstream.folders({(entry.commit, entry.remote_path) for entry in entries if entry.commit})
    found = {entry.folder: trees.get((entry.commit, entry.remote_path)) for entry in entries}
    # Until 2022 nf-core/modules had no folder for the scope.
    older = {
        entry.folder: (entry.commit, f"{entry.kind}/{entry.name}") for entry in entries if found[entry.folder] == {}
    }
    trees = upstream.folders(set(older.values()))
    found |= {folder: trees.get(key, {}) for folder, key in older.items()}
    pairs = zip(entries, on_disk.result(), strict=True)
    return [compare(project, entry, files, found[entry.folder], upstream) for entry, files in pairs]


def commit_of_files(project: Project, upstream: Upstream, entry: Entry) -> str:
    """The last commit of its branch that the folder is a copy of, if this machine can tell."""
    tip = upstream.history(entry.branch)[:1] if entry.branch else []
    commits = upstream.revisions(tip[0], entry.remote_path) if tip else []
    trees, files = upstream.folders({(commit, entry.remote_path) for commit in commits}), files_on_disk(project, entry)
    for commit in commits:
        if (tree := trees.get((commit, entry.remote_path))) and compare(project, entry, files, tree, upstream).is_sound:
            return commit
    return ""


def counted_among(project: Project, entry: Entry, names: Collection[str]) -> list[str]:
    """All but tests, top-level configs, conda locks, and the modules inside the folder that are listed themselves."""
    homes = [name.removesuffix("main.nf") for name in names if name.endswith("/main.nf")]
    listed_inside = [home[:-1] for home in homes if entry.folder / home in project.modules_json.entries]
    free = [home + folder for home in ["", *homes] for folder in FREE]
    return [name for name in outside(names, [*listed_inside, *free]) if "/" in name or not name.endswith(".config")]


def files_on_disk(project: Project, entry: Entry) -> Files:
    folder = entry.folder
    return {
        name: File(read_bytes(f"{folder}/{name}")) for name in counted_among(project, entry, list_all(folder, FREE))
    }


def compare(project: Project, entry: Entry, files: Files, tree: Tree | None, upstream: Upstream) -> Comparison:
    diff = read_diff(entry, files)
    recorded = counted_among(project, entry, {*diff.hunks, *diff.created, *diff.removed} - {entry.diff_name})
    unpatched = {name: file for name, file in files.items() if name != entry.diff_name}
    # A module that upstream keeps inside this one need not be here.
    absent = [name[:-8] for name in tree or () if name.endswith("/main.nf") and name not in files]
    absent = [folder for folder in absent if tree and f"{folder}/meta.yml" in tree and not Module.is_own_part(folder)]
    ids = {name: tree[name] for name in outside(counted_among(project, entry, tree), absent)} if tree else {}
    stale = []
    for name in sorted(recorded):
        if name in diff.removed:
            stale += [name] * (name in files)
            ids.pop(name, None)
        elif name not in files or not (candidates := originals(files[name].data, diff.hunks.get(name, []))):
            stale.append(name)
        elif name in diff.created and name not in ids:
            stale += [name] * (name in diff.hunks and bool(candidates[0].strip()))
            del unpatched[name]
        else:
            original = _original(upstream, ids.get(name, ""), candidates, files[name].data, diff.hunks.get(name, []))
            unpatched[name] = File(candidates[0] if original is None else original)
    if tree is None:
        return Comparison(entry, files, None, stale, {}, unpatched)
    added = _in_the_commit(project, entry, sorted(unpatched.keys() - ids.keys()))
    found = {
        "changed": [name for name in sorted(ids) if name in unpatched and not is_blob(unpatched[name].data, ids[name])],
        "added": added,
        "missing": sorted(ids.keys() - unpatched.keys()),
    }
    unpatched = {name: file for name, file in unpatched.items() if name in ids or name in added}
    return Comparison(entry, files, ids, stale, {kind: names for kind, names in found.items() if names}, unpatched)


def is_plain(project: Project, upstream: Upstream, comparison: Comparison) -> bool:
    """Whether the files are known to be those of their commit, whatever the .diff says."""
    entry, original = comparison.entry, comparison.original
    files = {name: file for name, file in comparison.files.items() if name != entry.diff_name}
    return bool(original) and compare(project, entry, files, original, upstream).is_sound


def _original(upstream: Upstream, blob: str, candidates: list[bytes], edited: bytes, hunks: list[Hunk]) -> bytes | None:
    """A .diff may have lost the carriage returns or trailing spaces of what it removes. Then only the file can tell."""
    for candidate in candidates:
        if is_blob(candidate, blob):
            return candidate
    held = upstream.objects([blob]).get(blob) if blob else None
    result = patched(held.data, hunks) if held else None
    return held.data if held and result is not None and result.splitlines() == edited.splitlines() else None


def read_diff(entry: Entry, files: Files) -> Diff:
    file = files.get(entry.diff_name)
    return parse_diff(file.data, entry.name) if file else Diff({}, set(), set())


def _in_the_commit(project: Project, entry: Entry, names: list[str]) -> list[str]:
    """An extra file that git will not hold harms nobody."""
    if not names or not project.repo or project.git_ignores(entry.folder):
        return names
    ignored = project.repo.ignored(entry.folder / name for name in names)
    paths = {name: entry.folder / name for name in names}
    return [name for name, path in paths.items() if path not in ignored and not project.survey.left_out_of_commit(path)]


def is_blob(data: bytes, object_id: str) -> bool:
    digest = hashlib.sha256 if len(object_id) == 64 else hashlib.sha1
    return digest(b"blob %d\0%b" % (len(data), data)).hexdigest() == object_id


def off_branch(upstream: Upstream, entries: Sequence[Entry]) -> list[Entry]:
    """Those whose commit is not on their branch. None is fetched by its id: a host may serve a fork's too."""
    strays = []
    for branch in sorted({entry.branch for entry in entries}):
        group = [entry for entry in entries if entry.branch == branch]
        if _not_among(group, upstream.history(branch)):
            try:
                upstream.refresh(branch)
            except NotFound:
                strays += group
            else:
                strays += _not_among(group, upstream.history(branch))
    return strays


def _not_among(entries: list[Entry], commits: list[str]) -> list[Entry]:
    starts = {commit[:length] for length in {len(entry.commit) for entry in entries} for commit in commits}
    return [entry for entry in entries if entry.commit not in starts]
