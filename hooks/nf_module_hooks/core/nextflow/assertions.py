"""What the `then` block of an nf-test reads of the outputs. One that is not emitted is null there."""

from collections.abc import Container, Iterator
from functools import cached_property
from typing import NamedTuple

from ..base.patterns import pattern
from .lexer import Source, Token
from .parser import parse_closure
from .tree import Assign, Binary, Block, Call, Closure, Index, Literal, Name, Node, Property, Unary, Uncertain, descend

# Null has some methods, such as `collect` and `each`, and none of these.
_NOT_OF_NULL = frozenset(["get", "getAt", "size", "first", "last", "flatten", "sort", "contains", "isEmpty"])
_RUN_THEIR_CLOSURES = ("assertAll", "with")
# What is read of `.out`: a name, or nothing if the read is not as plain. It passes over `out` as a whole argument.
_AFTER_OUT = pattern(r"out(?<!\wout)\b(?!,|\)[\s)]*(?:\.match\(|[^\s).?*\[/]|\Z))\.?([\w$]*)")


class Read(NamedTuple):
    key: str | int
    start: int
    fails_on_null: bool


class Then:
    """It is half of a test's code, and is parsed only where its words leave a doubt."""

    def __init__(self, source: Source, brace: int | None) -> None:
        """`brace` opens the block, if there is one."""
        self._source, self._brace = source, brace
        self._span = (0, 0) if brace is None else (brace, source.braces[brace])

    @cached_property
    def _block(self) -> Block:
        return Block([] if self._brace is None else parse_closure(self._source, Token("{}", self._brace)).statements, 0)

    def reads_besides(self, emitted: Container[str | int], kind: str) -> list[Read]:
        """Of `process.out` or `workflow.out`, as `kind` says, but for those that assert that an output is absent."""
        if all(name in emitted for name in _AFTER_OUT.findall(self._source.text, *self._span)):
            return []
        nodes, code = descend(self._block), self._source.code
        fatal = {id(needed) for statement in self._block.statements for needed in _must_not_be_null(statement, code)}
        asked = {id(operand) for node in nodes for operand in _may_be_null(node)}
        return [
            Read(key, node.start, id(node) in fatal)
            for node in nodes
            if id(node) not in asked and (key := _key(node, kind)) is not None and key not in emitted
        ]

    @cached_property
    def expects_failure(self) -> bool:
        for node in descend(self._block):
            match node:
                case Unary("!", Property(_, "failed")):
                    return False
                case Property(Name(), "failed") | Unary("!", Property(_, "success")):
                    return True
                case Binary("==", Property(_, "success"), Literal(_, "false")):
                    return True
        return False


def _key(node: Node, kind: str) -> str | int | None:
    match node:
        case Property(Property(Name(subject), "out"), name) if subject == kind and name:
            return name
        case Index(Property(Name(subject), "out"), Literal(_, text)) | Call(
            Property(Name(subject), "out"), "get", [Literal(_, text)]
        ) if subject == kind:
            return int(text[:9]) if text.isdecimal() else text
    return None


def _may_be_null(node: Node) -> list[Node]:
    match node:
        case Unary("!", operand) | Binary("==", operand, Literal("null")):
            return [operand]
    return []


def _must_not_be_null(node: Node, code: str) -> Iterator[Node]:
    """In the code that is sure to run."""
    parts: list[Node] = []
    match node:
        case Uncertain("assert", _, [claim]):
            parts = [claim]
            yield claim
        case Binary("&&" | "||" | "?:", left):
            parts = [left]
        case Binary(_, left, right):
            parts = [left, right]
        case Assign(_, value) | Unary(_, value):
            parts = [value]
        case Index(receiver) | Property(receiver):
            parts = [receiver]
            if _is_plain_step(node, code):
                yield receiver
        case Call(receiver, name, arguments):
            for argument in arguments:
                is_run = isinstance(argument, Closure) and name in _RUN_THEIR_CLOSURES and receiver is None
                parts += argument.statements if is_run and isinstance(argument, Closure) else [argument]
            if receiver:
                parts.append(receiver)
                if name in _NOT_OF_NULL and _is_plain_step(node, code):
                    yield receiver
    for part in parts:
        yield from _must_not_be_null(part, code)


def _is_plain_step(node: Node, code: str) -> bool:
    """Neither `?.` nor `*.`, which pass null on."""
    return not code[max(node.start - 80, 0) : node.start].rstrip().endswith(("?.", "*.", "?["))
