"""The selectors that a commit may have cut loose from their process, in a config that it does not touch."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ..core.base.errors import Failure
from ..core.project.project import Project
from ..findings.finding import Finding


def orphaned_selectors(project: Project, findings: Sequence[Finding]) -> set[Finding]:
    """Those with a word that the commit takes out of a script, as a rename does. The earlier state has the last say."""
    unmatched = [found for found in findings if found.rule == "unmatched-selector"]
    commit = project.survey.commit if unmatched else None
    if not (project.repo and commit and commit.base):
        return set()
    gone: set[bytes] = set()
    with suppress(Failure, OSError):  # the warnings are still counted
        scripts = [Path(path) for path in commit.paths if path.endswith(".nf")]
        for path, before in project.repo.files_in(commit.base, scripts).items():
            gone |= _words(before) - _words(path.read_bytes() if path.is_file() else b"")
    return {found for found in unmatched if gone & _words(found.message.split("'")[1].encode())}


def _words(text: bytes) -> set[bytes]:
    return set(re.findall(rb"\w+", text))
