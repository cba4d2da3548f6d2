"""Calls and pipes: of processes, workflows, functions and methods."""

from __future__ import annotations

from collections.abc import Sequence

from ..nextflow import tree
from ..nextflow.tree import Node
from . import channels, expressions, shapes, statements
from .operators import OPERATORS, items
from .processes import run_process
from .routes import LONGEST, beyond
from .summary import Call
from .uses import Callee, Miscount, Misuse, Repeat
from .values import CHANNEL, EITHER, PLAIN, UNKNOWN, One, Several, Value, plain, single, spread
from .walk import Walk

_PLAIN_FUNCTIONS = frozenset(["files", "env", "groupKey"])
_BUILT_IN = frozenset(
    [
        "branchCriteria",
        "multiMapCriteria",
        "print",
        "printf",
        "println",
        "sprintf",
        "sleep",
        "sendMail",
        "sendmail",
        "path",
    ]
)
# How the names start of the methods that may change a list in place.
_CHANGING = (
    "add",
    "put",
    "push",
    "pop",
    "remove",
    "retain",
    "clear",
    "leftShift",
    "unique",
    "set",
    "replace",
    "swap",
    "reverse",
    "sort",
    "with",
)


def call(walk: Walk, node: tree.Call) -> Value:
    if node.receiver is not None:
        return _method(walk, node.receiver, node)
    callee = walk.context.callee(node.name)
    values = walk.run(node.arguments)
    if callee and callee.kind != "function":
        return _invoke(walk, callee, node.start, values, node.arguments)
    if callee and not walk.scope.value(node.name):
        _function(walk, callee, node, values)
        for argument, value in zip(node.arguments, values, strict=True):
            if isinstance(argument, tree.Name) and single(value).form == "plain" and single(value).shape.parts:
                statements.changed(walk, argument, node, holds_several=False)  # it may add to the list
    return UNKNOWN if node.name in walk.context.bound else _built_in(walk, node, values)


def _built_in(walk: Walk, node: tree.Call, values: list[Value]) -> Value:
    name, last = node.name, node.arguments[-1] if node.arguments else None
    if name in ("error", "exit"):
        walk.scope.end("error")
    elif name == "file":
        is_written = isinstance(last, (tree.Literal, tree.Template))
        return plain(shapes.file_named(tree.spelt(last)) if last and is_written else shapes.FILE, walk.spot(node.start))
    elif name == "tuple" and (len(values) > 1 or any(single(value).shape.kind in shapes.SCALARS for value in values)):
        return expressions.listed(walk, node.arguments, values, node.start)
    elif name in ("tuple", "record"):
        return PLAIN if all(map(expressions.is_one, values)) else UNKNOWN
    elif name in _PLAIN_FUNCTIONS:
        return PLAIN
    elif name not in _BUILT_IN and name not in OPERATORS:
        expressions.unbound(walk, name, node.start)
    return UNKNOWN


def _function(walk: Walk, callee: Callee, node: tree.Call, values: list[Value]) -> None:
    """Groovy passes null for a lone parameter, and spreads a lone list. Nextflow spreads channels instead, for a
    function that is included."""
    is_included = callee.at.script != walk.context.script
    is_exact = not any(isinstance(argument, tree.Unary) and argument.operator == "*" for argument in node.arguments)
    given = len(values)
    if is_included and not walk.scope.deferred:
        is_exact = is_exact and _are_countable(values)
        given = sum(len(spread(value)) for value in values)
    for names, fewest, is_open in callee.overloads:
        if (given <= len(names) or is_open) and (given >= fewest or not is_exact or (given == 0 and len(names) == 1)):
            return
    if given == 1 and not is_included and max(len(overload.names) for overload in callee.overloads) > 1:
        value = single(values[0])
        if len(callee.overloads) == 1 and value.form == "plain" and not walk.scope.is_caught:
            channels.feed_closure(walk, callee.name, node.start, callee.overloads[0], value.options)
        if value.form != "channel":
            return
    walk.uses.append(Miscount(callee, node.start, given, (), is_exact, is_caught=walk.scope.is_caught))


