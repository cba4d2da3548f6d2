"""Where each include leads, by Nextflow's rules, and which scripts a pipeline reaches."""

import enum
import os
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from ..base.errors import Place
from ..base.patterns import pattern
from ..module.files import on_disk, read_bytes
from ..module.reference import is_name
from ..nextflow.include import Include
from ..nextflow.script import Script
from .reader import Reader
from .survey import Survey
from .walk import COMPONENTS, Found

_KNOWN_FOLDER = pattern(r"\$\{?\s*(?:workflow\.)?(projectDir|baseDir|moduleDir)\b\s*\}?")
_SOURCE = pattern(rb"""from[\s\\]*['"]([^'"\n]*)""")
_SOURCE_BY_NAME = pattern(rb"""from(?:[\s\\]*/[/*]|[\s\\]*['"]+(?!plugin/)[@\w][\w.-]*/)""")
_PLAIN_COMMENT = pattern(rb"""(?m)^[ \t]*//[^\n'"*]*$""")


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
    return Path(_script_at(str(path)))


def _script_at(path: str) -> str:
    with_suffix, main = path if path.endswith(".nf") else f"{path}.nf", os.path.join(path, "main.nf")
    return main if os.path.isdir(path) and (os.path.isfile(main) or not os.path.isfile(with_suffix)) else with_suffix


def joined(folder: Path, source: str) -> Path:
    return Path(os.path.normpath(os.path.join(folder, on_disk(source))))


def base_of(root: Path, script: Path) -> Path:
    """The folder in whose modules/ Nextflow 26.10 looks for a script's includes by name."""
    inside = script.is_relative_to(root) and "modules" in script.relative_to(root).parts
    return script.parent if inside else root


def resolve(root: Path, reader: Reader, script: Script, include: Include) -> Link:
    source = include.source
    if include.breaks_off:
        return Link(script, include, Kind.BROKEN)
    if source.startswith(("./", "../", "/")) and not include.dynamic:
        target = os.path.normpath(os.path.join(os.path.dirname(script.path), on_disk(source)))
        return Link(script, include, Kind.PATH, reader.path(_script_at(target)))
    folder = script.path.parent
    if include.dynamic:
        guess = _KNOWN_FOLDER.sub(lambda match: str(folder if match[1] == "moduleDir" else root), source)
        path = script_at(joined(folder, guess))
        return Link(script, include, Kind.DYNAMIC, path if guess and os.path.isfile(path) else None)
    if source.startswith("plugin/"):
        return Link(script, include, Kind.PLUGIN)
    name = source.removeprefix("@")
    main = base_of(root, script.path) / "modules" / name / "main.nf"
    if not (is_name(name) and os.path.isfile(main)):
        for start in (folder, root):
            if source and os.path.isfile(path := script_at(joined(start, source))):
                return Link(script, include, Kind.UNPREFIXED, path)
        # A mistyped local path must never be looked up in a registry.
        if not is_name(name) or name.endswith(".nf") or name.split("/")[0] in ("modules", "subworkflows", "workflows"):
            return Link(script, include, Kind.INVALID)
        if os.path.isfile(old := base_of(root, script.path) / "modules" / f"@{name}" / "main.nf"):
            main = old
    return Link(script, include, Kind.NAME, main, name)


def _raw(path: Path) -> bytes:
    """UTF-16 too, well enough to search it. What cannot be read may hold anything."""
    try:
        return read_bytes(str(path)).replace(b"\0", b"")
    except OSError:
        return b"from 'any/name'"


def _may_include_by_name(text: bytes) -> bool:
    return bool(_SOURCE_BY_NAME.search(text) and _SOURCE_BY_NAME.search(_PLAIN_COMMENT.sub(b"", text)))


class Graph:
    def __init__(self, root: Path, found: Found, survey: Survey, reader: Reader, children: list["Graph"]) -> None:
        """`children` are the graphs of the projects further down."""
        self.root = root
        self.reader = reader
        self._found = found
        self._survey = survey
        self._children = children
        self._links: dict[Path, list[Link]] = {}

    def links(self, path: Path) -> list[Link]:
        if path not in self._links:
            script = self.reader.sound_script(path)
            self._links[path] = (
                [resolve(self.root, self.reader, script, include) for include in script.includes] if script else []
            )
        return self._links[path]

    @property
    def unreadable(self) -> list[Path]:
        """The user's scripts that may include by name, and whose includes cannot be told."""
        return [path for path in self.naming_scripts if not self.reader.sound_script(path)]

    @cached_property
    def naming_scripts(self) -> list[Path]:
        """Those of `own_scripts` that may include by name. Most pipelines have none, and then none is parsed."""
        texts = {path: _raw(path) for path in self._found.scripts}
        # A path leads to a script that the walk has not found only through a name that the walk passed over.
        steps = os.fsdecode(b"/".join(source for text in texts.values() for source in _SOURCE.findall(text))).split("/")
        passed_over = self._found.passed_over.intersection(step.removesuffix(".nf") for step in set(steps))
        paths = self.own_scripts if passed_over else self._found.scripts
        return [path for path in paths if _may_include_by_name(texts[path] if path in texts else _raw(path))]

    @cached_property
    def own_scripts(self) -> list[Path]:
        """The project's scripts, and those that they include from where no search goes, as a hidden folder."""
        found = list(self._found.scripts)
        seen = set(found)
        for path in found:
            for link in self.links(path):
                if link.kind is Kind.PATH and link.path and link.path not in seen:
                    seen.add(link.path)
                    if not self._found.is_vendored(link.path) and os.path.isfile(link.path):
                        inner = any(link.path.is_relative_to(child.root) for child in self._children)
                        found += [link.path] if link.path.is_relative_to(self.root) and not inner else []
        return found

    @cached_property
    def reached(self) -> dict[Path, list[Link]]:
        """The user's own scripts and all that they lead to, each with its includes."""
        found: dict[Path, list[Link]] = {}
        # A pipeline further down may use this one's modules by path.
        outer = [link.path for child in self._children for link in child.all_links]
        pending = [*self._found.scripts, *(path for path in outer if path and self._found.is_vendored(path))]
        while pending:
            path = pending.pop()
            if path not in found and os.path.isfile(path):
                found[path] = self.links(path)
                pending += [link.path for link in found[path] if link.path]
        return found

    @cached_property
    def all_links(self) -> list[Link]:
        return [link for path in sorted(self.reached, key=lambda path: path.parts) for link in self.reached[path]]

    @cached_property
    def is_pipeline(self) -> bool:
        """False for a library of modules, in which no module is expected to be included."""
        for path in self._found.scripts:
            if COMPONENTS.isdisjoint(path.relative_to(self.root).parts):
                script = self.reader.script(path)
                if isinstance(script, Script) and (script.includes or script.has_entry_workflow):
                    return True
        return False

    @property
    def is_complete(self) -> bool:
        """Whether we know of every script that the pipeline might include."""
        survey = self._survey
        for path, links in self.reached.items():
            if not self.reader.sound_script(path):
                return False
            if any(link.kind in (Kind.DYNAMIC, Kind.BROKEN) and not link.path for link in links):
                return False
        absent = [link.path for link in self.all_links if link.path and link.path not in self.reached]
        return not any(survey.absent_submodule(path) or survey.is_sparse(path) for path in absent)
