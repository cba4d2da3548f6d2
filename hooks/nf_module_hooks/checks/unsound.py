"""The finding for a script from which nothing can be concluded."""

from __future__ import annotations

from ..core.base.errors import BadFile
from ..core.nextflow.script import Script
from ..findings.finding import Finding, finding, from_failure

INCLUDE_FORM = "write `include { A; B as C } from '...'`, with `;` or line ends between the names"
_RULES = {"unclosed": "unclosed-text", "interpolation": "unclosed-text", "unbalanced": "unbalanced-brackets"}


def unsound(script: Script | BadFile) -> Finding:
    if isinstance(script, BadFile):
        return from_failure(script, script.place)
    source, fault, problem = script.source, script.source.cause, script.source.problem
    assert fault and problem
    if fault.kind == "conflict":
        return from_failure(problem, problem.place)
    for include in script.includes:  # a missing brace or quote there is the likelier cause
        if include.fault and include.breaks_off:
            return finding("include-syntax", script.place(include.fault.offset), include.fault.message, INCLUDE_FORM)
    # Only a guess tells a slashy string from a division, and after a wrong one the fault would be ours.
    doubtful = fault.kind != "interpolation" and any(
        source.text[start] == "/" and "\n" in source.text[start : string.end]
        for start, string in source.strings.items()
    )
    hint = (problem.hint, "; until then nothing in this file is checked")
    return finding(_RULES[fault.kind], problem.place, problem.message, hint, harmless=doubtful)
