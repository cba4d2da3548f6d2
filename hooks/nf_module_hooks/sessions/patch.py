"""`nox -s modules-patch`."""

from __future__ import annotations

import os
from argparse import Namespace
from functools import partial
from pathlib import Path

from ..core.base.errors import Failure
from ..core.base.remedy import session, shell
from ..core.base.wording import listed, show
from ..core.change.carry_over import carry_over
from ..core.change.record_patch import drop_patch, original_and_edited, record_patch, retire_patch
from ..core.module import diffs
from ..core.module.files import content, describe_differences
from ..core.module.installed import Module
from ..core.module.patch import patch_path
from ..core.project.modules_json import Entry
from ..core.project.names import full_name, nf_core_entry, not_ours
from ..core.project.nf_core_hints import give_up, record
from ..core.project.project import Project
from ..core.resolve.nf_core import compare_all, is_plain, upstreams
from ..core.resolve.registries import open_chain
from .runner import Parser, opened
from .terminal import Terminal


def add_arguments(parser: Parser) -> None:
    parser.add_argument("module", metavar="MODULE", help="scope/name, or the path of an installed module")
    parser.flag("diff", "only show the edits")
    parser.flag("drop", "delete the patch and restore the original")
    parser.flag("merge", "carry over a patch that the nf-core tool lost in an update")
    parser.flag("force", "with --drop, also lose the edits that are not in the patch")
    parser.registry_flag()
    parser.project_flag()


def run(args: Namespace, terminal: Terminal) -> None:
    if args.diff and args.drop:
        raise Failure("--diff and --drop do not go together", "look with --diff first, then --drop")
    if args.merge and (args.diff or args.drop):
        raise Failure("-merge does not go with --diff or --drop", "leave one out")
    with opened(args.project or (args.module if os.path.isdir(args.module) else None), dry_run=args.diff) as project:
        module = _locate(project, args.module)
        if isinstance(module, Entry):
            if not args.merge:
                raise not_ours(project, module, "patch")
            return _merge(project, module, terminal)
        if args.merge:
            hint = ("it is merged in an update: ", session("modules-update", module.name, "-merge"))
            raise Failure(f"-merge is for the nf-core tool's folders, and {module.name} is from a registry", hint)
        chain, path = partial(open_chain, project, args.registry), patch_path(project.root, module.folder)
        if args.drop:
            backup = drop_patch(project, module, chain, args.force)
            terminal.say(f"Deleted {show(path)} and restored {module.name}", "green")
            return terminal.saved(backup)
        if not args.diff and (backup := retire_patch(project, module)):
            terminal.say(f"Deleted {show(path)}: {module.name} {module.version} has none of its edits", "green")
            return terminal.saved(backup)
        original, edited = original_and_edited(project, module, chain)
        edits = describe_differences(original, edited)
        if not edits:
            terminal.say(f"{module.name} has no edits.")
        elif args.diff:
            terminal.diff(diffs.diff(original, edited, binary=False))
        else:
            backup = record_patch(project, module, original, edited)
            terminal.say(f"Recorded in {show(path)}: {edits}", "green")
            terminal.saved(backup)
            paths = [path] if project.git_ignores(module.folder) else [module.folder, path]
            terminal.command(shell("git", "add", *paths))
        if strays := sorted(content(module.read()).keys() - edited.keys()):
            terminal.warn(f"stray files are no part of a patch; delete them: {listed(strays)}")
    return None


def _merge(project: Project, entry: Entry, terminal: Terminal) -> None:
    changed, conflicts, lost, backup = carry_over(project, entry)
    if changed:
        terminal.say(f"Carried the patch of {entry.label} over: {listed(changed)}", "yellow" if conflicts else "green")
    elif not conflicts and not lost:
        terminal.say(f"{entry.label} already has the edits of its patch.")
    terminal.saved(backup)
    if lost:
        terminal.warn(f"the patch also created {listed(lost)}, which it records by name alone and git does not have")
    if conflicts:
        where = "".join(f"\n  {show(entry.folder)}/{conflict}" for conflict in conflicts)
        hint = ("resolve each, then record the patch: ", record(project, entry))
        raise Failure(f"the update conflicts with the patch:{where}", hint)
    [(upstream, _)] = upstreams(project, [entry])
    [comparison] = compare_all(project, upstream, [entry])
    if is_plain(project, upstream, comparison):
        if entry.diff_name in comparison.files:
            terminal.command(("the update needs no patch; to delete it: ", give_up(project, entry)))
    elif changed or not comparison.is_sound:
        terminal.command(("to record it: ", record(project, entry)))


def _locate(project: Project, target: str) -> Module | Entry:
    """A dependency is covered by its parent's checksum, so its edits go in the parent's patch."""
    if os.path.isdir(target) and (owner := project.owner(Path(os.path.abspath(target)))) and owner.from_registry:
        return owner
    if os.path.isdir(target) and (entry := project.modules_json.owner(Path(os.path.abspath(target)))):
        return entry
    name = full_name(project, target)
    if entry := nf_core_entry(project, name):
        return entry
    holders = [module for module in project.installed if name in [member.name for member in module.with_dependencies()]]
    edited = [
        module
        for module in holders
        if any(member.name == name and not member.unchanged for member in module.with_dependencies())
    ]
    direct = [module for module in holders if module.folder == project.root / "modules" / name]
    choices = (
        [module for module in direct if module in edited] or edited or direct or holders or project.installed_as(name)
    )
    if len(choices) > 1:
        raise Failure(
            f"{name} is in several places: {listed(show(module.folder) for module in choices)}", "name one by its path"
        )
    return choices[0]
