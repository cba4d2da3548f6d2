"""The selectors that a commit may have cut loose from their process, in a config that it does not touch."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress

from ..core.base.errors import Failure
from ..core.project.project import Project
from ..findings.finding import Finding


def orphaned_selectors(project: Project, findings: Sequence[Finding]) -> set[Finding]:
    """Those with a word that the commit takes out of a script, as a rename does. The earlier state has the last say."""
    unmatched = [found for found in findings if found.rule == "unmatched-selector"]
    commit = project.survey.commit if unmatched else None
    if not (project.repo and commit and commit.base and any(path.endswith(".nf") for path in commit.paths)):
        return set()
    from ..core.project.variant import WORK_TREE, at_commit

    gone: set[bytes] = set()
    with suppress(Failure, OSError):  # the warnings are still counted
        for path, blob in at_commit(project.repo, commit.base, with_untracked=True).files.items():
            if blob and path.suffix == ".nf":
                gone |= _words(blob.data) - _words(WORK_TREE.read(path))
    return {found for found in unmatched if gone & _words(found.message.split("'")[1].encode())}


def _words(text: bytes) -> set[bytes]:
    return set(re.findall(rb"\w+", text))
