"""The state of a module's folder, patches taken into account, and the search for its original files."""

import enum
import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ..base.errors import Failure
from ..module import info
from ..module.files import File, Files, checksum, content, is_stray, outside, prefixed
from ..module.installed import Module
from ..module.patch import Patch, load_patch, parse_patch, patch_path
from .project import Project


class State(enum.Enum):
    MISSING = "missing"
    CLEAN = "unmodified"
    PATCHED = "patched"
    PATCH_PENDING = "patch not applied"  # or, in a git-ignored folder, an earlier patch is
    MODIFIED = "modified"
    CORRUPTED = "corrupted"
    LOCAL = "not from a registry"


class Inspection(NamedTuple):
    """A state, with what was read to decide it."""

    state: State
    patch: Patch | None = None
    unpatched: Files | None = None  # for PATCHED

    @property
    def fails_checksum(self) -> bool:
        return self.state in (State.MODIFIED, State.CORRUPTED)

    @property
    def replaceable(self) -> bool:
        """Nothing in the folder would be lost."""
        return self.state in (State.MISSING, State.CLEAN, State.PATCHED, State.PATCH_PENDING)


def inner_modules(module: Module) -> list[str]:
    """Subfolders with a main.nf that are not one of the module's usual parts."""
    found = [name.removesuffix("/main.nf") for name in module.listing if name.endswith("/main.nf")]
    return sorted({*module.guests, *(name for name in found if not module.is_own_part(name))})


def inspect(project: Project, module: Module) -> Inspection:
    patch = load_patch(project.root, module.folder)
    if not module.from_registry:
        loose = [name for name in outside(module.listing, inner_modules(module)) if not is_stray(name)]
        return Inspection(State.LOCAL if loose or os.path.isfile(module.folder) else State.MISSING, patch)
    if module.info_problem:
        return Inspection(State.CORRUPTED, patch)
    if module.unchanged:
        return Inspection(State.PATCH_PENDING if patch else State.CLEAN, patch)
    if patch and (original := patch.undo(module.read(), module.recorded)) is not None:
        return Inspection(State.PATCHED, patch, original)
    if project.git_ignores(module.folder) and _has_earlier_patch(project, module):
        return Inspection(State.PATCH_PENDING, patch)
    whole = "main.nf" in module.listing and module.spec_path
    return Inspection(State.MODIFIED if whole else State.CORRUPTED, patch)


def _has_earlier_patch(project: Project, module: Module) -> bool:
    """After a pull that changed or dropped the patch. What the folder holds is then safe in git's history."""
    path = patch_path(project.root, module.folder)
    for commit, files in project.repo.snapshots(path) if project.repo else ():
        patch = parse_patch(path, files[""][0]) if commit and "" in files else None
        if patch and patch.undo(module.read(), module.recorded) is not None:
            return True
    return False


class Original(NamedTuple):
    files: Files  # as installed, before any patch
    commit: str | None = None  # where git has the folder in a passing state; "" for the index


def find_original(project: Project, module: Module, patch: Patch | None) -> Original | None:
    """The files that the recorded checksum stands for, from git or from the cache. Never the network."""
    fallback = None
    for commit, files in _candidates(project, module):
        own = content(files, module.guests)
        if module.recorded & {checksum(files), checksum(own)}:
            if not patch:
                return Original(own, commit)
            fallback = Original(own)
        elif patch and (original := patch.undo(own, module.recorded)) is not None:
            return Original(original, commit)
    return fallback


def _candidates(project: Project, module: Module) -> Iterator[tuple[str | None, Files]]:
    for commit, files in project.repo.snapshots(module.folder) if project.repo else ():
        yield commit, {name: File(*file) for name, file in files.items()}
    if cached := _from_cache(module.folder):
        yield None, cached


def _from_cache(folder: Path) -> Files:
    from ..module.bundle import unpack
    from ..registry import cache

    module = Module(folder)
    bundle = cache.get(module.info.get(info.BUNDLE, ""))
    try:
        files = unpack(bundle, module.name) if bundle else {}
    except Failure:
        return {}
    for dependency in module.dependencies if files else ():
        files |= prefixed(_from_cache(dependency.folder), f"modules/{dependency.name}")
    return files
