"""What `modules-update` finds for the modules that came from a registry."""

from argparse import Namespace
from typing import NamedTuple

from ..core.base.errors import Failure
from ..core.base.parallel import each
from ..core.base.remedy import SYNC, session
from ..core.base.wording import counted, show
from ..core.change.install import Change, prepare
from ..core.module import info
from ..core.module.installed import Module
from ..core.project.pins import repin, require_pins
from ..core.project.project import Project
from ..core.project.state import State, inspect
from ..core.registry.chain import Chain
from ..core.resolve.outdated import is_newer
from ..core.resolve.plan import decide
from ..core.resolve.registries import open_chain
from ..core.resolve.update import Held, Note, Update
from ..core.resolve.wants import Want, Wants
from .install import announcement, carry_out
from .terminal import Terminal


class Prepared(NamedTuple):
    changes: list[Change]
    held: list[Held]
    level: list[Want]
    failures: list[Failure]


def prepare_updates(project: Project, modules: list[Module], args: Namespace, terminal: Terminal) -> Prepared:
    if not modules:
        return Prepared([], [], [], [])
    require_pins(project.config)
    wants, held = _candidates(project, modules, bool(args.modules), args.force)
    if not wants:
        return Prepared([], held, [], [])
    chain = open_chain(project, args.registry)
    merge = args.merge or args.dry_run or args.safe  # neither of these two writes a conflict, and both show it
    with terminal.working(f"Looking up {counted(len(wants), 'module')}"):
        found = each(lambda want: _newer(project, chain, want, args.force), wants)
        steps = [decide(project, want, args.force)._replace(merge=merge) for want in found if isinstance(want, Want)]
        results = [result for _, result in prepare(project, chain, steps, args.force)]
    terminal.warn(*chain.warnings)
    return Prepared(
        [result for result in results if isinstance(result, Change)],
        held,
        [want for want, newer in zip(wants, found, strict=True) if newer is None],
        [result for result in [*found, *results] if isinstance(result, Failure)],
    )


def _candidates(project: Project, modules: list[Module], named: bool, force: bool) -> tuple[list[Want], list[Held]]:
    wants, found, held = Wants(project), [], []
    for module in modules:
        want = wants.at(module.folder)
        if named:
            kept = (asked for asked in want.requirements if not (asked.pin and asked.constraint.exact))
            want = want._replace(requirements=tuple(kept))
        exact = next((asked for asked in want.requirements if asked.constraint.exact == module.version), None)
        inspection = inspect(project, module)
        if not inspection.replaceable and not force:
            why = Note(inspection.state.value, ("`", SYNC, "` shows how, and how to keep the edits; -force loses them"))
            held.append(Held(module.name, module.folder, why))
        elif exact:
            why = Note(f"pinned to {exact}", f"{'name it' if exact.pin else 'edit that'} to move it")
            held.append(Held(module.name, module.folder, why))
        else:
            found.append(want)
    return found, held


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


def as_update(project: Project, change: Change, will_write: bool) -> Update:
    want, old, version = change.step.want, change.before, change.fetched.release.version
    summary = announcement(change, dry_run=True)
    if _outgrows_pin(project, change):
        summary += f"\n  would move the pin to {version}"
    patch, concerns = "", []
    if change.conflicts:
        where = "\n".join(f"conflict in {show(want.folder)}/{text.splitlines()[0]}" for text in change.conflicts)
        after_merge = ("resolve each, then: ", session("modules-patch", want.name))
        before_merge = ("to resolve it by hand: ", session("modules-update", want.name, "-merge"))
        concerns.append(Note(where, after_merge if will_write else before_merge))
    elif change.step.inspection and change.step.inspection.patch:
        is_spent = change.patch and change.patch.content is None
        patch = "the new version has what its patch did" if is_spent else "its patch is carried over"
    update = Update(want.name, want.folder, old.version, version, summary, old.read(), change.published)
    return update._replace(patch=patch, concerns=tuple(concerns), marked=change.files if change.conflicts else None)


def write(project: Project, change: Change, terminal: Terminal) -> None:
    name, version, outgrown = change.step.want.name, change.fetched.release.version, _outgrows_pin(project, change)
    carry_out(project, change, repin(project.root, name, version) if outgrown else {}, terminal)
    if outgrown:
        terminal.say(f"  moved the pin to {version}")


def _outgrows_pin(project: Project, change: Change) -> bool:
    requirements = Wants(project).at(change.step.want.folder).requirements
    return any(asked.pin and not asked.constraint.admits(change.fetched.release.version) for asked in requirements)
