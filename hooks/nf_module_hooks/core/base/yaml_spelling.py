"""Which old entry a new value comes from, and so how it is spelt: `1.10`, not `1.1`, and `0755`, not `493`."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from typing import Any

import yaml

from .text import mapping, string
from .yaml_layout import Layout, Node

Pair = tuple[str | None, Any]  # an item of a list has no key


class Spelling:
    def __init__(self, layout: Layout) -> None:
        self._lines: list[str] = layout.lines
        self._holders: dict[int, Node] = {}  # by the identity of a value
        self._siblings: dict[int, list[Node]] = {}  # likewise
        pending = [layout.entries]
        for siblings in pending:
            for node in siblings:
                pending.append(node.entries)
                if isinstance(node.value, (dict, list)) or _texts(node.value):
                    self._holders.setdefault(id(node.value), node)
                    self._siblings.setdefault(id(node.value), siblings)

    def origins(self, value: Any, nodes: list[Node]) -> list[Node | None]:
        """For each entry of a list or map, the old one that it comes from: among `nodes`, or from elsewhere."""
        pairs, former = pairs_of(value), self._former_entries(value)
        by_key = {node.key: node for node in former if node.key is not None}
        found = []
        for (key, item), node in zip(pairs, _matched(nodes or former, pairs), strict=True):
            if key in by_key and not (node and node.key == key):
                node = by_key[key]
            found.append(node or self._holders.get(id(item)))
        return found

    def _former_entries(self, value: Any) -> list[Node]:
        if holder := self._holders.get(id(value)):
            return holder.entries
        # A number has no identity of its own, so the copy of a map is known by what stands beside it.
        for key, item in mapping(value).items():
            if id(item) in self._holders and self._holders[id(item)].key == key:
                return self._siblings[id(item)]
        return []

    def key(self, key: str, node: Node | None) -> str:
        if node and node.key == key:
            return self._lines[node.start.line][node.start.column : node.key_end]
        return _scalar(key)

    def inline(self, value: Any, node: Node | None, in_flow: bool = False) -> str:
        """The value on one line. `in_flow` is for a place between brackets."""
        if node and node.typed is not None and value == node.value:
            is_bare = isinstance(value, str) and node.typed[:1] not in "'\""
            if not (in_flow and is_bare and re.search(r"[][{},?]", node.typed)):
                return node.typed
        if not isinstance(value, (dict, list)):
            return _scalar(value)
        node = node if node and type(node.value) is type(value) else None
        parts = []
        for (key, item), origin in zip(pairs_of(value), self.origins(value, node.entries if node else []), strict=True):
            text = self.inline(item, origin, in_flow=True)
            parts.append(text if key is None else f"{self.key(key, origin)}: {text}")
        opening, comma, closing = self._punctuation(value, node)
        return opening + comma.join(parts) + closing

    def _punctuation(self, value: Any, node: Node | None) -> tuple[str, str, str]:
        if not (value and node and node.entries and node.typed and node.typed[-1] in "]}"):
            return ("{", ", ", "}") if isinstance(value, dict) else ("[", ", ", "]")
        (opening, closing), (first, *others) = node.value_span, node.entries
        line = self._lines[opening.line]
        return (
            line[opening.column : first.start.column],
            line[first.value_span[1].column : others[0].start.column] if others else ", ",
            line[node.entries[-1].value_span[1].column : closing.column],
        )


def pairs_of(value: Any) -> list[Pair]:
    return list(value.items()) if isinstance(value, dict) else [(None, item) for item in value]


def _matched(nodes: list[Node], pairs: list[Pair]) -> list[Node | None]:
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
    """The identities of the texts in a value. Python shares those of one character."""
    if isinstance(value, (dict, list)):
        return set().union(*map(_texts, value.values() if isinstance(value, dict) else value))
    return {id(value)} if len(string(value)) > 1 else set()


def _scalar(value: Any) -> str:
    if re.fullmatch(r"[\w$][\w ./@$+'-]*(?<! )", string(value)) and _reads_back(value):
        return string(value)
    # JSON leaves these as they are, and YAML takes them for line ends or refuses them.
    quoted = json.dumps(value, ensure_ascii=False)
    return re.sub("[\x7f-\x9f\u2028\u2029]", lambda match: f"\\u{ord(match[0]):04x}", quoted)


def _reads_back(text: str) -> bool:
    try:
        return bool(yaml.safe_load(text) == text)
    except ValueError:  # shaped like a date or a number, as 2026-13-45 is
        return False
