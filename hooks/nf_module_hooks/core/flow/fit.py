"""Does an item fit what it is given to? And if some do not, how sure is that?"""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from .routes import Route, beyond, may_exclude
from .shapes import OPEN, SCALARS, Shape
from .values import PLACEHOLDER, POSSIBLE, SURE, Option, Options, Spot

_LISTS = ("tuple", "list", "repeats")
_FIT_ANYTHING = OPEN | {"unknown", "nothing"}


class Demand(NamedTuple):
    """What an input, a closure or an operator asks of each item."""

    kind: Literal["tuple", "path", "closure", "list"]
    owner: str  # the process, operator or function
    at: Spot
    names: tuple[str, ...] = ()  # of the elements or parameters
    paths: tuple[int, ...] = ()  # the positions in a tuple that take only files
    fewest: int = 0  # of a closure's parameters; the rest have defaults
    is_typed: bool = False
    is_function: bool = False  # over whose parameters Groovy spreads a lone list, as for a closure


class Feed(NamedTuple):
    """The items that reach a demand from one place in a script."""

    start: int
    site: Spot  # where the demand gets them, which may be in a workflow that is called from here
    demand: Demand
    options: Options
    route: Route  # on which they reach it
    inner: Route = ()  # those of its facts that lie in a workflow that is called from here
    through: str = ""  # that workflow
    is_sifted: bool = False  # there, by a filter that none of these items may pass
    has_rival: bool = False  # there, in a use of the same take for another size: the workflow may sort them


class Misfit(NamedTuple):
    position: int | None  # of the element that is no path; None if the size is wrong
    is_fatal: bool  # on any Nextflow. A wrong size alone draws only a warning from the older ones.


class Verdict(NamedTuple):
    option: Option
    misfit: Misfit
    is_certain: bool  # on every route
    route: Route  # if not, the one on which it is wrong
    none_fits: bool = True  # of the items that may arrive


class Conflict(NamedTuple):
    """Whatever a caller passes for one take, it cannot fit both."""

    take: str
    first: Feed
    second: Feed
    is_fatal: bool


def misfit(shape: Shape, demand: Demand) -> Misfit | None:
    if shape.kind in _FIT_ANYTHING:
        return None
    if demand.kind == "path":
        return Misfit(0, True) if _is_no_path(shape, demand) else None
    if demand.kind == "list":
        return Misfit(None, True) if shape.kind in SCALARS else None
    if demand.kind == "closure":
        fits = demand.fewest <= 1 or any(_may_have(shape, size) for size in range(demand.fewest, len(demand.names) + 1))
        return None if fits else Misfit(None, True)
    parts = shape.parts if shape.kind in ("tuple", "repeats") else ()
    wrong = [position for position in demand.paths if position < len(parts) and _is_no_path(parts[position], demand)]
    # A map is spread by its values.
    is_spread = shape.kind == "map" and size(shape) in (None, len(demand.names))
    if is_spread or (_may_have(shape, len(demand.names)) and shape.kind != "map"):
        return Misfit(wrong[0], True) if wrong else None
    lacks_a_path = shape.kind != "repeats" and any(position >= (size(shape) or 0) for position in demand.paths)
    return Misfit(None, demand.is_typed or lacks_a_path or bool(wrong))


def size(shape: Shape) -> int | None:
    """As a tuple input counts."""
    if shape.kind == "map":
        return shape.numbers[0] if shape.numbers else None
    if shape.kind == "tuple":
        return len(shape.parts)
    return 1 if shape.kind in SCALARS else None


def _may_have(shape: Shape, count: int) -> bool:
    if shape.kind == "repeats":
        return count % len(shape.parts) == 0
    if shape.kind == "tuple":
        return len(shape.parts) == count
    return count == 1 or shape.kind not in SCALARS


