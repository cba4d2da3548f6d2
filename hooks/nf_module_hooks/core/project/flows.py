"""Follows each script after those that it includes, so that a caller needs only their summaries."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from ..base.memo import digest
from ..base.order import after_what_they_need
from ..base.patterns import pattern
from ..nextflow.script import Script
from .callees import Callees
from .includes import Graph

if TYPE_CHECKING:
    from ..flow.follow import Flow
    from ..flow.summary import Summary
    from ..flow.values import Spot

_TOPIC = pattern(r'[cC]hannel\s*\.topic\s*\(\s*"')


class Flows:
    def __init__(self, graph: Graph, callees: Callees) -> None:
        self._graph = graph
        self._reader = graph.reader
        self._callees = callees
        self._flows: dict[Path, Flow] = {}
        self._summaries: dict[Path, dict[Spot, Summary]] = {}

    @cached_property
    def keys(self) -> dict[Path, bytes]:
        """For each script, a digest of all that its flow depends on. Each comes after those that it includes."""
        keys: dict[Path, bytes] = {}
        for path in after_what_they_need(self._graph.reached, self._targets):
            keys[path] = digest(*self._own(path), *(keys.get(target) or self._whole for target in self._targets(path)))
        return keys

    def _targets(self, path: Path) -> list[Path]:
        return [link.path for link in self._graph.links(path) if link.path]

    def _own(self, path: Path) -> tuple[str, bytes]:
        script = self._reader.sound_script(path)
        return str(path), self._reader.memo.digest(script.file.text) if script else b""

    @cached_property
    def _whole(self) -> bytes:
        """Where includes go in a cycle, any script may bear on any other."""
        return digest(*(part for path in self._graph.reached for part in self._own(path)))

    @cached_property
    def topics_read(self) -> list[str]:
        """By a script that is run or included."""
        included = {link.path for link in self._graph.all_links}
        found: set[str] = set()
        for path in self._graph.reached:
            script = self._reader.sound_script(path)
            if script and ".topic" in script.file.text and (path in included or script.has_entry_workflow):
                found.update(self._reader.memo.recall(["topics", script.file.text], partial(_topics_read, script)))
        return sorted(found)

    @cached_property
    def _ranks(self) -> dict[Path, int]:
        return {path: rank for rank, path in enumerate(self.keys)}

    def of(self, path: Path) -> Flow:
        for needed in after_what_they_need([path], self._not_summarised):
            if needed not in self._flows:
                self._flows[needed] = self._follow(needed)
                self._summarised(needed)  # so that it is kept
        return self._flows[path]

    def summary(self, at: Spot) -> Summary | None:
        """Of the workflow that is defined there."""
        home = self._reader.path(at.script)
        return self._summarised(home).get(at) if home in self.keys else None

    def _not_summarised(self, path: Path) -> Iterator[Path]:
        for target in self._targets(path):
            script = self._reader.sound_script(target)
            is_earlier = self._ranks[target] < self._ranks[path]
            may_give_one = script and (script.includes or any(found.kind == "workflow" for found in script.definitions))
            is_kept = target in self._summaries or self._reader.memo.has(["summaries", self.keys[target]])
            if is_earlier and may_give_one and not is_kept:
                yield target

    def _summarised(self, path: Path) -> dict[Spot, Summary]:
        if path not in self._summaries:
            inputs = "summaries", self.keys[path]
            self._summaries[path] = self._reader.memo.recall(inputs, lambda: self.of(path).summaries)
        return self._summaries[path]

    def _follow(self, path: Path) -> Flow:
        from ..flow.follow import Flow, follow  # a commit that changes no script needs none of this
        from ..nextflow.bodies import read_program

        def summary(at: Spot) -> Summary | None:
            return self.summary(at) if self._ranks[self._reader.path(at.script)] < self._ranks[path] else None

        script = self._reader.sound_script(path)
        try:
            return (
                follow(read_program(script), str(path), self._callees.of(script), summary) if script else Flow([], {})
            )
        except RecursionError:
            return Flow([], {}, is_too_deep=True)


def _topics_read(script: Script) -> list[str]:
    return [script.source.content(match.end() - 1) for match in _TOPIC.finditer(script.source.code)]
