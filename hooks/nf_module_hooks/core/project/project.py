"""A project: a folder that holds a pipeline, a library of modules or a single module."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from ..base.errors import BadFile, Failure, did_you_mean
from ..base.git import Repo
from ..base.text import TextFile
from ..module.files import INFO
from ..module.installed import OLD_CHECKSUM, Module
from ..module.spec import SPEC_NAMES
from ..nextflow.config import Config
from ..nextflow.script import Script
from .modules_json import ModulesJson
from .settings import Settings, load_settings

COMPONENTS = frozenset(["modules", "subworkflows", "tests"])  # no project starts inside these
# Never walked, nor is any hidden folder. A pipeline's work/ can hold a million files.
UNWALKED = ("work", ".nextflow", ".nf-test", ".nox", ".venv", "node_modules")
_TASK_FOLDER = re.compile("[0-9a-f]{2}")


class Survey:
    """What the projects below one folder share: the repository, the user's selection, and parsed scripts."""

    def __init__(self, root: Path, top: Path, selection: frozenset[Path], tracked_only: bool) -> None:
        self.root = root
        self.top = top  # the limit of the search for a settings file
        self.selection = selection
        self.tracked_only = tracked_only
        self.repo = Repo.around(root)
        self._scripts: dict[Path, Script | BadFile] = {}

    @cached_property
    def unentered(self) -> set[str]:
        """Ignored files and folders, and every folder with a name in UNWALKED."""
        return self.repo.ignored_below(self.root, UNWALKED) if self.repo else set()

    @cached_property
    def holding_ignored(self) -> set[str]:
        """The folders that may hold something ignored. Only about these is git worth asking."""
        return {folder for path in self.unentered for folder in upwards(path)}

    @cached_property
    def _tracked(self) -> set[str] | None:
        return self.repo.tracked(self.root) if self.repo and self.tracked_only else None

    def left_out_of_commit(self, path: Path) -> bool:
        return self._tracked is not None and str(path) not in self._tracked and path.is_relative_to(self.root)

    def script(self, path: Path) -> Script | BadFile:
        if path not in self._scripts:
            self._scripts[path] = read_script(path)
        return self._scripts[path]


def upwards(path: Path | str) -> Iterator[str]:
    """The path and each folder above it. As text, since making Path objects would be most of a hook's work."""
    here, above = "", str(path)
    while here != above:
        here, above = above, os.path.dirname(above)
        yield here


def read_script(path: Path) -> Script | BadFile:
    try:
        return Script(TextFile.read(path))
    except BadFile as problem:
        return problem


def starts_project(folder: Path, above: tuple[str, ...]) -> bool:
    """`above` names the folders from the enclosing project down to this one."""
    if COMPONENTS.intersection(above):
        return False
    has_main = os.path.isfile(folder / "main.nf")
    if has_main and any(os.path.isfile(folder / name) for name in (INFO, *SPEC_NAMES)) and above:
        return False  # a module
    # nf-core keeps a main.nf and a nextflow.config in workflows/NAME/, with no entry workflow.
    if os.path.isfile(folder / "nextflow.config") and "workflows" not in above:
        return True
    script = read_script(folder / "main.nf") if has_main else None
    return isinstance(script, Script) and script.has_entry_workflow


