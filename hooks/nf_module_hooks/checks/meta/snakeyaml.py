"""YAML that we read and that SnakeYAML, with which Nextflow reads meta.yml, refuses."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ...core.base.errors import Place
from ...core.base.patterns import pattern
from ...core.module.spec import Spec
from ...findings.finding import Finding, finding

_MOST_ALIASES = 50  # of collections
_STANDARD_TAGS = frozenset("str int float bool null map seq set omap pairs binary timestamp merge".split())  # noqa: SIM905
_SUSPECT = pattern("[\t!?\udc80-\udcff]|\\\\/")


def check_yaml(spec: Spec, harmless: bool = False) -> Iterator[Finding]:
    for place, what, hint in _refusals(spec):
        yield finding("yaml-syntax", place, f"Nextflow cannot read {what} in {spec.path.name}", hint, harmless=harmless)


def _refusals(spec: Spec) -> Iterator[tuple[Place, str, str]]:
    file = spec.yaml.file
    if len(aliases := spec.yaml.collection_aliases) > _MOST_ALIASES:
        yield aliases[_MOST_ALIASES], f"more than {_MOST_ALIASES} aliases of lists and maps", "write some of them out"
    if not _SUSPECT.search(file.text):
        return
    if byte := re.search("[\udc80-\udcff]", file.text):
        yield file.place(byte.start()), "bytes that are not UTF-8", "save it as UTF-8"
    at, flow, after_plain = 0, 0, False
    for token in spec.yaml.tokens():
        start, end, kind = token.start_mark.index, token.end_mark.index, token.id
        # Between tokens it skips only spaces; a plain value takes the white space after it along.
        gap = re.sub("#.*", lambda comment: " " * len(comment.group()), file.text[at:start])
        if "\t" in gap and not after_plain:
            yield file.place(at + gap.index("\t")), "this tab", "type a space"
        flow += (kind in ("[", "{")) - (kind in ("]", "}"))
        typed = file.text[start:end]
        if kind == "<tag>" and typed != "!" and typed.removeprefix("!!") not in _STANDARD_TAGS:
            yield file.place(start), f"the tag {typed}", "delete it, or put the value in quotes"
        elif kind == "<scalar>" and token.style == '"' and "\\/" in typed.replace("\\\\", ""):
            yield file.place(start), "the escape `\\/`", "write a plain /"
        elif kind == "<scalar>" and token.plain and flow and "?" in typed:
            yield file.place(start), "a `?` inside brackets", "put the value in quotes"
        if end > start:
            after_plain = kind == "<scalar>" and token.plain
        at = max(at, end)
