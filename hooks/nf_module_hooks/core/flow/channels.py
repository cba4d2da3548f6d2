"""Operators and channel factories where they are used, with the closures that they are given."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from ..nextflow import tree
from ..nextflow.tree import Node
from . import shapes, steps
from .expressions import whole_number
from .factories import FACTORIES
from .fit import Demand, Feed
from .operators import OPERATORS, TAKE_SEVERAL, Applied, filtered, items
from .shapes import Shape
from .statements import bind
from .uses import Misuse
from .values import (
    ANY,
    CHANNEL,
    UNKNOWN,
    One,
    Option,
    Options,
    Several,
    Value,
    common_shape,
    gathered,
    plain,
    single,
    spread,
)
from .walk import Walk

_NO_OPTIONS = ("of", "value", "from", "ifEmpty")  # a map that they are given is an item


def factory(walk: Walk, node: tree.Call) -> Value:
    arguments, named = _arguments(walk, node, is_operator=False)
    has_range = any(isinstance(part, tree.Binary) and part.operator in ("..", "..<") for part in node.arguments)
    if has_range and node.name == "of":  # which it unrolls
        arguments = [plain(steps.member(value.shape)) if value.shape.kind == "list" else value for value in arguments]
    rule = FACTORIES.get(node.name)
    if rule is None:
        return CHANNEL
    options = gathered(rule(Applied(CHANNEL, arguments, named, None, walk.spot(node.start))))
    is_counted = node.name == "of" and not has_range and all(value.shape.kind != "unknown" for value in arguments)
    return One("channel", options, 1 if node.name == "value" else len(arguments) if is_counted else 0)


def _arguments(walk: Walk, node: tree.Call, is_operator: bool) -> tuple[list[One], dict[str, Shape]]:
    """But for closures."""
    arguments: list[One] = []
    named = {}
    for argument in node.arguments:
        if isinstance(argument, tree.MapOf) and node.name not in _NO_OPTIONS:
            named = {
                key: single(value).shape for key, value in zip(argument.keys, walk.run(argument.values), strict=True)
            }
        elif not isinstance(argument, tree.Closure):
            value = walk.value(argument)
            if isinstance(value, Several) and len(spread(value)) > 1 and node.name in ("join", "combine", "cross"):
                walk.uses.append(Misuse("operator on several", tree.beginning(argument), value.owner, value.choices))
            elif node.name in ("join", "mix") and is_operator:
                refuse_plain(walk, value, argument)
            arguments += map(walk.as_channel, spread(value))
    return arguments, named


def refuse_plain(walk: Walk, value: Value, node: Node) -> None:
    """Where only a channel will do. A list of unknown things may be one of channels, which some operators take."""
    shape = single(value).shape
    is_plain = shape.kind in ("number", "text", "file", "tuple") and all(part.kind != "unknown" for part in shape.parts)
    if is_plain and walk.scope.is_reached and len(single(value).options) == 1:
        walk.uses.append(Misuse("plain value", tree.beginning(node), tree.spelt(node)))


def operator(walk: Walk, receiver: Value, node: tree.Call) -> Value:
    closure = next((argument for argument in node.arguments if isinstance(argument, tree.Closure)), None)
    if node.name in ("set", "tap"):
        return _set(walk, receiver, node, closure)
    row, (arguments, named) = (
        OPERATORS[node.name],
        _arguments(walk, node, is_operator=single(receiver).form == "channel"),
    )
    source, *others = map(walk.as_channel, spread(receiver) or [UNKNOWN])
    if isinstance(receiver, Several) and len(spread(receiver)) != 1:
        if node.name in TAKE_SEVERAL and others and not node.arguments:
            arguments = others
        else:
            owner = receiver.owner or "what comes before"
            walk.uses.append(
                Misuse("operator on several" if others else "no outputs", node.start, owner, receiver.choices)
            )
            source = UNKNOWN
    is_channel = source.form == "channel" or not row.in_groovy
    if source.form != "channel":
        source = source._replace(options=items(source) if is_channel or not closure else ANY)
    if walk.scope.deferred and len(source.options) > 1:  # or nested closures would multiply the work
        source = source._replace(options=(Option(common_shape(source.options)),))
    if node.name == "groupTuple" and not walk.context.is_typed:
        at = walk.spot(node.start)
        walk.feed(Feed(node.start, at, Demand("list", node.name, at), source.options, walk.scope.route))
    if closure and row.closure and closure.parameters.fewest > 1:
        feed_closure(walk, node.name, closure.start, closure.parameters, source.options)
    if closure and node.name in ("filter", "branch") and _tests_the_form(closure, source.options):
        source = source._replace(options=ANY)
    if node.name in ("branch", "multiMap"):
        return _split(walk, source, node, closure) if closure else UNKNOWN

    results = ANY if row.closure == "result" and arguments else None  # a closure from elsewhere
    if closure and row.closure == "result":
        results = _results(walk, closure, source.options)
    elif closure:
        results = _results(walk, closure, ANY)
    options = row.rule(Applied(source, arguments, named, results, walk.spot(node.start)))
    if (walk.context.is_typed and not row.in_typed) or (closure and not is_channel):
        options = ANY
    count = {"one": 1, "same": source.number}.get(row.number, 0)
    return One("channel" if is_channel else "either", gathered(options), count)


def feed_closure(walk: Walk, owner: str, start: int, parameters: tree.Parameters, options: Options) -> None:
    if not parameters.is_open:
        demand = Demand(
            "closure",
            owner,
            walk.spot(start),
            parameters.names,
            (),
            parameters.fewest,
            is_function=owner not in OPERATORS,
        )
        walk.feed(Feed(start, demand.at, demand, options, walk.scope.route))


def _set(walk: Walk, receiver: Value, node: tree.Call, closure: tree.Closure | None) -> Value:
    if isinstance(receiver, One):
        receiver = (
            One("channel", items(walk.as_channel(receiver)), receiver.number)
            if receiver.form != "unknown"
            else receiver
        )
    for name in closure.statements if closure else ():
        bind(walk, tree.spelt(name), receiver if node.name == "set" else single(receiver), node)
    return single(receiver) if node.name == "tap" else One("either")


@contextmanager
def _called_with(walk: Walk, closure: tree.Closure, item: Shape) -> Iterator[None]:
    """It runs once the workflow is wired, so what it assigns is not seen outside."""
    names, fewest, _ = closure.parameters
    if item.kind == "map":  # the closure may add keys
        item = shapes.MAP
    is_misfit = item.kind == "tuple" and not fewest <= len(item.parts) <= len(names)  # a fault of its own
    if len(names) > 1 and (is_misfit or fewest <= 1):  # else the first may take it whole
        item = shapes.UNKNOWN
    with walk.branch(deferred=True) as scope:
        for position, name in enumerate(names):
            scope.declare(name, plain(item if len(names) == 1 else steps.part(item, position)))
        yield


def _returned(walk: Walk, statements: list[Node]) -> Option:
    """What these give. Where that depends on the data, only what holds either way is known."""
    outer, walk.returned = walk.returned, []
    with walk.branch() as scope:
        last = walk.run(statements)[-1:]
    values = [single(value) for value in (walk.returned if scope.ends else walk.returned + last)]
    walk.returned = outer
    # A null is not emitted.
    options = [option for value in values for option in (value.options if value.form == "plain" else ANY)]
    options = [option for option in options if option.shape.kind != "null"]
    return Option(common_shape(options), options[0].origin if options else None)


def _after(option: Option, result: Option) -> Option:
    if option.shape.kind == "nothing":
        return option
    return option.shaped(result.shape, result.origin or option.origin)


def _results(walk: Walk, closure: tree.Closure, options: Options) -> Options:
    results = {}
    for shape in dict.fromkeys(option.shape for option in options):
        with _called_with(walk, closure, shape):
            results[shape] = _returned(walk, closure.statements)
    return tuple(_after(option, results[option.shape]) for option in options)


def _split(walk: Walk, source: One, node: tree.Call, closure: tree.Closure) -> Value:
    """`branch` and `multiMap`, which give a channel for each label."""
    prelude: list[Node] = []
    groups: list[tuple[list[str], list[Node]]] = []
    for statement in closure.statements:
        if isinstance(statement, tree.Labelled):
            groups.append(([], []))
        while isinstance(statement, tree.Labelled):
            groups[-1][0].append(statement.label)
            statement = statement.statement
        (groups[-1][1] if groups else prelude).append(statement)
    is_branch = node.name == "branch"
    channels: dict[str, list[Option]] = {}
    for option in filtered(source.options) if is_branch else source.options:
        with _called_with(walk, closure, option.shape):
            walk.run(prelude)
            for labels, statements in groups:
                result = _returned(walk, statements)
                if is_branch and len(statements) == 1:  # only its condition
                    result = option
                for label in labels:
                    channels.setdefault(label, []).append(_after(option, result))
    if not channels:
        return UNKNOWN
    count = 0 if is_branch else source.number
    values = tuple(One("channel", gathered(options), count) for options in channels.values())
    return Several(values, tuple(channels), node.name, walk.context.is_typed)


def _tests_the_form(closure: tree.Closure, options: Options) -> bool:
    """As in `it.size() == 3`, `item instanceof List`, or `it[2]` where there are only two."""
    item = closure.parameters.names
    sizes = [len(option.shape.parts) for option in options if option.shape.kind == "tuple"]
    for node in tree.descend(closure) if len(item) == 1 else ():
        match node:
            case tree.Call(subject, "size" | "isEmpty") | tree.Property(subject, "size" | "length"):
                pass
            case tree.Binary("instanceof" | "!instanceof", subject):
                pass
            case tree.Index(subject, key) if sizes and (whole_number(key) or 0) >= min(sizes):
                pass
            case _:
                continue
        if isinstance(subject, tree.Name) and subject.text in item:
            return True
    return False
