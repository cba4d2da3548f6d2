"""What a set of changes does to the pipeline's calls."""

from __future__ import annotations

from collections.abc import Iterable

from ..checks.includes.breaks import broken_by
from ..core.change.install import Change
from ..core.project.project import Project
from ..findings.finding import Finding


def broken_by_changes(project: Project, changes: Iterable[Change]) -> list[Finding]:
    """`project` must have read its scripts before they were applied.

    A script with conflict markers is judged as it was published.
    """
    replacements = {
        change.step.want.folder: change.fetched.files if change.conflicts else change.files
        for change in changes
        if change.is_update
    }
    return broken_by(project, replacements)
