"""`modules.json` itself, and against the folders that are there."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from ...core.base.remedy import Hint, history
from ...core.base.wording import listed, show
from ...core.module.files import INFO
from ...core.project.modules_json import Entry
from ...core.project.project import Project
from ...core.project.undo import bring_back, sparing
from ...findings.finding import Finding, finding, from_failure


def check_modules_json(project: Project) -> Iterator[Finding]:
    listing = project.modules_json
    if project.selects(listing.path):
        if listing.problem:
            yield from_failure(listing.problem, listing.path)
        for key in listing.duplicates:
            message = f"the key {key} stands twice, and only one of them counts"
            yield finding("modules-json", listing.place(key, last=True), message, "keep the right one")
        if listing.entries and project.installed:
            names = listed(module.name for module in project.installed)
            message = f"the nf-core tool does not know modules from a registry, and may adopt or move them: {names}"
            yield finding(
                "two-managers", listing.path, message, "install each module with the same tool, where you can"
            )
    for entry in listing.entries.values():
        if project.selects(entry.folder):
            yield from _entry(project, entry)
    scopes = tuple(f"{scope}{os.sep}" for scope in listing.scopes)
    for module in project.modules if not listing.problem else ():
        folder = module.folder
        if (
            str(folder).startswith(scopes)
            and not listing.owner(folder)
            and not os.path.isfile(folder / INFO)
            and "tests" not in folder.relative_to(project.root).parts
            and project.selects(folder)
        ):
            hint = "install it with the nf-core tool, or move it to a local/ folder"
            message = f"{show(folder)} is not listed in {show(listing.path)}"
            yield finding("modules-json", folder / "main.nf", message, hint, harmless=True)


def _entry(project: Project, entry: Entry) -> Iterator[Finding]:
    place, main = partial(project.modules_json.place, entry.name), f"{entry.folder}/main.nf"
    if not os.path.isfile(main):
        if not project.survey.is_sparse(Path(main)):
            command = bring_back(project, Path(main))
            back = ("bring it back: ", command, "\n") if command else "bring it back from git, "
            hint: Hint = (back, "or drop the entry: ", sparing(project, entry, entry.command("remove")))
            yield finding("modules-json", place(), f"{entry.name} is listed, but {show(main)} does not exist", hint)
        return
    lacking = [key for key, value in (("git_sha", entry.commit), ("branch", entry.branch)) if not value]
    if lacking:
        hint = ("take it from the file's history: ", history(project.modules_json.path))
        yield finding("modules-json", place(), f"{entry.name} has no valid {' or '.join(lacking)}", hint)
    if "patch" in entry.record and not os.path.isfile(entry.folder / entry.diff_name):
        diff = entry.folder / entry.diff_name
        message = f"{entry.name} has a `patch`, but {show(diff)} does not exist, so the tool will crash in an update"
        hint = ("delete the key, or if the folder has edits, record them: ", entry.command("patch"))
        yield finding("modules-json", place(), message, hint, harmless=True)
