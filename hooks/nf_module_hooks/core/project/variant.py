"""The work tree as it once was, or as it would be, told by the files in which that differs."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from ..base import limits
from ..base.repo import EXECUTABLE, PLAIN, SUBMODULE, Difference, Repo
from ..module.files import File, read_bytes

# No check can read this, so nothing is concluded from a file that is too large, or that a partial clone lacks.
_UNKNOWN = b"\0"


class Blob(NamedTuple):
    data: bytes
    mode: str = PLAIN

    @classmethod
    def of(cls, file: File) -> "Blob":
        return cls(file.data, EXECUTABLE if file.executable else PLAIN)


class Variant(NamedTuple):
    files: Mapping[Path, Blob | None] = {}  # None is a file or folder that it lacks
    renames: Mapping[Path, Path] = {}  # what it calls a file of the work tree

    def touches(self, folder: Path) -> bool:
        return any(path.is_relative_to(folder) for path in self.files)

    def read(self, path: Path) -> bytes:
        """Empty if there is no such file."""
        if path in self.files:
            blob = self.files[path]
            return blob.data if blob else b""
        return read_bytes(str(path)) if os.path.isfile(path) else b""


WORK_TREE = Variant()


def at_commit(repo: Repo, commit: str, with_untracked: bool) -> Variant:
    """Files that git ignores stay as they are, and so do untracked ones `with_untracked`."""
    files: dict[Path, Blob | None] = {} if with_untracked else dict.fromkeys(repo.untracked())
    renames: dict[Path, Path] = {}
    differences = repo.differences(commit)
    blobs = repo.blobs_up_to([row.id for row in differences if row.mode != SUBMODULE], limits.TEXT_BYTES)
    for row in differences:
        if row.renamed_to:
            renames[row.renamed_to] = row.path
            files.setdefault(row.renamed_to, None)
        if not row.mode:
            files[row.path] = None
        elif row.mode == SUBMODULE:
            inner = _submodule(row, with_untracked)
            files |= inner.files
            renames |= inner.renames
        elif not (row.may_be_same and blobs.get(row.id) == WORK_TREE.read(row.path)):
            files[row.path] = Blob(blobs.get(row.id, _UNKNOWN), row.mode)
    return Variant(files, renames)


def _submodule(row: Difference, with_untracked: bool) -> Variant:
    """Where the commit that it was at is not at hand, it counts as not checked out."""
    if os.path.exists(row.path / ".git") and (repo := Repo(row.path)).commit_id(row.id):
        return at_commit(repo, row.id, with_untracked)
    return Variant({row.path: Blob(b"", SUBMODULE)})
