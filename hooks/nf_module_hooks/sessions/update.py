"""`nox -s modules-update`."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from ..checks.breaks import broken_by
from ..core.base.errors import Failure
from ..core.base.parallel import each
from ..core.base.remedy import SYNC, session
from ..core.base.wording import counted, show
from ..core.change.install import Change, prepare, replacements_of
from ..core.module import diffs, info
from ..core.module.component import component_at, read_component
from ..core.module.files import Files, content
from ..core.module.installed import Module
from ..core.module.reference import is_name
from ..core.project.modules_json import Entry
from ..core.project.names import full_name, nf_core_entry, not_ours
from ..core.project.pins import repin, require_pins
from ..core.project.project import Project
from ..core.project.state import State, inspect
from ..core.registry.chain import Chain
from ..core.resolve.outdated import is_newer
from ..core.resolve.plan import decide
from ..core.resolve.registries import open_chain
from ..core.resolve.wants import Want, Wants
from .install import carry_out
from .nf_core import preview, update_all
from .runner import Parser, opened, stop_on_failures
from .terminal import Terminal


def add_arguments(parser: Parser) -> None:
    parser.add_argument("modules", nargs="*", metavar="MODULE", help="default: all; naming one moves its exact pin")
    parser.flag("dry-run", "show what would change, with the diff")
    parser.flag("force", "overwrite modified modules, and accept another registry")
    parser.flag("merge", "where a patch conflicts, install the new version with conflict markers")
    parser.registry_flag()
    parser.project_flag()


def run(args: Namespace, terminal: Terminal) -> None:
    if args.merge and not args.modules:
        raise Failure("-merge is for the modules that you name", "write scope/name -merge")
    with opened(args.project, args.dry_run) as project:
        modules, entries = _chosen(project, args)
        results = _prepare(project, modules, args, terminal) if modules else []
        changes = [change for change in results if isinstance(change, Change)]
        replacements, failures = replacements_of(changes), [result for result in results if isinstance(result, Failure)]
        _ = project.graph.reached  # the scripts as they are, before any is replaced
        for change in changes:
            _update(project, change, args.dry_run, terminal)
        theirs: dict[Path, Files] = {}
        if entries and args.dry_run:
            theirs, unanswered = preview(project, entries, bool(args.modules), terminal)
            failures += unanswered
        elif entries:
            terminal.say(
                f"The nf-core tool manages {counted(len(entries), 'module')} here, and only it may update them."
            )
            terminal.command(("to see what would break: ", session("modules-update", "-dry-run")))
            terminal.command(("to update them: ", update_all(project)))
        elif not results:
            terminal.say("Nothing to update.")
        broken = broken_by(project, replacements | theirs)
    try:
        stop_on_failures(failures, terminal)
    finally:
        if count := len(changes) + len(theirs):
            terminal.breaks(broken, f"{counted(count, 'module')} {'would be ' * args.dry_run}updated", args.dry_run)


def _chosen(project: Project, args: Namespace) -> tuple[list[Module], list[Entry]]:
    """Those from a registry, and those of the nf-core tool."""
    if not args.modules:
        listed_there = project.modules_json.entries.values()
        entries = [entry for entry in listed_there if not project.module(entry.folder).from_registry]
        return [module for module in project.installed if is_name(module.name)], entries
    modules, entries = [], []
    for name in dict.fromkeys(full_name(project, text) for text in args.modules):
        if not (entry := nf_core_entry(project, name)):
            modules += project.installed_as(name)
        elif args.dry_run:
            entries.append(entry)
        else:
            raise not_ours(entry, "update")
    return modules, entries


def _prepare(
    project: Project, modules: list[Module], args: Namespace, terminal: Terminal
) -> list[Change | Failure | None]:
    """None for a module that is up to date."""
    require_pins(project.config)
    wants = _candidates(project, modules, bool(args.modules), args.force, terminal)
    if not wants:
        return []
    chain = open_chain(project, args.registry)
    with terminal.working(f"Looking up {counted(len(wants), 'module')}"):
        found = each(lambda want: _newer(project, chain, want, args.force), wants)
        steps = [
            decide(project, want, args.force)._replace(merge=args.merge) for want in found if isinstance(want, Want)
        ]
        results = [result for _, result in prepare(project, chain, steps, args.force)]
    terminal.warn(*chain.warnings)
    for want, newer in zip(wants, found, strict=True):
        if newer is None:
            within = f" within {want.constraint}" if want.requirements else ""
            terminal.say(f"{want.name} {project.module(want.folder).version} is up to date{within}")
    return [*(result for result in found if not isinstance(result, Want)), *results]


def _candidates(project: Project, modules: list[Module], named: bool, force: bool, terminal: Terminal) -> list[Want]:
    wants, found = Wants(project), []
    for module in modules:
        want, name = wants.at(module.folder), module.name
        if named:
            want = want._replace(
                requirements=tuple(
                    requirement
                    for requirement in want.requirements
                    if not (requirement.pin and requirement.constraint.exact)
                )
            )
        exact = next(
            (requirement for requirement in want.requirements if requirement.constraint.exact == module.version), None
        )
        inspection = inspect(project, module)
        if not inspection.replaceable and not force:
            terminal.say(f"Skipped {name}: it is {inspection.state.value}", "yellow")
            terminal.say(("  `", SYNC, "` shows how, and how to keep the edits; -force loses them"))
        elif exact:
            terminal.say(
                f"Skipped {name}: it is pinned to {exact}; {'name it' if exact.pin else 'edit that'} to move it"
            )
        else:
            found.append(want)
    return found


def _newer(project: Project, chain: Chain, want: Want, force: bool) -> Want | None:
    """Or the installed version, if its patch has yet to be carried over to it."""
    module = project.module(want.folder)
    installed, is_pending = module.version, inspect(project, module).state is State.PATCH_PENDING
    chain = chain if force else chain.preferring(module.info.get(info.REGISTRY, ""))
    best = chain.choose(want.name, want.requirements).version
    if best != installed and (
        is_newer(best, installed) or not want.admits(installed) or chain.is_revoked(want.name, installed)
    ):
        return want.requiring(best)
    return want.requiring(installed) if is_pending else None


def _update(project: Project, change: Change, dry_run: bool, terminal: Terminal) -> None:
    want, version = change.step.want, change.fetched.release.version
    old = component_at(want.folder / "main.nf")
    outgrown = any(
        requirement.pin and not requirement.constraint.admits(version)
        for requirement in Wants(project).at(want.folder).requirements
    )
    carry_out(project, change, repin(project.root, want.name, version) if outgrown else {}, terminal, dry_run)
    if outgrown:
        terminal.say(f"  {'would move' if dry_run else 'moved'} the pin to {version}")
    terminal.interface_changes(old, read_component(change.published, want.folder))
    for conflict in change.conflicts:
        terminal.say(f"  conflict in {show(want.folder)}/{conflict.splitlines()[0]}", "red")
    if change.conflicts and not dry_run:
        terminal.command(("  resolve each, then: ", session("modules-patch", want.name)))
    if dry_run:
        terminal.diff(diffs.diff(content(change.before.read()), content(change.files), binary=False))
