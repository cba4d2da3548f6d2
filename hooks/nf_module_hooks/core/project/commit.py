"""The commit that the hooks are running for, or the commits since a given one."""

import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..base.errors import Failure
from ..base.git import find_top
from ..base.repo import Repo


class Commit(NamedTuple):
    base: str  # what it changes; empty for the first
    paths: set[str]  # absolute, as text
    is_plain: bool = False  # it puts the user's own edits, and nothing else, on top of HEAD
    parents: tuple[str, ...] = ()  # what any of these had is old
    is_range: bool = False  # it stands for all the commits since one that the user named

    def touches(self, path: Path) -> bool:
        """A file, or anything in a folder."""
        below = os.path.join(path, "")
        return str(path) in self.paths or any(name.startswith(below) for name in self.paths)

    def spares(self, basis: frozenset[str]) -> bool:
        """Whether it is sure to leave these files and folders as they were. A deletion may redirect an include."""
        if not self.is_plain or not basis:
            return False
        steps = (step for path in self.paths for step in (path, *map(str, Path(path).parents)))
        return basis.isdisjoint(steps) and all(map(os.path.lexists, self.paths))


def under_pre_commit() -> bool:
    """prek sets the same variable."""
    return os.environ.get("PRE_COMMIT") == "1"


def git_is_committing() -> bool:
    """git names the index to each hook of a commit, even of an empty one."""
    index = os.environ.get("GIT_INDEX_FILE", "")
    return bool(index) and os.path.isfile((find_top(Path.cwd()) or Path.cwd()) / index)


def runner_range() -> list[str]:
    """The two ends that pre-commit names at a push, and for `--from-ref`."""
    ends = [os.environ.get(f"PRE_COMMIT_{end}_REF", "") for end in ("FROM", "TO")]
    return ends if all(ends) else []


def commits_since(repo: Repo, ref: str, end: str = "HEAD") -> Commit:
    from .since import start_of

    base = start_of(repo, ref, end)
    return Commit(base, repo.changed(base) | set(map(str, repo.unstaged([repo.top]))), False, (base,), is_range=True)


def _pushed(repo: Repo, ends: list[str]) -> Commit | None:
    """A push may replace a history with one that has nothing in common with it."""
    base = repo.merge_base(*ends)
    return Commit(base, repo.changed(base, ends[1]), False, (base,)) if base else None


def current_commit(repo: Repo) -> Commit | None:
    """None when the hooks are run by hand or in CI, with nothing staged."""
    if ends := runner_range():
        return _pushed(repo, ends) if "PRE_COMMIT_REMOTE_NAME" in os.environ else commits_since(repo, *ends)
    parents = _parents(repo)
    try:
        # What a merge takes whole from the other side is not this user's edit.
        paths = set.intersection(*map(repo.changed, parents)) if parents else repo.index.tracked
    except Failure:
        if repo.commit_id("HEAD"):
            raise
        parents, paths = [], repo.index.tracked
    if not paths and not git_is_committing():
        return None
    is_plain = parents == ["HEAD"] and not repo.under_way
    # `pre-commit run` looks the same with and without --all-files, and so forgives nothing, whatever is staged.
    return Commit(parents[0] if parents else "", paths, is_plain, tuple(parents) if git_is_committing() else ())


def _parents(repo: Repo) -> list[str]:
    """Those that the new commit will have."""
    if git_is_committing() and _is_amending(repo):
        parents = repo.parents("HEAD")
        if all(map(repo.commit_id, parents)):
            return parents
    return ["HEAD", *repo.merged]


def _is_amending(repo: Repo) -> bool:
    """git does not tell its hooks, so this reads git's command line, where the system shows it."""
    if os.path.exists("/proc/self/stat"):
        return any(len(word) > 3 and b"--amend".startswith(word) for word in _git_arguments())
    # An amended commit keeps its author's date.
    date = os.environ.get("GIT_AUTHOR_DATE", "")
    return bool(repo.commit_id("HEAD")) and date.startswith(f"@{repo.author_time('HEAD')} ")


def _git_arguments() -> list[bytes]:
    """Of the nearest git among the processes that started this one."""
    process = os.getppid()
    with suppress(OSError):
        while process:
            name, _, fields = Path(f"/proc/{process}/stat").read_bytes().rpartition(b") ")
            if name.endswith(b" (git"):
                return Path(f"/proc/{process}/cmdline").read_bytes().split(b"\0")
            process = int(fields.split()[1])
    return []


def runner_hides_edits() -> bool:
    """While the hooks run, pre-commit and prek keep unstaged edits in a patch that is named after their process."""
    cache, runner = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")), os.getppid()
    pre_commit = Path(os.environ.get("PRE_COMMIT_HOME") or cache / "pre-commit")
    prek = Path(os.environ.get("PREK_HOME") or cache / "prek")
    return any(pre_commit.glob(f"patch*-{runner}")) or any(prek.glob(f"patches/*-{runner}.patch"))