class Project:
    def __init__(self, root: Path, survey: Survey) -> None:
        self.root = root
        self.survey = survey
        self.repo = survey.repo
        self.settings: Settings = load_settings(root, survey.top)
        self.modules_json = ModulesJson(root)
        self.scripts: list[Path] = []  # the user's own
        self.configs: list[Path] = []  # likewise
        self.children: list[Project] = []
        self._holders: dict[str, tuple[Module, bool]] = {}  # by folder, with whether it is vendored
        self._links_seen: set[str] = set()
        self._nested: dict[str, tuple[str, ...]] = {}  # folders that look like projects
        self._walk(str(root), ())
        while folder := self._nested_but_included():
            self._walk(folder, self._nested.pop(folder), claimed=True)
        self.children += [Project(Path(folder), survey) for folder in self._nested]
        # Own and vendored. Dependencies count as part of their parent.
        self.modules = [module for module, _ in self._holders.values()]
        self._by_folder = {module.folder: module for module in self.modules}

    def reloaded(self) -> Project:
        """The same project as it is on disk now."""
        old = self.survey
        return Project(self.root, Survey(self.root, old.top, old.selection, old.tracked_only))

    def with_children(self) -> Iterator[Project]:
        yield self
        for child in self.children:
            yield from child.with_children()

    def _nested_but_included(self) -> str | None:
        """Whatever it looks like, a folder that this pipeline includes from, with no modules/, is part of it."""
        candidates = [folder for folder in self._nested if not os.path.isdir(os.path.join(folder, "modules"))]
        for path in self.scripts if candidates and starts_project(self.root, ()) else ():
            script = self.survey.script(path)
            if isinstance(script, Script) and "tests" not in path.relative_to(self.root).parts:
                targets = (os.path.normpath(path.parent / it.source) for it in script.includes if it.source[:1] == ".")
                if found := {folder for target in targets for folder in upwards(target)}.intersection(candidates):
                    return min(found)
        return None

    def _walk(self, folder: str, above: tuple[str, ...], vendored: bool = False, claimed: bool = False) -> None:
        try:
            with os.scandir(folder) as scan:
                entries = {entry.name: entry for entry in scan}
        except (FileNotFoundError, NotADirectoryError, PermissionError):
            return
        if above and not claimed and self._is_another_project(folder, above, entries):
            return
        if "main.nf" in entries or INFO in entries or OLD_CHECKSUM in entries or "meta.yml" in entries:
            module = Module(Path(folder))
            if module.is_pipeline:
                return
            if module.from_registry and above:
                self._holders[folder] = module, True
                for guest in module.guests:
                    self._walk(os.path.join(folder, *guest.split("/")), (*above, guest))
                return
            vendored = vendored or (INFO not in entries and self.modules_json.vendored(module.folder))
            described = not entries.keys().isdisjoint(SPEC_NAMES) or "modules" in above or "subworkflows" in above
            if INFO in entries or ("main.nf" in entries and described):
                self._holders[folder] = module, vendored
        for name, entry in sorted(entries.items()):
            if name.startswith("."):
                continue
            if os.path.isdir(entry) if entry.is_symlink() else entry.is_dir():
                if self._enters(entry, above):
                    self._walk(entry.path, (*above, name), vendored)
            elif name.endswith(".nf") and not vendored and os.path.isfile(entry):
                hidden = entry.path in self.survey.unentered and "modules" not in above
                self.scripts += [] if hidden else [Path(entry.path)]
            elif name.endswith(".config") and not vendored and "tests" not in above:
                self.configs.append(Path(entry.path))

    def _is_another_project(self, folder: str, above: tuple[str, ...], names: dict[str, os.DirEntry[str]]) -> bool:
        if "pyvenv.cfg" in names or "conda-meta" in names:
            return True
        if ".git" in names and "modules" not in above:
            if self.repo is None:  # inside a repository it is a submodule or a clone: someone else's
                path, old = Path(folder), self.survey
                self.children.append(Project(path, Survey(path, path, old.selection, old.tracked_only)))
            return True
        if ("main.nf" in names or "nextflow.config" in names) and starts_project(Path(folder), above):
            self._nested[folder] = above
            return True
        return False

    def _enters(self, entry: os.DirEntry[str], above: tuple[str, ...]) -> bool:
        in_modules = "modules" in (*above, entry.name)
        if entry.is_symlink():
            real = os.path.realpath(entry)
            repeats = real in self._links_seen or Path(entry.path).parent.resolve().is_relative_to(real)
            self._links_seen.add(real)
            return in_modules and not repeats
        if entry.name in UNWALKED:  # unless it is part of a module's name; Nextflow's holds 00 to ff
            return in_modules and entry.name == "work" and not any(map(_TASK_FOLDER.fullmatch, os.listdir(entry)))
        # A team may git-ignore modules/; it is checked all the same.
        return in_modules or entry.path not in self.survey.unentered

    @cached_property
    def config(self) -> Config:
        return Config(self.root / "nextflow.config")

    def module(self, folder: Path) -> Module:
        """The module at a folder, which need not exist."""
        return self._by_folder.setdefault(folder, Module(folder))

    @property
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
            raise Failure(f"{name} is not from a registry", f"to replace it: nox -s modules-install -- {name} -force")
        hint = did_you_mean(name, [module.name for module in self.installed], "see `nox -s modules-list`")
        raise Failure(f"{name} is not installed", hint)

    def owner(self, path: Path) -> Module | None:
        """The innermost of `modules` that holds the path."""
        return next((self._holders[folder][0] for folder in upwards(path) if folder in self._holders), None)

    def is_vendored(self, path: Path) -> bool:
        """Put there by a registry or by the nf-core tool, and so not the user's to fix."""
        owner = self.owner(path)
        return owner is not None and self._holders[str(owner.folder)][1]

    def git_ignores(self, folder: Path) -> bool:
        """Whether git ignores the whole of a folder that exists."""
        return any(it in self.survey.unentered for it in upwards(folder) if os.path.basename(it) not in UNWALKED)

    def nf_core_owns(self, folder: Path) -> bool:
        return any(path in self.modules_json.folders for path in (folder, *folder.parents))

    def selects(self, path: Path) -> bool:
        """Whether the user asked about this path: it, a folder above it, or a file inside it."""
        if self.settings.matches(path, self.settings.exclude):
            return False
        return self._all_selected or path in self._on_the_way or not self.survey.selection.isdisjoint(path.parents)

    @cached_property
    def _all_selected(self) -> bool:
        # Settings and pins bear on every file, and so may any config.
        return any(
            self.root.is_relative_to(path) or (path.is_relative_to(self.root) and self._bears_on_all(path))
            for path in self.survey.selection
        )

    def _bears_on_all(self, path: Path) -> bool:
        shared = path.name in ("nextflow_spec.json", "modules.json", ".nf-module-hooks.yml")
        return (shared or path.suffix == ".config") and not self.is_vendored(path)

    @cached_property
    def _on_the_way(self) -> set[Path]:
        return {folder for path in self.survey.selection for folder in (path, *path.parents)}
