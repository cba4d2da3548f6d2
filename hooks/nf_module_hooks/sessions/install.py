"""`nox -s modules-install`."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..checks.breaks import broken_by
from ..core.base.errors import Failure
from ..core.base.remedy import shell
from ..core.base.wording import counted, show
from ..core.change.install import Change, apply, prepare, replacements_of
from ..core.change.transaction import Write, commit
from ..core.module.component import component_at, read_component
from ..core.module.reference import parse_reference
from ..core.project.names import full_reference, nf_core_entry, not_ours
from ..core.project.pins import repin, require_pins
from ..core.project.project import Project
from ..core.resolve.plan import Action, decide, plan
from ..core.resolve.registries import open_chain
from ..core.resolve.wants import Want, Wants
from .runner import Parser, opened, stop_on_failures
from .terminal import Terminal


def add_arguments(parser: Parser) -> None:
    parser.add_argument(
        "modules",
        nargs="*",
        metavar="MODULE",
        help="scope/name[@CONSTRAINT] (default: what the includes and pins ask for)",
    )
    parser.flag("version", "the version or constraint, for a single module", metavar="VERSION")
    parser.flag("force", "overwrite a modified or local module; also repairs the same version")
    parser.flag("dry-run", "show what would be installed")
    parser.flag("pin", "start pinning versions in nextflow_spec.json")
    parser.registry_flag()
    parser.project_flag()


def run(args: Namespace, terminal: Terminal) -> None:
    if args.version and len(args.modules) != 1:
        raise Failure("-version is for a single module", "write scope/name@VERSION for each")
    if args.force and not args.modules:
        raise Failure("-force is for the modules that you name", "write scope/name -force")
    with opened(args.project, args.dry_run) as project:
        wants, asked = Wants(project), _asked(project, args, terminal)
        targets = [wants.of(name).overriding_pins(constraints) for name, constraints in asked.items()]
        if not asked:
            targets = [step.want for step in plan(project) if step.action is not Action.KEEP or args.pin]
            if targets:
                require_pins(project.config)
        changes = prepare_all(project, targets, args.registry, terminal, args.force)
        broken, lines = broken_by(project, replacements_of(changes.values())), []
        # In the order of `changes`, which puts a module that sits inside another first.
        for want in [
            *(change.step.want for change in changes.values()),
            *(want for want in targets if want.folder not in changes),
        ]:
            change, name = changes.get(want.folder), want.name
            module = project.module(want.folder)
            version = change.fetched.release.version if change else module.version
            at_root = want.folder == project.root / "modules" / name
            starts_pin = at_root and name not in wants.pins and (change or module.from_registry)
            pin = ",".join(asked.get(name, [])) or (version if starts_pin else "")
            pins = repin(project.root, name, pin, start=args.pin) if pin else {}
            if change:
                carry_out(project, change, pins, terminal, dry_run=args.dry_run)
            else:
                terminal.say(f"{name} {version} is already installed")
                if pins and not args.dry_run:
                    commit(project.root, [Write(path, data) for path, data in pins.items()])
            for path in pins:
                terminal.say(f"  {'would pin' if args.dry_run else 'pinned'} {pin} in {show(path)}")
            component = read_component(change.files, want.folder) if change else component_at(want.folder / "main.nf")
            lines.append(component.include_line(name))
    if asked:
        terminal.verbatim("\n" + "\n".join(lines), "cyan")
    elif not targets:
        terminal.say("All that the includes and pins ask for is installed.")
    if moved := sum(change.is_update for change in changes.values()):
        done = f"{counted(moved, 'module')} {'would change' if args.dry_run else 'changed'} version"
        terminal.breaks(broken, done, args.dry_run)


def _asked(project: Project, args: Namespace, terminal: Terminal) -> dict[str, list[str]]:
    """The constraints by name."""
    asked: dict[str, list[str]] = {}
    for text in args.modules:
        # With a slash it is a whole name, which need not be installed.
        name, constraint = parse_reference(text) if "/" in text else full_reference(project, text)
        asked.setdefault(name, []).extend(filter(None, [constraint, args.version]))
        if entry := nf_core_entry(project, name):
            raise not_ours(project, entry, "update" if entry.folder.is_dir() else "install")
        if name.startswith("nf-core/") and project.modules_json.entries:
            theirs = shell("nf-core", "modules", "install", name.removeprefix("nf-core/"), "--dir", project.root)
            terminal.warn(("the nf-core tool manages this pipeline's other modules, and would install it so: ", theirs))
    return asked


def carry_out(
    project: Project, change: Change, pins: Mapping[Path, bytes], terminal: Terminal, dry_run: bool = False
) -> None:
    backup = None if dry_run else apply(project, change, pins)
    terminal.say(announcement(change, dry_run), "green")
    terminal.saved(backup)
    terminal.warn(*change.fetched.warnings)


def announcement(change: Change, dry_run: bool) -> str:
    would, did = ("Would update", "Updated") if change.is_update else ("Would install", "Installed")
    members = [node.release for node in change.fetched.with_dependencies()[1:]]
    return f"{would if dry_run else did} {change.summary}" + "".join(
        f"\n  with {one.name} {one.version}" for one in members
    )


def prepare_all(
    project: Project, wants: Sequence[Want], registries: Sequence[str], terminal: Terminal, force: bool = False
) -> dict[Path, Change]:
    """The changes by folder. If one module cannot be had, none is written."""
    steps = [step for want in wants if (step := decide(project, want, force)).action is not Action.KEEP]
    stop_on_failures((step.failure for step in steps), terminal)
    if not steps:
        return {}
    chain = open_chain(project, registries)
    terminal.warn(*(f"{gap.place}: {gap.message}, so pins there would be missed" for gap in project.config.gaps))
    with terminal.working(f"Downloading {counted(len(steps), 'module')}"):
        results = prepare(project, chain, steps, force)
    terminal.warn(*chain.warnings)
    stop_on_failures((result for _, result in results), terminal)
    return {step.want.folder: result for step, result in results if isinstance(result, Change)}
