"""Verified bundles, per user, by digest. A damaged or read-only cache only makes things slower."""

from __future__ import annotations

import os
import re
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from ..base import limits
from ..base.user_cache import cache_folder, replace_file
from ..module.bundle import digest
from ..module.files import Files, write_files


def _path(checksum: str) -> Path:
    return cache_folder() / "bundles" / f"{checksum.removeprefix('sha256:')}.tar.gz"


def get(checksum: str) -> bytes | None:
    if re.fullmatch("sha256:[0-9a-f]{64}", checksum):
        with suppress(OSError), open(_path(checksum), "rb") as stream:
            bundle = stream.read(limits.BUNDLE_BYTES)
            return bundle if digest(bundle) == checksum else None
    return None


def put(bundle: bytes) -> None:
    with suppress(OSError):
        replace_file(_path(digest(bundle)), bundle)


def back_up(name: str, files: Files) -> Path:
    """Save edits that the user has told us to overwrite, in case they regret it."""
    folder = cache_folder() / "overwritten" / f"{time.strftime('%Y%m%d-%H%M%S')}-{os.urandom(2).hex()}" / name
    try:
        write_files(folder, files)
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix="nf-module-hooks-"), name)
        write_files(folder, files)
    return folder
