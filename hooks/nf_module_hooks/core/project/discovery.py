"""From the paths that a user names to the projects that they lie in."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path

from ..base.errors import Failure
from ..base.git import find_top
from ..base.memo import Memo
from ..base.repo import Repo
from ..base.wording import listed, show
from .project import Project, load_project
from .reader import Reader
from .survey import Survey
from .walk import COMPONENTS, starts_project


def find_projects(
    paths: Iterable[str | Path] = (), tracked_only: bool = False, job: str = "", since: str | None = None
) -> list[Project]:
    """No paths means the working folder. With `tracked_only`, files that git does not know are no subjects.

    With the name of a `job`, results are kept for its next run.
    """
    selection = frozenset(Path(os.path.abspath(path)) for path in paths or ["."])
    for path in sorted(selection):
        if not os.path.lexists(path):
            raise Failure(f"{show(path)} does not exist", "name a file or folder of the pipeline")
    roots = dict(map(_root_and_top, {path if path.is_dir() else path.parent for path in selection}))
    projects: dict[Path, Project] = {}
    for root, top in sorted(roots.items()):
        if root not in projects:
            reader = Reader(Memo(job and f"{job} {root}"))
            outermost = load_project(root, Survey(root, top, Repo.around(root), selection, tracked_only, since), reader)
            outermost = _claimant(outermost) or outermost
            projects |= {project.root: project for project in outermost.with_children()}
    return list(projects.values())


def find_project(folder: str | None = None) -> Project:
    """The one project that a command is to work on."""
    outermost, *inner = find_projects([folder or "."])
    if not inner or outermost.modules or starts_project(outermost.root, ()):
        return outermost
    if len(inner) == 1:
        return inner[0]
    choices = listed(show(project.root) for project in inner)
    raise Failure(f"there are several pipelines here: {choices}", "choose one with --project DIR")


def _claimant(project: Project) -> Project | None:
    """The pipeline further up that includes from this folder, and so takes it for a part of itself."""
    if project.root == project.survey.top or os.path.isdir(project.root / "modules"):
        return None
    root, top = _root_and_top(project.root.parent)
    if not starts_project(root, ()):
        return None
    outer = load_project(root, project.survey.anew(root, top), project.reader)
    return outer if not set(project.scripts).isdisjoint(outer.scripts) else None


def _root_and_top(start: Path) -> tuple[Path, Path]:
    """The project folder at or above `start`, and the highest folder that may bear on it."""
    top = find_top(start) or _top_without_git(start)
    steps = start.relative_to(top).parts
    for depth in range(len(steps), -1, -1):
        folder = top.joinpath(*steps[:depth])
        if starts_project(folder, steps[:depth]):
            return folder, top
    # No pipeline: a library of modules, or a folder that holds pipelines further down.
    depth = next((index for index, step in enumerate(steps) if step in (*COMPONENTS, "workflows")), len(steps))
    return top.joinpath(*steps[:depth]), top


def _top_without_git(start: Path) -> Path:
    folders = [folder for folder in (start, *start.parents) if folder != Path(os.path.expanduser("~"))]
    marks = ("nextflow.config", ".nf-module-hooks.yml", "main.nf")
    candidates = [folder for folder in folders if any(os.path.isfile(folder / mark) for mark in marks)]
    candidates += [Path.cwd()] if start.is_relative_to(Path.cwd()) else []
    return min(candidates, key=lambda folder: len(folder.parts), default=start)
