"""Runs on one project wait for each other."""

from __future__ import annotations

import hashlib
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import filelock

from ..base.errors import Failure
from ..base.remedy import shell
from ..base.wording import show
from ..project.project import Project

_SECONDS = 600
_MARKER = ".nf-module-hooks.lock"


@contextmanager
def locked(project: Project) -> Iterator[None]:
    """The system's own lock ends with the process. Some NFS and Lustre have none; there a file is the lock."""
    name = f"nf-module-hooks-{hashlib.sha256(os.fsencode(project.root.resolve())).hexdigest()[:16]}.lock"
    # In the git folder, it can never be committed. Without git, the folder itself serves every user alike.
    path = project.repo.git_dir / name if project.repo else project.root
    marker = path.with_suffix(".marker") if project.repo else project.root / _MARKER
    busy = f"another run is still changing {show(project.root)}"
    descriptor = _system_lock(path, busy)
    if descriptor is not None:
        try:
            yield
        finally:
            os.close(descriptor)
        return
    lock = filelock.SoftFileLock(marker)
    try:
        lock.acquire(timeout=_SECONDS)
    except filelock.Timeout:
        raise Failure(busy, ("let it end; if there is none: ", shell("rm", marker))) from None
    try:
        yield
    finally:
        lock.release()


def _system_lock(path: Path, busy: str) -> int | None:
    """The descriptor that holds the lock, or None if this file system has no locks."""
    if sys.platform == "win32":
        return None
    import fcntl

    try:
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    except (PermissionError, IsADirectoryError):  # another user's file, or the folder
        descriptor = os.open(path, os.O_RDONLY)
    deadline = time.monotonic() + _SECONDS
    while time.monotonic() < deadline:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return descriptor
        except BlockingIOError:
            time.sleep(0.05)
        except OSError:
            os.close(descriptor)
            return None
    os.close(descriptor)
    raise Failure(busy, "let it end, then try again")
