"""Where this user's cache is."""

from __future__ import annotations

import os
from pathlib import Path


def cache_folder() -> Path:
    if moved := os.environ.get("NF_MODULE_HOOKS_CACHE"):
        return Path(moved).expanduser().absolute()
    import platformdirs

    return platformdirs.user_cache_path("nf-module-hooks")
