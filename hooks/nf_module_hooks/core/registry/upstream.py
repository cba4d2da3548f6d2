"""A git repository of modules, as far as this machine has it: in our cache, or in the nf-core tool's clone.

An object's id vouches for its content, so either will do. Only `online` lets anything be fetched, and only into
our cache: first a branch's commits without their trees, then just the trees and files that are asked for.
"""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

from ..base import git
from ..base.errors import Failure
from ..base.user_cache import cache_folder

Tree = dict[str, str]  # the id of each file, by its path
Folder = tuple[str, str]  # a commit, and a path in it
FREE = ("tests", ".conda-lock")  # beside a main.nf; teams edit, add and ignore these as they like
_IDS_AT_ONCE = 500
_REVISIONS = 50


class Upstream:
    def __init__(self, url: str, root: Path, checkout: Path, online: bool = False) -> None:
        self.url = url
        self.online = online
        self._places = root, checkout
        self._cache = cache_folder() / "git" / hashlib.sha256(os.fsencode(url)).hexdigest()[:16]
        self._clone = _nf_core_clone(url)
        self._held: dict[str, git.Object] = {}

    def _stores(self) -> list[Path]:
        return [store for store in (self._cache, self._clone) if store and os.path.isfile(store / "HEAD")]

    def _objects(self, names: Iterable[str]) -> dict[str, git.Object]:
        names, held = list(names), self._held
        for store in self._stores() if names else ():
            with suppress(Failure):  # a damaged store has nothing, and so vouches for nothing
                held |= git.read_objects(store, _in(store), [name for name in names if name not in held])
        return {name: held[name] for name in names if name in held}

    def objects(self, ids: Collection[str]) -> dict[str, git.Object]:
        found = self._objects(ids)
        if self.online and (missing := sorted(set(ids) - found.keys())):
            for start in range(0, len(missing), _IDS_AT_ONCE):
                self._fetch(missing[start : start + _IDS_AT_ONCE])
            found |= self._objects(missing)
        return found

    def folders(self, wanted: Collection[Folder]) -> dict[Folder, Tree]:
        """Those that can be told. One that its commit does not have is empty."""
        names = {folder: ":".join(folder) for folder in wanted}
        found = self._objects(names.values())
        found |= self._objects(commit for (commit, _), name in names.items() if name not in found)
        # Each is a folder, an object to open, and either the steps still to take or the path so far.
        pending: list[tuple[Folder, git.Object | None, list[str], str]] = []
        for folder, name in names.items():
            if name in found:
                pending.append((folder, found[name], [], ""))
            elif folder[0] in found and found[folder[0]].kind == "commit":
                pending.append((folder, found[folder[0]], ["", *folder[1].split("/")], ""))
        trees: dict[Folder, Tree] = {folder: {} for folder, *_ in pending}
        while pending:
            following = []
            for folder, held, steps, prefix in pending:
                if held is None:
                    trees.pop(folder, None)
                    continue
                entries = _entries(held)
                for name, (is_folder, inner) in entries.items():
                    if steps:
                        following += [(folder, inner, steps[1:], "")] if is_folder and name == steps[0] else []
                    elif not is_folder:
                        trees.get(folder, {})[prefix + name] = inner
                    elif name not in FREE or "main.nf" not in entries:
                        following.append((folder, inner, [], f"{prefix}{name}/"))
            found = self.objects({inner for _, inner, _, _ in following})
            pending = [(folder, found.get(inner), steps, prefix) for folder, inner, steps, prefix in following]
        return trees

    def history(self, branch: str) -> list[str]:
        """The branch's commits as they were last fetched, the newest first."""
        for store in self._stores():
            ref = _ref(branch) if store == self._cache else f"refs/remotes/origin/{branch}"
            done = git.run(store, ["rev-list", "--topo-order", ref, "--"], _in(store))
            if not done.returncode:
                return done.stdout.decode().split()
        return []

    def refresh(self, branch: str) -> None:
        self._fetch([f"+refs/heads/{branch}:{_ref(branch)}"])

    def revisions(self, commit: str, path: str) -> list[str]:
        """The last commits up to `commit` that changed a path. Our cache mostly lacks the trees to tell."""
        for store in self._stores():
            done = git.run(store, ["rev-list", f"-{_REVISIONS}", commit, "--", f":(literal){path}"], _in(store))
            if not done.returncode:
                return done.stdout.decode().split()
        return []

    def _fetch(self, wanted: list[str]) -> None:
        from .git_remote import OtherHash, checked_url

        url, store = checked_url(self.url, *self._places), self._cache
        if not os.path.isfile(store / "HEAD"):
            _make_anew(store, sha256=False)
        try:
            _fetch_least(store, url, wanted)
        except OtherHash:
            _make_anew(store, sha256=not _is_sha256(store))
            _fetch_least(store, url, wanted)


def _fetch_least(store: Path, url: str, wanted: list[str]) -> None:
    from .git_remote import Refused, fetch

    for omit in ("tree:0", "blob:none"):
        with suppress(Refused):
            return fetch(store, url, wanted, omit)
    # This host gives whole commits or nothing, and would send none that we seem to have.
    _make_anew(store, _is_sha256(store))
    return fetch(store, url, [f"+refs/heads/*:{_ref('*')}"], omit="")


def _make_anew(store: Path, sha256: bool) -> None:
    import shutil

    if os.path.isfile(store / "HEAD"):
        shutil.rmtree(store)
    store.mkdir(parents=True, exist_ok=True)
    options = ["--object-format=sha256"] if sha256 and git.version() >= (2, 29) else []
    git.scratch(store, "init", "--quiet", "--bare", "--template=", *options)


def _is_sha256(store: Path) -> bool:
    return git.run(store, ["config", "extensions.objectFormat"], _in(store)).stdout.strip() == b"sha256"


def _ref(branch: str) -> str:
    return f"refs/heads/{branch}"


def _in(store: Path) -> dict[str, str]:
    return git.environment() | git.OFFLINE | {"GIT_DIR": str(store)}


def _nf_core_clone(url: str) -> Path | None:
    """That tool checks its clone out back and forth, so only its objects mean anything."""
    path = url.partition("://")[2].partition("/")[2] if "://" in url else url.partition(":")[2]
    steps = os.path.splitext(path)[0].strip("/").split("/")
    if not all(re.fullmatch(r"\w[\w.~+-]*", step) for step in steps):
        return None
    return Path(
        os.environ.get("XDG_CONFIG_HOME") or os.path.expanduser("~/.config"), "nfcore", *steps, ".git"
    ).absolute()


def _entries(held: git.Object) -> dict[str, tuple[bool, str]]:
    """Whether each name in a tree is a folder, and its id. A commit has its tree under the empty name."""
    data, size = held.data, len(held.id) // 2
    if held.kind == "commit":
        return {"": (True, data[5 : 5 + 2 * size].decode())}
    rows = re.findall(rb"(?s)(\d+) ([^\0]+)\0(.{%d})" % size, data) if held.kind == "tree" else []
    return {os.fsdecode(name): (mode == b"40000", inner.hex()) for mode, name, inner in rows}
