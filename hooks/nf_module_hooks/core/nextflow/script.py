"""A script: its outline, and its code for whoever needs more."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

from ..base.errors import Place
from ..base.text import TextFile
from .lexer import Source

if TYPE_CHECKING:  # three of the hooks mostly read no script
    from .outline import Definition, Outline
    from .sections import Sections


class Script:
    def __init__(
        self, file: TextFile, recall: Callable[[Callable[[], Outline]], Outline] = lambda read: read()
    ) -> None:
        """`recall` may give the outline of an earlier reading. The code is then not read until `source` is used."""
        from .outline import read_outline

        self.file = file
        self.path = file.path
        self.outline = recall(lambda: read_outline(self.source))
        self.includes = self.outline.includes
        self.definitions = self.outline.definitions
        self.defined = self.outline.defined
        self._sections: dict[Definition, Sections] = {}

    @cached_property
    def source(self) -> Source:
        return Source(self.file)

    def place(self, offset: int) -> Place:
        return self.file.place(offset)

    def sections(self, definition: Definition) -> Sections:
        if definition not in self._sections:
            from .sections import read_sections

            self._sections[definition] = read_sections(self.source, definition.kind, *definition.body)
        return self._sections[definition]

    @cached_property
    def bound(self) -> frozenset[str]:
        """The names that it defines or includes."""
        included = (binding.local.text for include in self.includes for binding in include.bindings)
        return frozenset([*self.defined, *included])

    @property
    def has_entry_workflow(self) -> bool:
        return any(not definition.name for definition in self.definitions)
