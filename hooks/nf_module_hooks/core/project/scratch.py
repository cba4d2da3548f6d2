"""A variant of a project, laid out in a scratch folder, where any check can read it as it reads the work tree.

Only the files that differ are written. All else is a link to the work tree, for whole folders where that will do,
so the cost follows the size of the change and not that of the repository.
"""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

from ..base.memo import Memo
from ..base.repo import EXECUTABLE, LINK, SUBMODULE, Index, Repo
from ..base.scratch_folder import scratch_folder
from .project import Project, load_project
from .reader import Reader
from .survey import Survey, upwards
from .variant import Blob, Variant


class Scratch:
    """It holds each file at its whole absolute path, so that a path from one to another is spelt as ever."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def inside(self, path: Path) -> Path:
        return self.folder.joinpath(*path.parts[1:])

    def outside(self, path: Path) -> Path:
        return Path(path.anchor, path.relative_to(self.folder)) if path.is_relative_to(self.folder) else path


@contextmanager
def laid_out(project: Project, variant: Variant, about: Collection[Path]) -> Iterator[tuple[Project, Scratch]]:
    """The variant's project, with `about` selected. Meanwhile the working folder is its twin in the scratch folder."""
    survey, here = project.survey, Path.cwd()
    with scratch_folder(str(survey.top)) as folder:
        scratch = Scratch(folder)
        layout = _Layout(project, variant, scratch, about)
        layout.make()
        root = scratch.inside(project.root if scratch.inside(project.root).is_dir() else survey.top)
        repo = _ScratchRepo(survey.repo, variant, scratch) if survey.repo else None
        selection = frozenset(map(scratch.inside, about))
        twin = Survey(root, scratch.inside(survey.top), repo, selection, survey.tracked_only)
        twin.commit, twin.stand_ins = None, layout.stand_ins
        os.chdir(scratch.inside(here))
        try:
            yield load_project(root, twin, _ScratchReader(project.memo, survey.top, scratch)), scratch
        finally:
            os.chdir(here)


class _Layout:
    def __init__(self, project: Project, variant: Variant, scratch: Scratch, about: Collection[Path]) -> None:
        self.stand_ins: set[str] = set()
        self._scratch = scratch
        self._survey = project.survey
        self._start = _around_all_that_is_read(project)
        self._files = {str(path): blob for path, blob in variant.files.items()}
        self._to_here = set(upwards(Path.cwd()))
        # A link of the user's must lead to the variant's file, so it cannot stay in a folder of the work tree.
        links = project.repo.index.links if project.repo else ()
        submodules = [os.path.join(path, ".git") for path in project.repo.index.submodules] if project.repo else ()
        self._names: dict[str, set[str]] = {}  # of the folders that must be real, what must be in each
        for path in [*self._files, *links, *submodules, *about, project.root / "main.nf", Path.cwd() / "main.nf"]:
            for step in upwards(path):
                folder, name = os.path.split(step)
                self._names.setdefault(folder, set()).add(name)

    def make(self) -> None:
        if not Path.cwd().is_relative_to(self._start):
            self._scratch.inside(Path.cwd()).mkdir(parents=True, exist_ok=True)
        self._scratch.inside(self._start).mkdir(parents=True, exist_ok=True)
        self._fill(str(self._start), str(self._scratch.inside(self._start)), in_module=False)

    def _fill(self, folder: str, twin: str, in_module: bool) -> None:
        """Each name is made once, in a folder that was made here, so nothing is ever written through a link."""
        entries = _listing(folder)
        # What lists a module's files follows no link to a folder.
        in_module = in_module or "meta.yml" in entries or ("main.nf" in entries and folder != str(self._survey.root))
        for name in (entries.keys() | self._names.get(folder, set())) - {""}:
            path, target, entry = os.path.join(folder, name), os.path.join(twin, name), entries.get(name)
            if blob := self._files.get(path):
                self._write(path, target, blob)
            elif path in self._files and path not in self._names:
                continue
            elif path in self._names or (in_module and entry and self._is_part_of_module(entry)):
                self._make_folder(path, target, in_module)
            elif entry and entry.is_symlink():
                self._link(path, target, os.readlink(path))
            elif entry:
                os.symlink(path, target)
                self.stand_ins.add(target)

    def _is_part_of_module(self, entry: os.DirEntry[str]) -> bool:
        return entry.is_dir(follow_symlinks=False) and entry.name != ".git" and entry.path not in self._survey.unentered

    def _make_folder(self, path: str, target: str, in_module: bool) -> None:
        os.mkdir(target)
        self._fill(path, target, in_module)
        if path not in self._to_here and not os.listdir(target):  # git keeps no empty folder
            os.rmdir(target)

    def _write(self, path: str, target: str, blob: Blob) -> None:
        if blob.mode == SUBMODULE:
            os.mkdir(target)
        elif blob.mode == LINK:
            self._link(path, target, os.fsdecode(blob.data.replace(b"\0", b"?")))
        else:
            with open(target, "xb") as stream:
                stream.write(blob.data)
            os.chmod(target, 0o755 if blob.mode == EXECUTABLE else 0o644)

    def _link(self, path: str, target: str, text: str) -> None:
        leads_to = Path(os.path.normpath(os.path.join(os.path.dirname(path), text)))
        os.symlink(self._scratch.inside(leads_to) if leads_to.is_relative_to(self._start) else leads_to, target)


