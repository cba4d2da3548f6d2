"""Groovy's expressions, one method for each rule. It checks no syntax: what fits no rule becomes `Opaque`."""

from __future__ import annotations

from collections.abc import Callable

from ..base.patterns import pattern
from .lexer import Source, Token
from .syntax import ASSIGNMENTS, is_type
from .tree import (
    Assign,
    Binary,
    Call,
    Choice,
    Closure,
    Index,
    ListOf,
    Literal,
    MapOf,
    Name,
    Node,
    Opaque,
    Property,
    Template,
    Unary,
    beginning,
)

_END = Token("", -1)
_LEVELS = ["||", "&&", "|", "^", "&", "== != =~ ==~", "< > <= >= in as instanceof !", "<< >> .. ..<", "+ -", "* / %"]
_PRECEDENCE = {operator: level for level, operators in enumerate(_LEVELS, 1) for operator in operators.split()}
_LONGER = ("**", "<=>", "===", "!==", ">>>")  # than the lexer's tokens
_PREFIXES = frozenset(["!", "-", "+", "~", "*", "++", "--"])
_CLOSERS = frozenset(["", ")", "]", ",", ":"])
_WORD_OPERATORS = frozenset(["as", "in", "instanceof", "else"])
_READS_OUTPUT = pattern(r"(?<!\\)\$\{\s*(\w+)\.out\.(\w+)")


