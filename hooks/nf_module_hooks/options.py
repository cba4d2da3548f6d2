"""The hooks' command line."""

from __future__ import annotations

import argparse
import re
from collections.abc import Mapping
from typing import NoReturn

from . import __version__
from .core.base.wording import near_match
from .findings.report import FORMATS

SINCE = "fail only on errors that the merge base with REF did not have"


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


def hook_parser(
    name: str, description: str | None, switches: Mapping[str, str], registry: bool, since: bool
) -> argparse.ArgumentParser:
    parser = _Parser(prog=name, description=description, allow_abbrev=False)
    parser.add_argument("paths", nargs="*", metavar="PATH", help="files or folders (default: the working folder)")
    parser.add_argument("--format", choices=FORMATS, default="text", help="how to print findings (default: text)")
    parser.add_argument("--strict", action="store_true", help="fail on warnings too")
    parser.add_argument("--ignore", action="append", default=[], metavar="RULE", help="skip a rule (repeatable)")
    parser.add_argument("--version", action="version", version=f"{name} {__version__}")
    for switch, text in switches.items():
        parser.add_argument(f"--{switch}", action="store_true", help=text)
    if since:
        parser.add_argument("--since", metavar="REF", help=SINCE)
    if registry:
        text = "a URL or a folder, in place of the configured registries (repeatable)"
        parser.add_argument("--registry", action="append", default=[], metavar="URL", help=text)
    return parser
