"""What following a script finds. Putting it into words is the job of the checks."""

from typing import Literal, NamedTuple

from ..nextflow.interface import Interface
from ..nextflow.tree import Parameters
from .fit import Conflict, Feed
from .values import Missing, Spot


class Callee(NamedTuple):
    """A process, workflow or function, under the name that one script has for it."""

    name: str
    kind: str
    at: Spot  # its definition
    interface: Interface
    is_typed: bool
    overloads: tuple[Parameters, ...] = ()  # of a function


class Miscount(NamedTuple):
    """A call with another number of arguments than it takes."""

    callee: Callee
    start: int
    given: int
    spreads: tuple[tuple[str, int], ...] = ()  # the owner and number of each argument that is several channels
    is_exact: bool = True  # if not, at least so many are given
    is_piped: bool = False
    is_caught: bool = False  # by a `try`, or by Nextflow in an event handler


class Uncalled(NamedTuple):
    """`P.out`, with no call of P before it on its route."""

    name: str
    start: int
    call: int | None  # one that comes later, or in another branch


class Repeat(NamedTuple):
    """A second call on one path through a workflow."""

    callee: Callee
    start: int
    first: int


class Unbound(NamedTuple):
    """A name that is used as a process or function is, and that the script neither defines nor includes."""

    name: str
    start: int
    reads_out: bool


class Misuse(NamedTuple):
    kind: Literal[
        "spread",  # in a call, which only the legacy parser allows
        "operator on several",
        "no outputs",
        "without out",
        "same emit twice",
        "emits several",
        "emits local",
        "null argument",
        "plain value",
        "field of a channel",
        "waits",
    ]
    start: int
    subject: str
    detail: str = ""


Use = Miscount | Missing | Uncalled | Repeat | Unbound | Misuse | Feed | Conflict
