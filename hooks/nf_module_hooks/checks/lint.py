"""All that `lint-includes` checks."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext

from ..core.project.project import Project
from ..findings.finding import Finding
from .includes import check_includes
from .wiring import Wiring

_WORTH_A_HELPER = 30  # scripts


def lint(project: Project) -> Iterator[Finding]:
    wiring = Wiring(project)
    with _working_ahead(project, wiring):
        yield from check_includes(project)
    yield from wiring.findings()


def _working_ahead(project: Project, wiring: Wiring) -> AbstractContextManager[None]:
    """Once the scripts are read, the store has something new only if one of them is."""
    scripts, store = project.graph.reached, project.memo.store
    if len(scripts) < _WORTH_A_HELPER or store is None or not store.new:
        return nullcontext()
    from ..core.base.helper import helped
    from .wiring.steps import steps

    return helped(store, steps(wiring))
