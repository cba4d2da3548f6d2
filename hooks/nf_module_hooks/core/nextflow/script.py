"""The outline of a script: what it includes, what it defines, and which names it uses."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from ..base.errors import Place
from ..base.text import TextFile
from .brackets import blanked, outermost, pairs
from .include import Include, read_includes
from .lexer import Source
from .sections import Sections, read_sections

_BLOCK = re.compile(r"(?<![\w.$])(process|workflow|agent|record|enum)(?:[ \t]+([\w$]+))?\s*\Z")
_NESTED_BLOCK = re.compile(r"(?<![\w.$])(?:process|workflow)[ \t]+([\w$]+)\s*\{")
_FUNCTION = re.compile(r"(?<=[\w>\]?])[ \t]+([\w$]+)\s*\( *\)\s*(?:(?:->|throws\b)[^\n(]{0,200}\s*)?\Z")
_TEMPLATE = re.compile(r'template(?<![\w.$]template)[ \t]*(?:\([ \t]*)?("_*")[ \t]*(?:[\r\n;)}]|\Z)')
_NOT_FUNCTIONS = frozenset(["if", "for", "while", "switch", "catch", "synchronized"])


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
        self._sections: dict[Definition, Sections] = {}

    def place(self, offset: int) -> Place:
        return self.file.place(offset)

    @cached_property
    def _blocks(self) -> list[tuple[int, int]]:
        return outermost(self.source.braces)

    @cached_property
    def includes(self) -> list[Include]:
        return read_includes(self.source, self._blocks) if "include" in self.source.code else []

    @cached_property
    def definitions(self) -> list[Definition]:
        """The definitions at the top level."""
        top = blanked(self.source.code, self._blocks)
        top = blanked(top, outermost(pairs(top, "(")))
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

    def sections(self, definition: Definition) -> Sections:
        if definition not in self._sections:
            self._sections[definition] = read_sections(self.source, definition.kind, *definition.body)
        return self._sections[definition]

    @cached_property
    def defined(self) -> set[str]:
        """Names that can be included from here. Legacy code may define a process inside an `if`."""
        rest = blanked(self.source.code, [definition.body for definition in self.definitions])
        return {*(d.name for d in self.definitions if d.name), *_NESTED_BLOCK.findall(rest)}

    @cached_property
    def bound(self) -> frozenset[str]:
        """The names that it defines or includes."""
        return frozenset(
            [*self.defined, *(binding.local.text for include in self.includes for binding in include.bindings)]
        )

    @property
    def templates(self) -> Iterator[tuple[str, int]]:
        """The name and offset of each template that is named by plain text."""
        source = self.source
        for definition in self.definitions if "template" in source.code else ():
            for match in _TEMPLATE.finditer(source.code, *definition.body) if definition.kind == "process" else ():
                if not source.strings[match.start(1)].interpolated:
                    yield source.content(match.start(1)), match.start(1)

    @property
    def has_entry_workflow(self) -> bool:
        return any(not definition.name for definition in self.definitions)

    @cached_property
    def calls_by_string(self) -> bool:
        """As in `"${name}"(x)`, which may call anything."""
        return '"(' in self.source.code

    @cached_property
    def is_typed(self) -> bool:
        code = self.source.code
        return ".types" in code and re.search(r"nextflow\.(?:enable|preview)\.types\s*=\s*true", code) is not None

    @property
    def has_params_block(self) -> bool:
        return re.search(r"(?<![\w.$])params\s*\{", blanked(self.source.code, self._blocks)) is not None

    @cached_property
    def used(self) -> set[str]:
        """Every name in the code outside the includes, interpolations too."""
        code = blanked(self.source.code, [(include.start, include.end) for include in self.includes])
        return set(re.findall(r"[\w$]+", " ".join([code, *self.source.embedded])))
