"""A process whose script is an unconditional `assert false`, as a deprecated module's is."""

from __future__ import annotations

from ..base.patterns import keyword, pattern
from .lexer import Source, Token
from .syntax import statements, text_at

_ASSERTS_FALSE = pattern(keyword("assert") + r"\s+false\b")
_SCRIPT = pattern(keyword("script", "shell", "exec") + r"[ \t]*:")
_RETURN = pattern(keyword("return") + r"\b")


def last_words(source: Source, start: int, end: int) -> str | None:
    """The message with which the process of this body fails. It may be empty. None if the process may succeed."""
    label = _SCRIPT.search(source.code, start, end) if _ASSERTS_FALSE.search(source.code, start, end) else None
    if label is None:
        return None
    texts: dict[str, Token] = {}  # the variables that hold a string
    for tokens in statements(source.folded(label.end(), end)):
        words = [text_at(tokens, at) for at in range(4)]
        if words[:2] == ["assert", "false"] and words[2] in ("", ":", ","):
            said = texts.get(words[3], tokens[3]) if words[3] else None
            return " ".join(source.content(said.start).split()) if said and said.start in source.strings else ""
        if words[1] == ":" or _RETURN.search(source.code, tokens[0].start, source.end_of(tokens[-1])):
            return None  # the stub begins, or the script may have ended
        if "=" in words[1:3] and (at := words.index("=")) + 1 < len(tokens):
            texts[words[at - 1]] = tokens[at + 1]
    return None
