"""For a call that this commit breaks, a command that takes the edit out of it and loses nothing."""

from __future__ import annotations

from ...core.base import git
from ...core.base.remedy import shell
from ...core.nextflow.script import Script
from ...core.project.project import Project
from ...findings.finding import Finding
from .calls import check_calls

_STASHES_PATHS = (2, 13)


def with_way_back(project: Project, script: Script, findings: list[Finding]) -> list[Finding]:
    """It is added to the script's first error."""
    first = min((found for found in findings if found.severity == "error"), key=lambda found: found.place, default=None)
    if first is None or not _was_sound_before(project, script):
        return findings
    hint = (first.hint, "\nto set your edits of this file aside: ", shell("git", "stash", "push", "--", script.path))
    return [found._replace(hint=hint) if found is first else found for found in findings]


def _was_sound_before(project: Project, script: Script) -> bool:
    """Whether this script alone, as it is in HEAD, would fit all that it calls."""
    commit, repo = project.survey.commit, project.repo
    if not repo or not commit or not commit.is_plain or not commit.touches(script.path):
        return False
    snapshot = repo.snapshot(script.path, commit.base) if git.version() >= _STASHES_PATHS else {}
    earlier = project.supposing({script.path: snapshot[""][0] if snapshot else None})
    before = earlier.survey.sound_script(script.path)
    return (
        before is not None
        and all(earlier.survey.sound_script(link.path) for link in earlier.graph.links(script.path) if link.path)
        and all(found.severity != "error" for found in check_calls(earlier, before))
    )
