"""The source line of a finding, and how much of it is at fault."""

import os
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ..core.base.errors import BadFile, Place
from ..core.base.patterns import pattern
from ..core.base.text import TextFile

_SUBJECT = pattern(r"""'[^']*'|"[^"]*"|[\w$][\w$-]*""")


class Excerpt(NamedTuple):
    line: str
    width: int  # from the finding's column


class Excerpts:
    """Reads each file once."""

    def __init__(self) -> None:
        self._lines = cache(_lines)

    def at(self, place: Place) -> Excerpt | None:
        lines = self._lines(place.path)
        if not 0 < place.line <= len(lines):
            return None
        line = lines[place.line - 1]
        subject = _SUBJECT.match(line, place.column - 1)
        if subject and place.column > 1:
            return Excerpt(line, len(subject.group()))
        return Excerpt(line, max(len(line.rstrip()), 1) if place.column == 1 else 1)


def _lines(path: Path) -> list[str]:
    try:
        return re.split(r"\r\n?|\n", TextFile.read(path).text) if os.path.isfile(path) else []
    except BadFile:
        return []
