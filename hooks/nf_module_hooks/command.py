"""What the four hooks share: their options, the output and the exit code."""

from __future__ import annotations

import argparse
import io
import os
import sys
from collections.abc import Callable
from contextlib import suppress

from . import __version__
from .findings.report import FORMATS, render
from .jobs.run import Job, collect


def hook_parser(name: str, description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog=name, description=description, allow_abbrev=False)
    parser.add_argument("paths", nargs="*", metavar="PATH", help="files or folders (default: the working folder)")
    parser.add_argument("--format", choices=FORMATS, default="text", help="how to print findings (default: text)")
    parser.add_argument("--strict", action="store_true", help="fail on warnings too")
    parser.add_argument("--ignore", action="append", default=[], metavar="RULE", help="skip a rule (repeatable)")
    parser.add_argument("--version", action="version", version=f"{name} {__version__}")
    return parser


def add_registry_option(parser: argparse.ArgumentParser) -> None:
    text = "a URL or a folder, in place of the configured registries (repeatable)"
    parser.add_argument("--registry", action="append", default=[], metavar="URL", help=text)


def run_hook(name: str, args: argparse.Namespace, job: Job, summary: Callable[[], str] = str) -> int:
    """`summary` gives a last line for the text, once the job is done."""
    # pre-commit leaves untracked files in place, though they are no part of the commit.
    policy = collect(job, args.paths, args.ignore, args.strict, tracked_only=os.environ.get("PRE_COMMIT") == "1")
    text = render(policy.findings, args.format) or f"{name}: no findings"
    said = any(finding.rule == "nf-core-unverified" for finding in policy.findings)
    write("\n".join(filter(None, [text, summary() if args.format == "text" and not said else ""])))
    return policy.exit_code


def write(text: str) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        print(text, flush=True)
    except BrokenPipeError:  # as under `| head`
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
