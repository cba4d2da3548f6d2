"""The calls in an expression, and how many arguments its value spreads into. Each token is read once."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import reduce

from .builtins import BUILT_IN, OPERATORS, PLAIN_FUNCTIONS, PLAIN_NAMES, SPLITTERS
from .cursor import END, Cursor
from .lexer import Token
from .scope import Scope
from .script import Script
from .syntax import ASSIGNMENTS, statements, text_at
from .uses import ONE, UNKNOWN, Access, Call, Callee, Repeat, Unbound, Use, Value

_DOTS = frozenset([".", "?.", "*."])
_BINARY = frozenset("+ - * / % << >> < > <= >= == != =~ ==~ .. ..< ^ & ! as in instanceof".split())  # noqa: SIM905


class Expressions(Cursor, ABC):
    """`Statements` gives it blocks and control flow."""

    def __init__(self, script: Script, callees: Callable[[str], Callee | None]) -> None:
        super().__init__()
        self.script = script
        self.callees = callees
        self.scope = Scope()
        self.uses: list[Use] = []
        self.called: dict[str, int | None] = {}  # None where it was only handed to other code, which may call it
        self.early: list[tuple[Callee, int, bool]] = []  # `.out` before any call, with whether it runs later

    @contextmanager
    def branch(self, branches: list[Scope], deferred: bool = False) -> Iterator[None]:
        outer = self.scope
        self.scope = Scope(outer, deferred)
        branches.append(self.scope)
        yield
        self.scope = outer

    @abstractmethod
    def closure(self, token: Token) -> None: ...

    def expression(self) -> Value:
        first, second = self.tokens[self.at], self.peek(1)
        if second in (",", ")", "]") and first.text not in ("(", "[", "new"):  # a lone word, as most are
            return self._operand()
        if second == "=" and first.is_name:
            self.at += 2
            value = self.scope.values[first.text] = self.expression()
            return value
        stores = second == "<<" or (second == "." and self.peek(2) in ("add", "addAll", "put", "push"))
        if stores and first.is_name:  # the list or map may now hold several channels
            self.scope.values[first.text] = UNKNOWN
        value = self._logical()
        following = self.peek()
        if following == "?":
            return self._conditional()
        if following in ASSIGNMENTS:
            last, is_field = self.tokens[self.at - 1], self.tokens[self.at - 2].text in _DOTS
            plain = self.take().text == "="
            value = self.expression()
            if last.is_name and not is_field:
                self.scope.values[last.text] = value if plain else UNKNOWN
            elif value.spread != 1:  # a map or list now holds several channels
                self.scope.values[first.text] = UNKNOWN
        return value

    def _conditional(self) -> Value:
        """From the first `?` of `a ? b : c ? d : e`."""
        branches: list[Scope] = []
        values = []
        while self.skip("?"):
            with self.branch(branches):
                values.append(self.expression())
            with self.branch(branches):
                last = self._logical() if self.skip(":") else UNKNOWN
        self.scope.join(branches, exhaustive=len(branches) == 2)
        return reduce(Value.either, values, last)

    def _logical(self) -> Value:
        value = self._pipe()
        while self.peek() in ("&&", "||", "?:"):
            elvis = self.take().text == "?:"
            branches: list[Scope] = []
            with self.branch(branches, deferred=True):
                other = self._pipe()
            self.scope.join(branches, exhaustive=False)
            value = value.either(other) if elvis else ONE
        return value

    def _pipe(self) -> Value:
        if self.peek(1) == "|" and (callee := self._callee(self.peek())) and callee.name not in self.called:
            value = self.call(callee, self.take(), [], piped=True)
        else:
            value = self._operand()
        while self.peek() in _BINARY:
            operator = self.take().text
            other = self._operand()
            holds_several = operator in ("<<", "&") and (value.spread, other.spread) != (1, 1)
            value = UNKNOWN if holds_several else ONE
        while self.skip("|"):
            grouped = self.peek() == "(" and self.peek(2) == "&" and self.skip("(")
            stages = [self._stage(value)]
            while self.skip("&"):
                stages.append(self._stage(value))
            value = stages[0] if len(stages) == 1 else UNKNOWN
            if grouped:
                self.skip(")")
        return value

    def _stage(self, piped: Value) -> Value:
        token = self.tokens[self.at]
        if token is END or not token.is_name or self.peek(1) in _DOTS or self.scope.value(token.text):
            self._operand()
            return UNKNOWN
        self.at += 1
        if callee := self.callees(token.text):
            arguments = self._arguments()
            return self._postfix(self.call(callee, token, [UNKNOWN] if arguments else [piped], piped=True))
        self.unbound(token)
        value = self._method(piped, token.text)
        return self._postfix(value if token.text in OPERATORS or token.text in SPLITTERS else UNKNOWN)

    def _operand(self) -> Value:
        text = self.peek()
        if text in ("", ")", "]", ",", ":"):
            return UNKNOWN
        token = self.take()
        if token.is_name:
            return self._postfix(self._name(token))
        if text == "(":
            values = self.listed(")")
            return self._postfix(values[0] if len(values) == 1 else UNKNOWN)
        if text == "[":
            flat = all(value.spread == 1 for value in self.listed("]", keys=True))
            return self._postfix(ONE if flat else UNKNOWN)
        if text == "{}":
            self.closure(token)
        elif text[0] != '"' and not text[0].isdigit():  # a sign, or the `*` that spreads a list
            self._operand()
            return ONE if text in ("!", "-", "+", "~") else UNKNOWN
        return self._postfix(ONE)

    def _callee(self, name: str) -> Callee | None:
        """Unless a variable hides it."""
        return None if name not in self.script.bound or self.scope.value(name) else self.callees(name)

    def _name(self, token: Token) -> Value:
        name = token.text
        if name == "new":
            while self.peek() not in ("", "(", "["):
                self.at += 1
            self._arguments()
            return UNKNOWN
        following = self.peek()
        if following in ("(", "{}"):
            arguments = self._arguments()
            if callee := self.callees(name):
                return self.call(callee, token, arguments)
            self.unbound(token)
            plain = name in PLAIN_FUNCTIONS and name not in self.script.bound
            holds_arguments = name in ("tuple", "record") and any(value.spread != 1 for value in arguments)
            return ONE if plain and not holds_arguments else UNKNOWN
        if value := self.scope.value(name):
            return value
        is_out = following in _DOTS and self.peek(1) == "out"
        callee = self.callees(name)
        if callee and is_out:
            self.at += 2
            if name not in self.called:
                self.early.append((callee, token.start, self.scope.deferred))
            return Value(len(callee.interface.results) or None, callee)
        if callee:
            self.called.setdefault(name, None)
        elif is_out or (name.isupper() and (following == "|" or self.peek(1) == "recurse")):
            self.unbound(token, is_out)
        return ONE if name in PLAIN_NAMES else UNKNOWN

    def unbound(self, token: Token, reads_out: bool = False) -> None:
        name = token.text
        if name not in self.script.bound and name not in BUILT_IN and not self.scope.value(name):
            self.uses.append(Unbound(name, token.start, reads_out))

    def call(self, callee: Callee, token: Token, arguments: list[Value], piped: bool = False) -> Value:
        self.uses.append(Call(callee, token.start, arguments, piped))
        if self.called.get(callee.name) is None:
            self.called[callee.name] = token.start
        if (first := self.scope.called(callee.name, token.start)) is not None:
            self.uses.append(Repeat(callee, token.start, first))
        results = callee.interface.results
        if not self.script.outline.is_typed:
            return Value(len(results) or None, callee)
        # Typed code gets a lone output as it is, and several as a record, which may or may not spread.
        return Value(1, callee, results[0]) if len(results) == 1 else Value(None, callee)

    def _postfix(self, value: Value) -> Value:
        while True:
            text = self.peek()
            if text in _DOTS:
                self.at += 1
                token = self.take()
                if self.peek() in ("(", "{}") or self.is_operand():
                    value = self._method(value, token.text)
                else:
                    value = self._part(value, token, token.text if token.text[:1] != '"' and text != "*." else None)
            elif text == "[":
                self.at += 1
                index = self.tokens[self.at]
                literal = index.text.isdecimal() and len(index.text) < 9 and self.peek(1) == "]"
                self.listed("]")
                value = self._part(value, index, int(index.text) if literal else None)
            elif text == "(":
                self._arguments()
                value = UNKNOWN
            elif text in ("++", "--"):
                self.at += 1
            else:
                return value

    def _part(self, value: Value, token: Token, key: str | int | None) -> Value:
        """A property or an element. `key` is None if it is computed."""
        callee = value.callee
        if callee is None or value.channel is not None:
            return UNKNOWN if value.spread is None or key == "out" else ONE
        if key is None or key == "" or token is END:
            return ONE
        self.uses.append(Access(callee, token.start, key))
        channel = callee.outputs.get(key)
        return Value(1, callee, channel) if channel else ONE

    def _method(self, receiver: Value, name: str) -> Value:
        body = self.tokens[self.at + (self.peek() == "(")]
        if name in ("set", "tap") and body.text == "{}":
            for variable in re.findall(r"[\w$]+", self.script.source.inside(body)):
                self.scope.values[variable] = receiver if name == "set" else ONE
            self.at += 1 if self.peek() == "{}" else 3 if self.peek(2) == ")" else 0
            return ONE
        arguments = self._arguments()
        if name in SPLITTERS:
            return Value(self._labels(body) if body.text == "{}" and name in ("branch", "multiMap") else None)
        if name in OPERATORS:
            return ONE
        # Anything else may be a plugin's operator, or code in lib/ that calls a process.
        plain = receiver.spread == 1 and name not in self.script.bound and name not in ("with", "inject")
        return ONE if plain and all(value.spread == 1 for value in arguments) else UNKNOWN

    def _labels(self, closure: Token) -> int | None:
        """The number of channels that a `branch` or `multiMap` gives."""
        source, labels = self.script.source, set()
        tokens = source.folded(closure.start + 1, source.braces[closure.start])
        arrow = next((at for at, token in enumerate(tokens) if token.text == "->"), -1)
        for statement in statements(tokens[arrow + 1 :]):
            at = 0
            while text_at(statement, at + 1) == ":" and statement[at].is_name:
                labels.add(statement[at].text)
                at += 2
        return len(labels) or None

    def _arguments(self) -> list[Value]:
        values = self.listed(")") if self.skip("(") else []
        while self.peek() == "{}":
            self.closure(self.take())
            values.append(ONE)
        return values

    def listed(self, closer: str, keys: bool = False) -> list[Value]:
        """Values with commas between them, up to `closer`. Named arguments together count as one unknown."""
        values, named, lost = [], False, False
        while (text := self.peek()) not in (closer, "", ")", "]"):
            if text == ":" or (self.peek(1) == ":" and text != "["):
                self.at += 1 + (text != ":")
                named = True
                value = self.expression() if self.peek() != closer else ONE
                values += [value] if keys else []
            else:
                values.append(self.expression())
            if not self.skip(",") and self.peek() != closer:
                if not closer:
                    break
                lost = True  # in code that we do not follow
                self.at += not self.is_operand() and self.peek() not in ("", ")", "]")
        if closer:
            self.skip(closer)
        return [UNKNOWN] if lost else [UNKNOWN] * (named and not keys) + values
