"""All that `lint-includes` checks."""

from __future__ import annotations

from collections.abc import Iterator

from ..core.project.project import Project
from ..findings.finding import Finding
from .ahead import working_ahead
from .includes import check_includes
from .wiring import Wiring


def lint(project: Project) -> Iterator[Finding]:
    wiring = Wiring(project)
    with working_ahead(wiring):
        yield from check_includes(project)
    yield from wiring.findings()
