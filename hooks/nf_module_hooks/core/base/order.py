"""An order in which each thing comes after what it needs."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

Thing = TypeVar("Thing", bound=Hashable)


def after_what_they_need(things: Iterable[Thing], needed: Callable[[Thing], Iterable[Thing]]) -> Iterator[Thing]:
    """Unlike graphlib it takes a cycle, which it cuts where it closes. A long chain needs no recursion."""
    seen: set[Thing] = set()
    trail: list[Thing] = []
    pending = [iter(things)]
    while pending:
        for thing in pending[-1]:
            if thing not in seen:
                seen.add(thing)
                trail.append(thing)
                pending.append(iter(needed(thing)))
                break
        else:
            pending.pop()
            if trail:
                yield trail.pop()
