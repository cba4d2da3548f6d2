"""Variables and calls along the paths through a workflow."""

from __future__ import annotations

from collections import Counter
from functools import reduce
from typing import NamedTuple

from .uses import UNKNOWN, Value


class Made(NamedTuple):
    start: int
    certain: bool  # on every path through the scope


class Scope:
    """It holds only what its own branch changed, so that a branch costs no copy of what came before."""

    def __init__(self, parent: Scope | None = None, deferred: bool = False) -> None:
        self.parent = parent
        self.deferred: bool = deferred or (parent is not None and parent.deferred)  # run later, often or never
        self.values: dict[str, Value | None] = {}  # None where a call has given the name back to its process
        self.calls: dict[str, Made] = {}
        self.ends = False  # always, by `return` or an error
        self.may_end = False

    def value(self, name: str) -> Value | None:
        scope: Scope | None = self
        while scope is not None:
            if name in scope.values:
                return scope.values[name]
            scope = scope.parent
        return None

    def called(self, name: str, start: int) -> int | None:
        """Note a call. Gives an earlier one that must be on the same path: two `if`s may exclude each other."""
        if self.value(name):
            self.values[name] = None
        if self.deferred or self.ends:
            return None
        scope: Scope | None = self
        while scope is not None:
            if (made := scope.calls.get(name)) and (made.certain or scope is self):
                return made.start
            scope = scope.parent
        self.calls[name] = Made(start, certain=True)
        return None

    def join(self, branches: list[Scope], exhaustive: bool) -> None:
        """Go on after branches of which at most one was taken; if they are `exhaustive`, exactly one."""
        going_on = [branch for branch in branches if not branch.ends]
        paths = len(going_on) + (not exhaustive)
        assigned: dict[str, list[Value | None]] = {}
        for branch in going_on:
            for name, value in branch.values.items():
                assigned.setdefault(name, []).append(value)
        for name, values in assigned.items():
            before = self.value(name) if len(values) < paths else None
            known = [value for value in (*values, before) if value]
            self.values[name] = UNKNOWN if known and None in values else reduce(Value.either, known) if known else None

        if any(branch.may_end for branch in branches):  # the exit may be there to keep two calls apart
            self.may_end = True
            self.calls = {name: made for name, made in self.calls.items() if made.certain}
        calls = [(name, made) for branch in going_on if not branch.may_end for name, made in branch.calls.items()]
        certain = Counter(name for name, made in calls if made.certain)
        for name, made in calls:
            self.calls.setdefault(name, made._replace(certain=certain[name] == paths))
        self.ends = self.ends or not paths
