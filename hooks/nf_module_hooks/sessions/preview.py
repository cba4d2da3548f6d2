"""Updates as the user sees them: all at a glance, one in detail, or as JSON."""

import textwrap
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from ..checks.updates import Group, Judgement, Verdict
from ..core.base.errors import Place
from ..core.base.remedy import Hint
from ..core.base.wording import counted, listed, show
from ..core.module import diffs
from ..core.module.component import interface_changes, read_component
from ..core.module.files import content
from ..core.module.software import tool_changes
from ..core.project.project import Project
from ..core.resolve.update import Held, Note, Update
from ..findings.commands import spell
from ..findings.finding import Finding
from ..findings.report import as_json
from .terminal import Terminal

_HEADINGS = {
    Group.HARMLESS: ("Breaks nothing", "bold green"),
    Group.MENDED: ("`lint-includes --fix` mends it", "bold yellow"),
    Group.NEEDS_YOU: ("Needs you", "bold red"),
}
_COMMON = 4  # a hint that so many modules share is given once for them all
_LINES = 3  # of one module


class Preview(NamedTuple):
    project: Project
    judgement: Judgement
    held: list[Held]
    overrides: dict[Path, list[Place]]  # of a container that changes, by the module's folder


def overview(preview: Preview, terminal: Terminal, in_detail: Collection[Path] = ()) -> None:
    """The groups. Of the modules in these folders all is shown but their lines."""
    verdicts = preview.judgement.verdicts
    for group, (heading, style) in _HEADINGS.items():
        if members := [verdict for verdict in verdicts if verdict.group is group]:
            lines = len({found.place[:2] for verdict in members for found in verdict.broken})
            count = counted(len(members), "module") + (f", {counted(lines, 'line')}" if lines else "")
            terminal.heading(f"{heading}: {count}", style)
            brief = [verdict for verdict in members if verdict.update.folder not in in_detail]
            (_needing_you if group is Group.NEEDS_YOU else _in_brief)(preview, brief, terminal)
            for update in [verdict.update for verdict in members if verdict.update.folder in in_detail]:
                terminal.say(update.summary, "green")
                details(preview, update, terminal)
                terminal.diff(diffs.diff(content(update.before), content(update.marked or update.after), binary=False))
    if preview.held:
        terminal.heading(f"Held back: {counted(len(preview.held), 'module')}", "bold")
    for why in dict.fromkeys(held.why for held in preview.held):
        alike = [held for held in preview.held if held.why == why]
        if len(alike) == 1:
            terminal.say(f"  {alike[0].name} is {why.text}")
        else:
            terminal.flow(f"  {why.text}: ", [_short(preview, held) for held in alike])
        if why.hint:
            terminal.command(("    ", why.hint))
    _overrides(preview, [verdict.update for verdict in verdicts if verdict.update.folder not in in_detail], terminal)


def _in_brief(preview: Preview, members: Sequence[Verdict], terminal: Terminal) -> None:
    waiting = [one for one in members if one.group is Group.HARMLESS and not one.is_safe]
    terminal.flow("  ", [_label(preview, one.update) for one in members if one not in waiting])
    lead = "  not known, so -safe leaves: " if preview.judgement.unread else "  only along with others below: "
    terminal.flow(lead, [_label(preview, one.update) for one in waiting])
    terminal.flow("  tools: ", sorted({change for one in members for change in _tools(one.update)}), "dim")
    for one in members:
        if one.update.patch:
            terminal.say(f"  {_short(preview, one.update)}: {one.update.patch}")


def _needing_you(preview: Preview, members: Sequence[Verdict], terminal: Terminal) -> None:
    manual = {one.update.folder: [found for found in one.broken if not found.fix] for one in members}
    shared = Counter(hint for lines in manual.values() for hint in {found.hint for found in lines})
    common = [hint for hint, modules in shared.items() if hint and modules >= _COMMON]
    for one in members:
        own = [found for found in manual[one.update.folder] if found.hint not in common]
        if own or one.update.concerns or one.update.patch:
            changes = listed(_tools(one.update), most=3)
            terminal.say(f"  {_label(preview, one.update)}{f' ({changes})' if changes else ''}", "bold")
            _lines(own, "    ", terminal)
            _patch_and_concerns(one.update, "    ", terminal)
    for hint in common:
        alike = [one.update for one in members if any(found.hint == hint for found in manual[one.update.folder])]
        lines = list(dict.fromkeys(found for one in alike for found in manual[one.folder] if found.hint == hint))
        terminal.flow("  ", [_label(preview, update) for update in alike], "bold")
        terminal.flow("    tools: ", sorted({change for update in alike for change in _tools(update)}), "dim")
        _lines(lines, "    ", terminal)
        terminal.command(("    for each: ", hint))


