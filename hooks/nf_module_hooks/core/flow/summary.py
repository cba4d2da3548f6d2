"""What a workflow needs of each take and gives for each emit, in terms of its takes. Callers use only this."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from .fit import Feed, is_open, misfit
from .operators import items
from .routes import LONGEST, NEVER, Route, Subject, beyond, both, for_caller
from .shapes import NOTHING, OPEN, UNKNOWN, Shape
from .steps import filled
from .values import ANY, DOUBTFUL, One, Option, Options, gathered

_NEEDS_FOR_A_TAKE = 24  # so that a long chain of workflows costs no more at its top
_WAYS = 32  # of filling in one option


class Summary(NamedTuple):
    needs: tuple[Feed, ...]
    emits: tuple[One, ...]
    runs_a_process: bool  # on every route, so that it can be called only once
    topics: frozenset[str]  # that its processes send to


def needs(feeds: Sequence[Feed], takes: int) -> tuple[Feed, ...]:
    """Those that a caller can make wrong: its own before those of its callees, and sizes before elements."""
    found, sizes = [], dict[Shape, set[int]]()
    for feed in filter(is_open, feeds):
        # What is wrong already has been judged here.
        options = (Option(UNKNOWN) if misfit(option.shape, feed.demand) else option for option in feed.options)
        found.append(feed._replace(options=tuple(options)))
        for shape in _sifted(feed):
            sizes.setdefault(shape, set()).add(len(feed.demand.names))
    # Where filters send a take's items to inputs of several sizes, they sort them by size.
    found = [feed for feed in found if all(len(sizes[shape]) == 1 for shape in _sifted(feed))]
    found.sort(key=lambda feed: (all(option.shape.kind == "tuple" for option in feed.options), bool(feed.through)))
    return tuple(found[: _NEEDS_FOR_A_TAKE * takes])


def _sifted(feed: Feed) -> list[Shape]:
    options = feed.options if feed.demand.kind in ("tuple", "closure") else ()
    return [option.shape for option in options if option.trust == DOUBTFUL and option.shape.kind in OPEN]


class Passed(NamedTuple):
    """The arguments of one call."""

    values: Sequence[One]
    subjects: Sequence[Subject]
    starts: Sequence[int]


def need_at(need: Feed, passed: Passed, route: Route, workflow: str) -> Feed:
    """A need of a workflow, as a feed of the caller that is on `route`."""
    inner = for_caller(need.route, passed.subjects)
    whole = both(route, inner)
    first = next((take for option in need.options for take in _takes(option.shape)), None)
    start = passed.starts[first.numbers[0] if first else 0]
    options = ANY if whole == NEVER or len(whole) > 2 * LONGEST else filled_in(need.options, passed)
    return Feed(
        start,
        need.site,
        need.demand,
        options,
        whole,
        beyond(inner, route),
        workflow,
        need.is_sifted or bool(_sifted(need)),
    )


def filled_in(options: Options, passed: Passed) -> Options:
    found: list[Option] = []
    for option in options:
        route = for_caller(option.route, passed.subjects)
        if route != NEVER:
            found += islice(_ways(option._replace(route=route), _takes(option.shape), {}, passed), _WAYS)
        elif any(fact.subject.name[:1] != "#" for fact in option.route):  # it may be taken, for all that we know
            found.append(Option(UNKNOWN))
    return gathered(found)


def _takes(shape: Shape) -> list[Shape]:
    if shape.kind == "take":
        return [shape._replace(label="")]
    return list(dict.fromkeys(take for part in shape.parts if part.is_open for take in _takes(part)))


def _ways(option: Option, takes: list[Shape], chosen: dict[Shape, Shape], passed: Passed) -> Iterator[Option]:
    """The option, with each choice among what was passed for its takes."""
    if not takes:
        yield option._replace(shape=filled(option.shape, chosen))
        return
    take, *rest = takes
    value = passed.values[take.numbers[0]]
    given = items(value) if take.text else value.options
    for other in given:
        way = option.beside(other)
        if option.shape.kind == "take":
            way = way._replace(origin=other.origin)
        if other.shape.kind == "nothing":
            yield way._replace(shape=NOTHING)
        else:
            yield from _ways(way, rest, chosen | {take: other.shape}, passed)
