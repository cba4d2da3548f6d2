"""Does a new version's number tell its callers that they will break?"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ..nextflow.interface import Channel
from .component import Component, interface_changes
from .version import precedence


def breaking_changes(old: Component, new: Component) -> list[str]:
    """Those of `interface_changes` after which a call that worked fails. A renamed input or a new output is none."""
    before, after = old.interface, new.interface
    found = [f"name: {old.name} -> {new.name}"] if old.name != new.name else []
    if inputs_differ(old, new):
        found += [change for change in interface_changes(old, new) if change.startswith("inputs:")]
    removed = [had for index, had in enumerate(before.results) if (had.name or index) not in after.by_key]
    found += [f"output removed: {had.label}" for had in removed]
    for had, has in resized_outputs(old, new):
        found.append(f"output {had.label}: {len(had.items or [])} values -> {len(has.items or [])}")
    return found


def resized_outputs(old: Component, new: Component) -> Iterator[tuple[Channel, Channel]]:
    for index, had in enumerate(old.interface.results):
        has = new.interface.by_key.get(had.name or index)
        if has and had.items and has.items and len(had.items) != len(has.items):
            yield had, has


def inputs_differ(old: Component, new: Component) -> bool:
    """In number, size or order. A new name alone is no difference to a caller."""
    sides = old.interface.inputs, new.interface.inputs
    sizes = [[len(channel.items or []) for channel in side] for side in sides]
    names = [[item.name for channel in side for item in channel.items or []] for side in sides]
    moved = any(had != has and had and had in names[1] for had, has in zip(*names, strict=False))
    return sizes[0] != sizes[1] or moved


def predecessor(version: str, published: Iterable[str]) -> str | None:
    """The release that callers come from. A pre-release promises nothing, and a commit has no order."""
    earlier = [other for other in published if "-" not in other and precedence(other) < precedence(version)]
    return max(earlier, key=precedence, default=None)


def after_break(previous: str) -> str:
    """The lowest version that announces a break. Below 1.0.0, the second number does."""
    major, minor, _ = map(int, previous.split("."))
    return f"{major + 1}.0.0" if major else f"0.{minor + 1}.0"


def announces_break(previous: str, version: str) -> bool:
    return precedence(version.partition("-")[0]) >= precedence(after_break(previous))
