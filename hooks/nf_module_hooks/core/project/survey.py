"""What the projects below one folder share: the repository, the user's selection, and parsed scripts."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from ..base.errors import BadFile
from ..base.git import Repo
from ..base.text import TextFile
from ..nextflow.script import Script

# Never walked, nor is any hidden folder. A pipeline's work/ can hold a million files.
UNWALKED = ("work", ".nextflow", ".nf-test", ".nox", ".venv", "node_modules")
STAGING = ".nf-module-hooks-staging"  # where a change is built before it is moved into place


class Survey:
    def __init__(self, root: Path, top: Path, selection: frozenset[Path], tracked_only: bool) -> None:
        self.root = root
        self.top = top  # the limit of the search for a settings file
        self.selection = selection
        self.tracked_only = tracked_only
        self.repo = Repo.around(root)
        self._scripts: dict[Path, Script | BadFile] = {}

    def anew(self, root: Path, top: Path | None = None) -> Survey:
        """The same request, from another folder or at a later time."""
        return Survey(root, top or self.top, self.selection, self.tracked_only)

    @cached_property
    def unentered(self) -> set[str]:
        """Ignored files and folders, and every folder with a name in UNWALKED."""
        return self.repo.ignored_below(self.root, UNWALKED) if self.repo else set()

    @cached_property
    def holding_ignored(self) -> set[str]:
        """The folders that may hold something ignored. Only about these is git worth asking."""
        return {folder for path in self.unentered for folder in upwards(path)}

    @cached_property
    def _tracked(self) -> set[str] | None:
        return self.repo.tracked(self.root) if self.repo and self.tracked_only else None

    def left_out_of_commit(self, path: Path) -> bool:
        return self._tracked is not None and str(path) not in self._tracked and path.is_relative_to(self.root)

    def script(self, path: Path) -> Script | BadFile:
        if path not in self._scripts:
            self._scripts[path] = read_script(path)
        return self._scripts[path]


def upwards(path: Path | str) -> Iterator[str]:
    """The path and each folder above it. As text, since making Path objects would be most of a hook's work."""
    here, above = "", str(path)
    while here != above:
        here, above = above, os.path.dirname(above)
        yield here


def read_script(path: Path) -> Script | BadFile:
    try:
        return Script(TextFile.read(path))
    except BadFile as problem:
        return problem
