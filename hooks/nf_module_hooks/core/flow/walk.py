"""What the handlers share while they walk over one body."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from ..nextflow import tree
from ..nextflow.tree import Node
from .fit import Feed
from .routes import NEVER, Route, Subject, both
from .scope import Scope
from .summary import Summary
from .uses import Callee, Use
from .values import One, Several, Spot, Value, single


class Context(NamedTuple):
    """The script that a body stands in."""

    script: str
    bound: frozenset[str]  # the names that it defines or includes
    is_typed: bool
    callee: Callable[[str], Callee | None]
    summary: Callable[[Spot], Summary | None]


class Walk:
    def __init__(self, context: Context, scope: Scope, handlers: Mapping[type, Callable[[Walk, Any], Value]]) -> None:
        self.context = context
        self.scope = scope
        self.uses: list[Use] = []
        self.feeds: list[Feed] = []
        self.returned: list[Value] = []  # by the closure that is being walked
        self.called: dict[str, int | None] = {}  # None where it was only handed to other code, which may call it
        self.early: list[tuple[str, int, bool]] = []  # `.out` before any call, with whether it runs later
        self.subjects: dict[str, Subject] = {}  # of each variable, by its latest assignment
        self.topics: set[str] = set()
        self._handlers = handlers

    def value(self, node: Node) -> Value:
        return self._handlers[type(node)](self, node)

    def run(self, nodes: list[Node]) -> list[Value]:
        return [self._handlers[type(node)](self, node) for node in nodes]

    def spot(self, offset: int) -> Spot:
        return Spot(self.context.script, offset)

    def callee(self, node: Node) -> Callee | None:
        """The process or workflow that a name stands for, unless a variable hides it."""
        if isinstance(node, tree.Name) and node.text in self.context.bound and not self.scope.value(node.text):
            found = self.context.callee(node.text)
            return found if found and found.kind != "function" else None
        return None

    @contextmanager
    def branch(self, facts: Route = (), deferred: bool = False) -> Iterator[Scope]:
        outer = self.scope
        self.scope = Scope(outer, facts, deferred)
        yield self.scope
        self.scope = outer

    def feed(self, feed: Feed) -> None:
        """Take note of it, with the items that can arrive on its route."""
        known = both(feed.route, self.scope.survived)
        options = tuple(option for option in feed.options if not option.route or both(known, option.route) != NEVER)
        if options and known != NEVER and not self.scope.ends:
            self.feeds.append(feed if len(options) == len(feed.options) else feed._replace(options=options))

    def as_channel(self, value: Value) -> One:
        """Where only a channel will do, an output that is missing ends the run."""
        one = single(value)
        if one.missing:
            self.uses.append(one.missing._replace(is_fatal=True))
        return one

    def subject(self, node: Node, value: Value | None = None) -> Subject:
        """What a condition, or an argument that may end up in one, depends on."""
        if known := constant(value):
            return Subject("", constant=known)
        if isinstance(node, tree.Literal):
            return Subject("", constant=tree.spelt(node))
        if isinstance(node, tree.Name):
            subject = self.subjects.get(node.text) or Subject(node.text, frozenset([node.text]))
            return subject._replace(constant=constant(self.scope.value(node.text)))
        names, sources, text = [], set(), tree.spelt(node)
        for part in tree.descend(node):
            if (
                isinstance(part, tree.Property)
                and isinstance(part.receiver, tree.Name)
                and part.receiver.text == "params"
            ):
                sources.add(f"params.{part.name}")
            elif isinstance(part, tree.Name) and part.text != "params":
                inner = self.subject(part)
                names.append(inner.name)
                sources.update(inner.sources)
            elif isinstance(part, tree.Call) and part.receiver is None:
                sources.add(part.name)
        return Subject(" ".join([text, *names, *([str(node.start)] if "..." in text else [])]), frozenset(sources))


def constant(value: Value | None) -> str:
    """As it is spelt, if the value can be only one. Any channel counts as true."""
    if value is None:
        return ""
    if isinstance(value, Several) or value.form == "channel":
        return "a channel"
    shape = value.shape
    if shape.kind == "tuple" and not shape.parts:
        return "[]"
    return shape.text if shape.kind in ("text", "number", "boolean", "null") else ""
