"""Recording a module's edits as a patch, and dropping one."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path

from ..base.errors import Blocked, Failure
from ..base.remedy import SYNC, reinstall, session
from ..base.text import refuse_conflicts
from ..base.wording import show
from ..module import diffs, info
from ..module.files import File, Files, checksum, content, edited_files, is_info, without_strays
from ..module.installed import Module
from ..module.patch import load_patch, make_patch, parse_patch, patch_path
from ..module.spec import Spec
from ..module.version import is_version
from ..project.project import Project
from ..project.state import Inspection, State, find_original, inspect
from ..registry import cache
from ..registry.chain import Chain
from ..resolve.fetch import fetch
from ..resolve.wants import Want
from .folders import replace_module
from .transaction import Write, commit


def original_and_edited(project: Project, module: Module, open_chain: Callable[[], Chain]) -> tuple[Files, Files]:
    """The files as published, and as they are now less any strays."""
    if module.info_problem:
        raise module.info_problem
    inspection = inspect(project, module)
    if inspection.state is State.PATCH_PENDING:
        hint = ("apply the patch: ", SYNC, "\nor give it up: ", session("modules-patch", module.name, "--drop"))
        raise Blocked(f"{module.name} is out of step with its patch", hint)
    original = _original(project, module, inspection, open_chain)
    edited = without_strays(content(module.read()), original)
    # Nextflow drops executable bits when it installs; that is no edit.
    return original, {
        name: old if (old := original.get(name)) and old.data == file.data else file for name, file in edited.items()
    }


def _original(project: Project, module: Module, inspection: Inspection, open_chain: Callable[[], Chain]) -> Files:
    if module.unchanged:
        return content(module.read())
    if inspection.unpatched is not None:
        return inspection.unpatched
    if found := find_original(project, module, inspection.patch):
        return found.files
    want = Want(module.name, module.folder).requiring(_version(module, inspection))
    files = fetch(open_chain(), want.name, want.folder, want.requirements).files
    if not module.recorded & {checksum(files), checksum(content(files, module.guests))}:
        message = f"the recorded checksum of {module.name} is not that of the published {want.constraint}"
        raise Failure(message, ("copy your edits, run `", reinstall(module.name), "`, make them again"))
    return content(files, module.guests)


def _version(module: Module, inspection: Inspection) -> str:
    """Of the release, whatever an edit has made of meta.yml."""
    version = module.info.get(info.VERSION) or (inspection.patch and inspection.patch.version) or module.version
    if not is_version(version):
        raise Failure(
            f"{module.name} has no version to make a patch against", "undo your edit of `version` in meta.yml"
        )
    return version


def record_patch(project: Project, module: Module, original: Files, edited: Files) -> Path | None:
    """Call this inside `exclusive`. Returns where the old patch was saved, if the new one drops part of it."""
    inspection, path = inspect(project, module), patch_path(project.root, module.folder)
    if os.path.lexists(path) and not inspection.patch:
        raise Blocked(f"{show(path)} exists and is not one of our patches", "move it out of the way")
    refuse_conflicts(module.folder, edited_files(original, edited))
    if "main.nf" not in edited:
        raise Blocked(f"{module.name} has lost its main.nf", reinstall(module.name))
    spec = Spec.among(original, module.folder) if info.VERSION not in module.info else None
    data = make_patch(module.name, (spec and spec.version) or _version(module, inspection), original, edited)
    patch = parse_patch(path, data) if data else None
    if patch is None or patch.undo(edited, module.recorded) is None:
        raise Failure(f"git cannot express the edits of {module.name} as a patch", "look for a .git folder inside it")
    old, backup = inspection.patch, None
    if old and diffs.apply(edited, old.diff, reverse=True) is None:  # some of its edits are not in the new one
        backup = cache.back_up("patches", {path.name: File(path.read_bytes())})
    commit(project.root, [Write(path, data)])
    return backup


def retire_patch(project: Project, module: Module) -> Path | None:
    """Delete the patch of an earlier version, if a merge has left none of its edits. Returns where it was saved."""
    patch = load_patch(project.root, module.folder)
    if not patch or not module.unchanged or not patch.is_left_behind(module.read(), module.recorded):
        return None
    backup = cache.back_up("patches", {patch.path.name: File(patch.path.read_bytes())})
    commit(project.root, [Write(patch.path, None)])
    return backup


def drop_patch(project: Project, module: Module, open_chain: Callable[[], Chain], force: bool) -> Path | None:
    """Call this inside `exclusive`. Returns where the edited files were saved."""
    module.load()
    inspection = inspect(project, module)
    if not inspection.patch:
        raise Failure(f"{module.name} has no patch", ("to undo its edits: ", reinstall(module.name)))
    if not inspection.replaceable and not force:
        raise Blocked(f"{module.name} has edits that are not in its patch", "add -force to lose those too")
    records = {name: file for name, file in module.read().items() if is_info(name)}
    files = _original(project, module, inspection, open_chain) | records
    return replace_module(project, module, files, module.guests, [Write(inspection.patch.path, None)], back_up=True)
