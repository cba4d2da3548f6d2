"""Does each `withName` of the pipeline's configs find a process?"""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, partial
from pathlib import Path

from ...core.base.errors import BadFile
from ...core.base.text import TextFile
from ...core.base.wording import near_match
from ...core.nextflow.java_pattern import Invalid, Names, Unjudged, read_pattern
from ...core.nextflow.lexer import Source
from ...core.nextflow.selectors import Selector, is_generated, read_selectors
from ...core.project.processes import ProcessNames, process_names
from ...core.project.project import Project
from ...core.project.survey import upwards
from ...findings.finding import Finding, finding


def check_selectors(project: Project) -> Iterator[Finding]:
    files = [file for file in project.config.files.values() if file and "withName" in file.text]
    if not files or not any(map(project.selects, [*project.config.files, *project.graph.reached])):
        return
    names = process_names(project)
    pipeline = _Pipeline(names) if names else None
    known = "\n".join([*names.plain, "", *names.qualified]) if names else ""
    for file in files:
        inputs = ["selectors", str(file.path), file.text, known]
        findings = project.memo.recall(inputs, partial(_judged, file, pipeline))
        if findings and not _is_this_pipelines(project, file.path):
            findings = [found for found in findings if found.rule == "invalid-selector"]
        yield from findings


def _is_this_pipelines(project: Project, path: Path) -> bool:
    """A config that is shared, or a site's own, rightly names the processes of other pipelines too."""
    survey, root = project.survey, str(project.root)
    steps = list(upwards(path))
    if root not in steps or project.is_vendored(path):
        return False
    for step in steps[: steps.index(root)]:
        is_link = os.path.islink(step) and step not in survey.stand_ins
        if is_link or step in survey.unentered or os.path.exists(os.path.join(step, ".git")):
            return False
    return not any(path in inner.config.files for child in project.children for inner in child.with_children())


def _judged(file: TextFile, pipeline: _Pipeline | None) -> list[Finding]:
    try:
        source = Source(file)
    except BadFile:
        return []  # reported with the other faults of configs
    if is_generated(source):
        pipeline = None
    findings = []
    for selector in [] if source.fault else read_selectors(source):
        place, shown = file.place(selector.start), "!" * selector.is_negated + selector.pattern
        try:
            if pipeline is None:
                read_pattern(selector.pattern)
            elif not pipeline.is_selected(selector):
                message = f"withName '{shown}' matches no process, so its settings never apply"
                findings.append(finding("unmatched-selector", place, message, pipeline.hint(selector)))
        except Invalid as reason:
            message = f"withName '{shown}' is no regular expression: {reason}"
            hint = "write `.*` for any text" if "`*`" in str(reason) else "correct it, or escape the character"
            findings.append(finding("invalid-selector", place, message, hint))
        except Unjudged:
            continue
    return findings


class _Pipeline:
    def __init__(self, names: ProcessNames) -> None:
        self._names = names
        self._all = {*names.plain, *names.qualified}

    @cached_property
    def _text(self) -> Names:
        return Names(self._all)

    def is_selected(self, selector: Selector) -> bool:
        if selector.is_negated:
            return self._count(selector.pattern) < len(self._all)
        return selector.pattern in self._all or self._count(selector.pattern) > 0

    def _count(self, text: str) -> int:
        return self._text.count(read_pattern(text))

    def hint(self, selector: Selector) -> str:
        if not selector.is_negated:
            for guess, why in self._guesses(selector.pattern):
                with suppress(Invalid, Unjudged):
                    if self._count(guess):
                        return f"{why}did you mean '{guess}'?"
        return "correct the name, or delete the block"

    def _guesses(self, text: str) -> Iterator[tuple[str, str]]:
        yield f".*:{text.removeprefix(':')}", "it must match a whole name: "
        for start in ("", ".*:"):
            yield f"{start}{text}:.*", "a workflow's name selects none of its processes: "
        yield text.replace(",", "|").replace(" ", ""), ""
        before, colon, last = text.rpartition(":")
        if last not in self._names.plain:
            if match := near_match(last, self._names.plain, cutoff=0.75):
                yield before + colon + match, ""
            return
        # Of several places where that process runs, only one below the same workflow is likely meant.
        caller = before.rpartition(":")[2]
        there = [name for name in self._names.qualified if name.rpartition(":")[2] == last]
        if len(there) > 1:
            there = [name for name in there if near_match(caller, name.split(":")[:-1], cutoff=0.8)]
        if match := near_match(text, there, cutoff=0):
            yield match, ""
