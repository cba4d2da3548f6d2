"""Lines that fitted a module's old inputs and outputs, and of which nothing can be said once those change."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import zip_longest

from ..core.base.errors import Place
from ..core.base.text import TextFile
from ..core.base.wording import counted, listed
from ..core.module.compatibility import inputs_differ, resized_outputs
from ..core.module.component import Component, read_component
from ..core.project.project import Project
from ..core.resolve.update import Note, Update
from ..findings.finding import Finding


def unjudged_lines(
    project: Project, update: Update, broken: Sequence[Finding], broken_alone: Callable[[], list[Finding]]
) -> Iterator[Note]:
    """Silence is good news only if the line does break when this module alone is updated: another made it fit."""

    def is_judged(is_about: Callable[[Finding], bool]) -> bool:
        return any(map(is_about, broken)) or any(map(is_about, broken_alone()))

    old, new = (read_component(files, update.folder) for files in (update.before, update.after))
    if not old.name or old.name != new.name:
        return
    # A call with the wrong count has its items checked only afterwards, so that finding is no word on them.
    aside = ["unknown-output", "argument-count"] if _has_resized_input(old, new) else ["unknown-output"]
    for name, place in _uses(project, update, old.name, r"(?!\s*\.out\b)") if inputs_differ(old, new) else ():
        if not is_judged(partial(_is_about_inputs, name, place, aside)):
            yield Note(f"{place}: for {name}, {_change(old, new)}; what it is given could not be checked")
    for had, has in resized_outputs(old, new):
        declared = TextFile(update.folder / "main.nf", update.after["main.nf"].data).place(has.start)
        for name, place in _uses(project, update, old.name, rf"\s*\.out\.{re.escape(has.name)}\b") if has.name else ():
            if not is_judged(partial(_has_an_end_at, [declared, place])):
                sizes = f"from {counted(len(had.items or []), 'value')} to {len(has.items or [])}"
                yield Note(f"{place}: {name}.out.{has.name} goes {sizes}; what is done with it could not be checked")


def _uses(project: Project, update: Update, component: str, followed_by: str) -> Iterator[tuple[str, Place]]:
    """The first under each name, in each of the user's scripts."""
    for link in project.graph.all_links:
        if link.path == update.folder / "main.nf" and not project.is_vendored(link.script.path):
            for name in (one.local.text for one in link.include.bindings if one.name.text == component):
                use = re.compile(rf"(?<![\w.]){re.escape(name)}\b{followed_by}")
                if match := use.search(link.script.source.code, link.include.end):
                    yield name, link.script.place(match.start())


def _has_resized_input(old: Component, new: Component) -> bool:
    pairs = zip(old.interface.inputs, new.interface.inputs, strict=False)
    return any(len(had.items or []) != len(has.items or []) for had, has in pairs)


def _is_about_inputs(name: str, place: Place, aside: list[str], found: Finding) -> bool:
    return found.rule not in aside and found.place.path == place.path and name in re.findall(r"\w+", found.message)


def _has_an_end_at(places: list[Place], found: Finding) -> bool:
    return any(end[:2] == place[:2] for end in found.ends for place in places)


def _change(old: Component, new: Component) -> str:
    before, after = ([channel.label for channel in side.interface.inputs] for side in (old, new))
    if len(before) != len(after) and (added := [label for label in after if label not in before]):
        return f"it now takes {listed(added)}"  # by position, all that follows would read as changed
    pairs = zip_longest(before, after, fillvalue="nothing")
    return listed(f"{had} becomes {has}" for had, has in pairs if had != has)
