"""Findings as text, JSON, GitHub annotations and SARIF."""

from __future__ import annotations

import json
import os
import sys
from collections import Counter
from collections.abc import Sequence
from typing import TextIO

from ..core.base.patterns import pattern
from ..core.base.wording import counted, show
from .finding import Finding

FORMATS = ("text", "json", "github", "sarif")
# Control characters, the marks that reorder text, and bytes that were not UTF-8.
_UNPRINTABLE = pattern("[\0-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Text from a file or a registry, made unable to steer a terminal."""
    return _UNPRINTABLE.sub(lambda match: ascii(match.group())[1:-1], text)


def is_terminal(stream: TextIO) -> bool:
    return stream.isatty() and os.environ.get("TERM") != "dumb"


def wants_colour() -> bool:
    return not os.environ.get("NO_COLOR")


def for_people(findings: Sequence[Finding]) -> str:
    """The text format, as it suits standard output."""
    if not findings or not is_terminal(sys.stdout):
        return render(findings, "text")
    from .terminal import for_terminal

    return for_terminal(findings)


def render(findings: Sequence[Finding], form: str) -> str:
    if form == "json":
        return json.dumps({"findings": list(map(_as_json, findings))}, indent=2)
    if form == "sarif":
        from .sarif import sarif

        return sarif(findings)
    if form == "github":
        from .github import annotation

        return "\n".join(map(annotation, findings))
    return "\n".join(map(as_text, findings))


def as_text(finding: Finding) -> str:
    path, line, column = finding.place
    where = f"{show(path)}:{line}:{column}".replace("\n", "\\n")
    return with_hint(f"{where}: {finding.severity} [{finding.rule}] {finding.message}", finding.advice)


def with_hint(message: str, hint: str) -> str:
    lines = message.replace("\n", "\n  ") + (hint and "\n  hint: " + hint.replace("\n", "\n        "))
    return printable(lines)


def tally(findings: Sequence[Finding]) -> str:
    counts = Counter(finding.severity for finding in findings)
    return f"{counted(counts['error'], 'error')}, {counted(counts['warning'], 'warning')}"


def _as_json(finding: Finding) -> dict[str, object]:
    return {
        "rule": finding.rule,
        "severity": finding.severity,
        "path": show(finding.place.path),
        "line": finding.place.line,
        "column": finding.place.column,
        "message": finding.message,
        "hint": finding.advice,
    }
