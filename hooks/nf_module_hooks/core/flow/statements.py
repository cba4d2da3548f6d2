"""Assignments and control flow."""

from __future__ import annotations

from collections.abc import Iterable

from ..nextflow import tree
from ..nextflow.tree import Node
from . import steps
from .routes import LONGEST, NEVER, Route, Subject, both, facts
from .scope import Scope
from .shapes import MAP, NULL
from .values import DOUBTFUL, EITHER, PLAIN, POSSIBLE, UNKNOWN, One, Several, Value, either, plain, spread
from .walk import Walk


def block(walk: Walk, node: tree.Block) -> Value:
    values = walk.run(node.statements)
    return values[-1] if values else plain(NULL)


def labelled(walk: Walk, node: tree.Labelled) -> Value:
    return walk.value(node.statement)


def opaque(walk: Walk, node: tree.Opaque) -> Value:
    walk.run(node.parts)
    return UNKNOWN


def leave(walk: Walk, node: tree.Exit) -> Value:
    value = walk.value(node.value)
    if node.keyword == "return" and not walk.scope.ends:
        walk.returned.append(value)
    walk.scope.end("return" if node.keyword == "return" else "error")
    return value


def choice(walk: Walk, node: tree.Choice) -> Value:
    """What a closure or a loop tests may differ each time, and makes no route."""
    outer, ways = walk.scope, []
    earlier: Route = ()
    for index in range(len(node.conditions) + 1):
        own = earlier
        if index < len(node.conditions):
            condition = node.conditions[index]
            walk.value(condition)
            if not outer.deferred:
                own = both(earlier, facts(condition, True, walk.subject))
                earlier = both(earlier, facts(condition, False, walk.subject))[-LONGEST:]
        with walk.branch(own) as scope:
            ways.append((walk.value(node.bodies[index]) if index < len(node.bodies) else plain(NULL), scope))
        if scope.ends == "error" and scope.route:
            walk.guards.append(frozenset().union(*(fact.subject.sources for fact in scope.route)))
    outer.join([scope for _, scope in ways])
    going_on = [(value, scope.route) for value, scope in ways if not scope.ends]
    taken = [way for way in going_on if way[1] != NEVER] or going_on
    return either(taken, DOUBTFUL if outer.deferred else POSSIBLE) if taken else UNKNOWN


def perhaps(
    walk: Walk, nodes: list[Node], names: Iterable[str] = (), is_caught: bool = False, route: Route = ()
) -> list[Value]:
    """Code that may run any number of times."""
    with walk.branch(route, deferred=True) as scope:
        scope.is_caught |= is_caught
        for name in names:
            scope.declare(name, UNKNOWN)
        values = walk.run(nodes)
    scope.ends = ""
    walk.scope.join([scope, Scope(walk.scope)])
    return values


def uncertain(walk: Walk, node: tree.Uncertain) -> Value:
    perhaps(walk, node.statements, node.names, is_caught=node.keyword == "try")
    return UNKNOWN


def closure(walk: Walk, node: tree.Closure, is_caught: bool = False) -> Value:
    """One that no operator is given. A `return` leaves only the closure."""
    returned, walk.returned, may_end = walk.returned, [], (walk.scope.may_end, walk.scope.may_return)
    perhaps(walk, node.statements, node.parameters.names, is_caught)
    walk.returned, (walk.scope.may_end, walk.scope.may_return) = returned, may_end
    return PLAIN


def assign(walk: Walk, node: tree.Assign) -> Value:
    target = node.target
    if isinstance(node.value, tree.Closure) and tree.spelt(target).startswith("workflow.on"):
        return closure(walk, node.value, is_caught=True)
    value = walk.value(node.value)
    if isinstance(target, tree.Name):
        bind(walk, target.text, value, node.value, node.declares)
    elif isinstance(target, tree.ListOf):
        for index, name in enumerate(target.items):
            bind(walk, tree.spelt(name), _unpacked(value, index), node, node.declares)
    else:
        changed(walk, target, node, holds_several=len(spread(value)) != 1 or value is UNKNOWN)
    return value


def _unpacked(value: Value, index: int) -> Value:
    if isinstance(value, Several) and not value.is_record:
        return value.channels[index] if index < len(value.channels) else plain(NULL)
    if isinstance(value, One) and value.form == "plain":
        return plain(steps.part(value.shape, index))
    return UNKNOWN if value is UNKNOWN else EITHER


def bind(walk: Walk, name: str, value: Value, source: Node, declares: bool = False) -> None:
    if isinstance(value, One) and value.form == "plain" and any(one.shape.kind == "map" for one in value.options):
        # A map may get more keys under another name.
        options = (option._replace(shape=MAP) if option.shape.kind == "map" else option for option in value.options)
        value = value._replace(options=tuple(options))
    if isinstance(source, tree.Name):
        walk.aliases[name] = source.text
    if declares:
        walk.scope.declare(name, value)
    else:
        walk.scope.values[name] = value
    if not walk.scope.deferred and isinstance(value, One) and value.form != "channel":
        subject, before = walk.subject(source), walk.subjects.get(name)
        if before or walk.scope.route or not subject.name:
            causes = [fact.subject.sources for fact in walk.scope.route]
            subject = Subject(
                f"{name}@{source.start}", subject.sources.union(*causes, before.sources if before else ())
            )
        walk.subjects[name] = subject


def changed(walk: Walk, target: Node, source: Node, holds_several: bool) -> None:
    """After `x << y`, `x.add(y)`, `x[0] = y` or `x.a = y`, no more is known of x than that a map stays one."""
    while isinstance(target, (tree.Property, tree.Index)):
        target = target.receiver
    name = tree.spelt(target)
    for alias in {name, walk.aliases.get(name, name), *(one for one, other in walk.aliases.items() if other == name)}:
        value = walk.scope.value(alias)
        if isinstance(value, One) and value.form != "channel":
            kept = plain(MAP) if value.shape.kind == "map" else One(value.form)
            bind(walk, alias, UNKNOWN if holds_several else kept, source)
