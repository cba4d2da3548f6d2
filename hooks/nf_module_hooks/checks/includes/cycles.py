"""Do includes go in a cycle?"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from ...core.base.wording import show
from ...core.project.includes import Link
from ...core.project.project import Project
from ...findings.finding import Finding, finding


def check_cycles(project: Project) -> Iterator[Finding]:
    graph = project.graph
    done: set[Path] = set()
    for start in sorted(graph.reached):
        trail: dict[Path, Link | None] = {} if start in done else {start: None}  # each with the link taken from it
        pending = [iter(graph.reached[start])] if trail else []
        while pending:
            here = next(reversed(trail))
            link = trail[here] = next(pending[-1], None)
            if link is None:
                done.add(trail.popitem()[0])
                pending.pop()
            elif link.path in trail:
                cycle = [step for step in trail.values() if step][list(trail).index(link.path) :]
                first = next((step for step in cycle if not project.is_vendored(step.script.path)), link)
                if any(project.selects(step.script.path) for step in cycle):
                    at = cycle.index(first)
                    shown = " -> ".join(show(step.script.path) for step in [*cycle[at:], *cycle[:at], first])
                    place = first.place
                    hint = "move what they share into a script of its own"
                    yield finding("include-cycle", place, f"the includes go in a cycle: {shown}", hint)
            elif link.path in graph.reached and link.path not in done:
                trail[link.path] = None
                pending.append(iter(graph.reached[link.path]))
