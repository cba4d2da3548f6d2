"""What is known of an item: its kind and, for a tuple, its elements."""

from collections.abc import Iterable
from functools import reduce
from typing import Literal, NamedTuple

Kind = Literal[
    "unknown",
    "nothing",  # an empty channel has no item, and so fits anything
    "null",
    "boolean",
    "number",
    "text",
    "file",
    "files",  # what a glob matches: one file, or a list of them
    "map",
    "tuple",  # a list whose size is known
    "list",  # any number of its one part
    "repeats",  # its parts, once or more, end to end
    "take",  # whatever a caller passes
    "pending",  # the result of a step on parts that hold a take
]
SCALARS = frozenset(["null", "boolean", "number", "text", "file", "map"])
OPEN = frozenset(["take", "pending"])  # only a caller can tell
_HEAVIEST = 60  # `[it, it]` doubles a shape at each step
Take = tuple[int, ...]  # its position, and whether it is known only if a channel is passed


class Shape(NamedTuple):
    kind: Kind
    parts: tuple["Shape", ...] = ()
    text: str = ""  # a constant, as it is spelt; a pending step's name
    numbers: tuple[int, ...] = ()  # a map's size; a `Take`; a pending step's indexes
    label: str = ""  # what the code calls it
    weight: int = 1  # the number of shapes in it
    takes: frozenset[Take] = frozenset()  # that are among them

    def called(self, label: str) -> "Shape":
        return Shape(self.kind, self.parts, self.text, self.numbers, label, self.weight, self.takes)


UNKNOWN = Shape("unknown")
NOTHING = Shape("nothing")
NULL = Shape("null", text="null")
BOOLEAN = Shape("boolean")
NUMBER = Shape("number")
TEXT = Shape("text")
FILE = Shape("file")
FILES = Shape("files")
MAP = Shape("map")


def made_of(kind: Kind, parts: Iterable[Shape], text: str = "", numbers: tuple[int, ...] = ()) -> Shape:
    parts, weight, takes = tuple(parts), 1, UNKNOWN.takes
    for part in parts:
        weight += part.weight
        takes |= part.takes
    if len(parts) > _HEAVIEST:
        return UNKNOWN
    if weight > _HEAVIEST:
        parts, weight, takes = tuple(UNKNOWN.called(part.label) for part in parts), 1 + len(parts), UNKNOWN.takes
    return Shape(kind, parts, text, numbers, "", weight, takes)


def tuple_of(parts: Iterable[Shape]) -> Shape:
    return made_of("tuple", parts)


def list_of(element: Shape) -> Shape:
    return made_of("list", [element])


def taken(position: int, as_channel: bool = False) -> Shape:
    return Shape("take", numbers=(position, as_channel), takes=frozenset([(position, as_channel)]))


def file_named(name: str) -> Shape:
    return FILE if set(name.replace("${", "")).isdisjoint("*?[{") else FILES


def elements(shape: Shape) -> tuple[Shape, ...] | None:
    """As an operator counts them: anything but a list is one. None if their number is not known."""
    if shape.kind == "tuple":
        return shape.parts
    return (shape,) if shape.kind in SCALARS else None


def merge(one: Shape, other: Shape) -> Shape:
    """What holds for both."""
    if one == other or other.kind == "nothing":
        return one
    if one.kind == "nothing":
        return other
    if one.kind in OPEN:
        return one if one[:4] == other[:4] else UNKNOWN
    if one.kind == other.kind and len(one.parts) == len(other.parts):
        return made_of(one.kind, map(merge, one.parts, other.parts)).called(one.label)
    return Shape("files" if {one.kind, other.kind} == {"file", "files"} else "unknown", label=one.label)


def merged(shapes: Iterable[Shape]) -> Shape:
    return reduce(merge, shapes, NOTHING)


def describe(shape: Shape) -> str:
    """As in `[meta, bam]`."""
    if shape.kind in ("tuple", "repeats"):
        more = ", ..." if shape.kind == "repeats" else ""
        return f"[{', '.join(part.label or _word(part) for part in shape.parts)}{more}]"
    if shape.kind == "list":
        return f"a list of {describe(shape.parts[0])}" if shape.parts[0].parts else f"a list of {shape.parts[0].kind}s"
    if shape.kind == "number" and shape.text:
        return f"the number {shape.text}"
    return shape.text or {"text": "a string", "files": "a file"}.get(shape.kind, f"a {shape.kind}")


def _word(shape: Shape) -> str:
    if shape.kind == "tuple":
        return describe(shape)
    return "?" if shape.kind in ("unknown", *OPEN) else shape.text or shape.kind
