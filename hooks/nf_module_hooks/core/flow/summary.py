"""What a workflow needs of each take and gives for each emit, in terms of its takes. Callers use only this."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice, product
from typing import NamedTuple

from .fit import Feed, all_fit, is_open, judge, misfit
from .operators import items
from .routes import LONGEST, NEVER, Route, Subject, beyond, both, for_caller
from .shapes import NOTHING, OPEN, UNKNOWN, Shape, Take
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
        if feed.through and all(option.shape.kind not in OPEN for option in feed.options):
            continue  # single elements are followed up one call only: they are most of the needs, and seldom wrong
        if judge(feed):  # what is wrong already is said here, and not to each caller again
            options = (Option(UNKNOWN) if misfit(option.shape, feed.demand) else option for option in feed.options)
            feed = feed._replace(options=tuple(options))
        found.append(feed)
        for option in _sized(feed):
            sizes.setdefault(option.shape, set()).add(len(feed.demand.names))
    found = [
        feed._replace(has_rival=True) if any(len(sizes[option.shape]) > 1 for option in _sized(feed)) else feed
        for feed in _distinct(found)
    ]
    found.sort(key=lambda feed: (not _sized(feed), bool(feed.through)))
    return tuple(found[: _NEEDS_FOR_A_TAKE * takes])


def _sized(feed: Feed) -> list[Option]:
    """Those of its options whose size the caller decides."""
    options = feed.options if feed.demand.kind in ("tuple", "closure") else ()
    return [option for option in options if option.shape.kind in OPEN]


def _distinct(feeds: list[Feed]) -> Iterator[Feed]:
    """Many closures ask the same of a take. One is enough, for every route on which it is reached."""
    routes: dict[object, list[Route]] = {}
    for feed in sorted(feeds, key=lambda feed: len(feed.route)):
        demand = feed.demand
        if demand.kind in ("closure", "list"):
            asked = demand.fewest, len(demand.names), *((option.shape, option.trust) for option in feed.options)
            if any(not beyond(route, feed.route) for route in routes.setdefault(asked, [])):
                continue
            routes[asked].append(feed.route)
        yield feed


class Call:
    """One call of a workflow, which puts its arguments in the place of the takes."""

    def __init__(
        self, workflow: str, values: Sequence[One], subjects: Sequence[Subject], starts: Sequence[int]
    ) -> None:
        self._workflow = workflow
        self._values = values
        self._starts = starts
        self._fact = cache(lambda fact: for_caller(fact, subjects))
        self._route = cache(self._in_our_terms)
        self._anywhere = cache(self._on_any_route)
        self._given = cache(self._passed)

    def _in_our_terms(self, route: Route) -> Route:
        result: Route = ()
        for fact in route:
            if (result := both(result, self._fact(fact))) == NEVER:
                break
        return result

    def feed(self, need: Feed, route: Route) -> Feed:
        """A need, as a feed of the caller that is on `route`."""
        start = self._starts[next((min(option.shape.takes)[0] for option in need.options if option.shape.takes), 0)]
        # Relating routes is most of the work, and they matter only if some item may not fit.
        anywhere = Feed(
            start, need.site, need.demand, self._anywhere(tuple(option.shape for option in need.options)), ()
        )
        if not is_open(anywhere) and all_fit(anywhere.options, need.demand):
            return anywhere
        inner = self._route(need.route)
        whole = both(route, inner)
        options = self.options(need.options) if len(whole) <= 2 * LONGEST else ANY
        is_sifted = need.is_sifted or any(option.trust == DOUBTFUL for option in _sized(need))
        own = beyond(inner, route)
        return Feed(start, need.site, need.demand, options, whole, own, self._workflow, is_sifted, need.has_rival)

    def _on_any_route(self, shapes: tuple[Shape, ...]) -> Options:
        found: dict[Shape, None] = {}
        for shape in shapes:
            takes = sorted(shape.takes)
            choices = [dict.fromkeys(option.shape for option in self._given(take)) for take in takes]
            for chosen in islice(product(*choices), _WAYS):
                found[NOTHING if NOTHING in chosen else filled(shape, dict(zip(takes, chosen, strict=True)))] = None
        return tuple(map(Option, found))

    def _passed(self, take: Take) -> Options:
        position, as_channel = take
        return items(self._values[position]) if as_channel else self._values[position].options

    def options(self, options: Options) -> Options:
        found: list[Option] = []
        for option in options:
            route = self._route(option.route)
            if route != NEVER:
                ours = Option(option.shape, option.origin, route, option.trust)
            elif any(fact.subject.name[:1] != "#" for fact in option.route):  # it may be taken, for all that we know
                ours = Option(UNKNOWN if option.shape.kind == "nothing" else option.shape, option.origin, (), DOUBTFUL)
            else:
                continue
            found += islice(self._ways(ours, sorted(ours.shape.takes), {}), _WAYS) if ours.shape.takes else [ours]
        return gathered(found)

    def _ways(self, option: Option, takes: Sequence[Take], chosen: dict[Take, Shape]) -> Iterator[Option]:
        """The option, with each choice among what was passed for its takes."""
        if not takes:
            yield option.shaped(filled(option.shape, chosen), option.origin)
            return
        take, *rest = takes
        for other in self._given(take):
            way = option.beside(other)
            if other.shape.kind == "nothing":
                yield way.shaped(NOTHING, None)
            elif option.shape.kind == "take":
                yield way.shaped(other.shape, other.origin)
            else:
                yield from self._ways(way, rest, chosen | {take: other.shape})
