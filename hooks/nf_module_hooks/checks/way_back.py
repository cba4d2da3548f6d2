"""For a script that this commit breaks, a command that takes the edit out of it and loses nothing."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ..core.base import git
from ..core.base.remedy import shell
from ..core.module.files import File
from ..core.project.commit import runner_hides_edits
from ..core.project.project import Project
from ..core.project.variant import WORK_TREE, Blob, Variant
from ..findings.finding import Finding
from .compare import Check, Seen, new_findings, seen_in

_STASHES_PATHS = (2, 13)
_MOST = 5  # scripts, since the check runs once more for each


def ways_back(
    project: Project, check: Check, findings: Sequence[Finding], errors: Sequence[Finding]
) -> dict[Finding, Finding]:
    """Of the `errors` that stop the commit, the first in each script, and the same with the command in its hint."""
    commit, by_script = project.survey.commit, dict[Path, list[Finding]]()
    for found in sorted(errors, key=lambda found: found.place):
        path = found.place.path
        if (
            commit
            and commit.is_plain
            and commit.touches(path)
            and path.suffix == ".nf"
            and not _is_vendored(project, path)
        ):
            by_script.setdefault(path, []).append(found)
    if not by_script or not _can_stash(project):
        return {}
    hinted = {}
    for path, (first, *rest) in list(by_script.items())[:_MOST]:
        if _is_mended(project, check, Seen(WORK_TREE, findings), [first, *rest]):
            stash = shell("git", "stash", "push", "--", path)
            hinted[first] = first._replace(hint=(first.hint, "\nto set your edits of this file aside: ", stash))
    return hinted


def _is_vendored(project: Project, path: Path) -> bool:
    return any(inner.is_vendored(path) for inner in project.with_children())


def _can_stash(project: Project) -> bool:
    """A stash holds the whole index, and comes back with conflicts in a file that was partly staged.

    It also fails over a file that was added with -N, which pre-commit shows as untracked.
    """
    assert project.repo
    return (
        git.version() >= _STASHES_PATHS and not project.repo.unstaged([project.repo.top]) and not runner_hides_edits()
    )


def _is_mended(project: Project, check: Check, now: Seen, errors: list[Finding]) -> bool:
    """Whether their script alone, as it is in HEAD, would have none of these errors, and cause no other."""
    assert project.repo
    path = errors[0].place.path
    snapshot = project.repo.snapshot(path, "HEAD")
    if not snapshot:
        return False
    without = seen_in(Variant({path: Blob.of(File(*snapshot[""]))}), project, check, [path])
    caused = [found for found in new_findings(without, now) if found.severity == "error"]
    return not caused and set(errors).issubset(new_findings(now, without))
