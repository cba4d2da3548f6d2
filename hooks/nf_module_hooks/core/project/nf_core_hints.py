"""Commands of the nf-core tool that work with no terminal, and lose no edit."""

from __future__ import annotations

import os

from ..base.remedy import Hint, in_turn
from ..base.wording import listed
from ..module.files import list_files, read_bytes
from ..module.nf_core_apply import is_text
from .modules_json import Entry
from .project import Project
from .undo import move_aside, sparing


def tools_way(project: Project, entry: Entry, verb: str) -> Hint:
    """To install, update, remove or patch a module."""
    if verb == "patch":
        return record(project, entry)
    options = ["--no-preview"] if verb == "update" else []
    return sparing(project, entry, entry.command(verb, *options))


def record(project: Project, entry: Entry) -> Hint:
    """With no terminal the tool will not replace a .diff, and with one it deletes the old before it has the new."""
    folder, names = entry.folder, [name for name in list_files(entry.folder) if name != entry.diff_name]
    if binary := [name for name in names if not is_text(read_bytes(f"{folder}/{name}"))]:
        return f"move {listed(binary)} out of the folder, as the nf-core tool cannot record a binary file"
    old = [folder / entry.diff_name] if os.path.lexists(folder / entry.diff_name) else []
    return in_turn(*move_aside(project, folder, old), entry.command("patch"))


def give_up(project: Project, entry: Entry) -> Hint:
    """Delete a .diff whose edits are not in the files, and its key."""
    aside = in_turn(*move_aside(project, entry.folder, [entry.folder / entry.diff_name]))
    if "patch" not in entry.record:
        return aside
    # Only a new install makes the tool drop the key. That would also replace the pipeline's configs in the folder.
    if any(entry.folder.glob("*.config")) or entry.kind != "modules":
        return (f"delete the `patch` key of {entry.name} in modules.json, then: ", aside)
    return sparing(project, entry, entry.command("install", "--force", "--sha", entry.commit))