def _is_no_path(shape: Shape, demand: Demand) -> bool:
    """Nextflow takes a file, an absolute path or a URL, or a flat list of these."""
    if demand.is_typed:  # the rest is for `nextflow lint`, which knows the types
        return shape.kind == "map"
    if shape.kind in _LISTS:
        return any(part.kind in _LISTS or _is_no_path(part, demand) for part in shape.parts)
    if shape.kind == "text":
        return bool(shape.text) and not shape.text.startswith("'/") and ":" not in shape.text
    return shape.kind in ("map", "number", "boolean", "null")


def all_fit(options: Options, demand: Demand) -> bool:
    return not any(misfit(option.shape, demand) for option in options)


def judge(feed: Feed) -> Verdict | None:
    if all_fit(feed.options, feed.demand):
        return None
    # With no route of its own, an empty channel is only one side of a `mix`.
    options = [option for option in feed.options if option.shape.kind != "nothing" or beyond(option.route, feed.route)]
    wrong = [(option, found) for option in options if (found := misfit(option.shape, feed.demand))]
    if not wrong:
        return None
    none_fits = len(wrong) == sum(option.shape.kind != "nothing" for option in options)
    if not feed.inner and not feed.is_sifted:
        if len(wrong) == len(options):
            option, found = max(wrong, key=lambda pair: (not pair[1].is_fatal, pair[0].trust))
            return Verdict(option, found, True, ())
        for option, found in wrong:
            if option.trust == SURE and not beyond(option.route, feed.route):
                return Verdict(option, found, True, ())
    if (feed.has_rival and feed.is_sifted) or _may_rule_out(feed):
        return None
    for option, found in wrong:
        # Where no item fits, the line is broken or dead, whatever the routes.
        is_plain = none_fits and option.trust > PLACEHOLDER
        if is_plain or (option.trust >= POSSIBLE and not may_exclude(option.route, feed.route)):
            return Verdict(option, found, False, (*beyond(option.route, feed.route), *feed.inner), none_fits)
    return None


def _may_rule_out(feed: Feed) -> bool:
    """Whether the caller's conditions may keep the workflow from the line, in other words than the workflow's own."""
    inner = {source for fact in feed.inner for source in fact.subject.sources}
    outer = (fact.subject.sources for fact in beyond(feed.route, feed.inner))
    # `a || b` says little of either, and counts only where there is another line that may be meant.
    return any(not sources.isdisjoint(inner) for sources in outer if len(sources) == 1 or feed.has_rival)


def is_open(feed: Feed) -> bool:
    """Whether a caller's arguments may still make it wrong."""
    demand = feed.demand
    for option in feed.options:
        if (shape := option.shape).takes:
            parts = (shape.parts[position] for position in demand.paths if position < len(shape.parts))
            if shape.kind in OPEN or demand.kind == "path" or any(part.takes for part in parts):
                return True
    return False


def conflicts(takes: Sequence[str], feeds: Sequence[Feed]) -> Iterator[Conflict]:
    """At most one for each take."""
    by_take: dict[int, list[Feed]] = {}
    for feed in feeds:
        demand, (option, *others) = feed.demand, feed.options
        has_one_size = demand.kind == "tuple" or (demand.kind == "closure" and demand.fewest == len(demand.names))
        if has_one_size and option.shape.kind == "take" and not others and not beyond(option.route, feed.route):
            by_take.setdefault(option.shape.numbers[0], []).append(feed)
    for position, found in by_take.items():
        # One of the two must get every item, wherever the other is reached.
        whole = [feed for feed in found if feed.options[0].trust >= POSSIBLE][:8]
        pairs = (
            (first, second)
            for first in whole
            for second in found
            if len(first.demand.names) != len(second.demand.names) and not beyond(first.route, second.route)
        )
        if pair := next(pairs, None):
            yield Conflict(takes[position], *pair, _neither_size_runs(pair[0].demand, pair[1].demand))


def _neither_size_runs(one: Demand, other: Demand) -> bool:
    shorter, longer = sorted([one, other], key=lambda demand: len(demand.names))
    takes_more = shorter.kind == "tuple" and not shorter.is_typed
    takes_fewer = longer.kind == "tuple" and not longer.is_typed and max(longer.paths, default=0) < len(shorter.names)
    return not takes_more and not takes_fewer
