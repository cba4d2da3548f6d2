"""The `withName` selectors of a config."""

from typing import NamedTuple

from ..base.patterns import keyword, pattern
from .lexer import Source

_SELECTOR = pattern(keyword("withName") + r'\s*:\s*("_*"|\w+)\s*\{')
_GENERATED = pattern(r"(?i)auto(?:matically)?[- ]?generated|generated (?:automatically|by|file|from|with)|do not edit")


class Selector(NamedTuple):
    pattern: str
    is_negated: bool
    start: int


def read_selectors(source: Source) -> list[Selector]:
    """Those that are written out."""
    found = []
    for match in _SELECTOR.finditer(source.code):
        start = match.start(1)
        string = source.strings.get(start)
        if not string or not string.interpolated:
            text = (source.content(start) if string else match[1]).strip()
            found.append(Selector(text.removeprefix("!").strip(), text.startswith("!"), start))
    return found


def is_generated(source: Source) -> bool:
    """By the comments that open it, or by the name that the nf-core tool gives its lists of containers."""
    header = len(source.code) - len(source.code.lstrip())
    return source.file.path.name.startswith("containers_") or _GENERATED.search(source.text, 0, header) is not None
