"""Where each entry of a YAML file stands, for an edit that is to leave the other lines alone."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import yaml

from .text import mapping, sequence

_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
LINE_ENDS = "\r\n\x85\u2028\u2029"  # the parser counts lines by all of these


class Spot(NamedTuple):
    line: int  # from 0
    column: int


class Node(NamedTuple):
    """A key with its value, or an item of a list with its dash."""

    key: str | None
    value: Any
    start: Spot
    key_end: int  # the column
    value_span: tuple[Spot, Spot]
    above: int  # the first of the comments and blank lines before it
    end: int  # the line after its last
    entries: list["Node"]  # of its value
    typed: str | None  # its value as it is written, if that could stand after any key on one line
    in_flow: bool  # between brackets, where it has no lines of its own


class Layout:
    def __init__(self, text: str, data: Any) -> None:
        """`data` is what the text holds. Each entry gets the very object that stands there."""
        self.lines = re.findall(f"[^{LINE_ENDS}]*(?:\r\n|[{LINE_ENDS}])|[^{LINE_ENDS}]+", text)
        self._code_ends: dict[int, int] = {}  # by line, the column before which no comment can begin
        self._events: Iterator[Any] = yaml.parse(re.sub("[\udc80-\udcff]", "\ufffd", text), _Loader)
        first = next((event for event in self._events if isinstance(event, yaml.NodeEvent)), None)
        self.entries = self._read(first, data)[0] if first else []

    def comment(self, line: int) -> str:
        found = re.compile(rf"(?<!\S)#[^{LINE_ENDS}]*").search(self.lines[line], self._code_ends.get(line, 0))
        return found.group() if found else ""

    def _read(self, event: Any, data: Any) -> tuple[list[Node], Spot]:
        """Its entries, and where it ends."""
        start, end = _spot(event.start_mark), _spot(event.end_mark)
        if not isinstance(event, yaml.CollectionStartEvent):
            self._code_ends |= {line: len(self.lines[line]) for line in range(start.line, end.line)}
            self._code_ends[end.line] = end.column
            if _is_block(event):  # its text starts on the next line, so a comment may follow the `|`
                self._code_ends[start.line] = start.column
            return [], self._last_text(start, end)
        entries: list[Node] = []
        is_list = isinstance(event, yaml.SequenceStartEvent)
        while not isinstance(first := next(self._events), yaml.CollectionEndEvent):
            if is_list:
                key, opening = None, first
                value = data[len(entries)] if len(entries) < len(sequence(data)) else None
                place = _spot(first.start_mark) if event.flow_style else self._dash(_spot(first.start_mark))
            else:
                key, place = first.value, _spot(first.start_mark)
                self._read(first, None)
                opening, value = next(self._events), mapping(data).get(key)
            inner, end = self._read(opening, value)
            above = entries[-1].end if entries else place.line
            span = _spot(opening.start_mark), end
            typed = None if _is_block(opening) else self._on_one_line(*span)
            key_end, in_flow = first.end_mark.column, bool(event.flow_style)
            entries.append(Node(key, value, place, key_end, span, above, end.line + 1, inner, typed, in_flow))
        if event.flow_style:
            end = _spot(first.end_mark)
        return [] if any(entry.key == "<<" for entry in entries) else entries, end

    def _on_one_line(self, start: Spot, end: Spot) -> str | None:
        return self.lines[start.line][start.column : end.column] if start.line == end.line else None

    def _last_text(self, start: Spot, end: Spot) -> Spot:
        """A block of text ends at the start of a later line."""
        while end.line > start.line and not "".join(self.lines[end.line : end.line + 1])[: end.column].strip():
            end = Spot(end.line - 1, len(self.lines[end.line - 1]))
        return end

    def _dash(self, item: Spot) -> Spot:
        line, before = item.line, self.lines[item.line][: item.column]
        while not before.rstrip().endswith("-") and line:
            line -= 1
            before = self.lines[line].partition("#")[0]
        return Spot(line, max(before.rfind("-"), 0))


def _is_block(event: Any) -> bool:
    if isinstance(event, yaml.CollectionStartEvent):
        return not event.flow_style
    return isinstance(event, yaml.ScalarEvent) and event.style in ("|", ">")


def _spot(mark: Any) -> Spot:
    return Spot(mark.line, mark.column)
