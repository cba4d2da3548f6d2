"""`nox -s modules-remove`."""

from __future__ import annotations

from argparse import Namespace

from ..core.base.errors import Failure
from ..core.base.wording import show
from ..core.change.folders import check_removable, remove_module
from ..core.module.installed import Module
from ..core.module.patch import patch_path
from ..core.project.names import full_name
from ..core.project.project import Project
from ..core.project.unused import unused_modules
from .runner import Parser, opened
from .terminal import Terminal


def add_arguments(parser: Parser) -> None:
    parser.add_argument("modules", nargs="*", metavar="MODULE", help="scope/name")
    parser.flag("unused", "remove the installed modules that nothing includes")
    parser.flag("force", "also remove a module that is modified, or is not from a registry")
    parser.flag("keep-files", "drop only .module-info and the pin, which makes the module your own")
    parser.project_flag()


def run(args: Namespace, terminal: Terminal) -> None:
    if not args.modules and not args.unused:
        raise Failure("no module is named", "name one as scope/name, or use --unused")
    with opened(args.project) as project:
        names = dict.fromkeys(full_name(project, text) for text in args.modules)
        modules = [project.module(project.root / "modules" / name) for name in names]
        for module in modules:
            check_removable(project, module, args.force or args.keep_files)
        if args.unused:
            modules += [module for module in _unused(project, args.force, terminal) if module not in modules]
        for module in modules:
            module.load()
        places = [
            (project.owner(link.path), link.path, link.place)
            for link in project.graph.all_links
            if link.path and not args.keep_files
        ]
        for module in sorted(modules, key=lambda module: module.folder, reverse=True):  # the inner before the outer
            backup = remove_module(project, module, args.keep_files)
            kept = f"; its files stay in {show(module.folder)}" if args.keep_files else ""
            terminal.say(f"Removed {module.name}{kept}", "green")
            terminal.saved(backup)
            for owner, path, place in places:
                if (owner is module or path.parent == module.folder) and project.owner(place.path) not in modules:
                    terminal.warn(f"{place}: {module.name} is still included here")
            if (patch := patch_path(project.root, module.folder)).is_file():
                terminal.say(f"  {show(patch)} stays, and applies if it is installed again")
    if not modules:
        terminal.say("Nothing to remove.")


def _unused(project: Project, force: bool, terminal: Terminal) -> list[Module]:
    if not project.graph.is_complete:
        raise Failure("some includes cannot be followed, so any module may be in use", "see `lint-includes`")
    removable = []
    for module in unused_modules(project):
        try:
            if project.selects(module.folder):
                check_removable(project, module, force)
                removable.append(module)
        except Failure as failure:
            terminal.warn((f"skipped {module.name}: {failure.message}; ", failure.hint))
    return removable
