"""What the four hooks share: the arguments, the output and the exit code."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from types import SimpleNamespace

from .core.base.remedy import shell
from .findings.commands import everywhere, spell
from .findings.policy import Policy
from .findings.report import for_people, render
from .jobs.run import Job, Recheck, collect


def read_arguments(
    name: str,
    description: str | None,
    argv: Sequence[str] | None,
    registry: bool = False,
    since: bool = True,
    **switches: str,
) -> SimpleNamespace:
    """`switches` are the hook's own flags, each with its help."""
    args = SimpleNamespace(hook=name, paths=[], format="text", strict=False, ignore=[], registry=[], since=None)
    vars(args).update(dict.fromkeys(switches, False))
    if sys.argv[1:] if argv is None else argv:  # at a commit there are none, and argparse is slow to load
        from .options import hook_parser

        vars(args).update(vars(hook_parser(name, description, switches, registry, since).parse_intermixed_args(argv)))
    return args


def run_hook(args: SimpleNamespace, job: Job, recheck: Recheck | None = None, summary: Callable[[], str] = str) -> int:
    """`recheck` is for an earlier state. `summary` gives a last line for the text, once the job is done."""
    name = args.hook
    policy = collect(job, args.paths, args.ignore, args.strict, name, args.since, recheck)
    if args.format != "text":
        write(render(policy.findings, args.format) or f"{name}: no findings")
    elif text := _text(name, policy, summary()):
        write(text)
    return policy.exit_code


def _text(name: str, policy: Policy, summary: str) -> str:
    """At a commit it is short, and for a clean hook empty."""
    shown = policy.for_this_commit
    lines = [for_people(shown)]
    if policy.rest:
        lines.append(spell((f"{policy.rest}; to see all: ", shell(name, *everywhere()))))
    if not policy.in_commit:
        if not policy.findings:
            lines.append(f"{name}: no findings")
        if all(finding.rule != "nf-core-unverified" for finding in shown):  # that note has the summary in it
            lines.append(summary)
    return "\n".join(filter(None, lines))


def write(text: str) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        print(text, flush=True)
    except BrokenPipeError:  # as under `| head`
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
