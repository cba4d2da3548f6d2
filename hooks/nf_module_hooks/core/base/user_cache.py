"""Where this user's cache is, and how a file is written there while others may read it."""

from __future__ import annotations

import os
import sys
from pathlib import Path


def cache_folder() -> Path:
    if moved := os.environ.get("NF_MODULE_HOOKS_CACHE"):
        return Path(moved).expanduser().absolute()
    if sys.platform == "linux":  # as platformdirs has it, which is slow to import
        return Path(
            os.environ.get("XDG_CACHE_HOME", "").strip() or os.path.expanduser("~/.cache"), "nf-module-hooks"
        ).absolute()
    import platformdirs

    return platformdirs.user_cache_path("nf-module-hooks")


def replace_file(path: Path, data: bytes) -> None:
    """Write a file so that a reader sees all of it or none."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.urandom(6).hex()}")
    try:
        draft.write_bytes(data)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)
