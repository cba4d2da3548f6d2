"""Cutting a run of tokens into statements and arguments."""

from __future__ import annotations

from .lexer import Token

OPEN = frozenset("([{")
CLOSE = frozenset(")]}")
_LEADS_ON = frozenset([",", ".", "=", ":", "?:", "+", "-", "*", "/", "|", "&", ">>", "->", "\\"])
_CARRIES_ON = frozenset([",", ".", "?", ":", "?:", "|", "&", ">>", "{"])


def statements(tokens: list[Token]) -> list[list[Token]]:
    """Split at semicolons and at the line ends that finish a statement."""
    found: list[list[Token]] = []
    current: list[Token] = []
    depth, line_ended = 0, False
    for token in tokens:
        text = token.text
        if not depth:
            if text == "\n":
                line_ended = True
                continue
            ended = line_ended and text not in _CARRIES_ON
            if current and (text == ";" or (ended and current[-1].text not in _LEADS_ON)):
                found.append(current)
                current = []
            line_ended = False
            if text == ";":
                continue
        if text in OPEN:
            depth += 1
        elif text in CLOSE and depth:
            depth -= 1
        current.append(token)
    return [*found, current] if current else found


def split(tokens: list[Token], separator: str = ",", generics: bool = False) -> list[list[Token]]:
    """Split at a separator outside brackets. With `generics`, `<` and `>` are brackets too."""
    parts: list[list[Token]] = [[]]
    depth = 0
    for token in tokens:
        text = token.text
        if text == separator and not depth:
            parts.append([])
        elif text != "\n":
            parts[-1].append(token)
            if text in OPEN or (generics and text == "<"):
                depth += 1
            elif text in CLOSE:
                depth -= 1
            elif generics and text in (">", ">>"):
                depth -= len(text)
    return [part for part in parts if part]


def closing(tokens: list[Token], opening: int) -> int:
    """The index of the bracket that closes the one at `opening`, or the length if none does."""
    depth = 0
    for index in range(opening, len(tokens)):
        depth += (tokens[index].text in OPEN) - (tokens[index].text in CLOSE)
        if not depth:
            return index
    return len(tokens)


def text_at(tokens: list[Token], index: int) -> str:
    return tokens[index].text if index < len(tokens) else ""


def joined(tokens: list[Token]) -> str:
    return "".join(token.text for token in tokens)
