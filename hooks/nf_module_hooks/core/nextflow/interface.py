"""The inputs, outputs and topics that a process or workflow declares, legacy or typed."""

from functools import cache
from itertools import takewhile
from typing import NamedTuple

from ..base.patterns import pattern
from .lexer import Source, Token
from .outline import Definition
from .script import Script
from .sections import Sections
from .syntax import closing, joined, split, text_at

_QUALIFIERS = frozenset(["val", "path", "file", "env", "stdin", "stdout", "eval", "each", "tuple", "set"])
_CHANGE = pattern(r"\b(\w+)\s*(?:[-+*/]?=(?![=~])|<<|\[[^\]\n]*\]\s*=(?!=)|\.\w+\s*[({])")
_RETURNS = {"file(": "Path", "files(": "Path", "env(": "String", "eval(": "String", "stdout(": "String"}


class Item(NamedTuple):
    name: str  # empty when the script gives it no plain name, as for a glob
    type: str = ""  # a legacy qualifier such as `path`, or a declared type such as `List<Path>?`
    text: str = ""  # of a string that stands in the name's place
    is_changed: bool = False  # an output that the process may assign or add to, so that it is not as it came in


class Channel(NamedTuple):
    name: str  # the emit name, or the topic's name
    items: list[Item] | None  # None when the shape cannot be read from the declaration
    start: int
    form: str = ""  # "tuple" or "record", where it is declared as one
    type: str = ""  # of a typed output as a whole

    @property
    def label(self) -> str:
        names = [item.name or item.type or "?" for item in self.items or []]
        return self.name or (f"({', '.join(names)})" if len(names) > 1 else "".join(names) or "unnamed")


class Interface(NamedTuple):
    inputs: list[Channel]
    outputs: list[Channel]
    topics: list[Channel]
    results: list[Channel]  # what a call returns: in legacy code, also the outputs that have only a topic

    @property
    def by_key(self) -> dict[str | int, Channel]:
        """What `P.out.NAME` and `P.out[INDEX]` give."""
        return {
            key: channel for index, channel in enumerate(self.results) for key in (index, channel.name) if key != ""
        }


def main_component(script: Script, kind: str | None) -> Definition | None:
    """The process or workflow that a module's meta.yml describes, if it is clear which."""
    processes, workflows = (
        [definition for definition in script.definitions if definition.kind == k and definition.name]
        for k in ("process", "workflow")
    )
    candidates = workflows if kind == "Workflow" else processes if kind == "Process" else workflows or processes
    return candidates[0] if len(candidates) == 1 else None


def read_interface(script: Script, definition: Definition) -> Interface:
    source, sections = script.source, script.sections(definition)
    if definition.kind == "workflow":
        takes = [Channel("", [_typed_item(tokens)], tokens[0].start) for tokens in sections.get("take", [])]
        emits = [Channel(_emit_name(tokens), None, tokens[0].start) for tokens in sections.get("emit", [])]
        return Interface(takes, emits, [], emits)
    inputs = [_input(source, tokens) for tokens in _declarations(sections, "input")]
    interface = Interface(inputs, [], [], [])
    changed = cache(lambda: set(_CHANGE.findall(source.code, *definition.body)))
    for tokens in _declarations(sections, "output"):
        start = tokens[0].start
        options: dict[str, str] = {}
        if _is_legacy(tokens):
            items, options = _legacy(source, tokens)
            items = [
                item._replace(is_changed=True) if _may_pass_on(item) and item.name in changed() else item
                for item in items
            ]
            channel = Channel(options.get("emit", ""), items, start, _form(tokens))
        else:
            channel = _typed_output(tokens)
        interface.results.append(channel)
        if "topic" in options:
            interface.topics.append(channel._replace(name=options["topic"]))
        if "emit" in options or "topic" not in options:
            interface.outputs.append(channel)
    for tokens in _declarations(sections, "topic"):
        name = source.content(tokens[-1].start) if tokens[-1].start in source.strings else ""
        interface.topics.append(Channel(name, _typed_shape(split(tokens, ">>")[0]), tokens[0].start))
    return interface


def _may_pass_on(item: Item) -> bool:
    """Nearly every process passes `meta` on, which stays a map whatever it does to it."""
    return item.type == "val" and item.name not in ("", "meta")


def _declarations(sections: Sections, label: str) -> list[list[Token]]:
    """Legacy code may have directives among them, and with no `script:` the script follows the last directly."""
    found = sections.get(label, [])
    if label == next(reversed(sections)) and sections.keys().isdisjoint(["script", "shell", "exec", "prompt"]):
        found = list(takewhile(lambda tokens: tokens[0].text not in ("def", "if", "template"), found))
        found = [tokens for tokens in found if tokens[0].text[0] != '"']
    if label == "topic":
        return [tokens for tokens in found if len(split(tokens, ">>")) == 2]
    if any(map(_is_legacy, found)) and not any(map(_is_typed, found)):
        return list(filter(_is_legacy, found))
    return [tokens for tokens in found if _is_legacy(tokens) or not _is_directive(tokens)]


