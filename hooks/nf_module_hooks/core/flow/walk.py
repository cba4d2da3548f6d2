"""What the handlers share while they walk over one body."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from ..base.patterns import pattern
from ..nextflow import tree
from ..nextflow.tree import Node
from .fit import Feed
from .routes import NEVER, WRITTEN, Route, Subject, both, may_be_taken
from .scope import Scope
from .summary import Summary
from .uses import Callee, Use
from .values import DOUBTFUL, One, Option, Several, Spot, Value, single

_INTERPOLATED = pattern(r"\$\{?\s*(\w+)(?:\.(\w+))?")


class Context(NamedTuple):
    """The script that a body stands in."""

    script: str
    bound: frozenset[str]  # the names that it defines or includes
    is_typed: bool
    callee: Callable[[str], Callee | None]
    summary: Callable[[Spot], Summary | None]


class Walk:
    def __init__(self, context: Context, scope: Scope, handlers: Mapping[type, Callable[["Walk", Any], Value]]) -> None:
        self.context = context
        self.scope = scope
        self.uses: list[Use] = []
        self.feeds: list[Feed] = []
        self.returned: list[Value] = []  # by the closure that is being walked
        self.called: dict[str, int | None] = {}  # None where it was only handed to other code, which may call it
        self.call_routes: dict[str, list[tuple[Route, int | None]]] = {}  # with the offset, if it is sure to run there
        self.early: list[tuple[str, int, bool]] = []  # `.out` before any call, with whether it runs later
        self.subjects: dict[str, Subject] = {}  # of each variable, by its latest assignment
        self.aliases: dict[str, str] = {}  # a variable that was assigned from another, and so may be the same list
        self.guards: list[frozenset[str]] = []  # the sources of each condition that ends the run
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
        known = both(feed.route, self.scope.survived) if self.scope.survived else feed.route
        options = tuple(
            self._guarded(option, feed.route) if option.route else option
            for option in feed.options
            if not option.route or both(known, option.route) != NEVER
        )
        if options and may_be_taken(feed.route) and known != NEVER and not self.scope.ends:
            self.feeds.append(feed if options == feed.options else feed._replace(options=options))

    def _guarded(self, option: Option, route: Route) -> Option:
        """An `error` for a combination of params may be there to rule out just this route."""
        if not may_be_taken(option.route):
            return option.at_most(DOUBTFUL)
        sources = (
            {source for fact in (*option.route, *route) for source in fact.subject.sources} if self.guards else set()
        )
        return option.at_most(DOUBTFUL) if any(len(guard & sources) > 1 for guard in self.guards[-50:]) else option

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
            return self._variable(node.text)
        names, sources, text = [], set(), tree.spelt(node)
        for name, field in _mentions(node):
            if name == "params" and not self.scope.value(name):
                sources.add(f"params.{field}")
            else:
                inner = self._variable(name)
                names.append(inner.name)
                sources.update(inner.sources)
        name = " ".join([text, *names])
        is_exact = "..." not in text and len(name) < 500
        return Subject(name if is_exact else f"@{node.start}", frozenset(sources))

    def _variable(self, name: str) -> Subject:
        known = self.subjects.get(name) or Subject(name, frozenset([name]))
        return Subject(known.name, known.sources, constant(self.scope.value(name)))


def _mentions(node: Node) -> Iterator[tuple[str, str]]:
    """The variables and functions in it, each with the property that is taken of it, if any."""
    fields: dict[Node, str] = {}
    for part in tree.descend(node):
        if isinstance(part, tree.Property) and isinstance(part.receiver, tree.Name):
            fields[part.receiver] = part.name
        elif isinstance(part, tree.Name):
            yield part.text, fields.get(part, "")
        elif isinstance(part, tree.Call) and part.receiver is None:
            yield part.name, ""
        elif isinstance(part, tree.MapOf):
            yield WRITTEN, ""
        elif isinstance(part, tree.Template):
            yield from _INTERPOLATED.findall(part.text)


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
