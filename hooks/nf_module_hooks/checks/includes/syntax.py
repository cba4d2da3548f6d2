"""Will Nextflow's parsers read an include as we do?"""

from __future__ import annotations

from collections.abc import Iterator

from ...core.nextflow.script import Script
from ...core.project.includes import Link
from ...findings.finding import Finding, finding
from ..unsound import INCLUDE_FORM
from .edits import respelling

_STRICT = "the strict parser, the default from Nextflow 26.04, rejects"


def check_encoding(script: Script) -> Iterator[Finding]:
    file = script.file
    if file.mark:
        form = "a byte-order mark" if file.encoding == "utf-8" else file.encoding[:6].upper()
        yield finding("strict-syntax", file.path, f"{_STRICT} {form}", "save it as UTF-8 with no byte-order mark")


def check_quoted_names(script: Script) -> Iterator[Finding]:
    for kind, name, start, _ in script.definitions:
        if script.file.text[start] in "'\"":
            yield finding("strict-syntax", script.place(start), f"{_STRICT} a name in quotes", f"write `{kind} {name}`")


def check_syntax(link: Link) -> Iterator[Finding]:
    include, place = link.include, link.script.place
    if slip := include.fault:
        fix = respelling(link.script, include, slip) if slip.repair else None
        yield finding("include-syntax", place(slip.offset), slip.message, INCLUDE_FORM, fix=fix)
    if include.breaks_off:
        return
    unfollowed = "" if link.path else ", and where this one leads was not checked"
    forms = [
        (
            include.dynamic,
            f"a source that is not plain text{unfollowed}",
            "write the path from this file, as in './lib/x'",
        ),
        (include.option, f"{include.option}(...) after an include", "pass the values as inputs"),
        (include.in_block, "an include inside a block", "move it to the top level"),
        (not include.braced, "an include without braces", "write `include { NAME } from ...`"),
        (include.doubled, "a second `from`", "delete all but the last"),
        (include.split, "a line end before the `{` of an include, or beside its `as` or `from`", "join the lines"),
    ]
    for present, form, hint in forms:
        if present:
            yield finding("strict-syntax", place(include.start), f"{_STRICT} {form}", hint)
