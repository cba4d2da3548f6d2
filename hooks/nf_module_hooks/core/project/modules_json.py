"""`modules.json`, in which the nf-core tool lists the folders that it owns. We only read it."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from ..base.errors import BadFile, Place
from ..base.patterns import pattern
from ..base.remedy import Shell, shell
from ..base.text import TextFile, mapping, sequence, string

_NF_CORE = "https://github.com/nf-core/modules.git"
# These values reach git and the disk, and may come from a stranger.
_STEPS = pattern(r"\w[\w.+-]*(?:/\w[\w.+-]*)*")
_BRANCH = pattern(r"\w[^\0-\x20\x7f~^:?*\[\\]*")
_COMMIT = pattern(r"[0-9a-f]{7,64}")


class Entry(NamedTuple):
    folder: Path
    url: str
    kind: str  # modules or subworkflows
    scope: str  # empty in the tool's oldest format, which has no branch either
    name: str
    record: dict[str, Any]

    @property
    def label(self) -> str:
        return f"{self.scope}/{self.name}" if self.scope else self.name

    @property
    def root(self) -> Path:
        """The pipeline's folder."""
        return self.folder.parents[self.name.count("/") + (2 if self.scope else 3)]

    @property
    def remote_path(self) -> str:
        return f"{self.kind}/{self.label}"

    @property
    def commit(self) -> str:
        """Empty unless it is well formed."""
        text = string(self.record.get("git_sha"))
        return text if _COMMIT.fullmatch(text) else ""

    @property
    def branch(self) -> str:
        """Likewise."""
        text = string(self.record.get("branch", "" if self.scope else "master"))
        return text if _BRANCH.fullmatch(text) and ".." not in text and "@{" not in text else ""

    @property
    def stands_alone(self) -> bool:
        """Else the tool does to a subworkflow and all its modules what it is told to do to one of them."""
        return self.kind == "modules" and all(name == "modules" for name in sequence(self.record.get("installed_by")))

    @property
    def diff_name(self) -> str:
        """The `patch` key is no guide: some have no file, and some files have no key."""
        return f"{self.name.replace('/', '-')}.diff"

    def command(self, verb: str, *options: str) -> Shell:
        """The nf-core tool's own, for this module."""
        remote = () if self.url == _NF_CORE else ("--git-remote", self.url)
        branch = ("--branch", self.branch) if self.branch and (remote or self.branch != "master") else ()
        return shell("nf-core", self.kind, *remote, *branch, verb, self.name, *options, "--dir", self.root)


class ModulesJson(NamedTuple):
    path: Path
    entries: dict[Path, Entry]  # by folder
    scopes: set[Path]  # such as modules/nf-core
    duplicates: list[str]  # keys
    problem: BadFile | None = None
    file: TextFile | None = None

    def vendored(self, folder: Path) -> bool:
        """What is in nf-core's own scope is nf-core's code, even if the list has lost track of it."""
        own_scopes = (f"{scope}{os.sep}" for scope in self.scopes if scope.name == "nf-core")
        return folder in self.entries or str(folder).startswith(tuple(own_scopes))

    def owner(self, folder: Path) -> Entry | None:
        if not self.entries or folder in self.entries:
            return self.entries.get(folder)
        return next((self.entries[path] for path in folder.parents if path in self.entries), None)

    def place(self, key: str, last: bool = False) -> Place:
        starts = (
            [match.start() for match in re.finditer(rf'"{re.escape(key)}"\s*:', self.file.text)] if self.file else []
        )
        return self.file.place(starts[-last]) if self.file and starts else Place(self.path)


def load_modules_json(root: Path, data: bytes | None = None) -> ModulesJson:
    """`data` stands in for the file."""
    listing = ModulesJson(root / "modules.json", {}, set(), [])
    if data is None and not os.path.isfile(listing.path):
        return listing
    try:
        file = TextFile.read(listing.path) if data is None else TextFile(listing.path, data)
        listing = listing._replace(file=file)
        content = file.json_object(listing.duplicates)
        # With no `repos` it may be another tool's file, unless the folders say otherwise.
        repos = content.get("repos", None if os.path.isdir(root / "modules/nf-core") else {})
        for url, kind, scope, folder, records in _groups(listing, repos):
            for name, record in _object(listing, scope or url, records).items():
                if not _STEPS.fullmatch(name):
                    raise BadFile(f"{name[:200]!r} is not the name of a module", "correct it", listing.place(name))
                entry = Entry(folder / name, url, kind, scope, name, mapping(record))
                if listing.entries.setdefault(entry.folder, entry) is not entry:
                    listing.duplicates.append(name)
            listing.scopes.update([root / "modules" / scope, root / "subworkflows" / scope] if scope else [folder])
    except BadFile as problem:
        return listing._replace(problem=problem)
    return listing


def _object(listing: ModulesJson, key: str, value: object) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise BadFile(
            f"{key} must be an object, so nothing in it can be verified",
            "take the file back from git",
            listing.place(key),
        )
    return value


def _groups(listing: ModulesJson, repos: object) -> Iterator[tuple[str, str, str, Path, object]]:
    root = listing.path.parent
    for url, repo in _object(listing, "repos", repos).items():
        if re.fullmatch(r"\w[\w.-]*/\w[\w.-]*", url):  # the oldest format: modules/nf-core/modules/NAME
            remote = string(mapping(repo).get("git_url")) or f"https://github.com/{url}.git"
            yield remote, "modules", "", root / "modules" / url, mapping(repo).get("modules", repo)
            continue
        for kind in ("modules", "subworkflows"):
            for scope, records in _object(listing, kind, _object(listing, url, repo).get(kind, {})).items():
                if not _STEPS.fullmatch(scope):
                    raise BadFile(f"{scope[:200]!r} is not the name of a folder", "correct it", listing.place(scope))
                yield url, kind, scope, root / kind / scope, records
