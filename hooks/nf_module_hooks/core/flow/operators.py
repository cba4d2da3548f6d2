"""Nextflow's operators, as one table. To add one, add its row, and a row to its test."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from . import steps
from .shapes import FILE, NOTHING, NUMBER, UNKNOWN, Shape, list_of, merged, taken, tuple_of
from .steps import Step
from .values import ANY, DOUBTFUL, POSSIBLE, SURE, One, Option, Options, Spot, gathered, sifted, stands_for_none


class Applied(NamedTuple):
    """An operator or a factory, where it is used."""

    source: One
    arguments: list[One]  # but for a closure
    named: dict[str, Shape]
    results: Options | None  # of its closure, for each option of the source
    at: Spot


Rule = Callable[[Applied], Options]


def _same(use: Applied) -> Options:
    return use.source.options


def _sifted(use: Applied) -> Options:
    return filtered(use.source.options)


def filtered(options: Options) -> Options:
    """A test may well be there to drop what stands for no input, so nothing is made of that."""

    def blanked(shape: Shape) -> Shape:
        return UNKNOWN.called(shape.label) if stands_for_none(shape) else shape

    return tuple(
        option.shaped(tuple_of(map(blanked, shape.parts)) if shape.kind == "tuple" else shape, option.origin)
        for option in sifted(options)
        for shape in [blanked(option.shape)]
    )


def _thinned(use: Applied) -> Options:
    """Some item is always left, unless it is given a test."""
    options = use.source.options
    if use.results or use.arguments:
        return filtered(options)
    return sifted(options) if len(options) > 1 else options


def _unknown(use: Applied) -> Options:
    return ANY


def given(use: Applied) -> Options:
    """Each argument is an item."""
    return tuple(option for value in use.arguments for option in (value.options if value.form == "plain" else ANY))


def _mapped(use: Applied) -> Options:
    return use.results or ANY


def gives(shape: Shape) -> Rule:
    return lambda use: (Option(shape, use.at),)


def _changed(options: Options, at: Spot, step: Step, *numbers: int) -> Options:
    return tuple(
        option if option.shape.kind == "nothing" else option.shaped(step(option.shape, *numbers), at)
        for option in options
    )


def _each(step: Step) -> Rule:
    """A closure gives each item first."""
    return lambda use: _changed(use.results or use.source.options, use.at, step)


def _indexes(use: Applied, default: tuple[int, ...]) -> tuple[int, ...] | None:
    """Those of `by:`. None if they are not written out."""
    by = use.named.get("by")
    if by is None:
        return default
    texts = [part.text for part in (by.parts if by.kind == "tuple" else [by])]
    return tuple(map(int, texts)) if texts and all(text.isdecimal() and len(text) < 4 for text in texts) else None


def _by(step: Step, default: tuple[int, ...] = ()) -> Rule:
    def rule(use: Applied) -> Options:
        indexes = _indexes(use, default)
        if indexes is None or use.arguments:
            return _changed(use.source.options, use.at, steps.same_size)
        return _changed(use.source.options, use.at, step, *indexes)

    return rule


def _paired(step: Step, default: tuple[int, ...] = ()) -> Rule:
    def rule(use: Applied) -> Options:
        keys, remainder = _indexes(use, default), use.named.get("remainder")
        if len(use.arguments) != 1 or keys is None or use.results or (remainder and remainder.text != "false"):
            return ANY
        left, right = use.source.options, items(use.arguments[0])
        if keys or step is _crossed:  # an item with no partner is dropped
            left, right = (sifted(side) if len(side) > 1 else side for side in (left, right))
        return tuple(_pairs(left, right, use.at, step, keys))

    return rule


def _pairs(left: Options, right: Options, at: Spot, step: Step, keys: tuple[int, ...]) -> Iterator[Option]:
    for one in left:
        for other in right:
            is_empty = "nothing" in (one.shape.kind, other.shape.kind)
            shape = NOTHING if is_empty else step(one.shape, other.shape, *keys)
            yield one.beside(other).shaped(shape, at)


def _crossed(left: Shape, right: Shape) -> Shape:
    return tuple_of([left, right])


def _mixed(use: Applied) -> Options:
    sides = [use.source.options, *map(items, use.arguments)]
    found = [option for side in sides for option in side if option.shape.kind != "nothing"]
    empty = [option for option in sides[0] if option.shape.kind == "nothing"]
    for side in sides[1:]:  # it is empty only where all are
        empty = [one.beside(other) for one in empty for other in side if other.shape.kind == "nothing"][:2]
    return (*found, *empty)


def _if_empty(use: Applied) -> Options:
    fallback = use.results or given(use)
    return tuple(
        result
        for option in use.source.options
        for result in (
            [other.on(option.route) for other in fallback]
            if option.shape.kind == "nothing"
            else [option, *(other.at_most(DOUBTFUL) for other in fallback if other.shape.kind != "nothing")]
        )
    )


def _flattened(use: Applied) -> Options:
    (option, *others) = use.source.options
    if others or option.shape.takes or not option.shape.parts or use.results:
        return _each(steps.leaf)(use)
    # Wherever one leaf arrives, so do the others.
    return tuple(
        Option(leaf, use.at, option.route, SURE if option.trust >= POSSIBLE else option.trust)
        for leaf in _leaves(option.shape)
    )


def _leaves(shape: Shape) -> list[Shape]:
    return [leaf for part in shape.parts for leaf in _leaves(part)] if shape.parts else [steps.leaf(shape)]


def _alike(options: Options) -> Option | None:
    """One option for all, if they arrive together."""
    if any(option.route != options[0].route or option.shape.kind == "nothing" for option in options):
        return None
    shape = merged(option.shape for option in options)
    return options[0].shaped(shape, options[0].origin).at_most(min(option.trust for option in options))


def _collected(use: Applied) -> Options:
    options, flat = use.results or use.source.options, use.named.get("flat")
    if flat and flat.text != "true":
        return _lists(options, use.source.number, use.at) if flat.text == "false" else ANY
    if use.source.number and (alike := _alike(options)):
        return _changed((alike,), use.at, steps.collected, use.source.number)
    return _changed(sifted(options), use.at, steps.collected, 0)


def _listed(use: Applied) -> Options:
    return _lists(use.source.options, use.source.number, use.at)


def _chunked(use: Applied) -> Options:
    """The last chunk may be shorter, except from a plain `buffer(size: n)`."""
    text = use.named["size"].text if use.named.keys() == {"size"} else ""
    if len(use.arguments) == 1 and not use.named:
        text = use.arguments[0].shape.text
        text = text if text.isdecimal() and use.source.number and use.source.number % (int(text) or 1) == 0 else ""
    return _lists(use.source.options, int(text) if text.isdecimal() else 0, use.at)


def _lists(options: Options, size: int, at: Spot) -> Options:
    """Of whole items. For an empty channel, the list may be empty."""
    if 1 < size < 100 and (alike := _alike(options)):
        return (alike.shaped(tuple_of([alike.shape] * size), at),)
    return tuple(
        option.shaped(list_of(UNKNOWN if option.shape.kind == "nothing" else option.shape), at) for option in options
    )


def _split(use: Applied) -> Options:
    return ANY if use.results or "each" in use.named else _changed(use.source.options, use.at, steps.same_size)


class Operator(NamedTuple):
    rule: Rule
    closure: str = ""  # "item" if it is called with each item, and "result" if what it returns matters too
    number: str = ""  # of the items that come out: "one", or the "same" as went in
    in_groovy: bool = False  # a list or a file has a method of this name too
    in_typed: bool = True  # the rule holds in typed scripts too


OPERATORS = {
    "branch": Operator(_sifted, "result"),
    "buffer": Operator(_chunked),
    "collate": Operator(_chunked, in_groovy=True),
    "collect": Operator(_collected, "result", "one", in_groovy=True, in_typed=False),
    "collectFile": Operator(gives(FILE), "item"),
    "combine": Operator(_paired(steps.combined), in_typed=False),
    "concat": Operator(_mixed, in_groovy=True),
    "count": Operator(gives(NUMBER), "item", number="one", in_groovy=True),
    "cross": Operator(_paired(_crossed), in_typed=False),
    "distinct": Operator(_same, "item"),
    "dump": Operator(_same, number="same", in_groovy=True),
    "filter": Operator(_sifted, "item"),
    "first": Operator(_thinned, "item", "one", in_groovy=True),
    "flatMap": Operator(_each(steps.member), "result"),
    "flatten": Operator(_flattened, in_groovy=True, in_typed=False),
    "groupTuple": Operator(_by(steps.grouped, (0,))),
    "ifEmpty": Operator(_if_empty, number="same"),
    "join": Operator(_paired(steps.joined, (0,)), in_groovy=True, in_typed=False),
    "last": Operator(_thinned, number="one", in_groovy=True),
    "map": Operator(_mapped, "result", "same"),
    "max": Operator(_sifted, number="one", in_groovy=True),
    "merge": Operator(_paired(steps.combined), in_typed=False),
    "min": Operator(_sifted, number="one", in_groovy=True),
    "mix": Operator(_mixed),
    "multiMap": Operator(_same, "result", "same"),
    "randomSample": Operator(_sifted),
    "set": Operator(_unknown, in_groovy=True),
    "subscribe": Operator(_unknown, "item"),
    "take": Operator(_sifted, in_groovy=True),
    "tap": Operator(_same, in_groovy=True),
    "toList": Operator(_listed, number="one", in_groovy=True),
    "toSortedList": Operator(_listed, number="one"),
    "transpose": Operator(_by(steps.transposed), in_groovy=True),
    "unique": Operator(_thinned, "item", in_groovy=True),
    "until": Operator(_sifted, "item"),
    "view": Operator(_same, "item", "same"),
}
for _name in ("Csv", "Fasta", "Fastq", "Json", "Text"):
    OPERATORS[f"split{_name}"] = Operator(_split, in_groovy=True)
for _name in ("countFasta", "countFastq", "countJson", "countLines", "groupBy", "mean", "reduce", "sum"):
    OPERATORS[_name] = Operator(_unknown, in_groovy=True)
for _name in ("toDouble", "toFloat", "toInteger", "toLong"):
    OPERATORS[_name] = Operator(_unknown, in_groovy=True)
# Given several channels and no argument, these take the first as their source and the rest as arguments.
TAKE_SEVERAL = frozenset(["mix", "concat", "join", "combine", "cross", "merge"])


def items(value: One) -> Options:
    """Its options, where it is used as a channel."""
    if value.form == "channel":
        return value.options
    # Of what may be a plain value, only a take is known: its caller tells whether it is a channel.
    return gathered(
        option.shaped(taken(option.shape.numbers[0], as_channel=True), option.origin)
        if option.shape.kind == "take"
        else option
        for option in (value.options if value.form == "either" else ANY)
    )
