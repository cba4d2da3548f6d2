"""SARIF 2.1.0, for code scanning."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from urllib.parse import quote

from .. import __version__
from .finding import Finding
from .github import repository_path
from .rules import RULES


def sarif(findings: Sequence[Finding]) -> str:
    rules = [
        {
            "id": rule,
            "shortDescription": {"text": RULES[rule].summary},
            "defaultConfiguration": {"level": RULES[rule].severity},
        }
        for rule in sorted({finding.rule for finding in findings})
    ]
    run = {
        "tool": {"driver": {"name": "nf-module-hooks", "version": __version__, "rules": rules}},
        "columnKind": "unicodeCodePoints",
        "results": list(map(_result, findings)),
    }
    return json.dumps({"version": "2.1.0", "runs": [run]}, indent=2)


def _result(finding: Finding) -> dict[str, object]:
    location = {
        "artifactLocation": {"uri": quote(os.fsencode(repository_path(finding)))},
        "region": {"startLine": finding.place.line, "startColumn": finding.place.column},
    }
    text = finding.message + (finding.advice and f"\nhint: {finding.advice}")
    return {
        "ruleId": finding.rule,
        "level": finding.severity,
        "message": {"text": text},
        "locations": [{"physicalLocation": location}],
    }
