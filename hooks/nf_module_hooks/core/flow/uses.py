"""What reading a workflow's calls finds. Judging it is the job of the checks."""

from __future__ import annotations

from typing import NamedTuple

from ..base.errors import Place
from ..nextflow.interface import Channel, Interface
from ..nextflow.script import Script


class Callee(NamedTuple):
    """A process or workflow, under the name that one script has for it."""

    name: str
    kind: str
    interface: Interface
    script: Script
    start: int  # of its definition
    outputs: dict[str | int, Channel]  # by name and by position

    @property
    def defined(self) -> Place:
        return self.script.place(self.start)


class Value(NamedTuple):
    """What the code proves about an expression."""

    spread: int | None  # the number of arguments that it makes in a call; None if that is not known
    callee: Callee | None = None  # whose outputs these are
    channel: Channel | None = None  # if it is just one of them

    def either(self, other: Value) -> Value:
        """What holds for both."""
        if self.callee is other.callee and self.channel is other.channel and self.spread == other.spread:
            return self
        return Value(self.spread if self.spread == other.spread else None)


ONE = Value(1)
UNKNOWN = Value(None)


class Call(NamedTuple):
    callee: Callee
    start: int
    arguments: list[Value]
    piped: bool = False


class Access(NamedTuple):
    """`P.out.key` or `P.out[key]`, also through a variable."""

    callee: Callee
    start: int
    key: str | int


class Uncalled(NamedTuple):
    """`P.out`, with no call of P before it in its workflow."""

    callee: Callee
    start: int
    later: int | None  # a call that comes too late


class Repeat(NamedTuple):
    """A second call on one path through a workflow."""

    callee: Callee
    start: int
    first: int


class Unbound(NamedTuple):
    """A name that is used as a process is, and that the script neither defines nor includes."""

    name: str
    start: int
    reads_out: bool


Use = Call | Access | Uncalled | Repeat | Unbound
