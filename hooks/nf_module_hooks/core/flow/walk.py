"""How a script's workflows and functions use its processes and workflows."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import reduce

from ..nextflow import tree
from ..nextflow.bodies import Program
from ..nextflow.tree import Node
from .builtins import BUILT_IN, OPERATORS, PLAIN_FUNCTIONS, PLAIN_NAMES, SPLITTERS
from .scope import Scope
from .uses import ONE, UNKNOWN, Access, Call, Callee, Repeat, Unbound, Uncalled, Use, Value


def read_uses(program: Program, bound: frozenset[str], callees: Callable[[str], Callee | None]) -> Iterator[Use]:
    """`callees` gives the process or workflow that a name stands for, where that is known."""
    top = Walk(program, bound, callees, Scope())
    top.run(program.top_level)
    top.scope.calls.clear()
    walks, elsewhere = [], set(top.called)
    for body in program.bodies:
        is_workflow = body.kind == "workflow"
        walk = Walk(program, bound, callees, Scope(top.scope, deferred=not is_workflow))
        walk.scope.values = dict.fromkeys(body.parameters, ONE if is_workflow else UNKNOWN)
        for label in ("", "main", "emit", "publish"):
            walk.scope.ends = False
            walk.run(body.sections.get(label, []))
        yield from walk.uses
        if is_workflow:
            walks.append(walk)
        else:  # a function runs in the workflow that calls it, as a closure from the top level does
            elsewhere.update(walk.called)
    for walk in walks:
        for callee, start, deferred in walk.early:
            later = walk.called.get(callee.name)
            if callee.name not in elsewhere and (callee.name not in walk.called or (later and not deferred)):
                yield Uncalled(callee, start, later)


class Walk:
    def __init__(
        self, program: Program, bound: frozenset[str], callees: Callable[[str], Callee | None], scope: Scope
    ) -> None:
        self.is_typed = program.is_typed
        self.bound = bound
        self.callees = callees
        self.scope = scope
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

    def run(self, nodes: list[Node]) -> list[Value]:
        return [self.value(node) for node in nodes]

    def perhaps(self, names: tuple[str, ...], nodes: list[Node]) -> list[Value]:
        branches: list[Scope] = []
        with self.branch(branches, deferred=True):
            self.scope.values.update(dict.fromkeys(names, UNKNOWN))
            values = self.run(nodes)
            self.scope.ends = self.scope.may_end = False
        self.scope.join(branches, exhaustive=False)
        return values

    def value(self, node: Node) -> Value:
        match node:
            case tree.Name():
                return self._name(node)
            case tree.Call():
                return self._call(node)
            case tree.Property():
                return self._property(node)
            case tree.Index(receiver, key, start):
                value, _ = self.run([receiver, key])
                is_number = isinstance(key, tree.Literal) and key.kind == "number" and key.text[:9].isdecimal()
                return self._part(value, start, int(tree.spelt(key)[:9]) if is_number else "")
            case tree.ListOf(parts) | tree.MapOf(_, parts):
                return ONE if all(value.spread == 1 for value in self.run(parts)) else UNKNOWN
            case tree.Closure(parameters, statements):
                self.perhaps(parameters.names, statements)
            case tree.Uncertain(_, names, statements):
                self.perhaps(tuple(names), statements)
            case tree.Unary(operator, operand):
                self.value(operand)
                return UNKNOWN if operator == "*" else ONE
            case tree.Binary():
                return self._binary(node)
            case tree.Assign():
                return self._assign(node)
            case tree.Choice():
                return self._choice(node)
            case tree.Exit(_, result):
                self.value(result)
                self.scope.ends = self.scope.may_end = True
            case tree.Labelled(_, statement):
                self.value(statement)
            case tree.Block(parts) | tree.Opaque(parts):
                self.run(parts)
                return UNKNOWN
        return ONE

    def _callee(self, node: Node) -> Callee | None:
        """Unless a variable hides it."""
        if isinstance(node, tree.Name) and node.text in self.bound and not self.scope.value(node.text):
            return self.callees(node.text)
        return None

    def _unbound(self, name: str, start: int, reads_out: bool = False) -> None:
        if name not in self.bound and name not in BUILT_IN and not self.scope.value(name):
            self.uses.append(Unbound(name, start, reads_out))

    def _name(self, node: tree.Name) -> Value:
        if self._callee(node):
            self.called.setdefault(node.text, None)
        return self.scope.value(node.text) or (ONE if node.text in PLAIN_NAMES else UNKNOWN)

    def _property(self, node: tree.Property) -> Value:
        if node.name == "out" and isinstance(node.receiver, tree.Name):
            if callee := self._callee(node.receiver):
                if callee.name not in self.called:
                    self.early.append((callee, node.receiver.start, self.scope.deferred))
                return Value(len(callee.interface.results) or None, callee)
            self._unbound(*node.receiver, reads_out=True)
        return self._part(self.value(node.receiver), node.start, node.name)

    def _part(self, value: Value, start: int, key: str | int) -> Value:
        callee = value.callee
        if callee is None or value.channel is not None:
            return UNKNOWN if value.spread is None or key == "out" else ONE
        if key == "":
            return ONE
        self.uses.append(Access(callee, start, key))
        channel = callee.outputs.get(key)
        return Value(1, callee, channel) if channel else ONE

    def _invoke(self, callee: Callee, start: int, arguments: list[Value], piped: bool = False) -> Value:
        self.uses.append(Call(callee, start, arguments, piped))
        if self.called.get(callee.name) is None:
            self.called[callee.name] = start
        if (first := self.scope.called(callee.name, start)) is not None:
            self.uses.append(Repeat(callee, start, first))
        results = callee.interface.results
        if not self.is_typed:
            return Value(len(results) or None, callee)
        # Typed code gets a lone output as it is, and several as a record, which may or may not spread.
        return Value(1, callee, results[0]) if len(results) == 1 else Value(None, callee)

    def _call(self, node: tree.Call) -> Value:
        if node.receiver is not None:
            value = self._method(self.value(node.receiver), node)
            if node.name in ("add", "addAll", "put", "push") and isinstance(node.receiver, tree.Name):
                self.scope.values[node.receiver.text] = UNKNOWN  # it may now hold several channels
        elif callee := self.callees(node.name):
            return self._invoke(callee, node.start, self.run(node.arguments))
        else:
            holds_several = any(value.spread != 1 for value in self.run(node.arguments))
            self._unbound(node.name, node.start)
            plain = node.name in PLAIN_FUNCTIONS and node.name not in self.bound
            value = ONE if plain and not (holds_several and node.name in ("tuple", "record")) else UNKNOWN
        if node.name in ("exit", "error") and not (node.receiver and tree.spelt(node.receiver) == "log"):
            self.scope.ends = self.scope.may_end = True
        return value

    def _method(self, receiver: Value, node: tree.Call) -> Value:
        last = node.arguments[-1] if node.arguments else None
        statements = last.statements if isinstance(last, tree.Closure) else []
        if node.name in ("set", "tap") and statements:
            for name in statements:
                self.scope.values[tree.spelt(name)] = receiver if node.name == "set" else ONE
            return ONE
        arguments = self.run(node.arguments)
        if node.name in SPLITTERS:
            labels = set()
            for statement in statements if node.name in ("branch", "multiMap") else ():
                while isinstance(statement, tree.Labelled):
                    labels.add(statement.label)
                    statement = statement.statement
            return Value(len(labels) or None)
        if node.name in OPERATORS:
            return ONE
        # Anything else may be a plugin's operator, or code in lib/ that calls a process.
        plain = receiver.spread == 1 and node.name not in self.bound and node.name not in ("with", "inject")
        return ONE if plain and all(value.spread == 1 for value in arguments) else UNKNOWN

    def _binary(self, node: tree.Binary) -> Value:
        if node.operator == "|":
            callee = self._callee(node.left)
            if callee and callee.name not in self.called:
                return self._stage(self._invoke(callee, node.left.start, [], piped=True), node.right)
            if isinstance(node.left, tree.Name) and node.left.text.isupper():
                self._unbound(*node.left)
            return self._stage(self.value(node.left), node.right)
        left = self.value(node.left)
        if node.operator in ("&&", "||", "?:"):
            [right] = self.perhaps((), [node.right])
            return left.either(right) if node.operator == "?:" else ONE
        right = self.value(node.right)
        if node.operator == "<<" and isinstance(node.left, tree.Name):
            self.scope.values[node.left.text] = UNKNOWN
        return UNKNOWN if node.operator in ("<<", "&") and (left.spread, right.spread) != (1, 1) else ONE

    def _stage(self, piped: Value, node: Node) -> Value:
        if isinstance(node, tree.Binary) and node.operator == "&":
            self._stage(piped, node.left)
            self._stage(piped, node.right)
            return UNKNOWN
        if isinstance(node, tree.Name) and not self.scope.value(node.text):
            node = tree.Call(None, node.text, [], node.start, node.start)
        if not isinstance(node, tree.Call) or node.receiver or self.scope.value(node.name):
            self.value(node)
            return UNKNOWN
        if callee := self.callees(node.name):
            return self._invoke(callee, node.start, [UNKNOWN] if self.run(node.arguments) else [piped], piped=True)
        self._unbound(node.name, node.start)
        value = self._method(piped, node)
        return value if node.name in OPERATORS or node.name in SPLITTERS else UNKNOWN

    def _assign(self, node: tree.Assign) -> Value:
        value, target = self.value(node.value), node.target
        if isinstance(target, tree.Name):
            self.scope.values[target.text] = value
        elif isinstance(target, tree.ListOf):
            self.scope.values.update(dict.fromkeys(map(tree.spelt, target.items), ONE if value.spread else UNKNOWN))
        elif value.spread != 1:  # a map or list now holds several channels
            while isinstance(target, (tree.Property, tree.Index)):
                target = target.receiver
            self.scope.values[tree.spelt(target)] = UNKNOWN
        return value

    def _choice(self, node: tree.Choice) -> Value:
        self.run(node.conditions)
        branches: list[Scope] = []
        values = []
        for body in node.bodies:
            with self.branch(branches):
                values.append(self.value(body))
        self.scope.join(branches, exhaustive=len(node.bodies) > len(node.conditions))
        return reduce(Value.either, values) if values else UNKNOWN
