"""Every call to git."""

from __future__ import annotations

import os
import shutil
import subprocess
from collections.abc import Iterable, Iterator
from pathlib import Path

from .errors import Failure

_HISTORY = 20  # commits searched for a module's original files


def find_top(start: Path) -> Path | None:
    return next((folder for folder in (start, *start.parents) if os.path.exists(folder / ".git")), None)


def _run(
    folder: Path, args: Iterable[str], env: dict[str, str], stdin: bytes = b""
) -> subprocess.CompletedProcess[bytes]:
    try:
        return subprocess.run(["git", *args], cwd=folder, env=env, input=stdin, capture_output=True)
    except FileNotFoundError:
        raise Failure("git is needed for this and is not on PATH", "install git") from None


def scratch(folder: Path, *args: str, stdin: bytes = b"") -> subprocess.CompletedProcess[bytes]:
    """Run git in a throw-away folder, cut off from the user's repository and settings."""
    env = {key: value for key, value in os.environ.items() if not key.startswith("GIT_")}
    env |= {"GIT_CONFIG_NOSYSTEM": "1", "GIT_CONFIG_GLOBAL": os.devnull, "LC_ALL": "C"}
    env |= {"HOME": os.devnull, "XDG_CONFIG_HOME": os.devnull, "GIT_DEFAULT_HASH": "sha1"}
    return _run(folder, ["-c", "core.quotePath=false", *args], env, stdin)


class Repo:
    """Read-only questions to the user's repository."""

    def __init__(self, top: Path) -> None:
        self.top = top
        # During a commit git names the index to use. That holds for the committing repository alone.
        foreign = {"GIT_DIR", "GIT_WORK_TREE"} | (set() if top == find_top(Path.cwd()) else {"GIT_INDEX_FILE"})
        self._env = {key: value for key, value in os.environ.items() if key not in foreign}
        self._env["GIT_OPTIONAL_LOCKS"] = "0"

    @classmethod
    def around(cls, folder: Path) -> Repo | None:
        """The repository that would track `folder`, if there is one."""
        top = find_top(folder)
        if top is None or shutil.which("git") is None:
            return None
        repo = cls(top)
        return None if folder != top and repo.ignored([folder]) else repo

    def _git(self, *args: str, stdin: bytes = b"", check: bool = True) -> bytes:
        done = _run(self.top, args, self._env, stdin)
        if check and done.returncode > 1:
            reason = os.fsdecode(done.stderr).strip().partition("\n")[0]
            raise Failure(f"git {args[0]} failed: {reason}", "run `git status` here and follow its advice")
        return done.stdout

    def _relative(self, path: Path) -> str:
        return path.relative_to(self.top).as_posix()

    def _list(self, folders: Iterable[Path], *options: str) -> set[str]:
        """Absolute paths, as text: there can be too many to make a Path of each."""
        found = self._git("ls-files", "-z", *options, "--", *(f":(literal){self._relative(it)}" for it in folders))
        top = os.path.join(self.top, "")
        return {top + name.rstrip("/").replace("/", os.sep) for name in os.fsdecode(found).split("\0") if name}

    @property
    def git_dir(self) -> Path:
        return self.top / os.fsdecode(self._git("rev-parse", "--git-dir")).strip()

    def ignored(self, paths: Iterable[Path]) -> set[Path]:
        """Those of `paths` that `git add` would refuse. They need not exist."""
        # One path behind a symbolic link would make git refuse the whole question.
        inside = [path for path in paths if self.top in path.parents]
        parents = {path.parent for path in inside}
        direct = {folder for folder in parents if folder.resolve() == self.top.resolve() / self._relative(folder)}
        asked = b"".join(os.fsencode(f"./{self._relative(path)}\0") for path in inside if path.parent in direct)
        found = self._git("check-ignore", "-z", "--stdin", stdin=asked, check=False) if asked else b""
        return {self.top / name for name in os.fsdecode(found).split("\0") if name}

    def ignored_below(self, folder: Path, unentered: Iterable[str]) -> set[str]:
        """Ignored files and folders. Folders named in `unentered` are listed too, and never walked."""
        skips = [f"--exclude={name}/" for name in unentered]
        return self._list([folder], "--others", "--ignored", "--exclude-standard", "--directory", *skips)

    def tracked(self, folder: Path) -> set[str]:
        return self._list([folder], "--cached")

    def unstaged(self, folders: Iterable[Path]) -> set[Path]:
        """What `git add` would still pick up: new, changed and deleted files."""
        return set(map(Path, self._list(folders, "--others", "--modified", "--exclude-standard")))

    def snapshots(self, folder: Path) -> Iterator[tuple[str, dict[str, tuple[bytes, bool]]]]:
        """The folder's files, with their executable bits, in the index (named "") and in past commits.

        Given a file in place of a folder, its name is "".
        """
        prefix = self._relative(folder)
        spec = f":(literal){prefix}"
        yield "", self._contents(self._git("ls-files", "-z", "--stage", "--", spec), 1, prefix)
        log = self._git("log", f"-{_HISTORY}", "--no-show-signature", "--format=%h", "--", spec, check=False)
        for commit in log.decode().split():
            yield commit, self._contents(self._git("ls-tree", "-rz", commit, "--", spec), 2, prefix)

    def _contents(self, listing: bytes, id_column: int, prefix: str) -> dict[str, tuple[bytes, bool]]:
        rows = [row.split("\t", 1) for row in os.fsdecode(listing).split("\0") if row.startswith("100")]
        ids = "".join(f"{fields.split()[id_column]}\n" for fields, _ in rows)
        blobs = self._git("cat-file", "--batch", stdin=ids.encode(), check=False)
        files, at = {}, 0
        for fields, name in rows:
            start = blobs.find(b"\n", at) + 1
            size = blobs[at:start].rpartition(b" ")[2].strip()
            if not size.isdigit():  # absent from a partial clone
                return {}
            at = start + int(size) + 1
            files[name[len(prefix) + 1 :]] = blobs[start : at - 1], fields.startswith("100755")
        return files
