"""YAML as plain data, with bounded cost and the place of every key.

The data is built from the parser's events. PyYAML's own composer recurses in C and crashes the
process on deep input, hides duplicate keys, and puts no bound on aliases.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import yaml

from . import limits
from .errors import BadFile, Place
from .patterns import pattern
from .text import TextFile

KeyPath = Sequence[str | int]

_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_CONSTRUCTORS = {
    f"tag:yaml.org,2002:{kind}": getattr(yaml.constructor.SafeConstructor, f"construct_yaml_{kind}")
    for kind in ("null", "bool", "int", "float")
}
_MAY_NOT_BE_TEXT = pattern(r"[-+.\d~]|(?i:true|false|yes|no|on|off|null|)\Z")
_UNDECODED = pattern("[\udc80-\udcff]")


class YamlFile:
    def __init__(self, file: TextFile) -> None:
        self.file = file
        self.duplicates: list[tuple[str, Place]] = []
        self.collection_aliases: list[Place] = []
        self._text = file.text
        if not file.text.isascii():
            self._text = _UNDECODED.sub("\ufffd", file.text)
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._nodes = 0
        try:
            self._loader: Any = _Loader(self._text)
            self.data = self._document()
        except yaml.YAMLError as error:
            file.refuse_conflict_markers()
            raise self._syntax_error(error) from None

    def _document(self) -> Any:
        event = self._loader.get_event
        event()  # the start of the stream
        if isinstance(event(), yaml.StreamEndEvent):
            return None
        data = self._value(event(), 0)
        event()  # the end of the document
        if not isinstance(last := event(), yaml.StreamEndEvent):
            raise BadFile("the file holds more than one YAML document", "remove this `---`", self._at(last))
        return data

    def _value(self, event: Any, depth: int) -> Any:
        before = self._nodes
        self._nodes += 1
        if depth > limits.YAML_DEPTH or before > limits.YAML_NODES:
            raise self._too_big(event)
        kind = type(event)
        value: Any
        if kind is yaml.ScalarEvent:
            value = event.value
            if event.implicit[0] and _MAY_NOT_BE_TEXT.match(value):
                value = self._typed(value)
        elif kind is yaml.MappingStartEvent:
            value = self._mapping(depth + 1)
        elif kind is yaml.SequenceStartEvent:
            value = []
            while type(item := self._loader.get_event()) is not yaml.SequenceEndEvent:
                value.append(self._value(item, depth + 1))
        else:
            return self._alias(event, depth)
        if event.anchor:
            self._anchors[event.anchor] = value, self._nodes - before
        return value

    def _mapping(self, depth: int) -> dict[str, Any]:
        result: dict[str, Any] = {}
        event = self._loader.get_event
        while type(key := event()) is not yaml.MappingEndEvent:
            if type(key) is not yaml.ScalarEvent:
                raise BadFile("invalid YAML: a key must be plain text", "put it in quotes", self._at(key))
            if key.value in result:
                self.duplicates.append((key.value, self._at(key)))
            result[key.value] = self._value(event(), depth)
        if "<<" in result:
            merged = result.pop("<<")
            for other in merged if isinstance(merged, list) else [merged]:
                if isinstance(other, dict):
                    result = other | result
        return result

    def _typed(self, text: str) -> Any:
        tag = self._loader.resolve(yaml.ScalarNode, text, (True, False))
        try:
            return _CONSTRUCTORS[tag](self._loader, yaml.ScalarNode(tag, text)) if len(text) < 100 else text
        except (KeyError, ValueError):  # dates stay as they were typed
            return text

    def _alias(self, event: Any, depth: int) -> Any:
        if event.anchor not in self._anchors:
            hint = "put a value that starts with * in quotes"
            raise BadFile(f"invalid YAML: *{event.anchor} refers to no anchor", hint, self._at(event))
        value, size = self._anchors[event.anchor]
        self._nodes += size
        if isinstance(value, (dict, list)):
            self.collection_aliases.append(self._at(event))
        if self._nodes > limits.YAML_NODES or depth + _depth(value) > limits.YAML_DEPTH:
            raise self._too_big(event)
        return value

    def _too_big(self, event: Any) -> BadFile:
        message = f"the YAML is past the limit of {limits.YAML_DEPTH} levels or {limits.YAML_NODES:,} values"
        return BadFile(message, "flatten it, and use fewer aliases", self._at(event))

    def _at(self, node: Any) -> Place:
        # Not by the mark's line: the parser also ends one at U+2028, and no editor does.
        return self.file.place(node.start_mark.index)

    def _syntax_error(self, error: yaml.YAMLError) -> BadFile:
        mark = getattr(error, "problem_mark", None)
        place = self.file.place(mark.index) if mark else Place(self.file.path)
        line = self.line_at(place)
        if "\t" in line[: len(line) - len(line.lstrip())]:
            return BadFile("invalid YAML: the line is indented with a tab", "indent with spaces", place)
        # A key that ends in one runs on into the next line, where the parser then stumbles.
        if (offset := self.file.text.find(":\xa0")) >= 0 and self.file.place(offset).line <= place.line:
            return BadFile(
                "invalid YAML: a no-break space follows the colon", "type a plain space", self.file.place(offset)
            )
        problem = getattr(error, "problem", None) or getattr(error, "reason", "it cannot be parsed")
        hint = "check the indentation, and quote a value that holds `: ` or starts with a symbol"
        return BadFile(f"invalid YAML: {problem}", hint, place)

    def line_at(self, place: Place) -> str:
        start = self.file.offset(place) - place.column + 1
        return self._text[start:].partition("\n")[0].partition("\r")[0]

    def tokens(self) -> Iterator[Any]:
        return yaml.scan(self._text, _Loader)

    @cached_property
    def _tree(self) -> Any:
        # Built only when there is something to report, and safe now that the depth is known.
        try:
            return yaml.compose(self._text, _Loader)
        except yaml.YAMLError:  # an anchor that is defined twice
            return None

    def _walk(self, path: KeyPath) -> tuple[Any, Any]:
        """The key and value nodes at `path`, or at as much of it as exists."""
        key = node = self._tree
        for step in path:
            if isinstance(node, yaml.MappingNode):
                pairs = [pair for pair in node.value if pair[0].value == str(step)]
                if not pairs:
                    break
                key, node = pairs[-1]
            elif isinstance(node, yaml.SequenceNode) and isinstance(step, int):
                key = node = node.value[step]
        return key, node

    def place(self, *path: str | int) -> Place:
        key, _ = self._walk(path)
        return self._at(key) if key else Place(self.file.path)

    def as_typed(self, *path: str | int) -> str:
        """A scalar as it stands in the file: `1.10`, not `1.1`."""
        _, node = self._walk(path)
        return node.value if isinstance(node, yaml.ScalarNode) else ""


def _depth(value: Any) -> int:
    children = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return 1 + max(map(_depth, children), default=-1)
