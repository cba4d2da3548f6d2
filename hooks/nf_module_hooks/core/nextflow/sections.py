"""The body of a process or workflow, cut at its labels."""

from __future__ import annotations

import re

from .lexer import Source, Token
from .syntax import is_type, split, statements, text_at

_LABELS = {
    "process": frozenset(["input", "stage", "output", "topic", "when", "script", "shell", "exec", "stub"]),
    "agent": frozenset(["input", "output", "prompt"]),
    "workflow": frozenset(["take", "main", "emit", "publish", "onComplete", "onError"]),
}
_SCRIPT = re.compile(r"\n[ \t]*(?:script|shell|exec)[ \t]*:[ \t\r]*\n")
_DECLARING = re.compile(r"(?:input|output|topic)\s*:")

Sections = dict[str, list[list[Token]]]  # the statements by label; those before the first label have ""


def read_sections(source: Source, kind: str, start: int, end: int) -> Sections:
    """A label that stands twice continues its section. A process's script is left unread if it comes last."""
    script = _SCRIPT.search(source.code, start, end) if kind == "process" else None
    if script and not _DECLARING.search(source.code, script.end(), end):
        end = script.end()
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
