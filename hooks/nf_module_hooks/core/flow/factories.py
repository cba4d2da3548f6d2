"""Nextflow's channel factories, as a table like that of the operators."""

from __future__ import annotations

from . import steps
from .operators import Applied, Rule, given, gives
from .shapes import FILE, NOTHING, TEXT, UNKNOWN, list_of, tuple_of
from .values import ANY, SURE, Option, Options


def _from_list(use: Applied) -> Options:
    return tuple(
        option._replace(shape=shape)
        for option in given(use)
        for shape in (option.shape.parts or [NOTHING] if option.shape.kind == "tuple" else [steps.member(option.shape)])
    )


def _from(use: Applied) -> Options:
    return given(use) if len(use.arguments) > 1 else _from_list(use)


def _file_pairs(use: Applied) -> Options:
    flat = use.named.get("flat")
    return ANY if flat and flat.text != "false" else (Option(tuple_of([UNKNOWN.called("key"), list_of(FILE)]), use.at),)


FACTORIES: dict[str, Rule] = {
    "empty": lambda use: (Option(NOTHING, None, (), SURE),),
    "from": _from,
    "fromFilePairs": _file_pairs,
    "fromList": _from_list,
    "fromPath": gives(FILE),
    "fromSRA": gives(tuple_of([TEXT, UNKNOWN])),
    "of": given,
    "value": given,
    "watchPath": gives(FILE),
}
