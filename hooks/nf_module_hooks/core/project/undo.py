"""Commands for hints that take a change back, and lose nothing.

pre-commit hides unstaged edits from us, and a hint may be pasted much later. So whatever a command would overwrite
first goes to a new folder, which `mkdir` refuses to make twice. `git stash` would be shorter, but it fails beside a
file that was added with -N, and those are hidden from us too.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import lru_cache
from itertools import count
from pathlib import Path

from ..base import git
from ..base.remedy import Hint, Shell, in_turn, restore, shell
from ..base.repo import Repo
from .commit import runner_hides_edits
from .modules_json import Entry, load_modules_json
from .project import Project


def unless_merging(project: Project, hint: Hint) -> Hint:
    """Going back would drop the other side's change, and git would then call it merged."""
    return f"first finish the {project.survey.under_way}" if project.survey.under_way else hint


def undo(project: Project, folder: Path, back: Sequence[Path], added: Sequence[Path], source: str) -> Hint:
    """Take the files `back` from the commit `source`, or with "" from the index, and take `added` away."""
    return unless_merging(project, in_turn(*_undoing(project, folder, back, added, source)))


def take_out(project: Project, folder: Path, strays: Sequence[Path]) -> Hint:
    """Even a stray may be the only copy, as an editor's swap file is."""
    return in_turn(*_undoing(project, folder, [], strays, ""))


def check_out_again(project: Project, folder: Path, paths: Sequence[Path]) -> Hint:
    """For converted line ends. git sees no change in those, and so writes only a file that is gone."""
    checkout = shell("git", "-c", "core.autocrlf=false", "checkout", "--", *paths)
    return unless_merging(project, in_turn(*move_aside(project, folder, paths), checkout))


def _undoing(project: Project, folder: Path, back: Sequence[Path], added: Sequence[Path], source: str) -> list[Shell]:
    repo = project.repo
    tracked = [path for path in added if repo and str(path) in repo.index.tracked]
    unstaged = [*back, *tracked] if source else tracked
    steps = move_aside(project, folder, [path for path in (*back, *added) if os.path.lexists(path)])
    if repo and unstaged and _only_staged(repo, unstaged):
        kept = _new_folder(project, folder)
        steps = steps or [shell("mkdir", kept)]
        steps.insert(1, shell("git", "diff", "--cached", "--binary", "--output", kept / "staged.diff"))
    if tracked:
        steps.append(shell("git", "rm", "-q", "--cached", *tracked))
    if back:
        steps.append(restore(*back, commit=source))
    return steps


def _only_staged(repo: Repo, paths: Sequence[Path]) -> bool:
    """Whether the index may hold a version that is not on disk. It is the user's own index, even in `commit -a`."""
    specs = [f":(literal){path}" for path in paths]
    done = git.run(repo.top, ["status", "--porcelain", "-uno", "--", *specs], git.environment() | git.OFFLINE)
    staged = [row for row in done.stdout.splitlines() if row[:1] not in b" D"]
    return bool(done.returncode or any(row[1:2] != b" " for row in staged) or (staged and runner_hides_edits()))


def move_aside(project: Project, folder: Path, paths: Sequence[Path]) -> list[Shell]:
    """`folder` holds them all, and gives the new one its name."""
    kept = _new_folder(project, folder)
    if len({path.name.lower() for path in paths}) == len(paths):
        return [shell("mkdir", kept), shell("mv", *paths, kept)] if paths else []
    places = {path: kept / str(number) for number, path in enumerate(paths, 1)}
    return [shell("mkdir", kept, *places.values()), *(shell("mv", path, place) for path, place in places.items())]


def _new_folder(project: Project, folder: Path) -> Path:
    """Where neither git nor our own walk will look."""
    steps = folder.relative_to(project.root).parts
    name = "-".join(["kept", *(steps[2:] or steps)])
    first = project.repo.git_dir / name if project.repo else project.root / f".{name}"
    later = (first.with_name(f"{first.name}-{number}") for number in count(2))
    return next(path for path in later if not os.path.lexists(path)) if os.path.lexists(first) else first


def sparing(project: Project, entry: Entry, command: Shell) -> Hint:
    """A command of the nf-core tool that replaces or deletes a folder, after a copy if git may not hold all of it."""
    folders = [entry.folder] if entry.stands_alone else [project.root / "modules", project.root / "subworkflows"]
    folders = [folder for folder in folders if folder.is_dir()]
    if project.repo and not (project.git_ignores(entry.folder) or runner_hides_edits()):
        unsaved = _unstaged(project.repo, project.root)
        folders = [folder for folder in folders if any(path.is_relative_to(folder) for path in unsaved)]
    kept = _new_folder(project, entry.folder)
    return in_turn(shell("mkdir", kept), shell("cp", "-R", *folders, kept), command) if folders else command


@lru_cache(maxsize=1)
def _unstaged(repo: Repo, root: Path) -> set[Path]:
    return repo.unstaged([root / "modules", root / "subworkflows"])


def bring_back(project: Project, script: Path) -> Hint:
    """A deleted script; a module with its folder and its entry in modules.json. Empty if git does not have it."""
    repo = project.repo
    if not repo or project.survey.under_way or not script.is_relative_to(repo.top):
        return ""
    source = "" if str(script) in repo.index.tracked else "HEAD"
    if source and not (repo.commit_id("HEAD") and repo.snapshot(script, "HEAD")):
        return ""
    folder = script.parent
    if script.name != "main.nf" or os.path.lexists(folder) or not folder.is_relative_to(project.root):
        return undo(project, project.root, [script], [], source)

    listing = project.modules_json
    before = committed_entries(project) if folder not in listing.entries else {}
    if folder not in before:
        return undo(project, folder, [folder], [], source)
    entry = before.pop(folder)
    if before == listing.entries:
        return undo(project, folder, [folder, listing.path], [], "HEAD")
    # The file has other changes, which must stay. The tool brings the entry back, and git the edits in the folder.
    return in_turn(entry.command("install", "--sha", entry.commit), restore(folder, commit=source))


def committed_entries(project: Project) -> dict[Path, Entry]:
    """Those of modules.json in HEAD."""
    repo = project.repo
    snapshot = repo.snapshot(project.modules_json.path, "HEAD") if repo and repo.commit_id("HEAD") else {}
    return load_modules_json(project.root, snapshot[""][0]).entries if snapshot else {}
