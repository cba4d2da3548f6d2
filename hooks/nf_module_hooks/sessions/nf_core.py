"""What the sessions show of the nf-core tool's modules. They only ever read those."""

from __future__ import annotations

from pathlib import Path

from ..core.base.errors import Failure
from ..core.base.remedy import Hint, shell
from ..core.base.wording import counted, listed, show
from ..core.module import diffs
from ..core.module.component import read_component
from ..core.module.files import Files
from ..core.project.modules_json import Entry
from ..core.project.project import Project
from ..core.resolve.nf_core import compare_all, upstreams
from ..core.resolve.nf_core_updates import Behind, behind
from .terminal import Terminal


def listed_as_json(project: Project, only_behind: bool, terminal: Terminal) -> list[dict[str, str]]:
    entries = list(project.modules_json.entries.values())
    if only_behind and entries:
        found, failures = _look_up(project, entries, terminal)
        terminal.warn(*(f"latest is unknown: {failure.message}" for failure in failures))
        entries = [update.entry for update in found]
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


def _look_up(project: Project, entries: list[Entry], terminal: Terminal) -> tuple[list[Behind], list[Failure]]:
    with terminal.working(f"Looking up {counted(len(entries), 'nf-core module')}"):
        return behind(project, entries)


def preview(
    project: Project, entries: list[Entry], named: bool, terminal: Terminal
) -> tuple[dict[Path, Files], list[Failure]]:
    """Say what the nf-core tool would change. Gives the new files by folder."""
    found, failures = _look_up(project, entries, terminal)
    for entry, tip, before, after, unfit in found:
        if not after:
            terminal.say(f"{entry.label} is no longer on {entry.branch}", "yellow")
            continue
        terminal.say(f"{entry.label} is behind {entry.branch}: {entry.commit[:7]} -> {tip[:7]}", "green")
        terminal.interface_changes(read_component(before, entry.folder), read_component(after, entry.folder))
        if unfit:
            terminal.say(f"  {entry.diff_name} no longer fits {listed(unfit)}", "yellow")
        if named:
            terminal.diff(diffs.diff(before, after, binary=False))
            terminal.command(("to update it: ", entry.command("update")))
    if not failures:
        terminal.say(
            f"{len(entries) - len(found)} of {counted(len(entries), 'nf-core module')} are level with their branch."
        )
    if found and not named:
        terminal.command(("to update them: ", update_all(project)))
    return {update.entry.folder: update.after for update in found if update.after}, failures


def update_all(project: Project) -> Hint:
    kinds = sorted({entry.kind for entry in project.modules_json.entries.values()})
    commands = [shell("nf-core", kind, "update", "--all", "--dir", project.root) for kind in kinds]
    return (commands[0], " && ", commands[1]) if len(commands) > 1 else commands[0]
