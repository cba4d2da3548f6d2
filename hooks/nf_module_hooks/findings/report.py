"""Findings as text, JSON, GitHub annotations and SARIF."""

from __future__ import annotations

import json
import sys
from collections.abc import Sequence

from ..core.base.wording import show
from .finding import Finding, Related
from .text import as_text, is_terminal

FORMATS = ("text", "json", "github", "sarif")


def for_people(findings: Sequence[Finding]) -> str:
    """The text format, as it suits standard output."""
    if not findings or not is_terminal(sys.stdout):
        return render(findings, "text")
    from .terminal import for_terminal

    return for_terminal(findings)


def render(findings: Sequence[Finding], form: str) -> str:
    if form == "json":
        return json.dumps({"findings": list(map(as_json, findings))}, indent=2)
    if form == "sarif":
        from .sarif import sarif

        return sarif(findings)
    if form == "github":
        from .github import annotation

        return "\n".join(map(annotation, findings))
    return "\n".join(map(as_text, findings))


def as_json(finding: Finding) -> dict[str, object]:
    record = {"rule": finding.rule, "severity": finding.severity, **_placed(finding), "hint": finding.advice}
    if finding.related:
        record["related"] = list(map(_placed, finding.related))
    if finding.old is not None:
        record["old"] = finding.old
    return record


def _placed(said: Finding | Related) -> dict[str, object]:
    path, line, column = said.place
    return {"path": show(path), "line": line, "column": column, "message": said.message}
