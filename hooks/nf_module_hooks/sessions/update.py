"""`nox -s modules-update`."""

from __future__ import annotations

from argparse import Namespace
from contextlib import nullcontext
from pathlib import Path

from ..checks.overrides import overridden
from ..checks.updates import judge
from ..core.base.errors import Failure
from ..core.base.remedy import Hint, session, shell
from ..core.base.wording import counted, listed, show
from ..core.module.installed import Module
from ..core.module.reference import is_name
from ..core.project.modules_json import Entry
from ..core.project.names import full_name, nf_core_entry, not_ours
from ..core.project.project import Project
from ..core.resolve.nf_core_updates import Outlook
from ..core.resolve.update import Update
from ..findings.finding import Finding
from .nf_core import look_up, look_up_named, managed, update_all, update_these
from .preview import Preview, details, overview, preview_as_json
from .registry_updates import Prepared, as_update, prepare_updates, write
from .runner import Parser, opened, stop_on_failures
from .terminal import Terminal


def add_arguments(parser: Parser) -> None:
    parser.add_argument("modules", nargs="*", metavar="MODULE", help="default: all; naming one moves its exact pin")
    parser.flag("dry-run", "show what would change and break; with a name, the details and the diff")
    parser.flag("safe", "only the updates that together break nothing; for the nf-core tool's, print its commands")
    parser.flag("force", "overwrite modified modules, and accept another registry")
    parser.flag("merge", "where a patch conflicts, install the new version with conflict markers")
    parser.json_flag()
    parser.registry_flag()
    parser.project_flag()


def run(args: Namespace, terminal: Terminal) -> None:
    if args.merge and not args.modules:
        raise Failure("-merge is for the modules that you name", "write scope/name -merge")
    if args.merge and args.safe:
        raise Failure("-safe never leaves a conflict, and -merge does", "leave out one of them")
    wants_json = args.output == "json"
    with opened(args.project, args.dry_run) as project:
        modules, entries = _chosen(project, args)
        ours, theirs = prepare_updates(project, modules, args, terminal), Outlook([], [], [], [], [])
        if entries and (args.dry_run or args.safe):
            theirs = (look_up_named if args.modules else look_up)(project, entries, terminal)
        preview = _judged(project, ours, theirs, args, terminal)
        taken = [one.update for one in preview.judgement.verdicts if one.is_safe or not args.safe]
        with terminal.leaving_room_for_json() if wants_json else nullcontext():
            written = set() if args.dry_run else _write(preview, ours, taken, terminal)

    folders = {update.folder for update in theirs.updates}
    commands = _for_the_tool(preview, [update for update in taken if update.folder in folders], args)
    try:
        stop_on_failures([*ours.failures, *theirs.failures, *_would_stop(preview, ours, args)], terminal)
    finally:
        if wants_json:
            terminal.json(preview_as_json(preview, written, commands))
        elif args.dry_run or args.safe:
            _level(project, ours, theirs, terminal)
            (_after_safe if args.safe else _after_dry_run)(preview, commands, args, terminal)
        else:
            _after_update(preview, ours, entries, terminal)


def _chosen(project: Project, args: Namespace) -> tuple[list[Module], list[Entry]]:
    """Those from a registry, and those of the nf-core tool."""
    if not args.modules:
        return [module for module in project.installed if is_name(module.name)], managed(project)
    modules, entries = [], []
    for name in dict.fromkeys(full_name(project, text) for text in args.modules):
        if not (entry := nf_core_entry(project, name)):
            modules += project.installed_as(name)
        elif args.dry_run or args.safe:
            entries.append(entry)
        else:
            raise not_ours(project, entry, "update")
    return modules, entries


def _judged(project: Project, ours: Prepared, theirs: Outlook, args: Namespace, terminal: Terminal) -> Preview:
    first = [as_update(project, change, will_write=args.merge and not args.dry_run) for change in ours.changes]
    updates = [*first, *sorted(theirs.updates, key=lambda update: update.folder)]
    with terminal.working("Looking for what would break"):
        judgement = judge(project, updates, frozenset(update.folder for update in first))
    return Preview(project, judgement, [*ours.held, *theirs.held], overridden(project, updates))


def _write(preview: Preview, ours: Prepared, taken: list[Update], terminal: Terminal) -> set[Path]:
    updates, written = {update.folder: update for update in taken}, set()
    for change in ours.changes:
        if update := updates.get(change.step.want.folder):
            write(preview.project, change, terminal)
            details(preview, update, terminal)
            written.add(update.folder)
    return written


def _for_the_tool(preview: Preview, updates: list[Update], args: Namespace) -> list[Hint]:
    if not updates or (_to_settle(preview) and not args.safe):
        return []
    return update_these(preview.project, updates) if args.safe or args.modules else update_all(preview.project)


def _would_stop(preview: Preview, ours: Prepared, args: Namespace) -> list[Failure]:
    if args.safe and preview.judgement.unread:
        message = "this script was not checked, so no update is known to be safe"
        return [Failure(message, ("see: ", session("modules")), preview.judgement.unread[0].place)]
    conflicting = [change.step.want.name for change in ours.changes if change.conflicts]
    if conflicting and not (args.safe or args.merge):
        return [Failure(f"a patch conflicts, so an update would leave {listed(conflicting)} as it is")]
    return []