def _lines(broken: Sequence[Finding], indent: str, terminal: Terminal) -> None:
    """One row for the messages that differ only in their first word, which is a name."""
    rows: dict[str, list[Finding]] = {}
    for found in broken:
        rows.setdefault(found.message.partition(" ")[2], []).append(found)
    shown = list(rows) if len(rows) <= _LINES + 1 else list(rows)[:_LINES]
    for said in shown:
        first, *others = dict.fromkeys(found.message.partition(" ")[0] for found in rows[said])
        likewise = f" (like {listed(others, most=2)})" if others else ""
        terminal.say(f"{indent}{_places(found.place for found in rows[said])}: {first}{likewise} {said}")
    if rest := [found.place for said in rows if said not in shown for found in rows[said]]:
        terminal.say(f"{indent}and {_places(rest)}")


def _places(places: Iterable[Place]) -> str:
    lines: dict[Path, set[int]] = {}
    for place in places:
        lines.setdefault(place.path, set()).add(place.line)
    if len(lines) > _LINES:
        return f"{counted(sum(map(len, lines.values())), 'line')} in {len(lines)} files"
    return ", ".join(f"{show(path)}:{','.join(map(str, sorted(lines[path])))}" for path in sorted(lines))


def _overrides(preview: Preview, updates: Sequence[Update], terminal: Terminal) -> None:
    by_config: dict[Path, dict[str, None]] = {}
    for update in updates:
        for place in preview.overrides.get(update.folder, []):
            by_config.setdefault(place.path, {})[_short(preview, update)] = None
    if by_config:
        terminal.heading("A config overrides a container that the update changes", "bold yellow")
    for path, names in sorted(by_config.items()):
        terminal.flow(f"  {show(path)}: ", list(names))


def details(preview: Preview, update: Update, terminal: Terminal) -> None:
    """What goes below a line that names the module."""
    terminal.flow("  tools: ", _tools(update))
    changes = _interface(update)
    for line in changes:
        terminal.say(f"  {line}", "yellow")
    if update.before and update.after and not changes:
        terminal.say("  the name, inputs and outputs are the same")
    _patch_and_concerns(update, "  ", terminal)
    if places := preview.overrides.get(update.folder):
        terminal.say(f"  its container changes, and is overridden at {_places(places)}", "yellow")


def _patch_and_concerns(update: Update, indent: str, terminal: Terminal) -> None:
    if update.patch:
        terminal.say(indent + update.patch)
    for note in update.concerns:
        terminal.say(textwrap.indent(note.text, indent), "yellow")
        if note.hint:
            terminal.command((f"{indent}  ", note.hint))


def _short(preview: Preview, module: Update | Held) -> str:
    """A name as the nf-core tool takes it, where the scope goes without saying."""
    is_theirs = preview.project.modules_json.vendored(module.folder)
    is_ours = preview.project.module(module.folder).from_registry
    return module.name.removeprefix("nf-core/") if is_theirs and not is_ours else module.name


def _label(preview: Preview, update: Update) -> str:
    name = _short(preview, update)
    if not update.old or not update.new:
        return f"{name} ({'removed' if update.old else 'new'})"
    return f"{name} {update.old} -> {update.new}" if preview.project.module(update.folder).from_registry else name


def _tools(update: Update) -> list[str]:
    return [f"{name} {old} -> {new}" for name, (old, new) in tool_changes(update.before, update.after).items()]


def _interface(update: Update) -> list[str]:
    if not update.before or not update.after:
        return []
    return list(interface_changes(*(read_component(files, update.folder) for files in (update.before, update.after))))


def preview_as_json(preview: Preview, written: set[Path], commands: Sequence[Hint]) -> dict[str, object]:
    root, verdicts = preview.project.root, preview.judgement.verdicts

    def note(one: Note) -> dict[str, str]:
        return {"message": one.text, "hint": spell(one.hint, root)}

    def line(found: Finding) -> dict[str, object]:
        return as_json(found._replace(project=root)) | {"fixable": found.fix is not None}

    def module(verdict: Verdict) -> dict[str, object]:
        update = verdict.update
        tools = tool_changes(update.before, update.after)
        tied = [one.update for one in verdicts if one.update.folder in update.tied - {update.folder}]
        return {
            "name": update.name,
            "directory": show(update.folder),
            "source": "registry" if preview.project.module(update.folder).from_registry else "nf-core",
            "from": update.old or None,
            "to": update.new or None,
            "group": verdict.group.value,
            "safe": verdict.is_safe,
            "updated": update.folder in written,
            "with": [other.name for other in tied],
            "tools": [{"name": name, "from": old, "to": new} for name, (old, new) in tools.items()],
            "interface": _interface(update),
            "patch": update.patch or None,
            "concerns": list(map(note, update.concerns)),
            "overrides": [{"path": show(at.path), "line": at.line} for at in preview.overrides.get(update.folder, [])],
            "broken": list(map(line, verdict.broken)),
        }

    return {
        "updates": list(map(module, verdicts)),
        "held": [{"name": held.name, "directory": show(held.folder), **note(held.why)} for held in preview.held],
        "not_checked": list(map(line, preview.judgement.unread)),
        "commands": [spell(command, root) for command in commands],
    }
