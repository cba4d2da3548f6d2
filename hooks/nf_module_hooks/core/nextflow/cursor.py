"""A position among the tokens of one statement."""

from __future__ import annotations

from .lexer import Token

END = Token("", -1)
_WORD_OPERATORS = frozenset(["as", "in", "instanceof", "else"])


class Cursor:
    def __init__(self) -> None:
        self.start_on([])

    def start_on(self, tokens: list[Token]) -> None:
        self.tokens, self.at = [*tokens, END, END, END], 0

    def peek(self, ahead: int = 0) -> str:
        return self.tokens[self.at + ahead].text

    def take(self) -> Token:
        token = self.tokens[self.at]
        self.at += token is not END
        return token

    def skip(self, text: str) -> bool:
        found = self.tokens[self.at].text == text
        self.at += found
        return found

    def is_operand(self, ahead: int = 0) -> bool:
        """Whether a word, number or string comes there, as in a call without brackets."""
        text = self.peek(ahead)
        return (text[:1].isalnum() or text[:1] in ('"', "_")) and text not in _WORD_OPERATORS
