"""Read-only, offline questions to the user's repository. Where git fails, so does the question: nothing is guessed."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from . import git
from .errors import Failure
from .git import find_top

PLAIN, EXECUTABLE, LINK, SUBMODULE = "100644", "100755", "120000", "160000"  # git's modes
_HISTORY = 20  # commits searched for a module's original files
Snapshot = dict[str, tuple[bytes, bool]]  # files by relative path, each with its executable bit

# What git leaves in its folder while each is under way. The last two are all that `--squash` and `-n` leave.
_TRACES = {
    "rebase-merge": "rebase",
    "rebase-apply": "rebase",
    "MERGE_HEAD": "merge",
    "CHERRY_PICK_HEAD": "cherry-pick",
    "REVERT_HEAD": "revert",
    "SQUASH_MSG": "merge",
    "MERGE_MSG": "cherry-pick",
}


class NotFetched(Failure):
    """A partial clone lacks an object that the answer needs."""


class Index(NamedTuple):
    """Absolute paths, as text: there can be too many to make a Path of each."""

    tracked: set[str]
    sparse: set[str]  # left out of the work tree on purpose
    submodules: set[str]
    executable: set[str]
    links: set[str]


class Difference(NamedTuple):
    """A file as a commit has it, where the work tree has it otherwise."""

    path: Path
    mode: str  # empty if the commit lacks it
    id: str
    renamed_to: Path | None
    may_be_same: bool  # git saw a new time on it, and did not read it


class Repo:
    def __init__(self, top: Path) -> None:
        self.top = top
        self._folder = top  # where git runs
        self._env = git.environment() | git.OFFLINE
        self.is_current = top == find_top(Path.cwd())  # and so the one that git runs a hook for
        # During a commit git names the index to use. That holds for the committing repository alone.
        index = os.environ.get("GIT_INDEX_FILE")
        if index and self.is_current:
            self._env["GIT_INDEX_FILE"] = index

    @classmethod
    def around(cls, folder: Path) -> "Repo | None":
        """The repository that would track `folder`, if there is one."""
        top = find_top(folder)
        if top is None or not git.version():
            return None
        if git.version() < git.OLDEST:
            have, need = (".".join(map(str, numbers)) for numbers in (git.version(), git.OLDEST))
            raise Failure(f"git {have} is too old; {need} or later is needed", "put a newer git first on PATH")
        repo = cls(top)
        return None if folder != top and repo.ignored([folder]) else repo

    def _git(self, *args: str, stdin: bytes = b"", or_no: bool = False) -> bytes:
        """With `or_no`, the exit code 1 is git's way of saying no."""
        done = git.run(self._folder, args, self._env, stdin)
        if done.returncode and not (or_no and done.returncode == 1):
            if git.wanted_to_fetch(done.stderr):
                raise NotFetched("this partial clone lacks a part of the history", "fetch it, or use a full clone")
            reason = git.first_line(done.stderr) or f"exit code {done.returncode}"
            raise Failure(f"git {args[0]} failed: {reason}", "run `git status` here and follow its advice")
        return done.stdout

    def _absolute(self, names: Iterable[str]) -> set[str]:
        top = os.path.join(self.top, "")
        return {top + name.rstrip("/").replace("/", os.sep) for name in names if name}

    def _relative(self, path: Path) -> str:
        return path.relative_to(self.top).as_posix()

    def _list(self, folders: Iterable[Path], *options: str) -> set[str]:
        specs = [f":(literal){self._relative(folder)}" for folder in folders]
        return self._absolute(os.fsdecode(self._git("ls-files", "-z", *options, "--", *specs)).split("\0"))

    @cached_property
    def index(self) -> Index:
        # Each row is `TAG MODE ID STAGE<tab>PATH`.
        rows = [row.partition("\t") for row in os.fsdecode(self._git("ls-files", "-z", "-t", "--stage")).split("\0")]
        unusual = [row for row in rows if not row[0].startswith(f"H {PLAIN}")]
        return Index(
            self._absolute(name for _, _, name in rows),
            self._absolute(name for fields, _, name in unusual if fields.startswith("S")),
            self._absolute(name for fields, _, name in unusual if fields.startswith(SUBMODULE, 2)),
            self._absolute(name for fields, _, name in unusual if fields.startswith(EXECUTABLE, 2)),
            self._absolute(name for fields, _, name in unusual if fields.startswith(LINK, 2)),
        )

    def commit_id(self, name: str) -> str:
        """Empty if there is no such commit, as for HEAD before the first."""
        return self._git("rev-parse", "--quiet", "--verify", f"{name}^{{commit}}", or_no=True).decode().strip()

    def merge_base(self, one: str, other: str) -> str:
        """Empty if they have nothing in common, or one is no commit."""
        ids = [self.commit_id(name) if name and not name.startswith("-") else "" for name in (one, other)]
        return self._git("merge-base", *ids, or_no=True).decode().strip() if all(ids) else ""

    def changed(self, base: str, commit: str = "") -> set[str]:
        """The files that differ from `base` in a commit, or else in the index."""
        question = ("diff-tree", "-r", base, commit) if commit else ("diff-index", "--cached", base)
        return self._absolute(os.fsdecode(self._git(*question, "-z", "--name-only", "--no-renames", "--")).split("\0"))

    def differences(self, commit: str) -> list[Difference]:
        """Of the tracked files in the work tree from a commit."""
        try:
            answer = self._git("diff-index", "-z", "-M", commit, "--")
        except Failure:  # a blob may be absent, and to find a file that was only renamed, its id is enough
            answer = self._git("diff-index", "-z", "-M100%", commit, "--")
        # Each row is `:MODE MODE ID ID STATUS`, then a path, and for a rename another.
        fields, found = iter(os.fsdecode(answer).split("\0")[:-1]), []
        for row in fields:
            mode, new_mode, blob, new_blob, status = row[1:].split()
            path = self.top / next(fields)
            renamed_to = self.top / next(fields) if status.startswith("R") else None
            may_be_same = status == "M" and mode == new_mode and not new_blob.strip("0")
            found.append(Difference(path, mode if mode.strip("0") else "", blob, renamed_to, may_be_same))
        return found

    def untracked(self) -> set[Path]:
        return set(map(Path, self._list([self.top], "--others", "--exclude-standard")))

    @property
    def is_shallow(self) -> bool:
        return (self.top / os.fsdecode(self._git("rev-parse", "--git-path", "shallow")).strip()).exists()

    @property
    def is_partial(self) -> bool:
        return bool(
            self._git("config", "--get-regexp", r"^(remote\..*\.promisor|extensions\.partialclone)$", or_no=True)
        )

    @property
    def merged(self) -> list[str]:
        """The commits that a merge is bringing in."""
        with suppress(FileNotFoundError):
            return (self.git_dir / "MERGE_HEAD").read_text(encoding="ascii", errors="replace").split()
        # The pre-merge-commit hook runs before that file is written, and git names them in the environment.
        names = [name.removeprefix("GITHEAD_") for name in os.environ if name.startswith("GITHEAD_")]
        return sorted(names) if self.is_current else []

    @property
    def under_way(self) -> str:
        """Which of merge, cherry-pick, revert and rebase is under way, if any."""
        traces = (name for trace, name in _TRACES.items() if os.path.exists(self.git_dir / trace))
        return next(traces, "merge" if self.merged else "")

    def parents(self, commit: str) -> list[str]:
        """As the commit names them. A shallow clone may lack them."""
        header = self._git("cat-file", "commit", commit).partition(b"\n\n")[0]
        return [line[7:].decode() for line in header.split(b"\n") if line.startswith(b"parent ")]

    def author_time(self, commit: str) -> str:
        return self._git("rev-list", "-1", "--format=%at", commit, "--").decode().split()[-1]

    @cached_property
    def git_dir(self) -> Path:
        usual = self.top / ".git"
        return usual if usual.is_dir() else self.top / os.fsdecode(self._git("rev-parse", "--git-dir")).strip()

    def ignored(self, paths: Iterable[Path]) -> set[Path]:
        """Those of `paths` that `git add` would refuse. They need not exist."""
        # One path behind a symbolic link would make git refuse the whole question.
        inside = [path for path in paths if self.top in path.parents]
        parents = {path.parent for path in inside}
        direct = {folder for folder in parents if folder.resolve() == self.top.resolve() / self._relative(folder)}
        asked = [path for path in inside if path.parent in direct]
        try:
            return self._check_ignore(asked)
        except Failure:  # and so does one inside a submodule
            return self._check_ignore(
                [path for path in asked if self.index.submodules.isdisjoint(map(str, path.parents))]
            )

    def _check_ignore(self, paths: list[Path]) -> set[Path]:
        asked = b"".join(os.fsencode(f"./{self._relative(path)}\0") for path in paths)
        found = self._git("check-ignore", "-z", "--stdin", stdin=asked, or_no=True) if asked else b""
        return {self.top / name for name in os.fsdecode(found).split("\0") if name}

    def ignored_below(self, folder: Path, unentered: Iterable[str]) -> set[str]:
        """Ignored files and folders. Folders named in `unentered` are listed too, and never walked."""
        skips = [f"--exclude={name}/" for name in unentered]
        return self._list([folder], "--others", "--ignored", "--exclude-standard", "--directory", *skips)

    def unstaged(self, folders: Iterable[Path]) -> set[Path]:
        """What `git add` would still pick up: new, changed and deleted files."""
        return set(map(Path, self._list(folders, "--others", "--modified", "--exclude-standard")))

    def snapshots(self, folder: Path) -> Iterator[tuple[str, Snapshot]]:
        """The folder in the index (named "") and in past commits."""
        yield "", self.snapshot(folder)
        if head := self.commit_id("HEAD"):
            for commit in self._history(head, folder):
                yield commit, self.snapshot(folder, commit)

    def _history(self, head: str, folder: Path) -> list[str]:
        question = ("rev-list", f"-{_HISTORY}", "--abbrev-commit", head, "--")
        try:
            return self._git(*question, f":(literal){self._relative(folder)}").decode().split()
        except NotFetched:  # with no old trees, git cannot tell which commits touched the folder
            return self._git(*question).decode().split()

    def snapshot(self, folder: Path, commit: str = "") -> Snapshot:
        """In a commit, or else in the index. Given a file in place of a folder, its name is ""."""
        prefix = self._relative(folder)
        question, id_column = (("ls-tree", "-rz", commit), 2) if commit else (("ls-files", "-z", "--stage"), 1)
        try:
            listing = os.fsdecode(self._git(*question, "--", f":(literal){prefix}"))
        except NotFetched:
            return {}
        rows = [row.split("\t", 1) for row in listing.split("\0") if row.startswith("100")]
        ids = [fields.split()[id_column] for fields, _ in rows]
        blobs = self.blobs(ids)
        if blobs.keys() != set(ids):  # absent from a partial clone
            return {}
        return {
            name[len(prefix) + 1 :]: (blobs[blob], fields.startswith("100755"))
            for (fields, name), blob in zip(rows, ids, strict=True)
        }

    def blobs(self, ids: Sequence[str]) -> dict[str, bytes]:
        """Those that are here. None is fetched."""
        return {name: found.data for name, found in git.read_objects(self._folder, self._env, ids).items()}

    def blobs_up_to(self, ids: Sequence[str], size: int) -> dict[str, bytes]:
        ids = [blob for blob in ids if blob.strip("0")]
        asked = "".join(f"{blob}\n" for blob in ids).encode()
        rows = git.run(self._folder, ["cat-file", "--batch-check"], self._env, asked).stdout if ids else b""
        large = {row[0] for row in map(str.split, rows.decode().splitlines()) if len(row) == 3 and int(row[2]) > size}
        return self.blobs([blob for blob in ids if blob not in large])
