"""Names, literals, parts of values, and Groovy's own operators."""

from __future__ import annotations

from ..nextflow import tree
from ..nextflow.tree import Node
from . import shapes, steps
from .routes import NEVER, both, facts
from .shapes import Shape
from .statements import changed, perhaps
from .uses import Callee, Misuse, Unbound
from .values import DOUBTFUL, EITHER, PLAIN, UNKNOWN, Missing, One, Several, Value, either, plain, single, spread
from .walk import Walk

_PLAIN_NAMES = frozenset(
    "Channel channel params workflow nextflow projectDir baseDir launchDir moduleDir workDir secrets".split()  # noqa: SIM905
)
# Groovy finds these on a list of channels, on a channel, and on a process or workflow.
_OF_A_LIST = frozenset(["names", "class", "empty", "properties", "bound", "val", "value"])
_OF_A_CHANNEL = _OF_A_LIST | {"error", "log", "length", ""}
_OF_A_CALLEE = frozenset("name simpleName baseName processName type class properties log output owner".split())  # noqa: SIM905
_TESTS = frozenset("== != === !== < > <= >= ==~ in !in instanceof !instanceof && ||".split())  # noqa: SIM905


def name(walk: Walk, node: tree.Name) -> Value:
    if value := walk.scope.value(node.text):
        return value
    if walk.callee(node):
        walk.called.setdefault(node.text, None)
    return PLAIN if node.text in _PLAIN_NAMES else UNKNOWN


def literal(walk: Walk, node: tree.Literal) -> Value:
    return plain(Shape(node.kind, text=tree.spelt(node)[:80]), walk.spot(node.start))


def template(walk: Walk, node: tree.Template) -> Value:
    walk.run(node.reads)
    return plain(shapes.TEXT, walk.spot(node.start))


def list_of(walk: Walk, node: tree.ListOf) -> Value:
    return listed(walk, node.items, walk.run(node.items), node.start)


def listed(walk: Walk, items: list[Node], values: list[Value], start: int) -> Value:
    if any(isinstance(item, tree.Unary) and item.operator == "*" for item in items):
        return PLAIN
    if any(isinstance(value, Several) and not is_one(value) for value in values):
        return UNKNOWN  # what is taken out of it again may be several channels
    parts = (_labelled(single(value).shape, item) for value, item in zip(values, items, strict=True))
    return plain(shapes.tuple_of(parts), walk.spot(start))


def _labelled(shape: Shape, node: Node) -> Shape:
    if isinstance(node, tree.Binary) and node.operator == "+":  # as in `meta + [id: id]`
        node = node.left
    if isinstance(node, tree.Name):
        return shape.called(node.text)
    return shape.called(node.name) if isinstance(node, tree.Property) else shape


def is_one(value: Value) -> bool:
    """Whether it is sure not to be several channels."""
    return single(value).form != "unknown"


def map_of(walk: Walk, node: tree.MapOf) -> Value:
    if any(isinstance(value, Several) and not is_one(value) for value in walk.run(node.values)):
        return UNKNOWN
    size = (len(set(node.keys)),) if all(node.keys) else ()
    return plain(Shape("map", numbers=size), walk.spot(node.start))


def property_of(walk: Walk, node: tree.Property) -> Value:
    receiver = node.receiver
    if callee := walk.callee(receiver):
        if node.name == "out":
            return _outputs(walk, callee, receiver.start)
        if node.name and node.name not in _OF_A_CALLEE:
            walk.uses.append(Misuse("without out", node.start, callee.name, f".{node.name}"))
    elif node.name == "out" and isinstance(receiver, tree.Name):
        unbound(walk, receiver.text, receiver.start, reads_out=True)
    value = walk.value(receiver)
    if isinstance(value, Several):
        return _output(walk, value, node.name, node.start)
    # In legacy code, a value channel passes a property on to what it holds.
    is_field = walk.context.is_typed and node.name not in _OF_A_CHANNEL
    if value.form == "channel" and (is_field or node.name == "out") and not walk.scope.deferred:
        walk.uses.append(Misuse("field of a channel", node.start, tree.spelt(receiver), node.name))
    return _inside(value) if node.name != "out" else UNKNOWN


def _inside(value: One) -> One:
    """Some part of a value."""
    return {"plain": PLAIN, "unknown": UNKNOWN}.get(value.form, EITHER)


