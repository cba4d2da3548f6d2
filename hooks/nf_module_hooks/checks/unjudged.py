"""Calls that fitted a module's old inputs, and of which nothing can be said once those change."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest

from ..core.base.errors import Place
from ..core.base.wording import listed
from ..core.module.compatibility import inputs_differ
from ..core.module.component import Component, read_component
from ..core.project.project import Project
from ..core.resolve.update import Note, Update
from ..findings.finding import Finding


def unjudged_calls(
    project: Project, update: Update, broken: Sequence[Finding], broken_alone: Callable[[], list[Finding]]
) -> list[Note]:
    """Silence is good news only if the call does break when this module alone is updated: another made it fit."""
    old, new = (read_component(files, update.folder) for files in (update.before, update.after))
    if not old.name or old.name != new.name or not inputs_differ(old, new):
        return []
    return [
        Note(f"{place}: for {name}, {_change(old, new)}; what it is given could not be checked")
        for name, place in _calls(project, update, old.name)
        if not _is_about(name, place, broken) and not _is_about(name, place, broken_alone())
    ]


def _calls(project: Project, update: Update, component: str) -> Iterator[tuple[str, Place]]:
    """The first under each name, in each of the user's scripts."""
    for link in project.graph.all_links:
        if link.path == update.folder / "main.nf" and not project.is_vendored(link.script.path):
            for name in (one.local.text for one in link.include.bindings if one.name.text == component):
                call = re.compile(rf"(?<![\w.]){re.escape(name)}\b(?!\s*\.out\b)")
                if match := call.search(link.script.source.code, link.include.end):
                    yield name, link.script.place(match.start())


def _is_about(name: str, place: Place, findings: Sequence[Finding]) -> bool:
    about_inputs = (found for found in findings if found.rule != "unknown-output")
    return any(found.place.path == place.path and name in re.findall(r"\w+", found.message) for found in about_inputs)


def _change(old: Component, new: Component) -> str:
    before, after = ([channel.label for channel in side.interface.inputs] for side in (old, new))
    pairs = zip_longest(before, after, fillvalue="nothing")
    return listed(f"{had} becomes {has}" for had, has in pairs if had != has)
