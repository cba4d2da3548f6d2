"""Brackets in code whose strings and comments have been blanked."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping

from ..base.patterns import pattern

_KINDS = {"{": pattern("[{}]"), "(": pattern("[()]")}
_OPENER = {")": "(", "]": "[", "}": "{"}
_NOT_BRACKETS = bytes(set(range(256)) - set(b"()[]{}"))


def pairs(code: str, bracket: str) -> dict[int, int]:
    """The offset of each opening bracket of one kind, in order, with that of its partner or the code's end."""
    found: dict[int, int] = {}
    opened = []
    for match in _KINDS[bracket].finditer(code):
        at = match.start()
        if code[at] == bracket:
            opened.append(at)
            found[at] = len(code)
        elif opened:
            found[opened.pop()] = at
    return found


def outermost(partners: Mapping[int, int]) -> list[tuple[int, int]]:
    """The spans inside those of `pairs` that lie in no other."""
    spans, reached = [], -1
    for start, end in partners.items():
        if start > reached:
            spans.append((start + 1, end))
            reached = end
    return spans


def blanked(code: str, spans: Iterable[tuple[int, int]]) -> str:
    pieces: list[str] = []
    at = 0
    for start, end in spans:
        pieces += code[at:start], " " * (end - start)
        at = end
    return "".join(pieces) + code[at:]


def unmatched(code: str) -> int | None:
    """The offset of a bracket that has no partner."""
    # Sound code is the usual case, and cancelling pairs proves it without a step for each bracket.
    left = code.encode("utf-8", "replace").translate(None, _NOT_BRACKETS)
    for _ in range(12):
        left = left.replace(b"()", b"").replace(b"[]", b"").replace(b"{}", b"")
        if not left:
            return None
    opened: list[int] = []
    for match in re.finditer(r"[()\[\]{}]", code):
        opener = _OPENER.get(match.group())
        if opener is None:
            opened.append(match.start())
        elif opened and code[opened[-1]] == opener:
            opened.pop()
        else:
            # A `(` or `[` that runs into another kind of bracket is more likely the fault than that bracket.
            return opened[-1] if opened and code[opened[-1]] != "{" else match.start()
    return opened[-1] if opened else None
