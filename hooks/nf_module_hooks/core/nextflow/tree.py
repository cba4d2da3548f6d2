"""What the parser makes of code. Each `start` is the offset that a finding would point to."""

import typing
from typing import Any, NamedTuple, Union


class Name(NamedTuple):
    text: str
    start: int


class Literal(NamedTuple):
    kind: typing.Literal["text", "number", "boolean", "null"]
    text: str  # for a string, what is between its quotes
    start: int


class Template(NamedTuple):
    """A string with interpolations. Of these, only reads such as `${P.out.x}` are parsed."""

    text: str
    reads: list["Node"]
    start: int


class ListOf(NamedTuple):
    items: list["Node"]
    start: int


class MapOf(NamedTuple):
    keys: list[str]  # each is empty if it is computed
    values: list["Node"]
    start: int


class Property(NamedTuple):
    receiver: "Node"
    name: str  # empty if it is computed, or follows `*.`
    start: int


class Index(NamedTuple):
    receiver: "Node"
    key: "Node"
    start: int


class Call(NamedTuple):
    receiver: "Node | None"
    name: str  # as for a property
    arguments: list["Node"]  # as Groovy passes them: the named ones first, in one map, and a trailing closure last
    start: int
    end: int


class Parameters(NamedTuple):
    names: tuple[str, ...]
    fewest: int  # the rest have defaults
    is_open: bool = False  # the last takes any number


class Closure(NamedTuple):
    parameters: Parameters
    statements: list["Node"]
    start: int


class Unary(NamedTuple):
    operator: str  # `*` spreads a list, and also marks what may be any number of arguments
    operand: "Node"
    start: int


class Binary(NamedTuple):
    operator: str
    left: "Node"
    right: "Node"
    start: int


class Assign(NamedTuple):
    target: "Node"  # a list of names in `(a, b) = ...`
    value: "Node"
    declares: bool  # with `def` or a type
    start: int


class Block(NamedTuple):
    statements: list["Node"]
    start: int


class Choice(NamedTuple):
    """`if`, `? :`, or a `switch` in which no case falls through. A body beyond the conditions is the `else`."""

    conditions: list["Node"]
    bodies: list["Node"]
    start: int


class Uncertain(NamedTuple):
    """A loop or a part of a `try`, which may run any number of times, or only in part."""

    keyword: str
    names: list[str]  # that it binds
    statements: list["Node"]
    start: int


class Exit(NamedTuple):
    keyword: str  # return or throw
    value: "Node"
    start: int


class Labelled(NamedTuple):
    label: str
    statement: "Node"
    start: int


class Opaque(NamedTuple):
    """Code that is not understood, with the parts of it that are."""

    parts: list["Node"]
    start: int


Node = Union[  # noqa: UP007
    Name, Literal, Template, ListOf, MapOf, Property, Index, Call, Closure, Unary, Binary,
    Assign, Block, Choice, Uncertain, Exit, Labelled, Opaque,
]  # fmt: skip


_NODES = frozenset(typing.get_args(Node))


def descend(node: Node) -> list[Node]:
    """The node and all that are inside it."""
    found: list[Any] = [node]
    for outer in found:
        for field in outer:
            if type(field) in _NODES:
                found.append(field)
            elif type(field) is list and field and type(field[0]) in _NODES:
                found += field
    return found


def beginning(node: Node) -> int:
    """The offset of its first word."""
    while True:
        if isinstance(node, (Property, Index, Call)) and node.receiver is not None:
            node = node.receiver
        elif isinstance(node, Binary):
            node = node.left
        else:
            return node.start


def spelt(node: Node) -> str:
    """The code of a simple expression, however it was laid out."""
    if isinstance(node, Name):  # these three are most, and `match` is slow
        return node.text
    if isinstance(node, Literal):
        return f"'{node.text}'" if node.kind == "text" else node.text
    if isinstance(node, Property):
        return f"{spelt(node.receiver)}.{node.name}"
    match node:
        case Template(text):
            return f'"{text}"'
        case ListOf(items):
            return f"[{', '.join(map(spelt, items))}]"
        case Index(receiver, key):
            return f"{spelt(receiver)}[{spelt(key)}]"
        case Call(receiver, name, arguments):
            before = f"{spelt(receiver)}." if receiver else ""
            return f"{before}{name}({', '.join(map(spelt, arguments))})"
        case Unary(operator, operand):
            return f"{operator}{_bracketed(operand)}"
        case Binary(operator, left, right):
            is_chain = isinstance(left, Binary) and left.operator == operator
            return f"{spelt(left) if is_chain else _bracketed(left)} {operator} {_bracketed(right)}"
    return "..."


def _bracketed(node: Node) -> str:
    return f"({spelt(node)})" if isinstance(node, Binary) else spelt(node)