def unbound(walk: Walk, word: str, start: int, reads_out: bool = False) -> None:
    if word not in walk.context.bound and not walk.scope.value(word):
        walk.uses.append(Unbound(word, start, reads_out))


def _outputs(walk: Walk, callee: Callee, start: int) -> Value:
    names = tuple(channel.name for channel in callee.interface.results)
    value = walk.scope.value(f"{callee.name}.out")
    routes = walk.call_routes.get(callee.name, [])
    if value is None or (
        routes and all(both(route, walk.scope.route) == NEVER for route, _ in routes) and walk.scope.is_reached
    ):
        walk.early.append((callee.name, start, walk.scope.deferred))
    if not names:
        walk.uses.append(Misuse("no outputs", start, callee.name))
        return UNKNOWN
    if isinstance(value, Several):
        return value
    return Several((EITHER,) * len(names), names, callee.name, walk.context.is_typed and len(names) > 1)


def _output(walk: Walk, outputs: Several, key: str | int, start: int) -> Value:
    if isinstance(key, int) and -len(outputs.channels) <= key < len(outputs.channels) and not outputs.is_record:
        return outputs.channels[key]
    if key == "" or not outputs.owner:
        return EITHER
    if key in outputs.names:
        return outputs.channels[outputs.names.index(key)]
    if key in ("val", "value") and not walk.scope.deferred and not outputs.is_record:
        walk.uses.append(Misuse("waits", start, outputs.owner, str(key)))
    if key in _OF_A_LIST:
        return EITHER
    missing = Missing(outputs.owner, key, start, outputs.names, is_fatal=key != "log" and not outputs.is_record)
    walk.uses.append(missing)
    return EITHER._replace(missing=missing)


def index(walk: Walk, node: tree.Index) -> Value:
    if callee := walk.callee(node.receiver):
        walk.uses.append(Misuse("without out", node.receiver.start, callee.name, f"[{tree.spelt(node.key)}]"))
    value, key = walk.value(node.receiver), node.key
    walk.value(key)
    number = whole_number(key)
    if isinstance(value, Several):
        if isinstance(key, tree.Literal) and key.kind == "text":
            return _output(walk, value, key.text, node.start)
        return _output(walk, value, "" if number is None else number, node.start)
    if value.form != "plain":
        return _inside(value)
    if number is not None:
        return plain(steps.part(value.shape, number))
    if isinstance(key, tree.Binary) and key.operator == "..":
        first, last = whole_number(key.left), whole_number(key.right)
        if first is not None and last is not None:
            return plain(steps.sliced(value.shape, first, last), walk.spot(node.start))
    return PLAIN


def whole_number(node: Node) -> int | None:
    if isinstance(node, tree.Unary) and node.operator == "-":
        number = whole_number(node.operand)
        return None if number is None else -number
    is_whole = isinstance(node, tree.Literal) and node.kind == "number" and node.text.isdecimal()
    return int(tree.spelt(node)[:9]) if is_whole else None


def unary(walk: Walk, node: tree.Unary) -> Value:
    value = single(walk.value(node.operand))
    if node.operator == "-" and value.shape.kind == "number":
        return plain(shapes.NUMBER, walk.spot(node.start))
    return {"*": UNKNOWN, "!": plain(shapes.BOOLEAN)}.get(node.operator, PLAIN)


def binary(walk: Walk, node: tree.Binary) -> Value:
    operator, left = node.operator, walk.value(node.left)
    if operator in ("&&", "||", "?:"):
        route = () if walk.scope.deferred else facts(node.left, operator == "&&", walk.subject)
        [right] = perhaps(walk, [node.right], route=route)
    else:
        right = walk.value(node.right)
    if operator in _TESTS:
        return plain(shapes.BOOLEAN)
    if operator == "?:":
        first = EITHER if isinstance(left, One) and left.missing else left
        return either([(first, ()), (right, ())], DOUBTFUL)
    if operator == "<<":
        changed(walk, node.left, node, holds_several=not is_one(right) and not walk.scope.deferred)
    if operator in ("<<", "&") and not (is_one(left) and is_one(right)):
        return UNKNOWN
    if (isinstance(left, Several) and left.is_record) or len(spread(left)) != 1:
        return UNKNOWN
    if single(left).form != "plain":
        return EITHER
    if operator in ("..", "..<") and single(left).shape.kind == "number":
        return plain(shapes.list_of(shapes.NUMBER))
    if operator == "+":
        return plain(steps.plus(single(left).shape, single(right).shape), walk.spot(node.start))
    return PLAIN
