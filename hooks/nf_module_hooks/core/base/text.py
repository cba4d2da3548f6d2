"""The one place where bytes become text, whichever way an editor saved them."""

from __future__ import annotations

import codecs
import json
import re
from bisect import bisect_right
from functools import cached_property
from pathlib import Path
from typing import Any

from . import limits
from .errors import BadFile, Place

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (b"", "utf-8"),
)
_CONFLICT = re.compile(r"^(?:<{7}|>{7}) ", re.MULTILINE)


class TextFile:
    """Decoded text that can be encoded back to the very same bytes."""

    def __init__(self, path: Path, data: bytes) -> None:
        self.path = path
        if len(data) > limits.TEXT_BYTES:
            message = f"the file is larger than the limit of {limits.TEXT_BYTES // limits.MIB} MiB"
            raise BadFile(message, "split it, or add it to `exclude` in .nf-module-hooks.yml", Place(path))
        self._mark, self._encoding = next(pair for pair in _MARKS if data.startswith(pair[0]))
        try:
            # surrogateescape carries the bytes of a legacy code page through unchanged.
            self.text = data[len(self._mark) :].decode(self._encoding, "surrogateescape")
        except UnicodeDecodeError:
            raise BadFile(f"the file is not valid {self._encoding}", "save it as UTF-8", Place(path)) from None
        if "\0" in self.text:
            message = "the file is binary, or UTF-16 without a byte-order mark"
            raise BadFile(message, "save it as UTF-8", Place(path))

    @classmethod
    def read(cls, path: Path) -> TextFile:
        try:
            with open(path, "rb") as stream:
                # Asking for the whole limit at once would allocate it for every small file.
                data = stream.read(65536)
                return cls(path, data + stream.read(limits.TEXT_BYTES) if len(data) == 65536 else data)
        except OSError as error:
            message = f"the file cannot be read: {error.strerror}"
            raise BadFile(message, "check that it exists and is readable", Place(path)) from None

    def encode(self, text: str) -> bytes:
        return self._mark + text.encode(self._encoding, "surrogateescape")

    def replaced(self, start: int, end: int, new: str) -> str:
        """The text with one span replaced. A line that a deletion leaves empty goes too."""
        if not new:
            line = self.place(start).line
            first = self._line_starts[line - 1]
            rest = re.compile(r"[ \t]*(?:\r\n?|\n|\Z)").match(self.text, end)
            if rest and not self.text[first:start].strip():
                start, end = first, rest.end()
        return self.text[:start] + new + self.text[end:]

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer(r"\r\n?|\n", self.text))]

    def place(self, offset: int) -> Place:
        line = bisect_right(self._line_starts, offset)
        return Place(self.path, line, offset - self._line_starts[line - 1] + 1)

    def find(self, needle: str) -> Place:
        return self.place(max(self.text.find(needle), 0))

    def refuse_conflict_markers(self) -> None:
        if marker := _CONFLICT.search(self.text):
            hint = "finish the merge: keep one side and delete the marker lines"
            raise BadFile("the file has merge-conflict markers", hint, self.place(marker.start()))

    def json_object(self) -> dict[str, Any]:
        hint = "correct the JSON, or restore the file with `git restore`"
        try:
            data = json.loads(self.text)
        except json.JSONDecodeError as error:
            self.refuse_conflict_markers()
            raise BadFile(f"invalid JSON: {error.msg}", hint, self.place(error.pos)) from None
        except (RecursionError, ValueError):
            raise BadFile("invalid JSON: too deep or too large", hint, Place(self.path)) from None
        if not isinstance(data, dict):
            raise BadFile("the file must hold a JSON object", hint, Place(self.path))
        return data


def mapping(value: object) -> dict[str, Any]:
    """`value` if it is a mapping, else an empty one: for reading untrusted data leniently."""
    return value if isinstance(value, dict) else {}


def sequence(value: object) -> list[Any]:
    return value if isinstance(value, list) else []


def string(value: object) -> str:
    return value if isinstance(value, str) else ""