def _method(walk: Walk, target: Node, node: tree.Call) -> Value:
    owner = target.text if isinstance(target, tree.Name) and not walk.scope.value(target.text) else ""
    if owner in ("channel", "Channel"):
        return channels.factory(walk, node)
    if node.name in OPERATORS and walk.callee(target):
        walk.uses.append(Misuse("without out", node.start, owner, f".{node.name}(...)"))
    elif node.name == "recurse" and owner.isupper():
        expressions.unbound(walk, owner, target.start)
    receiver = walk.value(target)
    is_plain = single(receiver).form == "plain"
    if node.name in OPERATORS and not (is_plain and OPERATORS[node.name].in_groovy):
        channels.refuse_plain(walk, receiver, target)
        return channels.operator(walk, receiver, node)
    is_handler = owner == "workflow" and node.name in ("onComplete", "onError")
    values = [
        statements.closure(walk, argument, is_handler) if isinstance(argument, tree.Closure) else walk.value(argument)
        for argument in node.arguments
    ]
    is_one = all(map(expressions.is_one, values))
    if node.name.startswith(_CHANGING) and isinstance(target, tree.Name):
        statements.changed(walk, target, node, holds_several=not is_one and not walk.scope.deferred)
    if node.name in ("exit", "error") and owner in ("System", "Nextflow"):
        walk.scope.end("error")
    elif node.name in ("exit", "error") and owner != "log":
        walk.scope.may_end = True
    if is_plain and node.name == "clone":
        return receiver
    if is_plain and walk.scope.deferred:
        return PLAIN
    # Anything else may be a plugin's operator, or code in lib/ that calls a process.
    is_foreign = node.name in walk.context.bound or node.name in ("with", "inject", "choice", "separate", "into")
    if is_foreign or not is_one or not expressions.is_one(receiver):
        return UNKNOWN
    return PLAIN if is_plain else EITHER


def binary(walk: Walk, node: tree.Binary) -> Value:
    return _pipe(walk, node) if node.operator == "|" else expressions.binary(walk, node)


def _pipe(walk: Walk, node: Node) -> Value:
    stages = []
    while isinstance(node, tree.Binary) and node.operator == "|":
        stages.append(node.right)
        node = node.left
    callee = walk.callee(node)
    if callee:
        value = _invoke(walk, callee, node.start, [], None)
    else:
        if isinstance(node, tree.Name) and node.text.isupper():
            expressions.unbound(walk, node.text, node.start)
        value = walk.value(node)
        if walk.callee(stages[-1]) or tree.spelt(stages[-1]).partition("(")[0] in OPERATORS:
            channels.refuse_plain(walk, value, node)
    for stage in reversed(stages):
        value = _stage(walk, value, stage)
    return value


def _stage(walk: Walk, piped: Value, node: Node) -> Value:
    if isinstance(node, tree.Binary) and node.operator == "&":
        sides = [_stage(walk, piped, node.left), _stage(walk, piped, node.right)]
        found = tuple(channel for side in sides for channel in spread(side))
        is_known = all(isinstance(side, Several) for side in sides) and not walk.context.is_typed
        return Several(found, ("",) * len(found)) if is_known else UNKNOWN
    if isinstance(node, tree.Name) and not walk.scope.value(node.text):
        node = tree.Call(None, node.text, [], node.start, node.start)
    if not isinstance(node, tree.Call) or node.receiver or walk.scope.value(node.name):
        walk.value(node)
        return UNKNOWN
    callee = walk.context.callee(node.name)
    if callee and callee.kind != "function":
        return _invoke(walk, callee, node.start, [UNKNOWN] if walk.run(node.arguments) else [piped], None)
    if node.name in OPERATORS and node.name not in walk.context.bound:
        one = single(piped)
        as_channel = One("channel", items(one), one.number, one.missing) if isinstance(piped, One) else piped
        return channels.operator(walk, piped if piped is UNKNOWN else as_channel, node)
    walk.run(node.arguments)
    if node.name not in ("choice", "separate", "into"):
        expressions.unbound(walk, node.name, node.start)
    return UNKNOWN


