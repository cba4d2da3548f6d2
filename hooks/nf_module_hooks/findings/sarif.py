"""SARIF 2.1.0, for code scanning."""

from __future__ import annotations

import hashlib
import json
import os
from collections import Counter
from collections.abc import Sequence
from urllib.parse import quote

from .. import __version__
from .excerpt import Excerpts
from .finding import Finding, Related
from .github import repository_path
from .rules import RULES, explanation

_SCHEMA = "https://json.schemastore.org/sarif-2.1.0.json"


def sarif(findings: Sequence[Finding]) -> str:
    rules = list(map(_rule, sorted({finding.rule for finding in findings})))
    excerpts, seen, results = Excerpts(), Counter[str](), []
    for finding in findings:
        excerpt = excerpts.at(finding.place)
        # By the line's text and not its number, so that an alert outlives edits above it.
        identity = "\0".join([finding.rule, repository_path(finding), excerpt.line.strip() if excerpt else ""])
        seen[identity] += 1
        digest = hashlib.sha256(identity.encode("utf-8", "backslashreplace")).hexdigest()[:32]
        results.append(_result(finding, excerpt.width if excerpt else 1, f"{digest}:{seen[identity]}"))
    run = {
        "tool": {"driver": {"name": "nf-module-hooks", "version": __version__, "rules": rules}},
        "columnKind": "unicodeCodePoints",
        "results": results,
    }
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}, indent=2)


def _rule(name: str) -> dict[str, object]:
    reason, remedy = explanation(name)
    return {
        "id": name,
        "shortDescription": {"text": RULES[name].summary},
        "fullDescription": {"text": reason},
        "help": {"text": f"{reason} {remedy}", "markdown": f"{reason}\n\n{remedy}"},
        "defaultConfiguration": {"level": RULES[name].severity},
    }


def _result(finding: Finding, width: int, fingerprint: str) -> dict[str, object]:
    result: dict[str, object] = {
        "ruleId": finding.rule,
        "level": finding.severity,
        "message": {"text": finding.message + (finding.advice and f"\nhint: {finding.advice}")},
        "locations": [_location(finding, width)],
        "partialFingerprints": {"ruleAndLine/v1": fingerprint},
    }
    if finding.related:
        result["relatedLocations"] = [
            {"id": number, **_location(other, 1), "message": {"text": other.message}}
            for number, other in enumerate(finding.related)
        ]
    if finding.old is not None:
        result["baselineState"] = "unchanged" if finding.old else "new"
    return result


def _location(said: Finding | Related, width: int) -> dict[str, object]:
    _, line, column = said.place
    location = {
        "artifactLocation": {"uri": quote(os.fsencode(repository_path(said)))},
        "region": {"startLine": line, "startColumn": column, "endLine": line, "endColumn": column + width},
    }
    return {"physicalLocation": location}
