"""What a process asks of its inputs and gives for its outputs, by their declarations."""

from __future__ import annotations

from collections.abc import Sequence

from ..base.patterns import pattern
from ..nextflow.interface import Channel, Item
from . import shapes, steps
from .fit import Demand, Feed
from .shapes import Shape
from .uses import Callee, Misuse
from .values import One, Option, Spot, common_shape
from .walk import Walk

_META = pattern(r"meta\d*")  # by nf-core's convention, a sample's map
_VARIABLE = pattern(r"\$\{[^}]*\}|\$[\w.]+")


def demand_of(callee: Callee, channel: Channel) -> Demand | None:
    """None for an input that takes anything."""
    members = channel.items or []
    names = tuple(item.name or item.text or item.type for item in members)
    paths = tuple(position for position, item in enumerate(members) if item.type in ("path", "Path"))
    at = Spot(callee.at.script, channel.start)
    if channel.form == "tuple":
        return Demand("tuple", callee.name, at, names, paths, is_typed=callee.is_typed)
    if paths and not channel.form:
        return Demand("path", callee.name, at, names, is_typed=callee.is_typed)
    return None


def run_process(walk: Walk, callee: Callee, arguments: Sequence[One], starts: Sequence[int]) -> tuple[One, ...]:
    interface = callee.interface
    never_runs = any(value.is_empty for value in arguments)
    values: dict[str, Shape] = {}  # of its `val` inputs
    for channel, value, start in zip(interface.inputs, arguments, starts, strict=True):
        if value.shape.kind == "null" and not callee.is_typed and walk.scope.is_reached:
            walk.uses.append(Misuse("null argument", start, callee.name, channel.label))
        elif (demand := demand_of(callee, channel)) and not never_runs and value.shape.kind != "null":
            walk.feed(Feed(start, walk.spot(start), demand, value.options, walk.scope.route))
        item = common_shape(value.options)
        for position, member in enumerate(channel.items or []):
            if member.type == "val":
                values[member.name] = steps.part(item, position) if channel.form else item
    names = [channel.name for channel in interface.results]
    for position, channel in enumerate(interface.results):
        if channel.name and channel.name in names[:position]:
            walk.uses.append(Misuse("same emit twice", starts[0] if starts else 0, callee.name, channel.name))
    repeats = any(item.type == "each" for channel in interface.inputs for item in channel.items or [])
    counts = [value.number for value in arguments if value.form != "plain"]
    count = 0 if repeats or len(set(counts)) > 1 else counts[0] if counts else 1
    return tuple(
        One(
            "channel",
            (
                Option(
                    shapes.NOTHING if never_runs else _output(channel, values), Spot(callee.at.script, channel.start)
                ),
            ),
            count,
        )
        for channel in interface.results
    )


def _output(channel: Channel, values: dict[str, Shape]) -> Shape:
    members = [_member(item, values) for item in channel.items or []]
    if channel.form == "tuple":
        return shapes.tuple_of(members)
    return members[0] if len(members) == 1 and not channel.form else shapes.UNKNOWN


def _member(item: Item, values: dict[str, Shape]) -> Shape:
    shape = shapes.UNKNOWN
    if item.type in ("path", "file"):
        # A name that ends in a variable may be a pattern too.
        name = _VARIABLE.sub("$", item.text)
        shape = shapes.file_named(name) if name and not name.endswith("$") else shapes.FILES
    elif item.type in ("env", "eval", "stdout"):
        shape = shapes.TEXT
    elif item.type == "val" and item.text:
        shape = shapes.TEXT if "$" in item.text else Shape("text", text=f"'{item.text}'")
    elif item.type == "val" and item.name in values:
        given = values[item.name]
        is_known = given.kind not in ("unknown", "nothing") and not given.takes
        if given.kind == "map" or (not is_known and _META.fullmatch(item.name)):
            shape = shapes.MAP  # whatever the script adds to it
        elif is_known and not item.is_changed:
            shape = given
    return shape.called(item.name or item.text)