def _invoke(walk: Walk, callee: Callee, start: int, values: Sequence[Value], written: Sequence[Node] | None) -> Value:
    """`written` are the arguments as they stand in the code. A pipe has none."""
    summary = walk.context.summary(callee.at) if callee.kind == "workflow" else None
    if walk.called.get(callee.name) is None:
        walk.called[callee.name] = start
    first = _earlier_call(walk, callee.name, start)
    if callee.kind == "process" or (summary and summary.runs_a_process):
        walk.scope.called("a process", start)
        if first is not None:
            walk.uses.append(Repeat(callee, start, first))
    walk.topics.update(summary.topics if summary else (topic.name for topic in callee.interface.topics))

    nodes = [tree.Opaque([], start)] * len(values) if written is None else written
    given = [(walk.as_channel(one), node) for value, node in zip(values, nodes, strict=True) for one in spread(value)]
    if not _counts(walk, callee, start, values, is_piped=written is None):
        given = [(EITHER, tree.Opaque([], start))] * len(callee.interface.inputs)
    arguments, starts = [one for one, _ in given], [tree.beginning(node) for _, node in given]
    if callee.kind == "process":
        outputs = run_process(walk, callee, arguments, starts)
    elif summary:
        passed = Call(callee.name, arguments, [walk.subject(node, one) for one, node in given], starts)
        may_starve = any(one.is_empty for one in arguments)  # a process there that waits for that take too
        for need in summary.needs:
            feed = passed.feed(need, walk.scope.route)
            walk.feed(feed._replace(is_sifted=True) if may_starve else feed)
        outputs = tuple(emit._replace(options=passed.options(emit.options)) for emit in summary.emits)
    else:
        outputs = (CHANNEL,) * len(callee.interface.results)
    names = tuple(channel.name for channel in callee.interface.results)
    is_typed = walk.context.is_typed
    result = walk.scope.values[f"{callee.name}.out"] = Several(
        outputs, names, callee.name, is_typed and len(names) != 1
    )
    return outputs[0] if is_typed and len(outputs) == 1 else result


def _earlier_call(walk: Walk, name: str, start: int) -> int | None:
    """One that is made wherever this one is: on the way here, or in an `if` of the same condition."""
    first, route = walk.scope.called(name, start), walk.scope.route
    earlier = walk.call_routes.setdefault(name, [])
    if first is None and walk.scope.is_reached and not walk.scope.may_end:
        first = next((at for its, at in earlier[:8] if at and 0 < len(its) < LONGEST and not beyond(its, route)), None)
    earlier.append((route, start if walk.scope.is_reached else None))
    return first


def _are_countable(values: Sequence[Value]) -> bool:
    return all(isinstance(value, Several) or value.form != "unknown" for value in values)


def _counts(walk: Walk, callee: Callee, start: int, values: Sequence[Value], is_piped: bool) -> bool:
    """Whether it is known which argument goes to which input."""
    wanted, given = len(callee.interface.inputs), sum(len(spread(value)) for value in values)
    # Each stands for one channel at least, so if there are just enough, none stands for more.
    if given == wanted:
        if len(values) != wanted and not is_piped:
            walk.uses.append(Misuse("spread", start, callee.name))
        return True
    is_exact = _are_countable(values)
    if is_exact or given > wanted:
        several = [value for value in values if isinstance(value, Several) and len(spread(value)) != 1]
        spreads = tuple((value.owner, len(value.channels)) for value in several)
        walk.uses.append(Miscount(callee, start, given, spreads, is_exact, is_piped))
    return False
