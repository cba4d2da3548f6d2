"""What is known of a value: how many channels it is, and which items each may hold on which route."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from . import shapes
from .routes import LONGEST, NEVER, Route, both, may_exclude
from .shapes import Shape

_MOST = 8  # options in a value

# How far to trust that an item arrives, given its route.
PLACEHOLDER = 0  # it comes of a `[]` or a null, which stands for no input where none is needed
DOUBTFUL = 1  # the data, or conditions that we cannot relate, may keep it away
POSSIBLE = 2
SURE = 3  # it is written out, and nothing can drop it


class Spot(NamedTuple):
    script: str
    offset: int


class Option(NamedTuple):
    shape: Shape
    origin: Spot | None = None  # where it got that shape
    route: Route = ()
    trust: int = POSSIBLE

    def at_most(self, trust: int) -> "Option":
        return Option(self.shape, self.origin, self.route, trust) if self.trust > trust else self

    def shaped(self, shape: Shape, origin: Spot | None) -> "Option":
        return Option(shape, origin, self.route, self.trust)

    def on(self, route: Route) -> "Option":
        """The same, where the route is taken too."""
        if not route:
            return self
        whole = both(self.route, route)
        trust = self.trust if len(whole) <= LONGEST else min(self.trust, DOUBTFUL)
        return Option(self.shape, self.origin, whole[-LONGEST:], trust)

    def beside(self, other: "Option") -> "Option":
        """The same, as a part of an item that has the other for a part too."""
        option = self.on(other.route).at_most(other.trust)
        return option.at_most(DOUBTFUL) if may_exclude(other.route, self.route) else option


Options = tuple[Option, ...]
ANY: Options = (Option(shapes.UNKNOWN),)


def common_shape(options: Sequence[Option]) -> Shape:
    return options[0].shape if len(options) == 1 else shapes.merged(option.shape for option in options)


class Missing(NamedTuple):
    """`P.out.key` or the like, which names nothing."""

    owner: str  # a process or workflow, or else the operator that made the channels
    key: str | int
    start: int
    names: tuple[str, ...]  # that there are
    is_fatal: bool = True  # if not, it is null or a logger, and fails only as a channel


class One(NamedTuple):
    """One argument of a call. `either` is a channel or a plain value. `unknown` may even be several channels."""

    form: Literal["channel", "plain", "either", "unknown"]
    options: Options = ANY
    number: int = 0  # of a channel's items, if it has any; 0 if that is not known
    missing: Missing | None = None  # that gave it

    @property
    def shape(self) -> Shape:
        """As a plain value, such as an element of a list."""
        return common_shape(self.options) if self.form == "plain" else shapes.UNKNOWN

    @property
    def is_empty(self) -> bool:
        return all(option.shape.kind == "nothing" for option in self.options)


class Several(NamedTuple):
    """The outputs of a call, or of a `branch` or `multiMap`. One output is still such a list."""

    channels: tuple[One, ...]
    names: tuple[str, ...]
    owner: str = ""  # as for `Missing`; empty if the names are not known
    is_record: bool = False  # as in typed code, where it does not spread

    @property
    def choices(self) -> str:
        return ", ".join(f".{name}" if name else f"[{index}]" for index, name in enumerate(self.names))


Value = One | Several
UNKNOWN = One("unknown")
EITHER = One("either")
PLAIN = One("plain")
CHANNEL = One("channel")


def plain(shape: Shape, origin: Spot | None = None) -> One:
    is_placeholder = shape.kind == "null" or (shape.kind == "tuple" and not shape.parts)
    return One("plain", (Option(shape, origin, (), PLACEHOLDER if is_placeholder else SURE),), 1)


def spread(value: Value) -> tuple[One, ...]:
    if isinstance(value, One):
        return (value,)
    return (EITHER,) if value.is_record else value.channels


def single(value: Value) -> One:
    if isinstance(value, One):
        return value
    channels = spread(value)
    return channels[0] if len(channels) == 1 else UNKNOWN


def gathered(options: Iterable[Option]) -> Options:
    """Without repeats, and few enough that the work stays linear."""
    possible = [option for option in options if option.route != NEVER]
    found = tuple(dict.fromkeys(possible) if len(possible) > 1 else possible)  # hashing one is slow
    if len(found) <= _MOST:
        return found or ANY
    by_size: dict[object, Option] = {}
    for option in found:
        shape = option.shape
        key = shape[:4] if shape.kind in shapes.OPEN else (shape.kind, len(shape.parts))
        first = by_size.setdefault(key, option)
        if first is not option:
            route = tuple(fact for fact in first.route if fact in option.route)
            both_shapes = shapes.merge(first.shape, shape)
            by_size[key] = first._replace(shape=both_shapes, route=route).at_most(min(option.trust, DOUBTFUL))
    return tuple(by_size.values()) if len(by_size) <= _MOST else ANY


def sifted(options: Options) -> Options:
    """Some items are dropped. Where they are not all alike, perhaps just those that would not fit."""
    found = {option.shape for option in options if option.shape.kind != "nothing"}
    may_differ = len(found) > 1 or any(shape.kind in shapes.OPEN for shape in found)
    return tuple(option.at_most(DOUBTFUL if may_differ else POSSIBLE) for option in options)


def stands_for_none(shape: Shape) -> bool:
    """As null, `[]`, `false` or 'NO_FILE' may."""
    is_token = shape.kind in ("text", "boolean") and bool(shape.text)
    return is_token or shape.kind == "null" or (shape.kind == "tuple" and not shape.parts)


def either(ways: Sequence[tuple[Value, Route]], trust: int = POSSIBLE) -> Value:
    """The value after one of several ways was taken, each on its route."""
    values = [value for value, _ in ways]
    first = values[0]
    if all(value is first for value in values):
        return first
    lists = [value for value in values if isinstance(value, Several)]
    if len(lists) == len(values) and len({(len(value.channels), value.is_record) for value in lists}) == 1:
        routes = [route for _, route in ways]
        columns = zip(*(value.channels for value in lists), strict=True)
        channels = tuple(_either(list(zip(column, routes, strict=True)), trust) for column in columns)
        is_same = len({value[1:] for value in lists}) == 1
        return lists[0]._replace(channels=channels, owner=lists[0].owner if is_same else "")
    return _either([(single(value), route) for value, route in ways], trust)


def _trust(value: One, option: Option, otherwise: int) -> int:
    return PLACEHOLDER if value.form == "plain" and stands_for_none(option.shape) else otherwise


def _either(ways: list[tuple[One, Route]], trust: int) -> One:
    forms = {value.form for value, _ in ways}
    if "unknown" in forms:
        return UNKNOWN
    common = set(ways[0][0].options).intersection(*(value.options for value, _ in ways[1:]))
    options = (
        option if option in common else option.on(route).at_most(_trust(value, option, trust))
        for value, route in ways
        for option in value.options
    )
    counts = {value.number for value, _ in ways}
    return One(forms.pop() if len(forms) == 1 else "either", gathered(options), counts.pop() if len(counts) == 1 else 0)
