"""Variables and calls along the paths through a workflow."""

from __future__ import annotations

from .routes import LONGEST, Route, both, may_be_taken
from .values import DOUBTFUL, POSSIBLE, UNKNOWN, Value, either


class Scope:
    """It holds only what its own branch changed, so that a branch costs no copy of what came before."""

    def __init__(self, parent: Scope | None = None, facts: Route = (), deferred: bool = False) -> None:
        self.parent = parent
        self.route: Route = both(parent.route, facts)[-LONGEST:] if parent else ()
        self.survived: Route = parent.survived if parent else ()  # what holds since an `error` was not reached
        self.deferred: bool = deferred or (parent is not None and parent.deferred)  # run later, often or never
        self.is_caught: bool = parent is not None and parent.is_caught  # a failure here does not end the run
        self.values: dict[str, Value | None] = {}  # None where a call has given the name back to its process
        self.declared: set[str] = set()  # those that end with it
        self.calls: dict[str, int] = {}  # the offset of each that is made on every path through it
        self.possible_calls: dict[str, int] = {}  # and of each that is made on some
        self.ends = ""  # "return" or "error", if it always does
        self.may_end = False
        self.may_return = False

    def value(self, name: str) -> Value | None:
        scope: Scope | None = self
        while scope is not None:
            if name in scope.values:
                return scope.values[name]
            scope = scope.parent
        return None

    @property
    def is_reached(self) -> bool:
        """Whether code here runs, and just once, with the values that the variables have now."""
        return not self.deferred and not self.ends and may_be_taken(self.route)

    def declare(self, name: str, value: Value) -> None:
        self.values[name] = value
        self.declared.add(name)

    def end(self, how: str) -> None:
        self.ends, self.may_end = self.ends or how, True
        self.may_return |= how == "return"

    def called(self, name: str, start: int) -> int | None:
        """Note a call. Gives an earlier one that must be on the same path: two `if`s may exclude each other."""
        if self.value(name):
            self.values[name] = None
        if not self.is_reached:
            return None
        scope: Scope | None = self
        while scope is not None:
            if name in scope.calls:
                return scope.calls[name]
            scope = scope.parent
        self.calls[name] = start
        return self.possible_calls.get(name)

    def join(self, branches: list[Scope]) -> None:
        """Go on after branches of which exactly one was taken."""
        going_on = [branch for branch in branches if not branch.ends]
        endings = {branch.ends for branch in branches if branch.ends}
        self.may_return |= any(branch.may_return for branch in branches)
        if not going_on:
            self.end(max(endings))
            return
        if len(going_on) == 1 and endings == {"error"}:
            self.survived = both(self.survived, going_on[0].route)[-LONGEST:]
        elif len(going_on) == 1:
            self.route = going_on[0].route
        self._join_values(going_on)
        self._join_calls(branches, going_on)

    def _join_values(self, branches: list[Scope]) -> None:
        trust = DOUBTFUL if any(branch.deferred for branch in branches) else POSSIBLE
        for name in dict.fromkeys(name for branch in branches for name in branch.values if name not in branch.declared):
            sources = [self if name in branch.declared else branch for branch in branches]
            found = [(source.value(name), branch.route) for source, branch in zip(sources, branches, strict=True)]
            ways = [(value, route) for value, route in found if value is not None]
            is_given_back = any(branch.values.get(name, UNKNOWN) is None for branch in branches)
            if not ways:
                self.values[name] = None
            else:
                self.values[name] = UNKNOWN if is_given_back else either(ways, trust)

    def _join_calls(self, branches: list[Scope], going_on: list[Scope]) -> None:
        if any(branch.may_end for branch in branches):  # the exit may be there to keep two calls apart
            self.may_end = True
            self.possible_calls = {}
        whole = [branch for branch in going_on if not branch.may_end]
        for branch in whole:
            for name, start in (branch.possible_calls | branch.calls).items():
                is_certain = len(whole) == len(going_on) and all(name in other.calls for other in whole)
                (self.calls if is_certain else self.possible_calls).setdefault(name, start)
