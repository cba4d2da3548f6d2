"""Java's regular expressions, as far as selectors use them.

Python's `re` takes and refuses other patterns than Java does, and can backtrack for hours. Here a pattern moves a
set of positions through all the names at once, and so never goes back.
"""

import re
from collections.abc import Iterable
from functools import cache, reduce
from operator import or_
from typing import NamedTuple

from ..base.patterns import pattern

_PIECE = pattern(r"(?s)\(\?:|\(\??|\[\^?\]?(?:\\.|[^\\\]])*\]|\{\d{1,9}(?:,\d{0,9})?\}|\\.|.")
_PLAIN_CLASS = pattern(r"\[\^?(?:\w-\w|[\w:|.,* ]|\\[dw.])+-?\]", re.ASCII)
_REPEATS = {"*": (0, None), "+": (1, None), "?": (0, 1)}
_DEPTH = 20
_STEPS = 20_000  # the longest real selectors take a few hundred


class Invalid(Exception):
    """Java cannot compile the pattern."""


class Unjudged(Exception):
    """It has a look-around, a back reference or the like, or takes too many steps."""


class Either(NamedTuple):
    choices: list[list["Part"]]


class Repeat(NamedTuple):
    part: "Part"
    fewest: int
    most: int | None


Part = Either | Repeat | str  # a string is `^`, `$`, or Python's pattern for one character


def read_pattern(text: str) -> Either:
    flags = "(?i)" if text.startswith("(?i)") else ""
    groups = [Either([[]])]
    previous = ""
    for piece in _PIECE.findall(text.removeprefix(flags)):
        parts = groups[-1].choices[-1]
        if piece.isalnum() or piece in ("_", ":"):  # most of any selector
            parts.append(flags + piece)
        elif piece in ("(", "(?:"):
            groups.append(Either([[]]))
            parts.append(groups[-1])
        elif piece == ")":
            if len(groups) == 1:
                raise Invalid("a `)` closes nothing")
            groups.pop()
        elif piece == "|":
            groups[-1].choices.append([])
        elif piece == "?" and _bounds(previous):
            piece = ""  # a lazy repeat matches the same whole names
        elif bounds := _bounds(piece):
            follows_repeat = bool(parts) and isinstance(parts[-1], Repeat)
            if (piece == "+" and _bounds(previous)) or (piece[0] == "{" and (follows_repeat or not parts)):
                raise Unjudged
            if follows_repeat or not parts:
                raise Invalid(f"a `{piece}` has nothing to repeat")
            parts.append(Repeat(parts.pop(), *bounds))
        else:
            parts.append(piece if piece in ("^", "$") else flags + _character(piece))
        if len(groups) > _DEPTH:
            raise Unjudged
        previous = piece
    if len(groups) > 1:
        raise Invalid("a `(` is never closed")
    return groups[0]


def _bounds(piece: str) -> tuple[int, int | None] | None:
    if not piece.startswith("{") or piece == "{":
        return _REPEATS.get(piece)
    numbers = piece[1:-1].split(",")
    fewest, most = int(numbers[0]), int(numbers[-1]) if numbers[-1] else None
    if most is not None and most < fewest:
        raise Invalid(f"`{piece}` counts backwards")
    return fewest, most


def _character(piece: str) -> str:
    if piece == "[":
        raise Invalid("a `[` is never closed")
    if piece == "{":
        raise Invalid("a `{` starts no count")
    if piece == "\\":
        raise Invalid("it ends in a `\\`")
    if piece in (".", r"\d", r"\D", r"\s", r"\S", r"\w", r"\W"):
        return piece
    if _PLAIN_CLASS.fullmatch(piece) and "||" not in piece:
        if any(first > last for first, last in re.findall(r"(?<!\\)(\w)-(\w)", piece)):
            raise Invalid(f"a range in `{piece}` runs backwards")
        return piece
    if len(piece) == 1 or (piece[0] == "\\" and not piece[1].isalnum()):
        return re.escape(piece[-1])
    raise Unjudged


class Names:
    """Names on lines of their own. A set of positions in that text is an integer, with a bit for each."""

    def __init__(self, names: Iterable[str]) -> None:
        self._text = "".join(f"{name}\n" for name in names)
        self._alphabet = set(self._text) - {"\n"}
        self._before = cache(self._matching)
        self._ends = self._positions({"\n"})
        self._starts = (self._ends << 1 | 1) ^ (1 << len(self._text))
        self._steps = 0

    def count(self, whole: Either) -> int:
        """How many of the names the pattern matches from end to end."""
        self._steps = 0
        return (self._after(whole, self._starts) & self._ends).bit_count()

    def _matching(self, character: str) -> int:
        return self._positions(set(filter(re.compile(character, re.ASCII).match, self._alphabet)))

    def _positions(self, characters: set[str]) -> int:
        digits = {ord(character): "01"[character in characters] for character in (*self._alphabet, "\n")}
        return int(self._text.translate(digits)[::-1] or "0", 2)

    def _after(self, part: Part, positions: int) -> int:
        self._steps += 1
        if self._steps > _STEPS:
            raise Unjudged
        if isinstance(part, Either):
            return reduce(or_, (self._after_all(parts, positions) for parts in part.choices))
        if isinstance(part, Repeat):
            return self._after_repeat(part, positions)
        if part in ("^", "$"):
            return positions & (self._starts if part == "^" else self._ends)
        return (positions & self._before(part)) << 1

    def _after_all(self, parts: list[Part], positions: int) -> int:
        for part in parts:
            positions = positions and self._after(part, positions)
        return positions

    def _after_repeat(self, repeat: Repeat, positions: int) -> int:
        for _ in range(repeat.fewest):
            positions = self._after(repeat.part, positions)
        if repeat.most is None and isinstance(repeat.part, str) and repeat.part not in ("^", "$"):
            # As for `.*`: the carry of an addition runs from each position to the end of its run of such characters.
            run = self._before(repeat.part)
            return (((positions & run) + run) ^ run) | positions
        reached, times = positions, repeat.fewest
        while positions and times != repeat.most:
            positions = self._after(repeat.part, positions) & ~reached
            reached, times = reached | positions, times + 1
        return reached
