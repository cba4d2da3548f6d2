"""The process or workflow that a name stands for in a script."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import cache, cached_property
from pathlib import Path

from ..base import limits
from ..base.wording import show
from ..flow.uses import Callee
from ..nextflow.interface import Interface, read_interface
from ..nextflow.outline import Definition
from ..nextflow.script import Script
from .includes import Graph, Link

_KINDS = ("process", "workflow")


class Callees:
    def __init__(self, graph: Graph, vendored: list[Path]) -> None:
        """`vendored` are the folders of the modules that are not the user's."""
        self.graph = graph
        self._vendored = vendored
        self._names: dict[Path, dict[str, list[Definition | tuple[Link, str]]]] = {}
        self._interfaces: dict[tuple[Path, str], Interface] = {}

    def of(self, script: Script) -> Callable[[str], Callee | None]:
        """None for any other name, and where it cannot be told, as when two branches include it."""

        @cache
        def callee(name: str) -> Callee | None:
            found = self._find(script, name) if name in script.bound else None
            if found is None:
                return None
            home, definition = found
            key = home.path, definition.name
            if key not in self._interfaces:
                inputs = "interface", home.file.text, str(definition.start)
                self._interfaces[key] = self.graph.reader.memo.recall(inputs, lambda: read_interface(home, definition))
            interface = self._interfaces[key]
            return Callee(name, definition.kind, interface, home, definition.start, interface.by_key)

        return callee

    def _find(self, script: Script, name: str) -> tuple[Script, Definition] | None:
        for _ in range(limits.SCRIPT_NESTING):  # the legacy parser passes included names on, even in a circle
            meanings = self._meanings(script).get(name, [])
            if len(meanings) != 1:
                break
            if isinstance(meanings[0], Definition):
                return (script, meanings[0]) if meanings[0].kind in _KINDS else None
            link, name = meanings[0]
            if not link.path or not (target := self.graph.reader.sound_script(link.path)):
                break
            script = target
        return None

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
                if definition.kind in (*_KINDS, "function"):
                    found.setdefault(definition.name, set()).add(path)
        return found
