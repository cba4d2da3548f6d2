"""The inputs, outputs and topics that a process or workflow declares, legacy or typed."""

from __future__ import annotations

import re
from typing import NamedTuple

from .lexer import Source, Token, blanked, outermost
from .script import Definition, Script
from .syntax import closing, joined, split, statements, text_at

_LABEL = re.compile(
    r"[\n;][ \t]*(input|output|topic|stage|when|script|shell|exec|stub|prompt"
    r"|take|main|emit|publish|onComplete|onError)[ \t]*:"
)
_QUALIFIERS = frozenset(["val", "path", "file", "env", "stdin", "stdout", "eval", "each", "tuple", "set"])


class Item(NamedTuple):
    name: str  # empty when the script gives it no plain name, as for a glob
    type: str = ""  # a legacy qualifier such as `path`, or a declared type such as `List<Path>?`


class Channel(NamedTuple):
    name: str  # the emit name, or the topic's name
    items: list[Item] | None  # None when the shape cannot be read from the declaration
    start: int

    @property
    def label(self) -> str:
        names = [item.name or item.type or "?" for item in self.items or []]
        return self.name or (f"({', '.join(names)})" if len(names) > 1 else "".join(names) or "unnamed")


class Interface(NamedTuple):
    inputs: list[Channel]
    outputs: list[Channel]
    topics: list[Channel]


def main_component(script: Script, kind: str | None) -> Definition | None:
    """The process or workflow that a module's meta.yml describes, if it is clear which."""
    processes, workflows = (
        [it for it in script.definitions if it.kind == k and it.name] for k in ("process", "workflow")
    )
    candidates = workflows if kind == "Workflow" else processes if kind == "Process" else workflows or processes
    return candidates[0] if len(candidates) == 1 else None


def read_interface(script: Script, definition: Definition) -> Interface:
    source = script.source
    sections = _sections(source, definition)
    if definition.kind == "workflow":
        takes = [Channel("", [_typed_item(tokens)], tokens[0].start) for tokens in sections.get("take", [])]
        emits = [Channel(_emit_name(tokens), None, tokens[0].start) for tokens in sections.get("emit", [])]
        return Interface(takes, emits, [])
    inputs = [_input(source, tokens) for tokens in sections.get("input", [])]
    outputs, topics = [], []
    for tokens in sections.get("output", []):
        start = tokens[0].start
        if not _is_legacy(tokens):
            value = split(tokens, "=")[-1]
            outputs.append(Channel(_emit_name(tokens), _typed_shape(value), start))
            continue
        items, options = _legacy(source, tokens)
        if "topic" in options:
            topics.append(Channel(options["topic"], items, start))
        if "emit" in options or "topic" not in options:
            outputs.append(Channel(options.get("emit", ""), items, start))
    for tokens in sections.get("topic", []):
        name = source.content(tokens[-1].start) if tokens[-1].start in source.strings else ""
        topics.append(Channel(name, _typed_shape(tokens), tokens[0].start))
    return Interface(inputs, outputs, topics)


def _sections(source: Source, definition: Definition) -> dict[str, list[list[Token]]]:
    start, end = definition.body
    body = source.code[start:end]
    # The leading line end lets a label stand right after the opening brace, and shifts offsets by one.
    flat = "\n" + blanked(body, outermost(body, "{"))
    labels, at = [], 0
    for label in _LABEL.finditer(flat):
        # After a comma or a bracket, `emit:` and `topic:` are named arguments on a line of their own.
        if not flat[at : label.start()].rstrip().endswith((",", "(", "[")):
            labels.append(label)
        at = label.start()
    sections: dict[str, list[list[Token]]] = {}
    for label, following in zip(labels, [*labels[1:], None], strict=False):
        found = []
        if label[1] in ("input", "output", "topic", "take", "emit"):
            stop = start + following.start() - 1 if following else end
            found = statements(source.tokens(start + label.end() - 1, stop))
        if not following and definition.kind == "process" and not {"script", "shell", "exec"} & set(sections):
            found = _before_implicit_script(found)
        sections[label[1]] = found
    return sections


def _before_implicit_script(found: list[list[Token]]) -> list[list[Token]]:
    """Without a `script:` label, the script follows the last declaration directly."""
    for index, tokens in enumerate(found):
        after_legacy = _is_legacy(found[0]) and not _is_legacy(tokens)
        if after_legacy or tokens[0].text[0] == '"' or tokens[0].text in ("def", "if", "template"):
            return found[:index]
    return found


def _is_legacy(tokens: list[Token]) -> bool:
    return tokens[0].text in _QUALIFIERS and text_at(tokens, 1) not in (":", "=") and not _is_typed_call(tokens)


def _is_typed_call(tokens: list[Token]) -> bool:
    """`tuple(a: A)` and `tuple(a, file(..))` are typed; `tuple(val(a), ..)` is the legacy form in brackets."""
    return joined(tokens[:2]) == "tuple(" and not (text_at(tokens, 2) in _QUALIFIERS and text_at(tokens, 3) == "(")


def _arguments(tokens: list[Token], generics: bool = False) -> list[list[Token]]:
    """The arguments of `name a, b`, `name(a, b)` or `name(a), b`."""
    if text_at(tokens, 1) != "(":
        return split(tokens[1:])
    end = closing(tokens, 1)
    rest = split(tokens[end + 1 :]) if text_at(tokens, end + 1) == "," else []
    return split(tokens[2:end], generics=generics) + rest


def _legacy(source: Source, tokens: list[Token]) -> tuple[list[Item], dict[str, str]]:
    positional, options = [], {}
    for argument in _arguments(tokens):
        if len(argument) > 2 and argument[1].text == ":":
            value = argument[2]
            options[argument[0].text] = source.content(value.start) if value.start in source.strings else value.text
        else:
            positional.append(argument)
    if tokens[0].text in ("tuple", "set"):
        return [_legacy_item(argument) for argument in positional], options
    item = _legacy_item(positional[0]) if positional else Item("")
    return [Item(item.name, item.type or tokens[0].text)], options


def _legacy_item(tokens: list[Token]) -> Item:
    """`val(meta)`, `path("*.bam")` or a bare name."""
    qualifier = ""
    if tokens[0].text in _QUALIFIERS and text_at(tokens, 1) == "(":
        qualifier, tokens = tokens[0].text, tokens[2:]
    plain = bool(tokens) and tokens[0].is_name and text_at(tokens, 1) in ("", ")", ",", "\n")
    return Item(tokens[0].text if plain else "", qualifier)


def _input(source: Source, tokens: list[Token]) -> Channel:
    if _is_legacy(tokens):
        items = _legacy(source, tokens)[0]
    elif text_at(tokens, 1) == "(":
        items = [_typed_item(argument) for argument in _arguments(tokens, generics=True)]
    elif tokens[0].text == "(":  # the preview form, `(a, b): Tuple<A, B>`
        items = [_typed_item(argument) for argument in split(tokens[1 : closing(tokens, 0)])]
    else:
        items = [_typed_item(tokens)]
    return Channel("", items, tokens[0].start)


def _typed_item(tokens: list[Token]) -> Item:
    return Item(tokens[0].text if tokens[0].is_name else "", joined(tokens[2:]))


def _typed_shape(tokens: list[Token]) -> list[Item] | None:
    if joined(tokens[:2]) in ("tuple(", "record("):
        return [Item("") for _ in _arguments(tokens)]
    return None


def _emit_name(tokens: list[Token]) -> str:
    """The name in `name = value`, `name: Type = value` or a bare `name`."""
    return tokens[0].text if tokens[0].is_name and text_at(tokens, 1) in ("", "=", ":") else ""
