"""Variables and calls along the paths through a workflow."""

from __future__ import annotations

from collections import Counter
from functools import reduce

from .uses import UNKNOWN, Value


class Scope:
    """It holds only what its own branch changed, so that a branch costs no copy of what came before."""

    def __init__(self, parent: Scope | None = None, deferred: bool = False) -> None:
        self.parent = parent
        self.deferred: bool = deferred or (parent is not None and parent.deferred)  # run later, often or never
        self.values: dict[str, Value | None] = {}  # None where a call has given the name back to its process
        self.calls: dict[str, int] = {}  # the offset of each that is made on every path through it
        self.possible_calls: dict[str, int] = {}  # and of each that is made on some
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
            if name in scope.calls:
                return scope.calls[name]
            scope = scope.parent
        self.calls[name] = start
        return self.possible_calls.get(name)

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
            self.possible_calls = {}
        whole = [branch for branch in going_on if not branch.may_end]
        certain = Counter(name for branch in whole for name in branch.calls)
        for branch in whole:
            for name, start in (branch.possible_calls | branch.calls).items():
                (self.calls if certain[name] == paths else self.possible_calls).setdefault(name, start)
        self.ends = self.ends or not paths
