"""When `lint-includes` takes a helper, and the order in which the two best work."""

from __future__ import annotations

import os
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from importlib import import_module
from pathlib import Path

from ..core.base.helper import Step, helped
from ..core.base.store import Store
from ..core.project.nf_tests import Test
from ..core.project.project import Project
from .subjects import subjects
from .wiring import Wiring, inputs_of_calls

_WORTH_A_HELPER = 30  # scripts


def working_ahead(wiring: Wiring) -> AbstractContextManager[None]:
    project, store = wiring.project, wiring.project.memo.store
    if store and store.is_empty:
        _read_scripts(list(project.with_children()), store)
    # If no script has changed, reading them all leaves nothing new in the store.
    if store and len(project.graph.reached) >= _WORTH_A_HELPER and store.new:
        return helped(store, _steps(wiring))
    return nullcontext()


def _read_scripts(projects: list[Project], store: Store) -> None:
    reader = projects[0].reader
    paths = [path for project in projects for path in project.scripts]
    paths += [reader.path(f"{module.folder}{os.sep}main.nf") for project in projects for module in project.vendored]
    if len(paths) >= _WORTH_A_HELPER:
        with helped(store, [(partial(reader.script, path), []) for path in paths if os.path.isfile(path)]):
            # Meanwhile, what both would need next.
            import_module(".wiring.suites", __package__)
            for project in projects:
                _ = project.config


def _steps(wiring: Wiring) -> list[Step]:
    """Scripts that must be followed wait for each other, so they come first. The rest fills the gaps, largest first."""
    project, rest = wiring.project, dict.fromkeys(subjects(wiring.project))
    steps: list[Step] = []
    numbers: dict[Path, int] = {}
    for path in project.flows.keys:
        if path in rest and (inputs := inputs_of_calls(project, path)) and not project.memo.has(inputs):
            needs = [numbers[link.path] for link in project.graph.links(path) if link.path in numbers]
            numbers[path] = len(steps)
            steps.append((partial(wiring.of_script, path), needs))
    steps.append((wiring.of_selectors, []))
    steps += [(partial(wiring.of_test, test), []) for test in sorted(wiring.tests, key=_size, reverse=True)]
    return steps + [(partial(wiring.of_script, path), []) for path in rest if path not in numbers]


def _size(test: Test) -> int:
    return os.path.getsize(test.path) if os.path.isfile(test.path) else 0