def _listing(folder: str) -> dict[str, os.DirEntry[str]]:
    try:
        with os.scandir(folder) as entries:
            return {entry.name: entry for entry in entries}
    except (FileNotFoundError, NotADirectoryError, PermissionError):
        return {}


def _around_all_that_is_read(project: Project) -> Path:
    """An include may lead out of the repository."""
    top = project.survey.top
    read = [path for inner in project.with_children() for path in inner.graph.reached]
    below = os.path.join(top, "")
    return Path(os.path.commonpath([top, *(path for path in read if not str(path).startswith(below))]))


class _ScratchReader(Reader):
    def __init__(self, memo: Memo, top: Path, scratch: Scratch) -> None:
        super().__init__(memo)
        self._below_top = os.path.join(top, "")
        self._scratch = scratch

    def path(self, text: str) -> Path:
        """An include by an absolute path must not lead back to the work tree."""
        if text.startswith(self._below_top) and not text.startswith(str(self._scratch.folder)):
            text = str(self._scratch.inside(Path(text)))
        return super().path(text)


class _ScratchRepo(Repo):
    """The user's repository answers, as if the variant were staged."""

    def __init__(self, repo: Repo, variant: Variant, scratch: Scratch) -> None:
        super().__init__(repo.top)
        self.top = scratch.inside(repo.top)
        self._repo = repo
        self._scratch = scratch
        self._modes = {str(scratch.inside(path)): blob and blob.mode for path, blob in variant.files.items()}

    @cached_property
    def index(self) -> Index:
        start, top = len(str(self._repo.top)), str(self.top)
        same = Index(*({top + path[start:] for path in paths} - self._modes.keys() for paths in self._repo.index))

        def having(mode: str) -> set[str]:
            return {path for path, its_mode in self._modes.items() if its_mode == mode}

        return same._replace(
            tracked=same.tracked | {path for path, mode in self._modes.items() if mode},
            submodules=same.submodules | having(SUBMODULE),
            executable=same.executable | having(EXECUTABLE),
            links=same.links | having(LINK),
        )

    def ignored(self, paths: Iterable[Path]) -> set[Path]:
        asked = [self._scratch.outside(path) for path in paths if not self._modes.get(str(path))]
        return set(map(self._scratch.inside, self._repo.ignored(asked)))

    def ignored_below(self, folder: Path, unentered: Iterable[str]) -> set[str]:
        held = {above for path, mode in self._modes.items() if mode for above in upwards(path)}
        return super().ignored_below(folder, unentered) - held
