"""For a call that this commit breaks, a command that takes the edit out of it and loses nothing."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from ..core.base import git
from ..core.base.remedy import shell
from ..core.project.commit import runner_hides_edits
from ..core.project.project import Project
from ..findings.finding import Finding
from .wiring.calls import check_calls

_STASHES_PATHS = (2, 13)


def with_way_back(project: Project, findings: list[Finding]) -> Iterator[Finding]:
    """It is added to each script's first error."""
    errors = sorted((found for found in findings if found.severity == "error"), key=lambda found: found.place)
    firsts = {found.place.path: found for found in reversed(errors)}
    for found in findings:
        path = found.place.path
        if firsts.get(path) is found and _was_sound_before(project, path):
            stash = shell("git", "stash", "push", "--", path)
            found = found._replace(hint=(found.hint, "\nto set your edits of this file aside: ", stash))
        yield found


def _was_sound_before(project: Project, path: Path) -> bool:
    """Whether this script alone, as it is in HEAD, would fit all that it calls."""
    commit, repo = project.survey.commit, project.repo
    if not repo or not commit or not commit.is_plain or not commit.touches(path):
        return False
    # A stash holds the whole index. It fails over a file added with -N, which pre-commit shows as untracked, and
    # comes back with conflicts in one that was partly staged.
    if repo.unstaged([repo.top]) or runner_hides_edits():
        return False
    snapshot = repo.snapshot(path, commit.base) if git.version() >= _STASHES_PATHS else {}
    earlier = project.supposing({path: snapshot[""][0] if snapshot else None})
    before = earlier.reader.sound_script(path)
    return (
        before is not None
        and all(earlier.reader.sound_script(link.path) for link in earlier.graph.links(path) if link.path)
        and all(found.severity != "error" for found in check_calls(earlier, before))
    )
