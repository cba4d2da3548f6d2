"""Which scripts `lint-includes` looks at, and how much it says of those that are not the user's."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from ..core.project.project import Project
from ..findings.finding import Finding

# As warnings too, these say what was not checked, or what will most likely fail a task.
_ALWAYS = (
    "unclosed-text",
    "unbalanced-brackets",
    "not-checked",
    "tuple-size",
    "not-a-path",
    "closure-parameters",
    "conflicting-take",
)


def subjects(project: Project) -> Iterator[Path]:
    graph = project.graph
    own, ours = set(project.scripts), set(graph.own_scripts)
    for path, links in graph.reached.items():
        if path not in ours and not project.is_vendored(path):
            continue  # another project's
        if path in own and project.survey.left_out_of_commit(path):
            continue
        if project.selects(path) or any(link.path and project.selects(link.path) for link in links):
            yield path


def in_each_script(project: Project, check: Callable[[Path], Iterable[Finding]]) -> Iterator[Finding]:
    own = set(project.scripts)
    for path in subjects(project):
        yield from check(path) if path in own else _what_breaks(check(path))


def _what_breaks(findings: Iterable[Finding]) -> Iterator[Finding]:
    """Of code that is not the user's to mend, they need to hear only what breaks the pipeline."""
    return (found._replace(fix=None) for found in findings if found.severity == "error" or found.rule in _ALWAYS)
