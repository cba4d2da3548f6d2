"""A project: a folder that holds a pipeline, a library of modules or a single module."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from ..base.errors import Failure
from ..base.memo import Memo
from ..base.remedy import reinstall, session
from ..base.wording import did_you_mean
from ..module.installed import Module
from .includes import Graph
from .modules_json import ModulesJson, load_modules_json
from .reader import Reader
from .settings import Settings, load_settings
from .survey import STAGING, UNWALKED, Survey, upwards
from .walk import Found, walk

if TYPE_CHECKING:
    from ..nextflow.config import Config
    from .callees import Callees
    from .engine import Engine
    from .flows import Flows


def load_project(root: Path, survey: Survey, reader: Reader) -> Project:
    settings, modules_json = load_settings(root, survey.top), load_modules_json(root)
    found = walk(root, survey, reader, modules_json)
    children = [load_project(clone, survey.anew(clone, top=clone), reader) for clone in found.clones]
    children += [load_project(Path(folder), survey, reader) for folder in found.nested]
    return Project(root, survey, reader, settings, modules_json, found, children)


class Project:
    """A snapshot: after a write, use `reloaded()`."""

    def __init__(
        self,
        root: Path,
        survey: Survey,
        reader: Reader,
        settings: Settings,
        modules_json: ModulesJson,
        found: Found,
        children: list[Project],
    ) -> None:
        self.root = root
        self.survey = survey
        self.repo = survey.repo
        self.reader = reader
        self.memo = reader.memo
        self.settings = settings
        self.modules_json = modules_json
        self.children = children
        self.scripts = found.scripts  # the user's own
        self.configs = found.configs  # likewise
        self.modules = [held.module for held in found.modules.values()]  # own and vendored
        self.vendored = [held.module for held in found.modules.values() if held.vendored]
        self.tests = found.tests
        self._found = found
        self._by_folder = {folder: held.module for folder, held in found.modules.items()}

    def reloaded(self) -> Project:
        """The same project as it is on disk now."""
        return load_project(self.root, self.survey.anew(self.root), Reader(Memo()))

    @property
    def interrupted(self) -> bool:
        """Whether another run is writing, or was killed while it was."""
        return os.path.lexists(self.root / STAGING)

    def with_children(self) -> Iterator[Project]:
        yield self
        for child in self.children:
            yield from child.with_children()

    @cached_property
    def graph(self) -> Graph:
        return Graph(self.root, self._found, self.survey, self.reader, [child.graph for child in self.children])

    @cached_property
    def callees(self) -> Callees:
        from .callees import Callees  # only one of the hooks reads calls

        return Callees(self.graph, [module.folder for module in self.vendored])

    @cached_property
    def modules_json_before(self) -> ModulesJson:
        """As it was before the commit that is being made."""
        commit, listing = self.survey.commit, self.modules_json
        if not self.repo or not commit or not commit.touches(listing.path):
            return listing
        snapshot = self.repo.snapshot(listing.path, commit.base) if commit.base else {}
        return load_modules_json(self.root, snapshot[""][0] if "" in snapshot else b'{"repos": {}}')

    @cached_property
    def config(self) -> Config:
        from ..nextflow.config import Config

        return Config(self.root / "nextflow.config")

    @cached_property
    def flows(self) -> Flows:
        from .flows import Flows

        return Flows(self.graph, self.callees)

    @cached_property
    def engine(self) -> Engine:
        from .engine import read_engine

        return read_engine(self.root, self.config)

    @cached_property
    def params(self) -> Config:
        """Apart from the rest, since they are most of a config and few runs need them."""
        from ..nextflow.config import Config

        return Config(self.root / "nextflow.config", scopes=("params",))

    def module(self, folder: Path) -> Module:
        """The module at a folder, which need not exist."""
        return self._by_folder.setdefault(str(folder), Module(folder))

    @cached_property
    def installed(self) -> list[Module]:
        """The modules that came from a registry."""
        return [module for module in self.modules if module.from_registry and module.folder != self.root]

    def installed_as(self, name: str) -> list[Module]:
        if found := [module for module in self.installed if module.name == name]:
            return found
        for parent in self.installed:
            if name in [module.name for module in parent.with_dependencies()]:
                raise Failure(f"{name} is only a dependency of {parent.name}", f"name {parent.name}, which pins it")
        if any(module.name == name for module in self.modules):
            raise Failure(f"{name} is not from a registry", ("to replace it: ", reinstall(name)))
        hint = did_you_mean(name, [module.name for module in self.installed])
        raise Failure(f"{name} is not installed", hint or ("see `", session("modules-list"), "`"))

    def owner(self, path: Path) -> Module | None:
        """The innermost of `modules` that holds the path."""
        held = self._found.owner(path)
        return held.module if held else None

    def is_vendored(self, path: Path) -> bool:
        """Put there by a registry or by the nf-core tool, and so not the user's to fix."""
        return self._found.is_vendored(path)

    def git_ignores(self, folder: Path) -> bool:
        """Whether git ignores the whole of a folder that exists."""
        unentered = self.survey.unentered.intersection(upwards(folder))
        return any(os.path.basename(parent) not in UNWALKED for parent in unentered)

    def selects(self, path: Path) -> bool:
        """Whether the user asked about this path: it, a folder above it, or a file inside it."""
        if self.settings.matches(path, self.settings.exclude):
            return False
        return self._all_selected or str(path) in self._on_the_way or not self._selected.isdisjoint(upwards(path))

    @cached_property
    def _all_selected(self) -> bool:
        # Settings and pins bear on every file, and so may any config.
        below = os.path.join(self.root, "")
        inside = (path for path in self.survey.selection if str(path).startswith(below))
        return not self._selected.isdisjoint(upwards(self.root)) or any(map(self._bears_on_all, inside))

    def _bears_on_all(self, path: Path) -> bool:
        shared = path.name in ("nextflow_spec.json", "modules.json", ".nf-module-hooks.yml")
        return (shared or path.suffix == ".config") and not self.is_vendored(path)

    @cached_property
    def _selected(self) -> set[str]:
        return set(map(str, self.survey.selection))

    @cached_property
    def _on_the_way(self) -> set[str]:
        return {folder for path in self._selected for folder in upwards(path)}
