"""Plain text, and what may be sent to a terminal."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Sequence
from typing import TextIO

from ..core.base.patterns import pattern
from ..core.base.wording import counted, show
from .finding import Finding

# Control characters, the marks that reorder text, and bytes that were not UTF-8.
_UNPRINTABLE = pattern("[\0-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Text from a file or a registry, made unable to steer a terminal."""
    return _UNPRINTABLE.sub(lambda match: ascii(match.group())[1:-1], text)


def is_terminal(stream: TextIO | None) -> bool:
    """Python has None for a stream that was closed when it started."""
    return stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"


def wants_colour() -> bool:
    return not os.environ.get("NO_COLOR")


def as_text(finding: Finding) -> str:
    path, line, column = finding.place
    where = f"{show(path)}:{line}:{column}".replace("\n", "\\n")
    return with_hint(f"{where}: {finding.severity} [{finding.rule}] {in_full(finding)}", finding.advice)


def in_full(finding: Finding) -> str:
    """The message, and a line for each other end."""
    return "\n".join([finding.message, *(f"{other.place}: {other.message}" for other in finding.related)])


def with_hint(message: str, hint: str) -> str:
    lines = message.replace("\n", "\n  ") + (hint and "\n  hint: " + hint.replace("\n", "\n        "))
    return printable(lines)


def tally(findings: Sequence[Finding]) -> str:
    counts = Counter(finding.severity for finding in findings)
    return f"{counted(counts['error'], 'error')}, {counted(counts['warning'], 'warning')}"
