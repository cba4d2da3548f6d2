"""All that `lint-includes` checks."""

from __future__ import annotations

from collections.abc import Iterator

from ..core.project.project import Project
from ..findings.finding import Finding
from .includes import check_includes
from .wiring import check_wiring


def lint(project: Project) -> Iterator[Finding]:
    yield from check_includes(project)
    yield from check_wiring(project)
