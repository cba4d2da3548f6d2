"""Replacing, removing and moving a module's folder without harm to anything in or around it."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from ..base.errors import Blocked, Failure
from ..base.wording import listed, show
from ..module import info
from ..module.files import INFO, File, Files, list_files, list_other_links, outside
from ..module.installed import OLD_CHECKSUM, Module
from ..project.names import nf_core_entry, not_ours
from ..project.pins import read_pins, repin
from ..project.project import Project
from ..project.state import State, inner_modules, inspect
from ..registry import cache
from .transaction import Write, check_inside, commit


def replace_module(
    project: Project,
    before: Module,
    files: Files | None,
    keep: Sequence[str],
    also: Sequence[Write] = (),
    back_up: bool = False,
) -> Path | None:
    """`before` is the folder as it was judged. Returns the backup, if one was made."""
    folder = before.folder
    check_inside(project.root, folder)
    now = Module(folder)
    if now.own_checksum != before.own_checksum:
        raise Blocked(f"{show(folder)} changed while this was running, so it was left alone", "run it again")
    keep = [name for name in sorted({*keep, *now.guests}) if (folder / name).is_dir()]
    keep = outside(keep, keep)
    links = outside(list_other_links(folder), keep) if files is not None else []
    for link in links:
        if any(name == link or name.startswith(f"{link}/") or link.startswith(f"{name}/") for name in files or ()):
            raise Blocked(f"the link {show(folder / link)} is in the way of the new files", "move it, then try again")
    if files is not None or keep:
        files = {name: (files or {})[name] for name in outside(files or {}, keep)}
    backup = cache.back_up(before.name, before.read()) if back_up else None
    hosts = [Module(parent) for parent in folder.parents if project.root in parent.parents]
    valid_hosts = [host for host in hosts if host.from_registry and host.unchanged]
    commit(project.root, [Write(folder, files, [(name, folder / name) for name in [*keep, *links]]), *also])
    # Nextflow's checksum of a module covers the modules inside it. Keep it true where it was true.
    for module in [*valid_hosts, *([now] if keep and files and INFO in files else [])]:
        _refresh(project, Module(module.folder), was_valid=module is not now)
    return backup


def _refresh(project: Project, module: Module, was_valid: bool) -> None:
    if (was_valid or module.unchanged) and module.checksum != module.info[info.CHECKSUM]:
        entries = module.info | {info.CHECKSUM: module.checksum, info.OWN_CHECKSUM: module.own_checksum}
        if guests := {*module.guests, *module.recorded_guests}:
            entries[info.GUESTS] = ",".join(sorted(guests))
        commit(project.root, [Write(module.folder / INFO, info.dump(entries))])


def check_removable(project: Project, module: Module, force: bool) -> None:
    name, folder = module.name, module.folder
    if entry := project.modules_json.owner(folder) or nf_core_entry(project, name):
        raise not_ours(project, entry, "remove")
    inspection = inspect(project, module)
    if inspection.state is State.MISSING and name not in read_pins(project.root, project.config):
        places = listed(
            show(module.folder) for module in project.installed_as(name)
        )  # which says why, if there is none
        raise Failure(f"{name} is installed only for a module of your own, in {places}", "delete that folder")
    check_inside(project.root, folder)
    if not force and not inspection.replaceable:
        raise Blocked(f"{show(folder)} is {inspection.state.value}", "add -force to remove it all the same")


def remove_module(project: Project, module: Module, keep_files: bool) -> Path | None:
    """Remove the folder, or only its .module-info, and the pin. A patch stays: it holds the user's edits."""
    at_root = module.folder == project.root / "modules" / module.name
    writes = [Write(path, data) for path, data in repin(project.root, module.name, None).items() if at_root]
    inspection = inspect(project, module)
    if keep_files or inspection.state is State.MISSING:
        commit(project.root, [Write(module.folder / INFO, None), *writes])
        return None
    keep = module.guests if inspection.replaceable else inner_modules(module)
    return replace_module(project, module, None, keep, writes, back_up=not inspection.replaceable)


def move_to_released_layout(project: Project, module: Module) -> None:
    """The recorded checksum moves as it is, so that a modified module stays modified."""
    target = module.released_folder
    if not Module(module.folder).exists:
        return  # it has moved along with the module around it
    if os.path.lexists(target) and list_files(target):
        raise Blocked(f"both {show(module.folder)} and {show(target)} exist", "delete the one that you do not want")
    files = {}
    for name in list_files(module.folder):
        if name.rpartition("/")[2] == OLD_CHECKSUM:
            record = Module((module.folder / name).parent).info
            files[name.removesuffix(OLD_CHECKSUM) + INFO] = File(info.dump(record))
    names = [name for name in [*module.listing, *list_other_links(module.folder)] if name not in files]
    commit(
        project.root,
        [Write(target, files, [(name, module.folder / name) for name in names]), Write(module.folder, None)],
    )
