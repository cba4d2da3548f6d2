"""The process, workflow or function that a name stands for in a script."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from ..base import limits
from ..base.wording import show
from ..nextflow.outline import Definition
from ..nextflow.script import Script
from .includes import Graph, Link

if TYPE_CHECKING:
    from ..flow.uses import Callee
    from ..flow.values import Spot
    from ..nextflow.interface import Interface

_KINDS = ("process", "workflow", "function")


class Callees:
    def __init__(self, graph: Graph, vendored: list[Path]) -> None:
        """`vendored` are the folders of the modules that are not the user's."""
        self.graph = graph
        self._vendored = vendored
        self._names: dict[Path, dict[str, list[Definition | tuple[Link, str]]]] = {}
        self._interfaces: dict[Spot, Interface] = {}

    def of(self, script: Script) -> Callable[[str], Callee | None]:
        """None for any other name, and where it cannot be told, as when two branches include it."""

        return cache(lambda name: self._callee(script, name) if name in script.bound else None)

    def _callee(self, script: Script, name: str) -> Callee | None:
        from ..flow.uses import Callee  # a commit that changes no script needs none of these
        from ..flow.values import Spot
        from ..nextflow.bodies import function_parameters
        from ..nextflow.interface import Interface, read_interface

        home, definitions = self._find(script, name)
        if not definitions:
            return None
        first, recall = definitions[0], self.graph.reader.memo.recall
        at, inputs = Spot(str(home.path), first.start), ("interface", home.file.text, str(first.start))
        if first.kind == "function":
            overloads = recall(inputs, lambda: tuple(function_parameters(home, found) for found in definitions))
            return Callee(name, first.kind, at, Interface([], [], [], []), home.outline.is_typed, overloads)
        if at not in self._interfaces:
            self._interfaces[at] = recall(inputs, lambda: read_interface(home, first))
        return Callee(name, first.kind, at, self._interfaces[at], home.outline.is_typed)

    def _find(self, script: Script, name: str) -> tuple[Script, list[Definition]]:
        """Only a function can have several definitions."""
        for _ in range(limits.SCRIPT_NESTING):  # the legacy parser passes included names on, even in a circle
            meanings = self._meanings(script).get(name, [])
            own = [meaning for meaning in meanings if isinstance(meaning, Definition) and meaning.kind in _KINDS]
            if len(own) == len(meanings) and (len(own) == 1 or all(found.kind == "function" for found in own)):
                return script, own
            if len(meanings) != 1 or isinstance(meanings[0], Definition):
                break
            link, name = meanings[0]
            if not link.path or not (target := self.graph.reader.sound_script(link.path)):
                break
            script = target
        return script, []

    def _meanings(self, script: Script) -> dict[str, list[Definition | tuple[Link, str]]]:
        if script.path not in self._names:
            names = self._names[script.path] = {}
            for definition in script.definitions:
                names.setdefault(definition.name, []).append(definition)
            for link in self.graph.links(script.path):
                for binding in link.include.bindings:
                    names.setdefault(binding.local.text, []).append((link, binding.name.text))
        return self._names[script.path]

    def homes(self, name: str) -> list[Path]:
        """The project's scripts that define a process, workflow or function. Tests do not count."""
        root = self.graph.root
        return sorted(path for path in self._homes.get(name, ()) if "tests" not in show(path, root).split("/"))

    @cached_property
    def _homes(self) -> dict[str, set[Path]]:
        reader = self.graph.reader
        found: dict[str, set[Path]] = {}
        for path in {
            *self.graph.reached,
            *(reader.path(f"{folder}{os.sep}main.nf") for folder in self._vendored),
        }:
            script = reader.sound_script(path)
            for definition in script.definitions if script else ():
                if definition.kind in _KINDS:
                    found.setdefault(definition.name, set()).add(path)
        return found