def _is_legacy(tokens: list[Token]) -> bool:
    first = tokens[0].text
    if first not in _QUALIFIERS or text_at(tokens, 1) in (":", "="):
        return False
    if len(tokens) == 1:
        return first in ("stdin", "stdout")
    if first == "tuple" and tokens[1].text == "(":  # `tuple(a: A)` and `tuple(a, file(..))` are typed
        after = closing(tokens, 1) + 1
        return text_at(tokens, after) == "," or (
            text_at(tokens, 2) in _QUALIFIERS and text_at(tokens, 3) in ("(", ",", ")")
        )
    return True


def _is_typed(tokens: list[Token]) -> bool:
    return text_at(tokens, 1) == ":" or tokens[0].text == "record"


def _is_directive(tokens: list[Token]) -> bool:
    """A command with no brackets, as in `container 'x'` or `tag { x }`."""
    second = text_at(tokens, 1)
    return (
        tokens[0].is_name
        and tokens[0].text != "new"
        and (second[:1].isalnum() or second[:1] in ('"', "{"))
        and second != "as"
    )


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
        if text_at(argument, 1) != ":":
            positional.append(argument)
        elif len(argument) > 2:
            key, value = (_plain(source, token) for token in (argument[0], argument[2]))
            options[key] = value
    if tokens[0].text in ("tuple", "set"):
        return [_legacy_item(source, argument) for argument in positional], options
    item = _legacy_item(source, positional[0]) if positional else Item("")
    return [item._replace(type=item.type or tokens[0].text)], options


def _plain(source: Source, token: Token) -> str:
    return source.content(token.start) if token.start in source.strings else token.text


def _legacy_item(source: Source, tokens: list[Token]) -> Item:
    """`val(meta)`, `path("*.bam")`, `path(arity: '1', b)` or a bare name."""
    qualifier = ""
    if tokens[0].text in _QUALIFIERS and text_at(tokens, 1) == "(":
        qualifier = tokens[0].text
        tokens = next((argument for argument in _arguments(tokens) if text_at(argument, 1) != ":"), [])
    if len(tokens) != 1:
        return Item("", qualifier)
    if tokens[0].start in source.strings:
        return Item("", qualifier, source.content(tokens[0].start))
    if tokens[0].text in ("stdin", "stdout") and not qualifier:
        return Item("", tokens[0].text)
    return Item(tokens[0].text if tokens[0].is_name else "", qualifier)


def _input(source: Source, tokens: list[Token]) -> Channel:
    if _is_legacy(tokens):
        items = _legacy(source, tokens)[0]
    elif text_at(tokens, 1) == "(":
        items = [_typed_item(argument) for argument in _arguments(tokens, generics=True)]
    elif tokens[0].text == "(":  # the preview form, `(a, b): Tuple<A, B>`
        items = [_typed_item(argument) for argument in split(tokens[1 : closing(tokens, 0)])]
    else:
        items = [_typed_item(tokens)]
    return Channel("", items, tokens[0].start, _form(tokens) or ("tuple" if tokens[0].text == "(" else ""))


def _form(tokens: list[Token]) -> str:
    first = "tuple" if tokens[0].text == "set" else tokens[0].text
    return first if first in ("tuple", "record") and text_at(tokens, 1) not in ("", ":", "=") else ""


def _typed_item(tokens: list[Token]) -> Item:
    return Item(tokens[0].text if tokens[0].is_name else "", joined(tokens[2:]))


def _typed_output(tokens: list[Token]) -> Channel:
    parts = split(tokens, "=") or [tokens]
    items = _typed_shape(parts[-1])
    declared = joined(parts[0][2:]) if text_at(tokens, 1) == ":" else _RETURNS.get(joined(parts[-1][:2]), "")
    return Channel(_emit_name(tokens), items, tokens[0].start, _form(parts[-1]) if items else "", declared)


def _typed_shape(tokens: list[Token]) -> list[Item] | None:
    """Known only for a whole `tuple(...)` or `record(...)`."""
    if joined(tokens[:2]) not in ("tuple(", "record(") or closing(tokens, 1) != len(tokens) - 1:
        return None
    items = []
    for argument in _arguments(tokens):
        value = argument[2:] if text_at(argument, 1) == ":" else argument
        named = argument[0].is_name and text_at(argument, 1) in ("", ":")
        items.append(Item(argument[0].text if named else "", _RETURNS.get(joined(value[:2]), "")))
    return items


def _emit_name(tokens: list[Token]) -> str:
    """The name in `name = value`, `name: Type = value` or a bare `name`."""
    return tokens[0].text if tokens[0].is_name and text_at(tokens, 1) in ("", "=", ":") else ""
