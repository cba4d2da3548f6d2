"""The files that alone decide an error in a call. A commit that touches none of them cannot have brought it."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path

from ...core.base.order import after_what_they_need
from ...core.project.project import Project
from ...findings.finding import Finding


def with_basis(project: Project, findings: list[Finding], paths: Iterable[Path]) -> list[Finding]:
    """`paths` were read for them, and so was all that these include."""
    repo = project.repo
    if not repo or all(found.severity != "error" for found in findings) or not project.survey.commit:
        return findings

    def included(path: Path) -> list[Path]:
        return [link.path for link in project.graph.links(path) if link.path] if path.suffix == ".nf" else []

    engine = [*project.config.files, *([project.root / "main.nf"] if project.engine.has_strict_mode else [])]
    basis = frozenset(map(str, [*after_what_they_need(paths, included), *engine]))
    # Of a link, or of a file that git does not hold, the commit does not tell.
    unseen = basis - (repo.index.tracked - repo.index.links)
    return findings if any(map(os.path.lexists, unseen)) else [found._replace(basis=basis) for found in findings]
