"""`nox -s modules-create`."""

from __future__ import annotations

import os
from argparse import Namespace

from ..core.base.errors import Blocked, Failure
from ..core.base.remedy import session
from ..core.base.wording import listed, show
from ..core.change.scaffold import scaffold
from ..core.change.transaction import Write, commit
from ..core.module.component import read_component
from ..core.module.reference import parse_name
from .runner import Parser, opened
from .terminal import Terminal


def add_arguments(parser: Parser) -> None:
    parser.add_argument("module", metavar="MODULE", help="scope/name")
    kinds = ("Process", "Workflow")
    parser.flag(
        "kind",
        "Process (the default) or Workflow",
        metavar="KIND",
        type=str.capitalize,
        choices=kinds,
        default="Process",
    )
    parser.flag("legacy", "write it without types")
    parser.project_flag()


def run(args: Namespace, terminal: Terminal) -> None:
    name = parse_name(args.module)
    if "." in name.partition("/")[2] or "modules" in name.split("/"):
        raise Failure(
            f"{name} could not be published", "choose a name with no dot after the scope, and no part `modules`"
        )
    files = scaffold(name, args.kind, typed=not args.legacy)
    with opened(args.project) as project:
        folder = project.root / "modules" / name
        if os.path.lexists(folder) or project.survey.is_sparse(folder / "main.nf"):
            raise Blocked(f"{show(folder)} exists, and was left as it is", "choose another name")
        if project.is_vendored(folder):
            raise Blocked(f"{show(folder)} would lie inside a vendored module", "choose another name")
        commit(project.root, [Write(folder, files)])
    terminal.say(f"Created {show(folder)}: {listed(files)}", "green")
    terminal.verbatim(f"\n{read_component(files, folder).include_line(name)}\n", "cyan")
    terminal.command(("edit main.nf, then bring meta.yml into step: ", session("modules-spec", name)))
