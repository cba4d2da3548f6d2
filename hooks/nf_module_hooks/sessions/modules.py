"""`nox -s modules`."""

from __future__ import annotations

import os
from argparse import Namespace

from ..command import write
from ..findings.report import FORMATS, render
from ..jobs.modules import run_modules
from ..options import SINCE
from .runner import Parser, Reported
from .terminal import Terminal


def add_arguments(parser: Parser) -> None:
    parser.add_argument("paths", nargs="*", metavar="PATH", help="files or folders (default: the noxfile's folder)")
    parser.flag("check", "fail rather than write what git would track (the default with CI=true)")
    parser.flag("strict", "fail on warnings too")
    parser.flag("remote", "also ask registries and git hosts for the originals")
    parser.flag("since", SINCE, metavar="REF")
    parser.flag("ignore", "skip a rule (repeatable)", metavar="RULE", action="append", default=[])
    parser.flag("format", f"one of {', '.join(FORMATS)}", metavar="FORMAT", choices=FORMATS, default="text")
    parser.registry_flag()


def run(args: Namespace, terminal: Terminal) -> None:
    check = args.check or os.environ.get("CI", "").lower() in ("true", "1")
    with terminal.working("Checking the modules"):
        outcome = run_modules(
            args.paths,
            check=check,
            strict=args.strict,
            remote=args.remote,
            registries=args.registry,
            ignore=args.ignore,
            since=args.since,
        )
    if args.format == "text":
        terminal.findings(outcome.shown)
        terminal.say(outcome.summary, "bold")
    else:
        write(render(outcome.findings, args.format))
    if outcome.exit_code:
        raise Reported