def _level(project: Project, ours: Prepared, theirs: Outlook, terminal: Terminal) -> None:
    if len(ours.level) > 3:
        terminal.say(f"{len(ours.level)} modules from a registry are up to date.")
    for want in ours.level if len(ours.level) <= 3 else ():
        within = f" within {want.constraint}" if want.requirements else ""
        terminal.say(f"{want.name} {project.module(want.folder).version} is up to date{within}")
    if theirs.level and not theirs.failures:
        total = len(theirs.level) + len(theirs.behind)
        terminal.say(f"{len(theirs.level)} of {counted(total, 'nf-core module')} are level with their branch.")


def _after_update(preview: Preview, ours: Prepared, entries: list[Entry], terminal: Terminal) -> None:
    _level(preview.project, ours, Outlook([], [], [], [], []), terminal)
    for held in preview.held:
        terminal.say((f"Skipped {held.name}: it is {held.why.text}; ", held.why.hint), "yellow")
    if entries:
        terminal.say(f"The nf-core tool manages {counted(len(entries), 'module')} here, and only it may update them.")
        terminal.command(("To see what would break: ", session("modules-update", "-dry-run")))
        _commands("To update them:", update_all(preview.project), terminal)
    elif not ours.changes and not ours.failures:
        terminal.say("Nothing to update.")
    if ours.changes:
        terminal.breaks(preview.judgement.broken, f"{counted(len(ours.changes), 'module')} updated", dry_run=False)


def _after_dry_run(preview: Preview, commands: list[Hint], args: Namespace, terminal: Terminal) -> None:
    project, (verdicts, broken, unread) = preview.project, preview.judgement
    names = {full_name(project, text) for text in args.modules}
    in_detail = [one for one in verdicts if one.update.name in names or len(verdicts) == 1]
    overview(preview, terminal, [one.update.folder for one in in_detail])
    if not verdicts:
        return
    terminal.say()
    shown = [found for found in broken if found in unread or any(found in one.broken for one in in_detail)]
    terminal.findings(_on_disk(found, [one.update.folder for one in verdicts]) for found in shown)
    if not in_detail:
        terminal.command(("For details: ", session("modules-update", "NAME", "-dry-run", *_passed_on(args))))
    if 0 < sum(one.is_safe for one in verdicts) < len(verdicts):
        safe = session("modules-update", *args.modules, "-safe", *_passed_on(args))
        terminal.command(("To take only what breaks nothing: ", safe))
    if unsettled := _to_settle(preview):
        terminal.say(f"To take all of it, first settle {listed(unsettled)} as said above, and look again.")
    else:
        named = sorted(name for name in names if not nf_core_entry(project, name))
        has_ours = any(project.module(one.update.folder).from_registry for one in verdicts)
        ours = [session("modules-update", *named, *_passed_on(args))] if has_ours else []
        mend = [shell("lint-includes", "--fix")] if any(found.fix for found in broken) else []
        _commit_first(preview, commands, terminal)
        _commands("To take all of it:", [*ours, *commands, *mend], terminal)
    count = sum(bool(one.update.old and one.update.new) for one in verdicts)
    terminal.verdict(broken, f"{counted(count, 'module')} would be updated", dry_run=True)


def _on_disk(found: Finding, replaced: list[Path]) -> Finding:
    """Without its ends in files that are yet to be written: the line shown for them would be the old one."""
    ends = (end for end in found.related if not any(map(end.place.path.is_relative_to, replaced)))
    return found._replace(related=tuple(ends))


def _after_safe(preview: Preview, commands: list[Hint], args: Namespace, terminal: Terminal) -> None:
    project, verdicts = preview.project, preview.judgement.verdicts
    safe = [one for one in verdicts if one.is_safe]
    ours = [one for one in safe if project.module(one.update.folder).from_registry]
    shown = [one for one in verdicts if args.dry_run or one not in ours]  # the others were shown as they were written
    overview(preview._replace(judgement=preview.judgement._replace(verdicts=shown)), terminal)
    terminal.say()
    _commit_first(preview, commands, terminal)
    _commands("To have the nf-core tool update those that break nothing:", commands, terminal)
    parts = [f"{counted(len(ours), 'module')} {'would be ' * args.dry_run}updated"] if ours or not commands else []
    if commands:
        parts.append(f"these commands update {counted(len(safe) - len(ours), 'module')}")
    summary = "; ".join([*parts, f"{len(verdicts) - len(safe)} left."])
    terminal.say(summary[0].upper() + summary[1:], "bold")


def _to_settle(preview: Preview) -> list[str]:
    updates = [verdict.update for verdict in preview.judgement.verdicts]
    return [update.name for update in updates if any(note.comes_first for note in update.concerns)]


def _passed_on(args: Namespace) -> list[str]:
    """Without these, a command would not do what was previewed."""
    flags = [word for url in args.registry for word in ("-registry", url)]
    return flags + ["-force"] * args.force + ["-merge"] * args.merge


def _commit_first(preview: Preview, commands: list[Hint], terminal: Terminal) -> None:
    """Edits in tests/ are not compared with anything, and the tool overwrites them too."""
    project = preview.project
    paths = project.repo.unstaged(entry.folder for entry in managed(project)) if commands and project.repo else ()
    if paths:
        terminal.say(f"Commit first, or the tool may overwrite {listed(sorted(map(show, paths)), most=3)}.", "yellow")


def _commands(heading: str, commands: list[Hint], terminal: Terminal) -> None:
    if commands:
        terminal.say(heading)
    for command in commands:
        terminal.command(("  ", command))
