"""Workflow commands and the job summary. File names and messages are untrusted in both."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence

from ..core.base.wording import show
from .finding import Finding, Related
from .text import printable

_SUMMARY_ROWS = 200  # GitHub drops a summary of more than 1 MiB


def repository_path(finding: Finding | Related) -> str:
    """GitHub wants paths from the top of the checkout, whatever the working folder."""
    return show(finding.place.path, os.path.realpath(os.environ.get("GITHUB_WORKSPACE") or "."))


def annotation(finding: Finding) -> str:
    level = "notice" if finding.severity == "note" else finding.severity
    file = _escaped(repository_path(finding)).replace(":", "%3A").replace(",", "%2C")
    where = f"file={file},line={finding.place.line},col={finding.place.column}"
    # A step shows only ten annotations of a kind, and the log shows only this text.
    text = f"{repository_path(finding)}:{finding.place.line}: [{finding.rule}] {_in_full(finding)}"
    text += finding.advice and f"\nhint: {finding.advice}"
    return f"::{level} {where},title={finding.rule}::{_escaped(text)}"


def _in_full(finding: Finding) -> str:
    others = (f"{repository_path(other)}:{other.place.line}: {other.message}" for other in finding.related)
    return "\n".join([finding.message, *others])


def _escaped(text: str) -> str:
    return printable(text.replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A"))


def summary(findings: Sequence[Finding], headline: str) -> str:
    lines = ["### Nextflow modules", "", _markdown(headline), ""]
    if findings:
        lines += "| Severity | Rule | Where | Message | Hint |", "|---|---|---|---|---|"
    by_severity = sorted(findings, key=lambda finding: ("error", "warning", "note").index(finding.severity))
    for finding in by_severity[:_SUMMARY_ROWS]:
        cells = f"{repository_path(finding)}:{finding.place.line}", _in_full(finding), finding.advice
        lines.append(f"| {finding.severity} | `{finding.rule}` | {' | '.join(map(_markdown, cells))} |")
    if len(findings) > _SUMMARY_ROWS:
        lines += "", f"The log has {len(findings) - _SUMMARY_ROWS} more."
    return "\n".join(lines) + "\n"


def _markdown(text: str) -> str:
    inert = re.sub(r"[\\`*_\[\]<>|&~$!#@]|:(?=//)", lambda match: f"&#{ord(match.group())};", printable(text[:600]))
    return inert.replace("\n", "<br>")
