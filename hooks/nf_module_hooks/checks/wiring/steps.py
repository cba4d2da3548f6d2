"""The order in which two processes best take on these checks."""

from __future__ import annotations

import os
from functools import partial
from pathlib import Path

from ...core.base.helper import Step
from ...core.project.nf_tests import Test
from ..subjects import subjects
from . import Wiring, inputs_of_calls


def steps(wiring: Wiring) -> list[Step]:
    """Scripts that must be followed wait for each other, so they come first. The rest fills the gaps, largest first."""
    project, rest = wiring.project, dict.fromkeys(subjects(wiring.project))
    found: list[Step] = []
    numbers: dict[Path, int] = {}
    for path in project.flows.keys:
        if path in rest and (inputs := inputs_of_calls(project, path)) and not project.memo.has(inputs):
            needs = [numbers[link.path] for link in project.graph.links(path) if link.path in numbers]
            numbers[path] = len(found)
            found.append((partial(wiring.of_script, path), needs))
    found.append((wiring.of_selectors, []))
    found += [(partial(wiring.of_test, test), []) for test in sorted(wiring.tests, key=_size, reverse=True)]
    return found + [(partial(wiring.of_script, path), []) for path in rest if path not in numbers]


def _size(test: Test) -> int:
    return os.path.getsize(test.path) if os.path.isfile(test.path) else 0
