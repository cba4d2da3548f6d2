"""What the projects below one folder share: the repository, the user's selection, and parsed scripts."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from ..base.errors import BadFile, Place
from ..base.repo import Repo
from ..base.text import TextFile
from ..nextflow.script import Script
from .commit import Commit, current_commit

if TYPE_CHECKING:
    from ..base.memo import Memo

Result = TypeVar("Result")
# Never walked, nor is any hidden folder. A pipeline's work/ can hold a million files.
UNWALKED = ("work", ".nextflow", ".nf-test", ".nox", ".venv", "node_modules")
STAGING = ".nf-module-hooks-staging"  # where a change is built before it is moved into place


class Survey:
    def __init__(self, root: Path, top: Path, selection: frozenset[Path], tracked_only: bool, job: str = "") -> None:
        """With the name of a `job`, results are kept for its next run."""
        self.root = root
        self.top = top  # the limit of the search for a settings file
        self.selection = selection
        self.tracked_only = tracked_only
        self.job = job
        self.repo = Repo.around(root)
        self._memo: Memo | None = None
        self._paths: dict[str, Path] = {}
        self._scripts: dict[Path, Script | BadFile] = {}

    def anew(self, root: Path, top: Path | None = None) -> Survey:
        """The same request, from another folder or at a later time."""
        return Survey(root, top or self.top, self.selection, self.tracked_only)

    def supposing(self, scripts: Mapping[Path, bytes | None]) -> Survey:
        survey = self.anew(self.root)
        survey._scripts = dict(self._scripts)
        for path, data in scripts.items():
            try:
                if data is None:
                    raise BadFile("the file is gone", "", Place(path))
                survey._scripts[path] = Script(TextFile(path, data))
            except BadFile as problem:
                survey._scripts[path] = problem
        return survey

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
        """None if every file counts, as it does when the index is empty: that is no reason to check nothing."""
        return (self.repo.index.tracked or None) if self.repo and self.tracked_only else None

    @cached_property
    def commit(self) -> Commit | None:
        return current_commit(self.repo) if self.repo and self.tracked_only else None

    @property
    def in_commit(self) -> bool:
        return self.tracked_only and ("GIT_INDEX_FILE" in os.environ or self.commit is not None)

    def is_deleted(self, path: Path) -> bool:
        """Whether a file that is absent is one that this commit removes."""
        return self.commit is not None and self.commit.is_plain and str(path) in self.commit.paths

    def is_sparse(self, path: Path) -> bool:
        """Whether a file that is absent is in git, and left out by a sparse checkout."""
        folder_form = os.path.join(str(path).removesuffix(".nf"), "main.nf")  # with neither there, it may be either
        return self.repo is not None and not self.repo.index.sparse.isdisjoint([str(path), folder_form])

    def absent_submodule(self, path: Path) -> Path | None:
        """The submodule that would hold a file that is absent, if it is not checked out. Links are followed."""
        if self.repo is None or not self.repo.index.submodules:
            return None
        real, top = Path(os.path.realpath(path)), self.repo.top
        if real.is_relative_to(top.resolve()):
            for folder in (top / real.relative_to(top.resolve())).parents:
                if str(folder) in self.repo.index.submodules and not os.path.exists(folder / ".git"):
                    return folder
        return None

    def left_out_of_commit(self, path: Path | str) -> bool:
        return self._tracked is not None and str(path) not in self._tracked and Path(path).is_relative_to(self.root)

    def path(self, text: str) -> Path:
        """One object for each script: making, hashing and comparing paths is much of a hook's work."""
        if text not in self._paths:
            self._paths[text] = Path(text)
        return self._paths[text]

    def script(self, path: Path) -> Script | BadFile:
        if path not in self._scripts:
            self._scripts[path] = self._read(path)
        return self._scripts[path]

    def _read(self, path: Path) -> Script | BadFile:
        try:
            file = TextFile.read(path)
            return Script(file, lambda read: self.recall(["outline", file.text], read))
        except BadFile as problem:
            return problem

    def recall(self, inputs: Iterable[bytes | str], compute: Callable[[], Result]) -> Result:
        """What `compute` gives. It must depend on nothing but `inputs`."""
        if not self.job:
            return compute()
        if self._memo is None:
            from ..base.memo import Memo

            self._memo = Memo(f"{self.job} {self.root}")
        return self._memo.get(inputs, compute)

    def remember(self) -> None:
        if self._memo:
            self._memo.save()

    def sound_script(self, path: Path) -> Script | None:
        """The script, if it is there and its outline can be trusted."""
        script = self.script(path)
        return script if isinstance(script, Script) and script.outline.is_sound else None

    def problem(self, path: Path) -> BadFile | None:
        script = self.script(path)
        return script if isinstance(script, BadFile) else script.source.problem


def upwards(path: Path | str) -> Iterator[str]:
    """The path and each folder above it. As text, since making Path objects would be most of a hook's work."""
    here, above = "", str(path)
    while here != above:
        here, above = above, above[: above.rfind(os.sep)] if above.count(os.sep) > 1 else os.path.dirname(above)
        yield here


def read_script(path: Path) -> Script | BadFile:
    try:
        return Script(TextFile.read(path))
    except BadFile as problem:
        return problem
