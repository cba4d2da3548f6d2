"""`nox -s modules-mirror`."""

from __future__ import annotations

import os
import shlex
from argparse import Namespace
from pathlib import Path

from ..core.base.errors import Failure
from ..core.base.wording import counted, show
from ..core.change.mirror import fill, used_by
from ..core.module.reference import parse_reference
from ..core.project.discovery import find_projects
from ..core.project.names import full_reference
from ..core.resolve.registries import open_chain
from ..core.resolve.wants import Want
from .runner import Parser, stop_on_failures
from .terminal import Terminal


def add_arguments(parser: Parser) -> None:
    parser.add_argument("folder", metavar="DIR", help="the folder registry to create or add to")
    parser.add_argument("modules", nargs="*", metavar="MODULE", help="more to copy, as scope/name[@CONSTRAINT]")
    parser.registry_flag()
    parser.flag("project", "only this pipeline (default: all of them)", metavar="DIR")


def run(args: Namespace, terminal: Terminal) -> None:
    folder = Path(os.path.abspath(args.folder))
    projects = find_projects([args.project or "."])
    if not folder.exists() and any(module.name == args.folder for project in projects for module in project.modules):
        raise Failure(f"{args.folder} is a module, where the mirror's folder should be", f"write DIR {args.folder}")
    named = [
        Want(name, folder / name).overriding_pins([constraint] if constraint else [])
        for name, constraint in (
            parse_reference(text) if "/" in text else full_reference(projects[0], text) for text in args.modules
        )
    ]
    releases: dict[str, bool] = {}
    failures = []
    for project in projects:
        wants = used_by(project) + (named if project is projects[0] else [])
        if not wants:
            continue
        chain = open_chain(project, args.registry)
        with terminal.working(f"Copying to {show(folder)}"):
            for result in fill(folder, project, chain, wants):
                if isinstance(result, Failure):
                    failures.append(result)
                else:
                    releases.setdefault(str(result[0]), result[1])
        terminal.warn(*chain.warnings)
    if not releases and not failures:
        raise Failure("the project uses no module from a registry", "name the modules to copy after DIR")
    for release in sorted(release for release, is_new in releases.items() if is_new):
        terminal.say(f"Copied {release}", "green")
    copied = sum(releases.values())
    terminal.say(f"{counted(copied, 'release')} copied, {len(releases) - copied} already there. To use the mirror:")
    terminal.verbatim(f"export NF_MODULE_HOOKS_REGISTRY={shlex.quote(str(folder))}", "cyan")
    stop_on_failures(failures, terminal)
