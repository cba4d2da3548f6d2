"""What the four hooks share: their options, the output and the exit code."""

from __future__ import annotations

import argparse
import atexit
import gc
import io
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import NoReturn

from . import __version__
from .core.base.remedy import shell
from .core.base.wording import counted, near_match
from .findings.commands import everywhere, spell
from .findings.policy import Policy
from .findings.report import FORMATS, for_people, render
from .jobs.run import Job, collect


def near_flag(parser: argparse.ArgumentParser, complaint: str) -> str:
    """The flag that was meant, if argparse complains of one that it does not know."""
    typed = re.match(r"unrecognized arguments:.*? (-+)([\w-]+)", complaint)
    names = re.findall(r"(?<![\w-])--([a-z][a-z-]+)", parser.format_help())
    match = typed and near_match(typed[2], names)
    if not typed or not match:
        return ""
    return f"did you mean {typed[1] if f' -{match}' in parser.format_help() else '--'}{match}?"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error("; ".join(filter(None, [message, near_flag(self, message)])))


def hook_parser(name: str, description: str | None) -> argparse.ArgumentParser:
    # Left to itself, argparse would measure the terminal and lay out a usage line on every run.
    layout = partial(argparse.HelpFormatter, width=80)
    parser = _Parser(name, "%(prog)s [options] [PATH ...]", description, formatter_class=layout, allow_abbrev=False)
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
    with _without_collecting():
        policy = collect(job, args.paths, args.ignore, args.strict, hook=name)
    if args.format != "text":
        write(render(policy.findings, args.format) or f"{name}: no findings")
    elif text := _text(name, policy, summary()):
        write(text)
    return policy.exit_code


@contextmanager
def _without_collecting() -> Iterator[None]:
    """A run makes next to no cycles, and looking for them, then and at exit, is a tenth of its time."""
    was_on = gc.isenabled()
    gc.disable()
    atexit.unregister(gc.freeze)
    atexit.register(gc.freeze)
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _text(name: str, policy: Policy, summary: str) -> str:
    """At a commit it is short, and for a clean hook empty."""
    shown = policy.for_this_commit
    lines = [for_people(shown)]
    if rest := len(policy.findings) - len(shown):
        lines.append(spell((f"{counted(rest, 'warning')} in other files; to see all: ", shell(name, *everywhere()))))
    if not policy.in_commit:
        said = any(finding.rule == "nf-core-unverified" for finding in shown)
        lines += "" if shown else f"{name}: no findings", "" if said else summary
    return "\n".join(filter(None, lines))


def write(text: str) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        print(text, flush=True)
    except BrokenPipeError:  # as under `| head`
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
