"""Groovy's expressions, one method for each rule. It checks no syntax: what fits no rule becomes `Opaque`."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from ..base.patterns import pattern
from .lexer import Source, Token, is_name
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
_POSTFIXES = frozenset([".", "?.", "*.", "[", "(", "++", "--"])
_CONSTANTS = frozenset(["true", "false", "null"])
_ENDS_OF_LISTS = frozenset(["", ")", "]"])
_CLOSERS = _ENDS_OF_LISTS | {",", ":"}
_WORD_OPERATORS = frozenset(["as", "in", "instanceof", "else"])
_READS_OUTPUT = pattern(r"(?<!\\)\$\{\s*(\w+)\.out\.(\w+)")


@cache
def _is_operand(text: str) -> bool:
    return (text[:1].isalnum() or text[:1] in ('"', "_")) and text not in _WORD_OPERATORS


@cache
def _opens_arguments(text: str) -> bool:
    return text in ("(", "{}") or _is_operand(text)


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
        return _is_operand(self.tokens[self.at + ahead].text)

    def expression(self) -> Node:
        node = self._unary()
        if self.tokens[self.at].text in _CLOSERS:
            return node
        node = self._binary(node, 1)
        text, start = self.tokens[self.at]
        if text in ASSIGNMENTS:
            self.at += 1
            value = self.expression()
            return Assign(node, value if text == "=" else Binary(text[0], node, value, start), False, beginning(node))
        if text == "?":
            self.at += 1
            chosen = self.expression()
            other = self.expression() if self.skip(":") else Opaque([], start)
            return Choice([node], [chosen, other], beginning(node))
        if text == "?:":
            self.at += 1
            return Binary("?:", node, self.expression(), start)
        return node

    def _binary(self, node: Node, lowest: int) -> Node:
        while (level := _PRECEDENCE.get(self.tokens[self.at].text, 0)) >= lowest:
            operator, start = self.take()
            if operator == "!" or operator + self.peek() in _LONGER:  # as in `!in`
                operator += self.take().text
            is_type_test = operator in ("as", "instanceof", "!instanceof")
            node = Binary(
                operator, node, self._type() if is_type_test else self._binary(self._unary(), level + 1), start
            )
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
        node = self._word(text, start) if is_name(text) else self._primary(token)
        return self._postfix(node) if self.tokens[self.at].text in _POSTFIXES else node

    def _word(self, text: str, start: int) -> Node:
        if text in _CONSTANTS:
            return Literal("null" if text == "null" else "boolean", text, start)
        if text == "new":
            self._type()
            return Opaque(self._arguments(), start)
        return self._call(None, text, start) if _opens_arguments(self.tokens[self.at].text) else Name(text, start)

    def _primary(self, token: Token) -> Node:
        text, start = token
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
        while (token := self.tokens[self.at]).text in _POSTFIXES:
            text, start = token
            if text == "(":
                node = Opaque([node, *self._arguments()], start)
                continue
            self.at += 1
            if text == "[":
                items, named = self.listed("]")
                key = items[0] if len(items) == 1 and not named else Opaque(items, start)
                node = Index(node, key, key.start)
            elif text not in ("++", "--"):
                word, start = self.take()
                name = word if is_name(word) and text != "*." else ""
                is_call = _opens_arguments(self.tokens[self.at].text)
                node = self._call(node, name, start) if is_call else Property(node, name, start)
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
        tokens, named, is_lost, start = self.tokens, None, False, self.tokens[self.at].start
        while (text := tokens[self.at].text) not in _ENDS_OF_LISTS:
            is_key = tokens[self.at + 1].text == ":" and text not in ("(", "[", ":")
            item = self._key(self.take()) if is_key else self.expression()
            if tokens[self.at].text != ":":
                items.append(item)
            else:
                self.at += 1
                named = named or MapOf([], [], start)
                if tokens[self.at].text not in _CLOSERS:
                    named.keys.append(item.text if isinstance(item, Literal) else "")
                    named.values.append(self.expression())
            if (text := tokens[self.at].text) == ",":
                self.at += 1
            elif text != closer:
                if not closer:
                    break
                is_lost = True
                if not _is_operand(text) and text not in _ENDS_OF_LISTS:
                    self.at += 1
        if closer and tokens[self.at].text == closer:
            self.at += 1
        if is_lost:
            return [Unary("*", Opaque([*items, named] if named else items, start), start)], None
        return items, named

    def _key(self, token: Token) -> Node:
        if token.start in self.source.strings:
            return self._string(token.start)
        return Opaque([], token.start) if token.text == "*" else Literal("text", token.text, token.start)
