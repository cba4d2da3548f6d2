"""Making a YAML file hold other data, with its comments and every other line kept byte for byte.

The new data is built from the objects of the old. That is how an entry is recognised when it is renamed or moved.
"""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import yaml

from .errors import BadFile, Place
from .text import TextFile, string
from .yaml_file import YamlFile
from .yaml_layout import Layout, Node


class _Line(NamedTuple):
    text: str
    origin: int | None = None  # its number in the old text


def rewritten(old: YamlFile, data: dict[str, Any]) -> str:
    for key, place in old.duplicates:
        raise BadFile(f"{key} stands twice, so the file was left as it is", "merge the two", place)
    text = _Writer(Layout(old.file.text, old.data)).document(data)
    with suppress(BadFile):
        if YamlFile(TextFile(old.file.path, old.file.encode(text))).data == data:
            return text
    raise BadFile("the file cannot be changed without harm to the rest of it", "edit it by hand", Place(old.file.path))


class _Writer:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.end = next((end for end in ("\r\n", "\r") if "".join(layout.lines[:1]).endswith(end)), "\n")
        self.lines = [line if line.endswith(("\r", "\n")) else line + self.end for line in layout.lines]
        self._by_object: dict[int, Node] = {}
        pending = list(layout.entries)
        for node in pending:
            pending += node.entries
            if isinstance(node.value, (dict, list)) or len(string(node.value)) > 1:  # shorter texts are shared
                self._by_object.setdefault(id(node.value), node)

    def document(self, data: dict[str, Any]) -> str:
        nodes = self.layout.entries
        if nodes:
            body = self._collection(nodes, data, nodes[0].start.column, None)
            lines = [*self._old(0, nodes[0].start.line), *body, *self._old(nodes[-1].end, len(self.lines))]
        else:
            comments = [line for line in self._old(0, len(self.lines)) if line.text.lstrip().startswith("#")]
            lines = comments + self._collection([], data, 0, None)
        text = "".join(line.text for line in self._with_comments(lines))
        return text.removesuffix(self.end) if self.lines != self.layout.lines else text

    def _with_comments(self, lines: list[_Line]) -> list[_Line]:
        """A comment whose line is gone comes before the next line that is not."""
        kept = {line.origin for line in lines}
        before: dict[int | None, list[int]] = {}
        orphans = []
        for number in range(len(self.lines)):
            if number not in kept and self.layout.comment(number):
                orphans.append(number)
            elif number in kept and self.lines[number].strip():
                before[number], orphans = orphans, []
        result = []
        for line in [*lines, None]:
            indent = _indent(line.text) if line else 0
            for number in before.pop(line.origin, []) if line else orphans:
                # Further in than what follows, it could be taken for part of a block of text above it.
                own = min(_indent(self.lines[number]), indent)
                result.append(_Line(" " * own + self.layout.comment(number) + self.end))
            result += [line] if line else []
        return result

    def _old(self, start: int, end: int, shift: int = 0) -> list[_Line]:
        return [_Line(_shifted(self.lines[number], shift), number) for number in range(start, end)]

    def _collection(self, nodes: list[Node], value: Any, column: int, first_above: int | None) -> list[_Line]:
        pairs: list[tuple[str | None, Any]]
        pairs = list(value.items()) if isinstance(value, dict) else [(None, item) for item in value]
        lines = []
        for (key, item), node in zip(pairs, _matched(nodes, pairs), strict=True):
            if node is None and (moved := self._by_object.get(id(item))) and (moved.key is None) == (key is None):
                node = moved
            if node is None:
                lines += self._fresh(key, item, column)
                continue
            above = first_above if nodes and node is nodes[0] and first_above is not None else node.above
            lines += self._old(above, node.start.line, column - node.start.column)
            lines += self._entry(node, key, item, column)
        return lines

    def _entry(self, node: Node, key: str | None, value: Any, column: int) -> list[_Line]:
        shift, (line, start), (opening, closing) = column - node.start.column, node.start, node.value_span
        text, children = self.lines[line], node.entries
        if value == node.value:
            rest = self._old(line + 1, node.end, shift)
        elif children and type(value) is type(node.value) and value:
            is_compact = children[0].start.line == line
            rest = self._collection(children, value, children[0].start.column + shift, None if is_compact else line + 1)
            if is_compact:
                return _with_dash(rest, column)
        elif (
            not children
            and opening.line == closing.line == line
            and node.value
            and _is_flat(value) == _is_flat(node.value)
        ):
            text, rest = text[: opening.column] + _inline(value) + text[closing.column :], []
        else:
            return self._fresh(key, value, column)
        own = text[start:] if key == node.key else _inline(key) + text[node.key_end :]
        return [_Line(" " * column + own, line), *rest]

    def _fresh(self, key: str | None, value: Any, column: int) -> list[_Line]:
        head = " " * column + ("-" if key is None else f"{_inline(key)}:")
        if not value or not isinstance(value, (dict, list)):
            return [_Line(f"{head} {_inline(value)}{self.end}")]
        inner = self._collection([], value, column + 2, None)
        return _with_dash(inner, column) if key is None else [_Line(head + self.end), *inner]


def _matched(nodes: list[Node], pairs: list[tuple[str | None, Any]]) -> list[Node | None]:
    """For each new entry, the old one that it comes from."""
    free = dict(enumerate(nodes))
    found: list[Node | None] = [None] * len(pairs)
    tests: list[Callable[[Node, str | None, Any], int]] = [
        lambda node, key, value: node.key == key and (key is not None or node.value is value),
        lambda node, key, value: len(_texts(node.value) & _texts(value)),
        lambda node, key, value: key is None and node.value == value,
    ]
    for test in tests:
        for index, (key, value) in enumerate(pairs):
            scores = {at: test(node, key, value) for at, node in free.items()} if found[index] is None else {}
            if any(scores.values()):
                found[index] = free.pop(max(scores, key=scores.__getitem__))
    return found


def _texts(value: Any) -> set[int]:
    """The identities of the texts in a value."""
    if isinstance(value, (dict, list)):
        return set().union(*map(_texts, value.values() if isinstance(value, dict) else value))
    return {id(value)} if len(string(value)) > 1 else set()


def _with_dash(lines: list[_Line], column: int) -> list[_Line]:
    first = next(at for at, line in enumerate(lines) if line.text.strip()[:1] not in ("", "#"))
    text = lines[first].text
    return [*lines[:first], lines[first]._replace(text=f"{text[:column]}-{text[column + 1 :]}"), *lines[first + 1 :]]


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip(" "))


def _shifted(line: str, shift: int) -> str:
    if not line.strip():
        return line
    return " " * shift + line if shift >= 0 else line[min(-shift, _indent(line)) :]


def _is_flat(value: Any) -> bool:
    return not isinstance(value, (dict, list))


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_inline(key)}: {_inline(inner)}" for key, inner in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    is_plain = (
        isinstance(value, str) and re.fullmatch(r"[\w$][\w ./@$+'-]*(?<! )", value) and yaml.safe_load(value) == value
    )
    return str(value) if is_plain else json.dumps(value, ensure_ascii=False)
