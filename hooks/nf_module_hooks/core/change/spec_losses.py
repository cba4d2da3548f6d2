"""What a rewrite takes out of a section of meta.yml, in words, so that nothing goes unseen."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator
from typing import Any

from ..module.spec import Field, KeyPath, Port, Spec


def losses(spec: Spec, key: str, made: Any, kept: Collection[KeyPath]) -> Iterator[str]:
    """`made` is the new section, and `kept` has the paths of the ports and fields that went into it."""
    noun, ports = key.removesuffix("s"), spec.ports(key)
    gone = []
    for port in ports:
        if port.name and not port.fields and port.path not in kept:
            yield f"the {noun} {port.name}"
        for field in port.fields:
            if field.path not in kept:
                gone.append(field.path)
                yield _in_words(spec, noun, port, field)
    # In a malformed section a value may belong to no field at all.
    names = {path for port in ports for field in port.fields for path in (field.path, (*field.path, "name"))}
    left = Counter(str(value) for _, value in _leaves(made, ()))
    for path, value in _leaves(spec.data.get(key), (key,)):
        if path in names or any(path[: len(prefix)] == prefix for prefix in gone):
            continue
        left[str(value)] -= 1
        if left[str(value)] < 0 and value != "eval":  # which Nextflow's dialect calls a string
            yield f"{_said(spec, path, value, 0)} (line {spec.yaml.place(*path).line})"


def _in_words(spec: Spec, noun: str, port: Port, field: Field) -> str:
    words = f"the {noun} {field.label}"
    if port.name and port.name != field.name:
        words = f"{field.label} of the {noun} {port.name}"
    if field.description:
        words += f", described as: {field.description}"
    details = [
        _said(spec, path, value, len(field.path))
        for path, value in _leaves(spec.at(field.path), field.path)
        if path not in (field.path, (*field.path, "name")) and " ".join(str(value).split()) != field.description
    ]
    return f"{words} ({'; '.join(details)})" if details else words


def _said(spec: Spec, path: KeyPath, value: Any, start: int) -> str:
    keys = ".".join(step for step in path[start:] if isinstance(step, str))
    return f"{keys}: {' '.join((spec.yaml.as_typed(*path) or str(value)).split())}"


def _leaves(value: Any, path: KeyPath) -> Iterator[tuple[KeyPath, Any]]:
    if isinstance(value, (dict, list)):
        for step, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _leaves(inner, (*path, step))
    elif value not in (None, ""):
        yield path, value
