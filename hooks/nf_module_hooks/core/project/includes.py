"""Where each include leads, by Nextflow's rules, and which scripts a pipeline reaches."""

from __future__ import annotations

import enum
import os
import re
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ..base.errors import Place
from ..module.files import on_disk
from ..module.reference import is_name
from ..nextflow.include import Include
from ..nextflow.script import Script
from .walk import COMPONENTS

if TYPE_CHECKING:
    from .project import Project

_KNOWN_FOLDER = re.compile(r"\$\{?\s*(?:workflow\.)?(projectDir|baseDir|moduleDir)\b\s*\}?")
_SOURCE_BY_NAME = re.compile(rb"""from(?:[\s\\]*/[/*]|[\s\\]*['"]+(?!plugin/)[@\w][\w.-]*/)""")


class Kind(enum.Enum):
    PATH = enum.auto()
    NAME = enum.auto()
    PLUGIN = enum.auto()
    DYNAMIC = enum.auto()  # known only at run time; `path` is a guess, if we have one
    UNPREFIXED = enum.auto()  # a path that lacks its `./`
    INVALID = enum.auto()
    BROKEN = enum.auto()  # the statement has no source


class Link(NamedTuple):
    script: Script
    include: Include
    kind: Kind
    path: Path | None = None  # the script that it leads to, which may not exist
    name: str = ""  # for Kind.NAME

    @property
    def place(self) -> Place:
        """Of the source."""
        return self.script.place(self.include.source_start)


def script_at(path: Path) -> Path:
    """The strict parser's reading of a path: a folder's main.nf, else the file with `.nf`."""
    with_suffix = path if path.suffix == ".nf" else Path(f"{path}.nf")
    if os.path.isdir(path) and (os.path.isfile(path / "main.nf") or not os.path.isfile(with_suffix)):
        return path / "main.nf"
    return with_suffix


def joined(folder: Path, source: str) -> Path:
    return Path(os.path.normpath(os.path.join(folder, on_disk(source))))


def base_of(project: Project, script: Path) -> Path:
    """The folder in whose modules/ Nextflow 26.10 looks for a script's includes by name."""
    inside = script.is_relative_to(project.root) and "modules" in script.relative_to(project.root).parts
    return script.parent if inside else project.root


def resolve(project: Project, script: Script, include: Include) -> Link:
    source, folder = include.source, script.path.parent
    if include.breaks_off:
        return Link(script, include, Kind.BROKEN)
    if include.dynamic:
        guess = _KNOWN_FOLDER.sub(lambda it: str(folder if it[1] == "moduleDir" else project.root), source)
        path = script_at(joined(folder, guess))
        return Link(script, include, Kind.DYNAMIC, path if guess and os.path.isfile(path) else None)
    if source.startswith(("./", "../", "/")):
        return Link(script, include, Kind.PATH, script_at(joined(folder, source)))
    if source.startswith("plugin/"):
        return Link(script, include, Kind.PLUGIN)
    name = source.removeprefix("@")
    main = base_of(project, script.path) / "modules" / name / "main.nf"
    if not (is_name(name) and os.path.isfile(main)):
        for start in (folder, project.root):
            if source and os.path.isfile(path := script_at(joined(start, source))):
                return Link(script, include, Kind.UNPREFIXED, path)
        # A mistyped local path must never be looked up in a registry.
        if not is_name(name) or name.endswith(".nf") or name.split("/")[0] in ("modules", "subworkflows", "workflows"):
            return Link(script, include, Kind.INVALID)
        if os.path.isfile(old := base_of(project, script.path) / "modules" / f"@{name}" / "main.nf"):
            main = old
    return Link(script, include, Kind.NAME, main, name)


def _may_include_by_name(path: Path) -> bool:
    try:
        return _SOURCE_BY_NAME.search(path.read_bytes().replace(b"\0", b"")) is not None
    except OSError:
        return True


class Graph:
    def __init__(self, project: Project) -> None:
        self.project = project
        self._links: dict[Path, list[Link]] = {}

    def links(self, path: Path) -> list[Link]:
        if path not in self._links:
            script = self.project.survey.sound_script(path)
            self._links[path] = (
                [resolve(self.project, script, include) for include in script.includes] if script else []
            )
        return self._links[path]

    @property
    def unreadable(self) -> list[Path]:
        """The user's scripts that may include by name, and whose includes cannot be told."""
        survey = self.project.survey
        return [path for path in self.own_scripts if not survey.sound_script(path) and _may_include_by_name(path)]

    @cached_property
    def own_scripts(self) -> list[Path]:
        """The project's scripts, and those that they include from where no search goes, as a hidden folder."""
        project, found = self.project, list(self.project.scripts)
        seen = set(found)
        for path in found:
            for link in self.links(path):
                if link.kind is Kind.PATH and link.path and link.path not in seen:
                    seen.add(link.path)
                    inside = [it.root for it in project.with_children() if link.path.is_relative_to(it.root)]
                    if inside == [project.root] and not project.is_vendored(link.path) and os.path.isfile(link.path):
                        found.append(link.path)
        return found

    @cached_property
    def reached(self) -> dict[Path, list[Link]]:
        """The user's own scripts and all that they lead to, each with its includes."""
        found: dict[Path, list[Link]] = {}
        # A pipeline further down may use this one's modules by path.
        outer = [link.path for child in self.project.children for link in child.graph.all_links]
        pending = [*self.project.scripts, *(path for path in outer if path and self.project.is_vendored(path))]
        while pending:
            path = pending.pop()
            if path not in found and os.path.isfile(path):
                found[path] = self.links(path)
                pending += [link.path for link in found[path] if link.path]
        return found

    @property
    def all_links(self) -> list[Link]:
        return [link for _, links in sorted(self.reached.items()) for link in links]

    @cached_property
    def is_pipeline(self) -> bool:
        """False for a library of modules, in which no module is expected to be included."""
        for path in self.project.scripts:
            if COMPONENTS.isdisjoint(path.relative_to(self.project.root).parts):
                script = self.project.survey.script(path)
                if isinstance(script, Script) and (script.includes or script.has_entry_workflow):
                    return True
        return False

    @property
    def is_complete(self) -> bool:
        """Whether we know of every script that the pipeline might include."""
        survey = self.project.survey
        for path, links in self.reached.items():
            if not survey.sound_script(path):
                return False
            if any(link.kind in (Kind.DYNAMIC, Kind.BROKEN) and not link.path for link in links):
                return False
        absent = [link.path for link in self.all_links if link.path and link.path not in self.reached]
        return not any(survey.absent_submodule(path) or survey.is_sparse(path) for path in absent)
