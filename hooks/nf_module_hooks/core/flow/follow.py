"""Follows a whole script: what it does wrong, and a summary of each of its workflows."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from ..base.order import after_what_they_need
from ..nextflow import tree
from ..nextflow.bodies import Body, Program
from ..nextflow.tree import Node
from . import calls, expressions, shapes, statements
from .fit import conflicts
from .routes import Subject
from .scope import Scope
from .summary import Summary, needs
from .uses import Callee, Misuse, Uncalled, Use
from .values import ANY, SURE, UNKNOWN, One, Option, Several, Spot, Value
from .walk import Context, Walk

HANDLERS: dict[type, Callable[[Walk, Any], Value]] = {
    tree.Name: expressions.name,
    tree.Literal: expressions.literal,
    tree.Template: expressions.template,
    tree.ListOf: expressions.list_of,
    tree.MapOf: expressions.map_of,
    tree.Property: expressions.property_of,
    tree.Index: expressions.index,
    tree.Unary: expressions.unary,
    tree.Binary: calls.binary,
    tree.Call: calls.call,
    tree.Closure: statements.closure,
    tree.Assign: statements.assign,
    tree.Block: statements.block,
    tree.Choice: statements.choice,
    tree.Uncertain: statements.uncertain,
    tree.Exit: statements.leave,
    tree.Labelled: statements.labelled,
    tree.Opaque: statements.opaque,
}


class Flow(NamedTuple):
    uses: list[Use]
    summaries: dict[Spot, Summary]  # by the place of each workflow
    is_too_deep: bool = False  # to be followed at all


def follow(
    program: Program,
    script: str,
    callee: Callable[[str], Callee | None],
    summary: Callable[[Spot], Summary | None],
) -> Flow:
    """`summary` is asked only about the workflows of other scripts."""
    flow = Flow([], {})
    context = Context(
        script,
        program.bound,
        program.is_typed,
        callee,
        lambda at: flow.summaries.get(at) if at.script == script else summary(at),
    )
    top = Walk(context, Scope(), HANDLERS)
    top.run(program.top_level)
    top.scope.calls.clear()
    # A function runs in the workflow that calls it, and so does a closure that is kept at the top level.
    elsewhere, workflows = set(top.called), []
    for body in _in_order(program.bodies):
        walk = Walk(context, Scope(top.scope, deferred=body.kind == "function"), HANDLERS)
        walk.subjects, walk.guards = dict(top.subjects), list(top.guards)
        if body.kind == "function":
            walk.scope.values = dict.fromkeys(body.parameters, UNKNOWN)
            walk.run(body.sections[""])
            elsewhere.update(walk.called)
        else:
            flow.summaries[Spot(script, body.start)] = _workflow(walk, body)
            workflows.append(walk)
        flow.uses.extend([*walk.uses, *walk.feeds])
    flow.uses.extend(use for walk in workflows for use in _uncalled(walk) if use.name not in elsewhere)
    return flow


def _in_order(bodies: list[Body]) -> list[Body]:
    """Each after the workflows that it names. Nothing can name the entry workflow."""
    named = {body.name: at for at, body in enumerate(bodies) if body.kind == "workflow" and body.name}

    def needed(at: int) -> Iterator[int]:
        code = tree.Block([node for nodes in bodies[at].sections.values() for node in nodes], 0)
        for node in tree.descend(code) if len(named) > 1 else ():
            name = node.text if isinstance(node, tree.Name) else node.name if isinstance(node, tree.Call) else ""
            if name in named:
                yield named[name]

    return [bodies[at] for at in after_what_they_need([*named.values(), *range(len(bodies))], needed)]


def _workflow(walk: Walk, body: Body) -> Summary:
    for position, name in enumerate(body.parameters):
        walk.scope.values[name] = One("either", (Option(shapes.taken(position), None, (), SURE),))
        walk.subjects[name] = Subject(f"#{position}", frozenset([f"#{position}"]))
    walk.run([*body.sections.get("", []), *body.sections.get("main", [])])
    runs_a_process = "a process" in walk.scope.calls and not walk.scope.may_return
    walk.scope.ends = ""
    emits = tuple(_emit(walk, node, body) for node in body.sections.get("emit", []))
    for node in body.sections.get("publish", []):
        _emit(walk, node, body)
    for label in ("onComplete", "onError"):
        statements.perhaps(walk, body.sections.get(label, []), is_caught=True)
    walk.uses.extend(conflicts(body.parameters, walk.feeds))
    return Summary(needs(walk.feeds, len(body.parameters)), emits, runs_a_process, frozenset(walk.topics))


def _emit(walk: Walk, node: Node, body: Body) -> One:
    if isinstance(node, tree.Labelled):  # `name: Type`
        node = tree.Name(node.label, node.start)
    if isinstance(node, tree.Name) and node.text in walk.scope.declared and node.text not in body.parameters:
        walk.uses.append(Misuse("emits local", node.start, node.text))
    value = walk.value(node)
    if isinstance(value, Several) and len(value.channels) != 1:
        walk.uses.append(
            Misuse(
                "emits several" if value.channels else "no outputs", node.start, value.owner or "this", value.choices
            )
        )
        return One("channel")
    one = value.channels[0] if isinstance(value, Several) else value
    return One("channel", ANY if walk.scope.may_return else one.options, one.number)


def _uncalled(walk: Walk) -> Iterator[Uncalled]:
    for name, start, deferred in walk.early:
        call = walk.called.get(name)
        if name not in walk.called or (call and not deferred):
            yield Uncalled(name, start, call)
