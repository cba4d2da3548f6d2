"""The programs that a process's script runs. Where the shell's reading is in doubt, none is claimed."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..base.patterns import pattern
from .lexer import Source, Token
from .outline import Definition

_BEFORE_SCRIPT = pattern(r"(?:\A|[\n;{]|\b(?:script|shell|stub)\s*:|\breturn)[ \t]*\Z")
_CONTINUES = tuple("=+,([?")
_OTHER_LANGUAGE = pattern(r"\s*#!(?![^\n]*\b(?:ba|da|k|z)?sh\b)")
_ESCAPE = pattern(r"(?s)\\(?:\r\n|.)")
_PIECE = pattern(
    r"(?P<comment>#[^\n]*)"
    r"|(?P<joined>\\[ \r]*\n)"
    r"""|<<-?[ \t]*['"\\]*(?P<here>\w+)['"]?"""
    r"|(?P<data>\w+\+?=\([^)]*\)|\$?\(\([^)]*\)\)|\[\[[^\n]*\]\]|[<>]&|&>|>\|)"
    r"|(?P<starts>[\n;|&]|[$<>]?\()"
    r"""|(?P<word>(?:[^\s;|&()<>'"\\$]|\$(?!\()|\\[^ \r\n]|'[^']*'|"(?:[^"\\]|\\[\s\S])*")+)"""
    r"|\S"
)
_BEFORE_COMMAND = pattern(r"\w+=.*|if|then|else|elif|do|while|until|time|exec|[!{]", re.DOTALL)


def commands(source: Source, process: Definition) -> Iterator[Token]:
    """The first word of each command, as it is typed."""
    first, last = process.body
    for quote, string in source.strings.items():
        if first <= quote < last and source.code[quote] == '"' and _is_statement(source.code, first, quote):
            script = _as_the_shell_gets_it(source, string.start, string.end)
            if not _OTHER_LANGUAGE.match(script):
                for start, end in _first_words(script):
                    yield Token(source.text[string.start + start : string.start + end], string.start + start)


def _is_statement(code: str, body: int, quote: int) -> bool:
    before = code[max(quote - 200, body) : quote]
    return _BEFORE_SCRIPT.search(before) is not None and not before.rstrip().endswith(_CONTINUES)


def _as_the_shell_gets_it(source: Source, start: int, end: int) -> str:
    """At unchanged offsets, and with each interpolation as a word."""
    text = list(source.text[start:end])
    for first, last in source.interpolations:
        if start <= first < end:
            text[first - start : last - start] = "_" * (last - first)
    return _ESCAPE.sub(_unescaped, "".join(text))


def _unescaped(escape: re.Match[str]) -> str:
    typed = escape.group()
    if typed == "\\\\":  # it escapes what follows, most often a line end
        return "\\ " if escape.string[escape.end() : escape.end() + 1] in "\r\n" else "_\\"
    if typed[1] in "$'\"":
        return f"_{typed[1]}" if escape.string[escape.start() - 1 : escape.start()].strip() else f" {typed[1]}"
    return " " * len(typed) if typed[1] in "\r\n" else "__"


def _first_words(script: str) -> Iterator[tuple[int, int]]:
    at, expected, here = 0, True, ""
    while piece := _PIECE.search(script, at):
        at, kind = piece.end(), piece.lastgroup
        if kind == "here":
            here, expected = piece["here"], False
        elif kind == "starts":
            expected = True
            if here and piece.group() == "\n":  # the lines up to that word are data
                closing = re.compile(rf"(?m)^[ \t]*{here}[ \t\r]*$").search(script, at)
                at, here = closing.end() if closing else len(script), ""
        elif kind == "word" and expected and _BEFORE_COMMAND.fullmatch(piece.group()):
            continue
        elif kind not in ("comment", "joined"):
            if kind == "word" and expected:
                yield piece.span()
            expected = False
