"""What the sessions show of the nf-core tool's modules. They only ever read those."""

from __future__ import annotations

from collections.abc import Sequence

from ..core.base.remedy import Hint, shell
from ..core.base.wording import counted, show
from ..core.project.modules_json import Entry
from ..core.project.project import Project
from ..core.resolve.nf_core import compare_all, upstreams
from ..core.resolve.nf_core_ties import installers, ties
from ..core.resolve.nf_core_updates import Outlook, look_ahead
from ..core.resolve.update import Update
from .terminal import Terminal


def listed_as_json(project: Project, only_behind: bool, terminal: Terminal) -> list[dict[str, str]]:
    entries = list(project.modules_json.entries.values())
    if only_behind and entries:
        found = look_up(project, entries, terminal)
        terminal.warn(*(f"latest is unknown: {failure.message}" for failure in found.failures))
        entries = found.behind
    return [
        {
            "name": comparison.entry.label,
            "kind": comparison.entry.kind.removesuffix("s"),
            "commit": comparison.entry.commit,
            "branch": comparison.entry.branch,
            "remote": comparison.entry.url,
            "status": comparison.standing.value,
            "directory": show(comparison.entry.folder),
        }
        for upstream, group in upstreams(project, entries)
        for comparison in compare_all(project, upstream, group)
    ]


def look_up(project: Project, entries: Sequence[Entry], terminal: Terminal) -> Outlook:
    with terminal.working(f"Looking up {counted(len(entries), 'nf-core module')}"):
        return look_ahead(project, entries)


def look_up_named(project: Project, named: Sequence[Entry], terminal: Terminal) -> Outlook:
    """With all that the tool updates along with them."""
    entries, folders = project.modules_json.entries, {entry.folder for entry in named}
    linked = ties(entries, {})
    urls = {entries[other].url for folder in folders for other in linked[folder]}
    found = look_up(project, [entry for entry in managed(project) if entry.url in urls], terminal)
    reached = folders.union(*(update.tied for update in found.updates if update.folder in folders))
    return found._replace(
        updates=[update for update in found.updates if update.folder in reached],
        held=[held for held in found.held if held.folder in reached],
        behind=[entry for entry in found.behind if entry.folder in folders],
        level=[entry for entry in found.level if entry.folder in folders],
    )


def managed(project: Project) -> list[Entry]:
    """Not those that came from a registry, which the tool has only adopted."""
    entries = project.modules_json.entries.values()
    return [entry for entry in entries if not project.module(entry.folder).from_registry]


def update_these(project: Project, updates: Sequence[Update]) -> list[Hint]:
    """The tool's commands. That of a subworkflow also updates, installs and removes its modules."""
    entries = project.modules_json.entries
    moving = {update.folder: update for update in updates if update.folder in entries and update.new}
    commands: list[Hint] = []
    for folder, update in moving.items():
        if not any(user.folder in moving for user in installers(entries[folder], entries.values())):
            along = ["--update-deps"] if len(update.tied) > 1 else []
            commands.append(entries[folder].command("update", "--no-preview", *along))
    return commands


def update_all(project: Project) -> list[Hint]:
    kinds = sorted({entry.kind for entry in project.modules_json.entries.values()})
    return [shell("nf-core", kind, "update", "--all", "--no-preview", "--dir", project.root) for kind in kinds]
