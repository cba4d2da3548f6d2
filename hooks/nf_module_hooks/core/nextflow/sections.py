"""The body of a process or workflow, cut at its labels."""

from __future__ import annotations

from ..base.patterns import pattern
from .brackets import unmatched
from .lexer import Source, Token
from .syntax import is_type, split, statements, text_at

_LABELS = {
    "process": frozenset(["input", "stage", "output", "topic", "when", "script", "shell", "exec", "stub"]),
    "agent": frozenset(["input", "output", "prompt"]),
    "workflow": frozenset(["take", "main", "emit", "publish", "onComplete", "onError"]),
}
_SCRIPT = pattern(r"\n[ \t]*(?:script|shell|exec)[ \t]*:[ \t\r]*\n")
_DECLARING = pattern(r"(?:input|output|topic)\s*:")

Sections = dict[str, list[list[Token]]]  # the statements by label; those before the first label have ""


def read_sections(source: Source, kind: str, start: int, end: int) -> Sections:
    """A label that stands twice continues its section. A process's directives and script may be left out."""
    script = _SCRIPT.search(source.code, start, end) if kind == "process" else None
    if script and not _DECLARING.search(source.code, script.end(), end):
        end = script.end()
    first = _DECLARING.search(source.code, start, end) if kind == "process" else None
    directives = source.code[start : first.start()] if first else "("
    if (
        directives.rstrip(" \t").endswith("\n")
        and directives.rstrip()[-1:] in ('"', "}")
        and unmatched(directives) is None
    ):
        start += len(directives)  # as is usual, they end plainly before the first label
    sections: Sections = {"": []}
    label = ""
    for tokens in statements(source.folded(start, end)):
        at = 0
        while text_at(tokens, at + 1) == ":" and tokens[at].text in _LABELS[kind]:
            if _is_declaration(source, label, tokens[at : at + 60]):
                break
            label, at = tokens[at].text, at + 2
            sections.setdefault(label, [])
        if at < len(tokens):
            sections[label].append(tokens[at:])
    return sections


def _is_declaration(source: Source, section: str, tokens: list[Token]) -> bool:
    """Where names are declared, `output: Path` on one line declares one that is named like a label."""
    if section not in ("input", "take", "output", "emit") or len(tokens) < 3:
        return False
    declared = split(tokens[2:], "=")[0] if section in ("output", "emit") and tokens[2].is_name else tokens[2:]
    if section in ("take", "emit") and len(declared) == 1 and declared[0].text.isupper():
        return False  # in `emit: BAM`, a word in capitals is sooner a process or a channel than a type
    return "\n" not in source.code[tokens[1].start : tokens[2].start] and is_type(declared)
