"""The one place where bytes become text, whichever way an editor saved them."""

from __future__ import annotations

import codecs
import json
import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from . import limits
from .disk import chunks
from .errors import BadFile, Place
from .patterns import pattern

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (b"", "utf-8"),
)
_CONFLICT = pattern(r"^(?:<{7} |={7}\r?$|>{7} )", re.MULTILINE)
_REST_OF_LINE = pattern(r"[ \t]*(?:\r\n?|\n|\Z)")


class TextFile:
    """Decoded text that can be encoded back to the very same bytes."""

    def __init__(self, path: Path, data: bytes) -> None:
        self.path = path
        if len(data) > limits.TEXT_BYTES:
            message = f"the file is larger than the limit of {limits.TEXT_BYTES // limits.MIB} MiB"
            raise BadFile(message, "split it, or add it to `exclude` in .nf-module-hooks.yml", Place(path))
        self.mark, self.encoding = next(pair for pair in _MARKS if data.startswith(pair[0]))
        try:
            # surrogateescape carries the bytes of a legacy code page through unchanged.
            self.text = data[len(self.mark) :].decode(self.encoding, "surrogateescape")
        except UnicodeDecodeError:
            raise BadFile(f"the file is not valid {self.encoding}", "save it as UTF-8", Place(path)) from None
        if "\0" in self.text:
            message = "the file is binary, or UTF-16 without a byte-order mark"
            raise BadFile(message, "save it as UTF-8", Place(path))

    @classmethod
    def read(cls, path: Path) -> TextFile:
        try:
            data = b""
            for chunk in chunks(path):
                if len(data := data + chunk) > limits.TEXT_BYTES:
                    break
            return cls(path, data)
        except OSError as error:
            message = f"the file cannot be read: {error.strerror}"
            raise BadFile(message, "check that it exists and is readable", Place(path)) from None

    def encode(self, text: str) -> bytes:
        return self.mark + text.encode(self.encoding, "surrogateescape")

    def replaced(self, start: int, end: int, new: str) -> str:
        return self.edited([(start, end, new)])

    def edited(self, edits: Iterable[tuple[int, int, str]]) -> str:
        """The text with spans replaced, which must not overlap. A line that deletions leave empty goes too."""
        runs: list[tuple[int, int, str]] = []
        for start, end, new in sorted(edits, key=lambda edit: edit[:2]):
            if runs and not new and runs[-1][1:] == (start, ""):
                start = runs.pop()[0]
            runs.append((start, end, new))
        pieces: list[str] = []
        at = 0
        for index, (start, end, new) in enumerate(runs):
            limit = runs[index + 1][0] if index + 1 < len(runs) else len(self.text)
            if not new and (rest := _REST_OF_LINE.match(self.text, end)) and rest.end() <= limit:
                first = self.line_start(start)
                if first >= at and not self.text[first:start].strip():
                    start, end = first, rest.end()
            pieces += self.text[at:start], new
            at = end
        return "".join(pieces) + self.text[at:]

    def line_start(self, offset: int) -> int:
        return self._line_starts[bisect_right(self._line_starts, offset) - 1]

    def next_line(self, offset: int) -> int:
        """Where the following line starts, or else the text ends."""
        line = bisect_right(self._line_starts, offset)
        return self._line_starts[line] if line < len(self._line_starts) else len(self.text)

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer(r"\r\n?|\n", self.text))]

    def place(self, offset: int) -> Place:
        line = bisect_right(self._line_starts, offset)
        return Place(self.path, line, offset - self._line_starts[line - 1] + 1)

    def offset(self, place: Place) -> int:
        return self._line_starts[min(place.line, len(self._line_starts)) - 1] + place.column - 1

    def find(self, needle: str) -> Place:
        return self.place(max(self.text.find(needle), 0))

    def conflict(self, code: str | None = None) -> int | None:
        """The offset of a merge's first marker. Outside `code`, as in a banner, it takes a whole set of them."""
        if "<<<<<<<" not in self.text and ">>>>>>>" not in self.text:
            return None
        markers = list(_CONFLICT.finditer(self.text))
        whole = "".join(marker.group()[0] for marker in markers).find("<=>")
        if whole >= 0:
            return markers[whole].start()
        return next(
            (marker.start() for marker in markers if (self.text if code is None else code)[marker.start()] in "<>"),
            None,
        )

    def refuse_conflict_markers(self) -> None:
        if (marker := self.conflict()) is not None:
            raise conflict_at(self.place(marker))

    def json_object(self, duplicates: list[str] | None = None) -> dict[str, Any]:
        """`duplicates` gets each key that stands twice in one object."""

        def build(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
            built = dict(pairs)
            if duplicates is not None and len(built) < len(pairs):
                duplicates.extend(key for key, count in Counter(key for key, _ in pairs).items() if count > 1)
            return built

        hint = "correct the JSON, or take the file back from git"
        try:
            data = json.loads(self.text, object_pairs_hook=build)
        except json.JSONDecodeError as error:
            self.refuse_conflict_markers()
            raise self._json_slip(error.pos) or BadFile(
                f"invalid JSON: {error.msg}", hint, self.place(error.pos)
            ) from None
        except (RecursionError, ValueError):
            raise BadFile("invalid JSON: too deep or too large", hint, Place(self.path)) from None
        if not isinstance(data, dict):
            raise BadFile("the file must hold a JSON object", hint, Place(self.path))
        return data

    def _json_slip(self, at: int) -> BadFile | None:
        """What other formats allow. Python reports a trailing comma at the comma or, before 3.13, after it."""
        before, after = self.text[:at].rstrip(), self.text[at:]
        if after.startswith(("//", "/*", "#")):
            return BadFile("invalid JSON: it allows no comments", "delete the comment", self.place(at))
        if before.endswith(",") and after.startswith(("}", "]")):
            at = len(before) - 1
        if re.match(r",\s*[}\]]", self.text[at:]):
            return BadFile("invalid JSON: it allows no trailing comma", "delete the comma", self.place(at))
        return None


def conflict_at(place: Place) -> BadFile:
    return BadFile(
        "the file has merge-conflict markers", "finish the merge: keep one side and delete the marker lines", place
    )


def refuse_conflicts(folder: Path, contents: Mapping[str, bytes]) -> None:
    """For files of any kind and size, in which only a whole set of markers counts."""
    for name, data in contents.items():
        start = re.search(rb"(?m)^<{7} ", data)
        if start and re.search(rb"(?m)^>{7} ", data[start.end() :]):
            raise conflict_at(Place(folder / name, data.count(b"\n", 0, start.start()) + 1))


def mapping(value: object) -> dict[str, Any]:
    """`value` if it is a mapping, else an empty one: for reading untrusted data leniently."""
    return value if isinstance(value, dict) else {}


def sequence(value: object) -> list[Any]:
    return value if isinstance(value, list) else []


def string(value: object) -> str:
    return value if isinstance(value, str) else ""
