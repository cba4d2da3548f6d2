"""What Groovy and the operators make of a shape. A step on a take waits until a caller has filled it in."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any

from .shapes import FILE, OPEN, SCALARS, UNKNOWN, Shape, Take, elements, list_of, made_of, merged, tuple_of

Step = Callable[..., Shape]  # it takes one or two shapes, and then indexes
_STEPS: dict[str, Step] = {}


def step(function: Step) -> Step:
    @wraps(function)
    def apply(*arguments: Any) -> Shape:
        count = 2 if len(arguments) > 1 and isinstance(arguments[1], Shape) else 1
        shapes, indexes = arguments[:count], arguments[count:]
        if shapes[0].kind in OPEN or shapes[-1].kind in OPEN:
            return made_of("pending", shapes, function.__name__, indexes)
        return function(*arguments)

    _STEPS[function.__name__] = apply
    return apply


def filled(shape: Shape, takes: Mapping[Take, Shape]) -> Shape:
    if not shape.takes:
        return shape
    if shape.kind == "take":
        result = takes[shape.numbers]
    elif shape.kind == "pending":
        result = _STEPS[shape.text](*[filled(part, takes) for part in shape.parts], *shape.numbers)
    else:
        result = made_of(shape.kind, [filled(part, takes) for part in shape.parts])
    return result.called(shape.label) if shape.label else result


@step
def part(shape: Shape, index: int) -> Shape:
    return shape.parts[index] if shape.kind == "tuple" and -len(shape.parts) <= index < len(shape.parts) else UNKNOWN


@step
def sliced(shape: Shape, first: int, last: int) -> Shape:
    """As in `item[1..-1]`."""
    size = len(shape.parts)
    if shape.kind != "tuple" or not (-size <= first < size and -size <= last < size) or first % size > last % size:
        return UNKNOWN
    return tuple_of(shape.parts[first % size : last % size + 1])


@step
def plus(left: Shape, right: Shape) -> Shape:
    if left.kind in ("map", "text") or left.kind == right.kind == "number":
        return Shape(left.kind)
    added = elements(right)
    return tuple_of(left.parts + added) if left.kind == "tuple" and added is not None else UNKNOWN


@step
def member(shape: Shape) -> Shape:
    """Any one element of a list."""
    if shape.kind in ("tuple", "list", "repeats"):
        return merged(shape.parts) if shape.parts else UNKNOWN
    return FILE if shape.kind == "files" else UNKNOWN


@step
def flat_member(shape: Shape) -> Shape:
    """The same, and what is no list stays as it is."""
    return shape if shape.kind in SCALARS else member(shape)


@step
def leaf(shape: Shape) -> Shape:
    return merged(map(leaf, shape.parts)) if shape.parts else flat_member(shape)


@step
def combined(left: Shape, right: Shape, *keys: int) -> Shape:
    """The keys, then the rest of the left, then of the right."""
    ours, theirs = elements(left), elements(right)
    if ours is None or theirs is None or any(not 0 <= key < min(len(ours), len(theirs)) for key in keys):
        return UNKNOWN
    rest = [element for side in (ours, theirs) for index, element in enumerate(side) if index not in keys]
    return tuple_of([*(ours[key] for key in sorted(set(keys))), *rest])


@step
def joined(left: Shape, right: Shape, *keys: int) -> Shape:
    result = combined(left, right, *keys)
    return result.parts[0] if len(result.parts) == 1 else result


@step
def grouped(shape: Shape, *keys: int) -> Shape:
    if shape.kind != "tuple":
        return UNKNOWN
    return tuple_of(
        element if index in keys else list_of(element).called(element.label)
        for index, element in enumerate(shape.parts)
    )


@step
def transposed(shape: Shape, *indexes: int) -> Shape:
    if shape.kind != "tuple":
        return shape if shape.kind in SCALARS else UNKNOWN
    if any(element.kind == "tuple" and not element.parts for element in shape.parts):
        return UNKNOWN  # an empty list has no rows, so that no item may come out
    return tuple_of(
        flat_member(element).called(element.label) if index in indexes or not indexes else element
        for index, element in enumerate(shape.parts)
    )


@step
def same_size(shape: Shape) -> Shape:
    """A tuple in which any element may have been replaced."""
    return tuple_of(UNKNOWN.called(part.label) for part in shape.parts) if shape.kind == "tuple" else UNKNOWN


@step
def collected(shape: Shape, count: int) -> Shape:
    """Items end to end. `count` is their number, or 0 if that is not known."""
    parts = elements(shape)
    if parts is not None and 0 < count < 100:
        return tuple_of(parts * count)
    if shape.kind == "tuple" and len(shape.parts) > 1:
        return made_of("repeats", shape.parts)
    return list_of(flat_member(shape))
