"""Configs that set a process's container, and so keep the old tool when an update brings a new one."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ..core.base.errors import BadFile, Place
from ..core.base.patterns import pattern
from ..core.base.text import TextFile
from ..core.module.component import read_component
from ..core.module.software import directives, images
from ..core.nextflow.java_pattern import Invalid, Names, Unjudged, read_pattern
from ..core.nextflow.lexer import Source
from ..core.project.processes import ProcessNames, process_names
from ..core.project.project import Project
from ..core.resolve.update import Update

_SELECTOR = pattern(r'\b(withName|withLabel)\s*:\s*("_*"|\w+)\s*\{')
_CONTAINER = pattern(r"(?<![\w.])container\s*=(?!=)")
_GENERATED = pattern(r"containers_(?:docker|singularity|conda)_\w+\.config")  # the nf-core tool rewrites these


class _Override(NamedTuple):
    kind: str
    selector: str
    place: Place


def overridden(project: Project, updates: Sequence[Update]) -> dict[Path, list[Place]]:
    """For each update that changes a container, the lines that set another."""
    paths = [path for path in sorted(project.configs) if not _GENERATED.fullmatch(path.name)]
    overrides = [
        override
        for path in paths
        if "tests" not in path.relative_to(project.root).parts
        for override in _overrides(path)
    ]
    if not overrides:
        return {}
    found, known = {}, process_names(project)
    for update in updates:
        if update.before and update.after and images(update.before) != images(update.after):
            labels = {word for label in directives(update.after, "label") for word in re.findall(r"\w+", label)[:1]}
            names = {"withName": Names(_names(project, update, known)), "withLabel": Names(labels)}
            found[update.folder] = [one.place for one in overrides if _selects(one.selector, names[one.kind])]
    return found


def _overrides(path: Path) -> Iterator[_Override]:
    try:
        source = Source(TextFile.read(path))
    except BadFile:
        return  # `lint-includes` reports it
    for match in _SELECTOR.finditer(source.code):
        end = source.braces.get(match.end() - 1, match.end())
        if setting := _CONTAINER.search(source.code, match.end(), end):
            selector = source.content(match.start(2)) if match.start(2) in source.strings else match[2]
            yield _Override(match[1], selector, source.file.place(setting.start()))


def _names(project: Project, update: Update, known: ProcessNames | None) -> set[str]:
    """Its own, those under which it is included, and each of these below the workflows that call it."""
    own = read_component(update.before, update.folder).name
    links = [link for link in project.graph.all_links if link.path == update.folder / "main.nf"]
    names = {own, *(one.local.text for link in links for one in link.include.bindings if one.name.text == own)}
    qualified = known.qualified if known else [f"SOME_WORKFLOW:{name}" for name in names]
    return names | {name for name in qualified if name.rpartition(":")[2] in names}


def _selects(selector: str, names: Names) -> bool:
    try:
        return bool(names.count(read_pattern(selector.removeprefix("!").strip()))) != selector.startswith("!")
    except (Invalid, Unjudged):
        return False
