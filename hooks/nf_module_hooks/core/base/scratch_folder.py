"""An empty folder for a while, at the same path each time where that can be had."""

from __future__ import annotations

import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .memo import digest
from .user_cache import cache_folder

_ABANDONED_SECONDS = 24 * 3600


@contextmanager
def scratch_folder(purpose: str) -> Iterator[Path]:
    """Kept results hold paths, so they serve again only at the same one."""
    folder = cache_folder() / "scratch" / digest(purpose).hex()
    with suppress(OSError):
        if time.time() - folder.stat().st_mtime > _ABANDONED_SECONDS:  # by a run that was killed
            shutil.rmtree(folder)
    try:
        folder.mkdir(mode=0o700, parents=True)
    except OSError:  # another run has it, or the cache cannot be written
        import tempfile

        folder = Path(tempfile.mkdtemp(prefix=".nf-module-hooks-"))
    try:
        yield folder.resolve()
    finally:
        shutil.rmtree(folder, ignore_errors=True)
