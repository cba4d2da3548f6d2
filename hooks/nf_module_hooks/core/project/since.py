"""Where the commits since a given one start."""

from __future__ import annotations

from ..base import git
from ..base.errors import Failure
from ..base.offline import is_offline, refuse_if_offline
from ..base.remedy import Hint, shell
from ..base.repo import Repo

_DEPTHS = (50, 1000, 2**31 - 1)  # the last is git's own number for the whole history
_FETCHED = "refs/nf-module-hooks/since"
_FROM_USER = ("GIT_CONFIG", "GIT_EXEC_PATH", "GIT_SSH", "GIT_SSL", "GIT_ASKPASS", "GIT_ALLOW_PROTOCOL")


def start_of(repo: Repo, ref: str, end: str = "HEAD") -> str:
    """The merge base. A partial clone is made to fetch what differs from it, as it would be for `git diff`."""
    base = repo.merge_base(ref, end)
    if not base:
        raise _no_start(repo, ref, end)
    if repo.is_partial:
        _online(repo, "diff-tree", "-r", "--shortstat", base, end)
    return base


def fetch_start(repo: Repo, ref: str) -> str:
    """Fetch from origin what `start_of` needs and a shallow checkout lacks. The result names `ref` here."""
    names = [ref, f"origin/{ref}"]
    # What is counted from HEAD, as HEAD~2, comes with the history of HEAD.
    branch = ref.removeprefix("refs/remotes/").removeprefix("origin/")
    wanted = [] if ref.startswith(("HEAD", "-")) else [f"+{branch}:{_FETCHED}"]
    for depth in _DEPTHS:
        if found := next((name for name in names if repo.merge_base(name, "HEAD")), None):
            return found
        deeper = [f"--depth={depth}", "origin", repo.commit_id("HEAD")] if repo.is_shallow else ["origin"]
        _online(repo, "fetch", "--quiet", "--no-tags", "--no-recurse-submodules", *deeper, *wanted)
        names = [_FETCHED] if wanted else names
    return names[0]


def _no_start(repo: Repo, ref: str, end: str) -> Failure:
    hint: Hint = ("name a branch, tag or commit that this one grew from; to list them: ", shell("git", "branch", "-a"))
    if repo.is_shallow:
        fetch = shell("git", "fetch", "--unshallow", "origin", "+refs/heads/*:refs/remotes/origin/*")
        hint = ("this clone is shallow; fetch the rest: ", fetch)
    if ref and not ref.startswith("-") and repo.commit_id(ref):
        return Failure(f"{ref} and {end} have no commit in common here, so nothing can be told as old", hint)
    return Failure(f"there is no commit '{ref}' here to compare with", hint)


def _online(repo: Repo, *args: str) -> None:
    env = git.environment(_FROM_USER) | {"GIT_TERMINAL_PROMPT": "0"}
    done = git.run(repo.top, args, env | git.OFFLINE if is_offline() else env)
    if done.returncode:
        refuse_if_offline("origin")
        message = f"cannot fetch the commit to compare with: {git.first_line(done.stderr)}"
        raise Failure(message, "name a branch, tag or commit that origin has, and check the network")
