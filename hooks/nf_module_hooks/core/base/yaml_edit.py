"""Making a YAML file hold other data, with its comments and every other line kept byte for byte.

The new data is built from the objects of the old. That is how an entry is recognised when it is renamed or moved.
"""

from contextlib import suppress
from typing import Any, NamedTuple

from .errors import BadFile, Place
from .text import TextFile
from .yaml_file import YamlFile
from .yaml_layout import LINE_ENDS, Layout, Node
from .yaml_spelling import Spelling, pairs_of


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
        self.lines = [line if line[-1] in LINE_ENDS else line + self.end for line in layout.lines]
        self.spelling = Spelling(layout)

    def document(self, data: dict[str, Any]) -> str:
        nodes = _in_lines(self.layout.entries)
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
        lines = []
        for (key, item), node in zip(pairs_of(value), self.spelling.origins(value, nodes), strict=True):
            if node is None or node.in_flow or (node.key is None) != (key is None):
                lines += self._fresh(key, item, column, node)
                continue
            above = first_above if nodes and node is nodes[0] and first_above is not None else node.above
            lines += self._old(above, node.start.line, column - node.start.column)
            lines += self._entry(node, key, item, column)
        return lines

    def _entry(self, node: Node, key: str | None, value: Any, column: int) -> list[_Line]:
        shift, (line, start), (opening, closing) = column - node.start.column, node.start, node.value_span
        text, children = self.lines[line], _in_lines(node.entries)
        if value == node.value:
            rest = self._old(line + 1, node.end, shift)
        elif children and type(value) is type(node.value) and value:
            is_compact = children[0].start.line == line
            rest = self._collection(children, value, children[0].start.column + shift, None if is_compact else line + 1)
            if is_compact:
                return _with_dash(rest, column)
        elif node.typed and opening.line == line and node.value and _is_flat(value) == _is_flat(node.value):
            text, rest = text[: opening.column] + self.spelling.inline(value, node) + text[closing.column :], []
        else:
            return self._fresh(key, value, column, node)
        own = text[start:] if key is None else self.spelling.key(key, node) + text[node.key_end :]
        return [_Line(" " * column + own, line), *rest]

    def _fresh(self, key: str | None, value: Any, column: int, origin: Node | None) -> list[_Line]:
        head = " " * column + ("-" if key is None else f"{self.spelling.key(key, origin)}:")
        if not value or _is_flat(value) or (origin and origin.typed and value == origin.value):
            return [_Line(f"{head} {self.spelling.inline(value, origin)}".rstrip(" ") + self.end)]
        inner = self._collection([], value, column + 2, None)
        return _with_dash(inner, column) if key is None else [_Line(head + self.end), *inner]


def _in_lines(nodes: list[Node]) -> list[Node]:
    return [node for node in nodes if not node.in_flow]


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
