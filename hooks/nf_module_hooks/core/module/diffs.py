"""Diffs and three-way merges of files in memory, done by git in a throw-away repository."""

import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ..base import git
from ..base.errors import Failure
from .files import File, Files, list_files, read_files, write_files

# A conflict in which the patch only put empty lines around those that the update changed. Both edits can stand.
_ONLY_SPACED = (
    rb"(?m)^<{7} patch\n(?P<before>\n*)(?P<base>(?:(?![|]{7}).+\n)+)(?P<after>\n*)"
    rb"[|]{7} base\n(?P=base)={7}\n(?P<update>(?:(?!>{7}).*\n)*)>{7} update\n"
)


class _Scratch:
    def __init__(self, folder: Path) -> None:
        self.tree = folder / "tree"
        self.tree.mkdir()
        self.git("init", "--quiet", "--template=")
        # Outranks a .gitattributes in the module: the bytes must pass through as they are.
        (folder / "git/info").mkdir()
        (folder / "git/info/attributes").write_text("* -text -ident -filter -working-tree-encoding !diff\n")

    def git(self, *args: str, stdin: bytes = b"") -> bytes:
        done = git.scratch(self.tree, "--git-dir=../git", "--work-tree=.", *args, stdin=stdin)
        if done.returncode:
            raise Failure(f"git {args[0]} failed: {os.fsdecode(done.stderr).strip()}")
        return done.stdout

    def fill(self, files: Files) -> None:
        shutil.rmtree(self.tree)
        self.tree.mkdir()
        write_files(self.tree, files)

    def snapshot(self, files: Files) -> str:
        self.fill(files)
        (self.tree.parent / "git/index").unlink(missing_ok=True)
        self.git("add", "--all", "--force")
        return self.git("write-tree").decode().strip()


@contextmanager
def _scratch() -> Iterator[_Scratch]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        yield _Scratch(Path(folder))


def diff(old: Files, new: Files, binary: bool = True) -> bytes:
    with _scratch() as scratch:
        trees = scratch.snapshot(old), scratch.snapshot(new)
        return scratch.git("diff-tree", "-r", "--no-renames", "--binary" if binary else "--patch", *trees)


def apply(files: Files, patch: bytes, reverse: bool = False) -> Files | None:
    """None if the patch does not fit. One that would make a link never does."""
    if re.search(rb"(?m)^(?:(?:new|old|deleted)(?: file)? mode|index \S+) +0*1[26]", patch):
        return None
    with _scratch() as scratch:
        scratch.fill(files)
        try:
            scratch.git("apply", "--whitespace=nowarn", *(["--reverse"] if reverse else []), stdin=patch)
        except Failure:
            return None
        return read_files(scratch.tree, list_files(scratch.tree))


class Merge(NamedTuple):
    files: Files | None  # as git would leave them, with markers; None if they cannot stand in one folder
    conflicts: list[str]  # a description of each


def merge(base: Files, ours: Files, theirs: Files) -> Merge:
    merged, conflicts = {}, []
    for name in sorted({*base, *ours, *theirs}):
        old, mine, new = base.get(name), ours.get(name), theirs.get(name)
        before, edited, updated = (file.data if file else None for file in (old, mine, new))
        if edited in (before, updated):
            data = updated
        elif updated == before:
            data = edited
        elif edited is None or updated is None:
            data = updated if edited is None else edited
            conflicts.append(f"{name}: deleted on one side and changed on the other")
        else:
            data, found = _merge_file(name, before or b"", edited, updated)
            conflicts += found
        if data is not None:
            mode = mine if mine and (not new or (old and mine.executable != old.executable)) else new
            merged[name] = File(data, bool(mode and mode.executable))
    folders = {str(parent.as_posix()) for name in merged for parent in Path(name).parents}
    clashes = [f"{name}: a file on one side and a folder on the other" for name in merged if name in folders]
    return Merge(None if clashes else merged, conflicts + clashes)


def _merge_file(name: str, base: bytes, ours: bytes, theirs: bytes) -> tuple[bytes, list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        write_files(Path(folder), {"patch": File(ours), "base": File(base), "update": File(theirs)})
        done = git.scratch(Path(folder), "merge-file", "--stdout", "patch", "base", "update")
        if not done.returncode:
            return done.stdout, []
        with_base = git.scratch(Path(folder), "merge-file", "--stdout", "--diff3", "patch", "base", "update").stdout
    settled = re.sub(_ONLY_SPACED, rb"\g<before>\g<update>\g<after>", with_base)
    if settled and b"<<<<<<< patch" not in settled:
        return settled, []
    text = done.stdout.decode(errors="replace")
    conflicts = []
    for hunk in re.finditer(r"(?ms)^<{7} patch.*?^>{7} update", text):
        line = text.count("\n", 0, hunk.start()) + 1
        conflicts.append("\n    ".join([f"{name}:{line}", *hunk.group().splitlines()[:20]]))
    return (done.stdout, conflicts) if conflicts else (ours, [f"{name}: a binary file, changed on both sides"])
