"""The outline of a script: what it includes, what it defines, and which names it uses."""

from __future__ import annotations

import re
from bisect import bisect_right
from functools import cached_property
from typing import NamedTuple

from ..base.errors import Place
from ..base.text import TextFile
from .lexer import Source, Token, blanked, outermost

# Each pattern starts with a literal and looks behind it, which is several times faster than `\b`.
_INCLUDE = re.compile(
    r"include(?<![\w.$]include)"
    r"(?:\s*\{(?P<braced>[^{}]*)\}|[ \t]+(?P<bare>\w+(?:[ \t]+as[ \t]+\w+)?)(?=\s))\s*from\b\s*"
)
_OPTIONS = re.compile(r"[ \t]*(?:\.[ \t]*)?(addParams|params)[ \t]*\(")
_END_OF_STATEMENT = re.compile(r"[^\S\n]*(?:[\n;}]|\Z)")
_BLOCK = re.compile(r"(?<![\w.$])(process|workflow|agent|record|enum)(?:[ \t]+(\w+))?\s*\Z")
_NESTED_BLOCK = re.compile(r"(?<![\w.$])(?:process|workflow)[ \t]+(\w+)\s*\{")
_FUNCTION = re.compile(r"(?<=[\w>\]])[ \t]+(\w+)\s*\( *\)\s*(?:(?:->|throws\b)[^\n(]{0,200}\s*)?\Z")
_NOT_FUNCTIONS = frozenset(["if", "for", "while", "switch", "catch", "synchronized"])


class Binding(NamedTuple):
    """`name`, or `name as local`."""

    name: Token
    local: Token


class Include(NamedTuple):
    start: int
    end: int
    bindings: list[Binding]
    source: str
    source_start: int  # the opening quote
    source_span: tuple[int, int]  # inside the quotes
    dynamic: bool  # the source is known only at run time
    in_block: bool
    braced: bool
    option: str  # "addParams", "params" or ""
    stray: Token | None  # what does not belong in the statement


class Definition(NamedTuple):
    kind: str  # process, workflow, agent, record, enum or function
    name: str  # empty for the entry workflow
    start: int
    body: tuple[int, int]


class Script:
    def __init__(self, file: TextFile) -> None:
        self.file = file
        self.path = file.path
        self.source = Source(file)

    def place(self, offset: int) -> Place:
        return self.file.place(offset)

    @cached_property
    def _blocks(self) -> list[tuple[int, int]]:
        return outermost(self.source.code, "{")

    @cached_property
    def includes(self) -> list[Include]:
        return [self._include(match) for match in _INCLUDE.finditer(self.source.code)]

    def _include(self, match: re.Match[str]) -> Include:
        source, code, at = self.source, self.source.code, match.end()
        braced = match["braced"] is not None
        bindings, stray = _bindings(source.tokens(*match.span("braced" if braced else "bare")))
        text, span, end, dynamic, option = "", (at, at), at, True, None
        if string := source.strings.get(at):
            text, span = source.content(at), (string.start, string.end)
            end = code.find('"', at + 1) + 1 or len(code)
            option = _OPTIONS.match(code, end)
            dynamic = string.interpolated or not (option or _END_OF_STATEMENT.match(code, end))
        if (odd := code.find("\xa0", match.start(), end + 1)) >= 0:
            stray = Token("\xa0", odd)
        before = bisect_right(self._blocks, (match.start(), len(code)))
        in_block = before > 0 and match.start() < self._blocks[before - 1][1]
        kind = option[1] if option else ""
        return Include(match.start(), end, bindings, text, at, span, dynamic, in_block, braced, kind, stray)

    @cached_property
    def definitions(self) -> list[Definition]:
        """The definitions at the top level."""
        top = blanked(self.source.code, self._blocks)
        top = blanked(top, outermost(top, "("))
        found, at = [], 0
        for start, end in self._blocks:
            if top[start - 1] != "{":
                continue  # a closure among arguments
            if block := _BLOCK.search(top, at, start - 1):
                if block[2] or block[1] == "workflow":
                    found.append(Definition(block[1], block[2] or "", block.start(2 if block[2] else 1), (start, end)))
            elif (function := _FUNCTION.search(top, at, start - 1)) and function[1] not in _NOT_FUNCTIONS:
                found.append(Definition("function", function[1], function.start(1), (start, end)))
            at = end
        return found

    @cached_property
    def defined(self) -> set[str]:
        """Names that can be included from here. Legacy code may define a process inside an `if`."""
        rest = blanked(self.source.code, [definition.body for definition in self.definitions])
        return {*(d.name for d in self.definitions if d.name), *_NESTED_BLOCK.findall(rest)}

    @property
    def has_entry_workflow(self) -> bool:
        return any(not definition.name for definition in self.definitions)

    @cached_property
    def used(self) -> set[str]:
        """Every name in the code outside the includes, interpolations too."""
        code = blanked(self.source.code, [(include.start, include.end) for include in self.includes])
        return set(re.findall(r"\w+", " ".join([code, *self.source.embedded])))


def _bindings(tokens: list[Token]) -> tuple[list[Binding], Token | None]:
    groups: list[list[Token]] = [[]]
    stray = None
    for token in tokens:
        if token.is_name:
            groups[-1].append(token)
        else:
            groups.append([])
            if token.text not in (";", "\n"):
                stray = stray or token
    bindings = []
    for group in filter(None, groups):
        if len(group) == 1 or (len(group) == 3 and group[1].text == "as"):
            bindings.append(Binding(group[0], group[-1]))
        else:
            stray = stray or group[1]
    return bindings, stray
