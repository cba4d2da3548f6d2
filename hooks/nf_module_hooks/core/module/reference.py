"""Module names: `scope/name`, with any number of further segments."""

from __future__ import annotations

from ..base.errors import Failure
from ..base.patterns import pattern

_NAME = pattern(r"[a-z0-9][a-z0-9._-]*(?:/[a-z][a-z0-9._-]*)+")


def is_name(text: str) -> bool:
    return _NAME.fullmatch(text) is not None


def parse_name(text: str) -> str:
    name = text.removeprefix("@")
    if is_name(name):
        return name
    if is_name(name.lower()):
        raise Failure(f"'{text}' is not a module name", f"did you mean {name.lower()}?")
    raise Failure(f"'{text}' is not a module name", "write scope/name, as in nf-core/fastqc")


def parse_reference(text: str) -> tuple[str, str]:
    """The name and the constraint, possibly empty, of `scope/name[@constraint]`."""
    name, _, constraint = text.removeprefix("@").partition("@")
    return parse_name(name), constraint.strip()
