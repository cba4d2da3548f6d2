"""The commit, or the push, that the hooks are running for."""

from __future__ import annotations

import os
from pathlib import Path
from typing import NamedTuple

from ..base.errors import Failure
from ..base.repo import Repo


class Commit(NamedTuple):
    base: str  # what it changes; empty for the first
    paths: set[str]  # absolute, as text
    is_plain: bool = False  # neither the first, nor a merge, nor a push

    def touches(self, path: Path) -> bool:
        """A file, or anything in a folder."""
        below = os.path.join(path, "")
        return str(path) in self.paths or any(name.startswith(below) for name in self.paths)


def under_pre_commit() -> bool:
    """prek sets the same variable."""
    return os.environ.get("PRE_COMMIT") == "1"


def current_commit(repo: Repo) -> Commit | None:
    """None when the hooks are run by hand or in CI, with nothing staged."""
    ends = [os.environ.get(f"PRE_COMMIT_{end}_REF", "") for end in ("FROM", "TO")]
    if all(ends) and all(ids := [repo.commit_id(end) for end in ends]):
        base = repo.merge_base(*ids)
        return Commit(base, repo.changed(base, ids[1])) if base else None
    try:
        head, paths = "HEAD", repo.changed("HEAD")
    except Failure:
        if repo.commit_id("HEAD"):
            raise
        head, paths = "", repo.index.tracked
    merging = paths and head and os.path.exists(repo.git_dir / "MERGE_HEAD")
    if merging:
        paths &= repo.changed("MERGE_HEAD")  # what a merge takes whole from the other side is not this user's edit
    # git names the index to each hook of a commit, even of an empty one.
    return Commit(head, paths, bool(head and not merging)) if paths or "GIT_INDEX_FILE" in os.environ else None