class Expressions:
    """A reader of one statement's tokens, in which each block is the one token `{}`."""

    def __init__(self, source: Source, tokens: list[Token], closure: Callable[[Source, Token], Closure]) -> None:
        self.source = source
        self.tokens = [*tokens, _END, _END, _END]
        self.at = 0
        self._closure = closure

    def peek(self, ahead: int = 0) -> str:
        return self.tokens[self.at + ahead].text

    def take(self) -> Token:
        token = self.tokens[self.at]
        if token is not _END:
            self.at += 1
        return token

    def skip(self, text: str) -> bool:
        if self.tokens[self.at].text != text:
            return False
        self.at += 1
        return True

    def is_operand(self, ahead: int = 0) -> bool:
        """Whether a word, number or string comes there, as in a call without brackets."""
        text = self.tokens[self.at + ahead].text
        return (text[:1].isalnum() or text[:1] in ('"', "_")) and text not in _WORD_OPERATORS

    def expression(self) -> Node:
        node = self._binary(1)
        token = self.tokens[self.at]
        if token.text in _CLOSERS:
            return node
        if self.skip("?"):
            chosen = self.expression()
            other = self.expression() if self.skip(":") else Opaque([], token.start)
            return Choice([node], [chosen, other], beginning(node))
        if self.skip("?:"):
            return Binary("?:", node, self.expression(), token.start)
        if token.text in ASSIGNMENTS:
            self.at += 1
            value = self.expression()
            if token.text != "=":
                value = Binary(token.text[0], node, value, token.start)
            return Assign(node, value, False, beginning(node))
        return node

    def _binary(self, lowest: int) -> Node:
        node = self._unary()
        while (level := _PRECEDENCE.get(self.tokens[self.at].text, 0)) >= lowest:
            operator, start = self.take()
            if operator == "!" or operator + self.peek() in _LONGER:  # as in `!in`
                operator += self.take().text
            right = self._type() if operator in ("as", "instanceof", "!instanceof") else self._binary(level + 1)
            node = Binary(operator, node, right, start)
        return node

    def _type(self) -> Node:
        first = self.at
        longest = (end for end in range(min(first + 20, len(self.tokens) - 3), first, -1))
        self.at = next((end for end in longest if is_type(self.tokens[first:end]) and self._ends_type(end)), first)
        name = "".join(token.text for token in self.tokens[first : self.at])
        return Name(name, self.tokens[first].start) if name else self._unary()

    def _ends_type(self, end: int) -> bool:
        return self.tokens[end - 1].text != "?"  # that of `a instanceof List ? b : c`

    def _unary(self) -> Node:
        text, start = token = self.tokens[self.at]
        if text in _CLOSERS:
            return Opaque([], start)
        self.at += 1
        if text in _PREFIXES:
            return Unary(text, self._unary(), start)
        return self._postfix(self._primary(token))

    def _primary(self, token: Token) -> Node:
        text, start = token
        if token.is_name:
            if text in ("true", "false", "null"):
                return Literal("null" if text == "null" else "boolean", text, start)
            if text == "new":
                self._type()
                return Opaque(self._arguments(), start)
            if self.peek() in ("(", "{}") or self.is_operand():
                return self._call(None, text, start)
            return Name(text, start)
        if start in self.source.strings:
            return self._string(start)
        if text == "[":
            items, named = self.listed("]")
            if named:
                return named._replace(start=start) if not items else Opaque([*items, named], start)
            return ListOf(items, start)
        if text == "{}":
            return self._closure(self.source, token)
        if text == "(":
            items, named = self.listed(")")
            if self.is_operand():  # a cast
                return Opaque([self._unary()], start)
            return items[0] if len(items) == 1 and not named else Opaque(items, start)
        return Literal("number", text, start) if text[0].isdigit() else Opaque([], start)

    def _string(self, start: int) -> Node:
        string = self.source.strings[start]
        if not string.interpolated:
            return Literal("text", self.source.content(start), start)
        reads: list[Node] = []
        for read in _READS_OUTPUT.finditer(self.source.text, string.start, string.end):
            outputs = Property(Name(read[1], read.start(1)), "out", read.end(1) + 1)
            reads.append(Property(outputs, read[2], read.start(2)))
        return Template(self.source.text[string.start : string.end], reads, start)

    def _postfix(self, node: Node) -> Node:
        while True:
            text, start = self.tokens[self.at]
            if text in (".", "?.", "*."):
                self.at += 1
                token = self.take()
                name = token.text if token.is_name and text != "*." else ""
                if self.peek() in ("(", "{}") or self.is_operand():
                    node = self._call(node, name, token.start)
                else:
                    node = Property(node, name, token.start)
            elif text == "[":
                self.at += 1
                items, named = self.listed("]")
                key = items[0] if len(items) == 1 and not named else Opaque(items, start)
                node = Index(node, key, key.start)
            elif text == "(":
                node = Opaque([node, *self._arguments()], start)
            elif text in ("++", "--"):
                self.at += 1
            else:
                return node

    def _call(self, receiver: Node | None, name: str, start: int) -> Call:
        arguments = self._arguments()
        return Call(receiver, name, arguments, start, self.source.end_of(self.tokens[self.at - 1]))

    def _arguments(self) -> list[Node]:
        items: list[Node] = []
        named = None
        if self.skip("("):
            items, named = self.listed(")")
        elif self.is_operand():
            items, named = self.listed("")
        while self.peek() == "{}":
            items.append(self._closure(self.source, self.take()))
        return [named, *items] if named else items

    def listed(self, closer: str) -> tuple[list[Node], MapOf | None]:
        """The items up to `closer`, and apart from them those that have a key."""
        items: list[Node] = []
        named, is_lost, start = None, False, self.tokens[self.at].start
        while self.peek() not in ("", ")", "]"):
            if self.peek(1) == ":" and self.peek() not in ("(", "[", ":"):
                key: Node = self._key(self.take())
            else:
                key = self.expression()
            if self.skip(":"):
                named = named or MapOf([], [], start)
                if self.peek() not in _CLOSERS:
                    named.keys.append(key.text if isinstance(key, Literal) else "")
                    named.values.append(self.expression())
            else:
                items.append(key)
            if not self.skip(",") and self.peek() != closer:
                if not closer:
                    break
                is_lost = True
                if not self.is_operand() and self.peek() not in ("", ")", "]"):
                    self.at += 1
        if closer:
            self.skip(closer)
        if is_lost:
            return [Unary("*", Opaque([*items, named] if named else items, start), start)], None
        return items, named

    def _key(self, token: Token) -> Node:
        if token.start in self.source.strings:
            return self._string(token.start)
        return Opaque([], token.start) if token.text == "*" else Literal("text", token.text, token.start)
