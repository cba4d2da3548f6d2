"""The only code that changes a project's modules: all or nothing, even under `kill -9`.

New content is built in a staging folder that git ignores. A journal is written, each target is
swapped by two renames, and the journal is deleted. While the journal exists, `_recover` can undo it.
"""

import json
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from ..base.errors import Blocked
from ..base.text import TextFile, mapping, sequence, string
from ..base.wording import show
from ..module.files import File, Files, checksum, folder_checksum, list_files, write_files
from ..project.project import Project
from ..project.survey import STAGING


class Write(NamedTuple):
    path: Path
    content: Files | File | bytes | None  # a folder; a file, or just its bytes; or nothing
    copies: Sequence[tuple[str, Path]] = ()  # what a new folder gets, as it is, from the disk


@contextmanager
def exclusive(project: Project) -> Iterator[Project]:
    """Wait for other runs, undo a killed one, and give the project as it is then."""
    from .lock import locked

    with locked(project):
        _recover(project.root)
        yield project.reloaded()


def check_inside(root: Path, path: Path) -> None:
    real = Path(os.path.realpath(path))
    if os.path.islink(path) or root.resolve() not in real.parents or ".git" in real.relative_to(root.resolve()).parts:
        message = f"{show(path)} is a symbolic link, or lies outside the project, so it was left alone"
        raise Blocked(message, "put a real folder or file in the link's place")


def is_own_file(project: Project, path: Path) -> bool:
    """A link could lead into a vendored module, or out of the project."""
    return Path(os.path.realpath(path)) == project.root.resolve() / path.relative_to(project.root)


def commit(root: Path, writes: Sequence[Write]) -> None:
    """Call this inside `exclusive`."""
    for write in writes:
        check_inside(root, write.path)
    staging = root / STAGING
    try:
        staging.mkdir()
        (staging / ".gitignore").write_bytes(b"*\n")
        entries = []
        for index, write in enumerate(writes):
            _stage(write, new := staging / f"new{index}")
            entries.append({"path": write.path.relative_to(root).as_posix(), "new": _fingerprint(new)})
        (staging / "draft").write_text(json.dumps({"writes": entries}))
        os.replace(staging / "draft", staging / "journal")
        for index, write in enumerate(writes):
            if os.path.lexists(write.path):
                os.rename(write.path, staging / f"old{index}")
            if write.content is not None:
                write.path.parent.mkdir(parents=True, exist_ok=True)
                os.rename(staging / f"new{index}", write.path)
        (staging / "journal").unlink()
        for write in writes:
            _remove_empty_parents(root, write.path)
    finally:
        _recover(root)


def _stage(write: Write, new: Path) -> None:
    if isinstance(write.content, bytes):
        new.write_bytes(write.content)
        if write.path.is_file():
            shutil.copymode(write.path, new)
    elif isinstance(write.content, File):
        write_files(new.parent, {new.name: write.content})
    elif write.content is not None:
        new.mkdir()
        write_files(new, write.content)
        for name, source in write.copies:
            if source.is_dir() and not source.is_symlink():
                shutil.copytree(source, new / name, symlinks=True)
            else:
                (new / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(source, new / name, follow_symlinks=False)


def _fingerprint(path: Path) -> str:
    if path.is_dir():
        return folder_checksum(path, list_files(path))
    return checksum({"": File(path.read_bytes())}) if path.is_file() else ""


def _recover(root: Path) -> None:
    staging = root / STAGING
    if not os.path.lexists(staging):
        return
    check_inside(root, staging)
    if (staging / "journal").is_file():
        entries = sequence(TextFile.read(staging / "journal").json_object().get("writes"))
        for index, entry in reversed(list(enumerate(map(mapping, entries)))):
            _undo(root, index, root / string(entry.get("path")), string(entry.get("new")))
        (staging / "journal").unlink()
    # The .gitignore goes last, so that git never sees what is left.
    for leftover in sorted(staging.iterdir(), key=lambda path: path.name == ".gitignore"):
        if leftover.is_dir() and not leftover.is_symlink():
            shutil.rmtree(leftover)
        else:
            leftover.unlink()
    staging.rmdir()


def _undo(root: Path, index: int, target: Path, fingerprint: str) -> None:
    check_inside(root, target)
    old, new = root / STAGING / f"old{index}", root / STAGING / f"new{index}"
    # What was put in place goes back, unless someone has edited it since.
    if fingerprint and not os.path.lexists(new) and _fingerprint(target) == fingerprint:
        os.rename(target, new)
    if os.path.lexists(old) and not os.path.lexists(target):
        target.parent.mkdir(parents=True, exist_ok=True)
        os.rename(old, target)
    _remove_empty_parents(root, target)


def _remove_empty_parents(root: Path, path: Path) -> None:
    with suppress(OSError):
        for parent in path.parents[: len(path.relative_to(root).parts) - 1]:
            parent.rmdir()
