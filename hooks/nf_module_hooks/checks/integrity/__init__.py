"""The checks of `verify-checksums`: is each installed module what was installed?"""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator

from ...core.base.errors import BadFile
from ...core.base.remedy import SYNC, Hint, reinstall, session, shell
from ...core.base.wording import listed, show
from ...core.module.files import INFO, is_stray
from ...core.module.installed import Module
from ...core.module.patch import patch_path
from ...core.project.includes import Kind
from ...core.project.project import Project
from ...core.project.state import State, inspect
from ...core.resolve.nf_core import Standing
from ...findings.finding import Finding, finding, from_failure
from .modules_json import check_modules_json
from .nf_core import check_nf_core


def check_integrity(project: Project, remote: bool, tally: Counter[Standing]) -> Iterator[Finding]:
    """`remote` and `tally` are for the nf-core tool's folders."""
    modules = [module for module in project.installed if project.selects(module.folder)]
    for module in modules:
        try:
            yield from _check_module(project, module)
        except BadFile as problem:
            yield from_failure(problem, module.folder)
    yield from _ignored_files(project, modules)
    yield from _without_record(project)
    yield from check_modules_json(project)
    if project.modules_json.entries:
        yield from check_nf_core(project, remote, tally)


def _check_module(project: Project, module: Module) -> Iterator[Finding]:
    if module.info_problem:
        raise module.info_problem
    if module.old_layout:
        message = f"Nextflow will not find {module.name} in {show(module.folder)}"
        yield finding("old-layout", module.folder / "main.nf", message, ("move it: ", SYNC))
    inspection = inspect(project, module)
    if inspection.fails_checksum:
        from .changes import explain  # a clean run need not load it

        yield explain(project, module, inspection)
    elif inspection.state is State.PATCH_PENDING:
        place = inspection.patch.path if inspection.patch else module.folder / INFO
        fault = "lacks the edits in its patch" if inspection.patch else "still has the edits of a patch that is gone"
        hint: Hint = ("bring it into step: ", SYNC)
        if inspection.patch and module.unchanged and inspection.patch.is_left_behind(module.read(), module.recorded):
            merge, retire = session("modules-update", module.name, "-merge"), session("modules-patch", module.name)
            hint = ("to merge them in: ", merge, "\nif you want none of them: ", retire)
        yield finding("patch-not-applied", place, f"{module.name} {fault}", hint)
    elif "meta.yml" not in module.listing:
        message = f"{module.name} came without a meta.yml, so Nextflow will call it corrupted"
        hint = "include it by path, and ask its publisher for a meta.yml"
        yield finding("missing-meta", module.folder / "main.nf", message, hint)


def _ignored_files(project: Project, modules: list[Module]) -> Iterator[Finding]:
    """A module that git holds only in part fails its checksum in every fresh clone."""
    if not project.repo:
        return
    has_patches = os.path.isdir(project.root / "patches")
    for module in modules:
        patch = [path] if has_patches and os.path.isfile(path := patch_path(project.root, module.folder)) else []
        if str(module.folder) not in project.survey.holding_ignored and not patch:
            continue
        paths = [module.folder / name for name in module.listing if module.unchanged or not is_stray(name)]
        ignored = project.repo.ignored([*paths, *patch])
        hidden = sorted(ignored - set(paths) if ignored >= set(paths) else ignored)
        hidden = [path for path in hidden if project.owner(path) in (module, None)]
        if hidden:
            message = (
                f"git ignores {listed(map(show, hidden))}, so {module.name} will fail its checksum in a fresh clone"
            )
            yield finding("ignored-file", hidden[0], message, shell("git", "add", "-f", *hidden))


def _without_record(project: Project) -> Iterator[Finding]:
    if len(project.installed) == len(project.modules) or not project.graph.naming_scripts:
        return
    folders = {
        module.folder
        for module in project.modules
        if not (
            module.from_registry or project.modules_json.owner(module.folder) or os.path.isfile(module.folder / INFO)
        )
    }
    for path in project.graph.naming_scripts:
        for link in project.graph.links(path):
            folder = link.path.parent if link.path else None
            if link.kind is Kind.NAME and folder in folders and (project.selects(folder) or project.selects(path)):
                folders.remove(folder)
                hint = (
                    ("if it is from a registry: ", reinstall(link.name)),
                    ("\nif it is your own: ", shell("touch", folder / INFO)),
                )
                message = f"{link.name} is included by name but has no {INFO}, so it cannot be verified"
                yield finding("no-module-info", link.place, message, hint)
