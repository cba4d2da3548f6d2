"""How a script's workflows and functions use its processes and workflows, statement by statement."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import takewhile

from ..base.patterns import pattern
from .builtins import BUILT_IN
from .expressions import Expressions
from .lexer import Token
from .outline import Definition
from .scope import Scope
from .script import Script
from .syntax import closing, statements, text_at
from .uses import ONE, UNKNOWN, Callee, Unbound, Uncalled, Use

_WORD = pattern(r"[\w$]+")
_MAY_WIRE = pattern(r"[A-Z\d]\(|\.set\s*\{")  # perhaps a process that is not included, or a variable that is set
_CALL_BACKWARDS = pattern(r"\(([\w$]*[a-z])(?![\w.$@&]| wen)")  # from the bracket, it is many times faster
_KEYWORDS = frozenset(["if", "for", "while", "switch", "catch", "return", "assert"])
_EXITS = frozenset(["return", "throw", "exit", "error"])
_DECLARATIONS = frozenset(["include", "import", "process", "workflow", "agent", "record", "enum", "output", "params"])


def read_uses(script: Script, callees: Callable[[str], Callee | None]) -> Iterator[Use]:
    """`callees` gives the process or workflow that a name stands for, where that is known."""
    bodies = [definition for definition in script.definitions if definition.kind in ("workflow", "function")]
    if not bodies:
        return
    top = Statements(script, callees)
    top.top_level()
    top.scope.calls.clear()
    readers = {}
    for definition in bodies:
        reader = readers[definition] = Statements(script, callees)
        if definition.kind == "workflow":
            reader.scope = Scope(top.scope)
            reader.workflow(definition)
        else:
            reader.function(definition)
    # A function runs in the workflow that calls it, and so does a closure that is kept at the top level.
    helpers = [top, *(reader for definition, reader in readers.items() if definition.kind == "function")]
    elsewhere = {name for helper in helpers for name in helper.called}
    for definition, reader in readers.items():
        yield from reader.uses
        for callee, start, deferred in (
            reader.early if definition.kind == "workflow" and not script.outline.calls_by_string else ()
        ):
            later = reader.called.get(callee.name)
            if callee.name not in elsewhere and (callee.name not in reader.called or (later and not deferred)):
                yield Uncalled(callee, start, later)


def unbound_functions(script: Script) -> Iterator[Unbound]:
    """Calls of other names, in closures too, that the script never uses but to call them."""
    code, first = script.source.code, dict[str, int]()
    for definition in script.definitions:
        if definition.kind in ("workflow", "function"):
            start, end = definition.body
            calls = {call[1][::-1]: end - call.end() for call in _CALL_BACKWARDS.finditer(code[start:end][::-1])}
            first = calls | first
    for name in first.keys() - script.bound - BUILT_IN - _KEYWORDS:
        if code.count(name) == code.count(f"{name}("):
            yield Unbound(name, first[name], False)


class Statements(Expressions):
    def top_level(self) -> None:
        """For the variables that legacy scripts set there."""
        source, start = self.script.source, 0
        for include in self.script.includes:  # those that open a script are most of its top level
            if include.fault or source.code[start : include.start].strip():
                break
            start = include.end
        for tokens in statements(source.folded(start, len(source.code))):
            is_function = tokens[-1].text == "{}" and "=" not in (text_at(tokens, 1), text_at(tokens, 2))
            if tokens[0].text == "if" or (tokens[0].text not in _DECLARATIONS and not is_function):
                self.run([tokens])

    def workflow(self, definition: Definition) -> None:
        sections = self.script.sections(definition)
        for tokens in sections.get("take", []):
            self.scope.values[tokens[0].text] = ONE  # its caller's arguments were spread
        for label in ("", "main", "emit", "publish"):
            self.scope.ends = False
            self.run(sections.get(label, []))

    def function(self, definition: Definition) -> None:
        start, end = definition.body
        if self._is_worth_reading(self.script.source.code[start:end]):
            self.scope.deferred = True
            self.scope.values = dict.fromkeys(_WORD.findall(self.script.source.code, definition.start, start), UNKNOWN)
            self.run(statements(self.script.source.folded(start, end)))

    def closure(self, token: Token) -> None:
        source = self.script.source
        if not self._is_worth_reading(source.inside(token)):
            return  # as for nearly all
        tokens = self._inside(token)
        arrow = next((at for at, inner in enumerate(tokens) if inner.text == "->"), -1)
        branches: list[Scope] = []
        with self.branch(branches, deferred=True):
            for parameter in tokens[: max(arrow, 0)]:
                self.scope.values[parameter.text] = UNKNOWN
            self.run(statements(tokens[arrow + 1 :]))
            self.scope.ends = self.scope.may_end = False  # a `return` leaves only the closure
        self.scope.join(branches, exhaustive=False)

    def _is_worth_reading(self, code: str) -> bool:
        code = " ".join(code.split())  # much of it is indentation and blanked comments
        named = self.script.bound.intersection(_WORD.findall(code))
        return _MAY_WIRE.search(code) is not None or any(map(self.callees, named))

    def _inside(self, block: Token) -> list[Token]:
        return self.script.source.folded(block.start + 1, self.script.source.braces[block.start])

    def run(self, found: Iterable[list[Token]]) -> None:
        outer = self.tokens, self.at
        for tokens in found:
            self.start_on(tokens)
            while self.peek():
                before = self.at
                self._statement()
                self.at += self.at == before
        self.tokens, self.at = outer

    def _statement(self) -> None:
        word = self.peek()
        if word == "{}":
            self.run(statements(self._inside(self.take())))
        elif word == "if":
            self._if()
        elif word == "switch":
            self._switch()
        elif word in ("for", "while", "do", "try", "catch", "finally", "else"):
            self._uncertain()
        elif word in ("process", "workflow", "include") and (self.is_operand(1) or self.peek(1) == "{}"):
            self.at = len(self.tokens) - 3  # legacy code may declare them anywhere
        else:
            self._simple()

    def _simple(self) -> None:
        word = self.peek()
        exits = word in _EXITS or (self.peek(1) == "." and self.peek(2) in ("exit", "error") and word != "log")
        if word in ("def", "final", "var", "return", "throw", "assert"):
            self.at += 1
            if self.peek(1) == "" and self.peek():  # `def x`, or `return x`
                self.scope.values.setdefault(self.peek(), self.scope.value(self.peek()) or ONE)
        first = self.tokens[self.at]
        if first.text == "(" and self.peek(2) in (",", ":"):  # `(a, b) = ...` takes one channel each
            names = self._until("=")
            spread = self.expression().spread
            self.scope.values.update(dict.fromkeys(names, ONE if spread else UNKNOWN))
        elif self.peek(1) == ":":  # `a: Type = ...`
            self._until("=")
            self.scope.values[first.text] = self.expression() if self.peek() else self.scope.value(first.text)
        elif self.is_operand(1) and (callee := self.callees(first.text)):  # a call without brackets
            self.at += 1
            self.call(callee, first, self.listed(""))
        else:
            if self.is_operand(1) and first.text.isupper() and self.peek(2) != "=":
                self.unbound(first)
            self.expression()
            while self.is_operand() or self.skip(","):  # the arguments of some other such call
                self.expression()
        if exits:
            self.scope.ends = self.scope.may_end = True

    def _until(self, text: str) -> list[str]:
        passed = []
        while self.peek() and not self.skip(text):
            passed.append(self.take().text)
        return passed

    def _head(self) -> None:
        self.at += 1
        if self.skip("("):
            self.listed(")")

    def _if(self) -> None:
        branches: list[Scope] = []
        exhaustive = False
        while True:
            if self.peek() == "if":
                self._head()
            else:
                exhaustive = True
            with self.branch(branches):
                self._statement()
            if exhaustive or not self.skip("else"):
                break
        self.scope.join(branches, exhaustive)

    def _switch(self) -> None:
        self._head()
        cases: list[list[list[Token]]] = [[]]
        for tokens in statements(self._inside(self.take())) if self.peek() == "{}" else ():
            if tokens[0].text in ("case", "default"):
                cases.append([])
                labels = (at for at, token in enumerate(tokens) if token.text in (":", "->"))
                tokens = tokens[
                    next((at for at in labels if text_at(tokens, at + 1) not in ("case", "default")), 0) + 1 :
                ]
            cases[-1].append(tokens)
        branches: list[Scope] = []
        for case in cases:
            with self.branch(branches):
                self.run(case)
        self.scope.join(branches, exhaustive=False)

    def _uncertain(self) -> None:
        """A loop or a part of a `try`, which may run any number of times, or only in part."""
        branches: list[Scope] = []
        with self.branch(branches, deferred=True):
            if self.peek() in ("for", "catch") and self.peek(1) == "(":
                end = closing(self.tokens, self.at + 1)
                for token in takewhile(
                    lambda token: token.text not in ("in", ":", "="), self.tokens[self.at + 2 : end]
                ):
                    self.scope.values[token.text] = UNKNOWN
            self._head()
            self._statement()
            self.scope.ends = False
        self.scope.join(branches, exhaustive=False)
