"""One pass over a project's folder, which finds its scripts, configs, modules and inner projects."""

import os
from pathlib import Path
from typing import NamedTuple

from ..base.errors import BadFile
from ..base.patterns import pattern
from ..base.text import TextFile
from ..module.files import INFO, is_file
from ..module.installed import OLD_CHECKSUM, Module
from ..module.spec import SPEC_NAMES
from ..nextflow.script import Script
from .modules_json import ModulesJson
from .reader import Reader
from .survey import UNWALKED, Survey, upwards

COMPONENTS = frozenset(["modules", "subworkflows", "tests"])  # no project starts inside these
_TASK_FOLDER = pattern("[0-9a-f]{2}")
_MAY_BE_ENTRY = pattern(r"(?m)workflow\s*[{\\]|^[ \t]*workflow\s*/[/*]")


class Held(NamedTuple):
    module: Module
    vendored: bool


class Found(NamedTuple):
    scripts: list[Path]  # the user's own
    configs: list[Path]  # likewise
    tests: list[str]  # for nf-test
    modules: dict[str, Held]  # by folder. Dependencies count as part of their parent.
    nested: dict[str, tuple[str, ...]]  # inner projects, each with the folders that lead to it
    clones: list[Path]  # repositories in a folder that is not one itself
    passed_over: set[str]  # the names of the folders and scripts that were not searched

    def owner(self, path: Path) -> Held | None:
        """The innermost of `modules` that holds the path."""
        return next(filter(None, map(self.modules.get, upwards(path))), None)

    def is_vendored(self, path: Path) -> bool:
        owner = self.owner(path)
        return owner is not None and owner.vendored


def walk(root: Path, survey: Survey, reader: Reader, modules_json: ModulesJson) -> Found:
    walker = _Walker(root, survey, reader, modules_json)
    walker.enter(str(root), ())
    while folder := walker.nested_but_included():
        walker.enter(folder, walker.found.nested.pop(folder), claimed=True)
    return walker.found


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
    try:
        file = TextFile.read(folder / "main.nf") if has_main else None
        return bool(file and _MAY_BE_ENTRY.search(file.text) and Script(file).has_entry_workflow)
    except BadFile:
        return False


class _Walker:
    def __init__(self, root: Path, survey: Survey, reader: Reader, modules_json: ModulesJson) -> None:
        self.root = root
        self.survey = survey
        self.reader = reader
        self.modules_json = modules_json
        self._listed = {str(folder): folder for folder in modules_json.entries}  # paths that need not be made again
        self.found = Found([], [], [], {}, {}, [], set())
        self._links_seen: set[str] = set()

    def nested_but_included(self) -> str | None:
        """Whatever it looks like, a folder that this pipeline includes from, with no modules/, is part of it."""
        candidates = [folder for folder in self.found.nested if not os.path.isdir(os.path.join(folder, "modules"))]
        for path in self.found.scripts if candidates and starts_project(self.root, ()) else ():
            script = self.reader.script(path)
            if isinstance(script, Script) and "tests" not in path.relative_to(self.root).parts:
                targets = (
                    os.path.normpath(path.parent / include.source)
                    for include in script.includes
                    if include.source[:1] == "."
                )
                if found := {folder for target in targets for folder in upwards(target)}.intersection(candidates):
                    return min(found)
        return None

    def enter(self, folder: str, above: tuple[str, ...], vendored: bool = False, claimed: bool = False) -> None:
        try:
            with os.scandir(folder) as scan:
                entries = {entry.name: entry for entry in scan}
        except (FileNotFoundError, NotADirectoryError, PermissionError):
            return
        if above and not claimed and self._is_another_project(folder, above, entries):
            self.found.passed_over.add(above[-1])
            return
        if "main.nf" in entries or INFO in entries or OLD_CHECKSUM in entries or "meta.yml" in entries:
            module = Module(self._listed.get(folder) or Path(folder), INFO in entries and is_file(entries[INFO]))
            has_record = INFO in entries or OLD_CHECKSUM in entries
            if has_record and module.is_pipeline:
                self.found.passed_over.add(module.folder.name)
                return
            if has_record and module.from_registry and above:
                self.found.modules[folder] = Held(module, vendored=True)
                for guest in module.guests:
                    self.enter(os.path.join(folder, *guest.split("/")), (*above, guest))
                return
            vendored = vendored or (INFO not in entries and self.modules_json.vendored(module.folder))
            described = not entries.keys().isdisjoint(SPEC_NAMES) or "modules" in above or "subworkflows" in above
            if INFO in entries or ("main.nf" in entries and described):
                self.found.modules[folder] = Held(module, vendored)
        for name in sorted(entries):
            entry = entries[name]
            if name.startswith("."):
                self.found.passed_over.add(name.removesuffix(".nf"))
                continue
            if os.path.isdir(entry) if entry.is_symlink() else entry.is_dir():
                if self._enters(entry, above):
                    self.enter(entry.path, (*above, name), vendored)
                else:
                    self.found.passed_over.add(name)
            elif name.endswith(".nf") and not vendored and entry.is_file():
                if "modules" in above or entry.path not in self.survey.unentered:
                    self.found.scripts.append(self.reader.path(entry.path))
                else:
                    self.found.passed_over.add(name.removesuffix(".nf"))
            elif name.endswith(".nf.test") and entry.is_file():
                self.found.tests.append(entry.path)
            elif name.endswith(".config") and not vendored and "tests" not in above:
                self.found.configs.append(Path(entry.path))

    def _is_another_project(self, folder: str, above: tuple[str, ...], names: dict[str, os.DirEntry[str]]) -> bool:
        if "pyvenv.cfg" in names or "conda-meta" in names:
            return True
        if ".git" in names and "modules" not in above:
            if self.survey.repo is None:  # inside a repository it is a submodule or a clone: someone else's
                self.found.clones.append(Path(folder))
            return True
        may_start = ("main.nf" in names or "nextflow.config" in names) and COMPONENTS.isdisjoint(above)
        if may_start and starts_project(Path(folder), above):
            self.found.nested[folder] = above
            return True
        return False

    def _enters(self, entry: os.DirEntry[str], above: tuple[str, ...]) -> bool:
        in_modules = "modules" in above or entry.name == "modules"
        if entry.is_symlink() and entry.path not in self.survey.stand_ins:
            real = os.path.realpath(entry)
            repeats = real in self._links_seen or Path(entry.path).parent.resolve().is_relative_to(real)
            self._links_seen.add(real)
            return in_modules and not repeats
        if entry.name in UNWALKED:  # unless it is part of a module's name; Nextflow's holds 00 to ff
            return in_modules and entry.name == "work" and not any(map(_TASK_FOLDER.fullmatch, os.listdir(entry)))
        # A team may git-ignore modules/; it is checked all the same.
        return in_modules or entry.path not in self.survey.unentered
