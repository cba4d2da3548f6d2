"""What git says of the files below one folder, and which of them the user asked about."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from ..base.errors import Failure
from ..base.repo import Repo
from ..base.wording import show
from .commit import Commit, commits_since, current_commit, git_is_committing, runner_range

# Never walked, nor is any hidden folder. A pipeline's work/ can hold a million files.
UNWALKED = ("work", ".nextflow", ".nf-test", ".nox", ".venv", "node_modules")
STAGING = ".nf-module-hooks-staging"  # where a change is built before it is moved into place


class Survey:
    def __init__(
        self,
        root: Path,
        top: Path,
        repo: Repo | None,
        selection: frozenset[Path],
        tracked_only: bool,
        since: str | None = None,
    ) -> None:
        self.root = root
        self.top = top  # the limit of the search for a settings file
        self.selection = selection
        self.tracked_only = tracked_only
        self.since = since
        self.repo = repo
        self.stand_ins: set[str] = set()  # in a scratch folder, the links that count as what they lead to

    def anew(self, root: Path, top: Path | None = None) -> Survey:
        """The same request, from another folder or at a later time."""
        return Survey(root, top or self.top, Repo.around(root), self.selection, self.tracked_only, self.since)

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
        if self.since is None:
            return current_commit(self.repo) if self.repo and self.tracked_only else None
        if self.repo is None:
            raise Failure(f"{show(self.root)} is in no git repository", "leave out --since, or run it in a clone")
        return commits_since(self.repo, self.since)

    def require_start(self) -> None:
        """A commit to compare with that cannot be had fails the run, even one that finds nothing."""
        if self.since is not None or runner_range():
            _ = self.commit

    @property
    def in_commit(self) -> bool:
        return self.tracked_only and (git_is_committing() or self.commit is not None)

    @cached_property
    def under_way(self) -> str:
        """The merge, cherry-pick, revert or rebase that is under way, if any.

        What is staged is then someone else's change too, so no hint may stash or restore it.
        """
        return self.repo.under_way if self.repo else ""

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


def upwards(path: Path | str) -> Iterator[str]:
    """The path and each folder above it. As text, since making Path objects would be most of a hook's work."""
    here, above = "", str(path)
    while here != above:
        here, above = above, above[: above.rfind(os.sep)] if above.count(os.sep) > 1 else os.path.dirname(above)
        yield here
