"""Will a file that code names, and that is here, be in a fresh clone?"""

from __future__ import annotations

from pathlib import Path
from typing import Literal

from ...core.base.errors import Place
from ...core.base.remedy import shell
from ...core.base.wording import show
from ...core.project.project import Project
from ...core.project.survey import upwards
from ...findings.finding import Finding, finding

Lack = Literal["ignored", "untracked"]


def is_in_commit(project: Project, path: Path | str) -> bool:
    """The usual case, and the quickest to tell. By hand the index is not read for it, and this is never so."""
    return project.survey.tracked_only and project.repo is not None and str(path) in project.repo.index.tracked


def lacking_in_clone(project: Project, path: Path, named_in: Path) -> Lack | None:
    """Why a clone would have `named_in` and not `path`. Only during a commit does an untracked file count."""
    repo, survey = project.repo, project.survey
    if not repo or is_in_commit(project, path):
        return None
    names = list(upwards(path))
    may_be_ignored = not survey.unentered.isdisjoint(names) or str(survey.root) not in names
    if not may_be_ignored and not survey.left_out_of_commit(path):
        return None
    ignored = repo.ignored([path, named_in])
    if ignored:
        return "ignored" if ignored == {path} else None
    # What lies in a submodule or behind a link is in no index here, and `git add` would not take it.
    if survey.left_out_of_commit(path) and not survey.left_out_of_commit(named_in) and repo.unstaged([path]):
        return "untracked"
    return None


def not_in_clone(lack: Lack, path: Path, place: Place, harmless: bool = False) -> Finding:
    if lack == "untracked":
        message = f"{show(path)} is not part of this commit"
        return finding("untracked-target", place, message, shell("git", "add", path), harmless=harmless)
    message = f"git ignores {show(path)}, so a fresh clone will not have it"
    hint = ("find the rule with `", shell("git", "check-ignore", "-v", path), "`, or `git add -f` the file")
    return finding("ignored-target", place, message, hint, harmless=harmless)
