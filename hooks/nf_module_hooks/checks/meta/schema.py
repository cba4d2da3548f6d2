"""meta.yml against the bundled JSON Schema, in plain words, and the slips that a schema lets through."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import jsonschema_rs

from ...core.base.wording import did_you_mean, near_match
from ...core.module.spec import KeyPath, Spec, read_ports
from ...findings.finding import Edit, Finding, finding

_SCHEMA = json.loads((Path(__file__).parents[2] / "meta.schema.json").read_bytes())
_KNOWN = {part: frozenset(_SCHEMA["$defs"][part]["properties"]) for part in ("common", "item", "tool", "param")}
_LISTS = frozenset("keywords authors maintainers tools components ontologies enum modules params licence".split())  # noqa: SIM905
_EXAMPLES = {"version": "1.0.0", "license": "MIT", "type": "file"}


@cache
def _validator(dialect: str) -> Any:
    return jsonschema_rs.Draft202012Validator({"$defs": _SCHEMA["$defs"], "$ref": f"#/$defs/{dialect}"})


def check_schema(spec: Spec, dialect: str) -> Iterator[Finding]:
    """`dialect` is registry, module or subworkflow. Only in the first does a fault break anything."""
    harmless = dialect != "registry"
    explained: list[KeyPath] = []
    for field in spec.fields + spec.tools:
        if field.name and field.attributes.get(field.name, "") is None and len(field.attributes) > 1:
            key = next(key for key in field.attributes if key != field.name)
            explained.append(field.path)
            message = f"{key} is level with {field.name}, so it does not belong to it"
            hint = f"indent {key} and the keys after it further than {field.name}"
            yield finding("meta-schema", spec.yaml.place(*field.path, key), message, hint, harmless=harmless)
    validator = _validator(dialect)
    if validator.is_valid(spec.data):
        return
    reported = set()
    # For one value, the error that lists the choices says the most.
    for error in sorted(validator.iter_errors(spec.data), key=lambda error: error.kind.name != "enum"):
        path = _real_path(spec.data, error.instance_path)
        fault = (path, error.kind.property if error.kind.name == "required" else None)
        placeholder = str(error.instance).startswith("TODO: Add")
        if fault not in reported and not placeholder and not any(path[: len(prefix)] == prefix for prefix in explained):
            reported.add(fault)
            yield finding("meta-schema", spec.yaml.place(*path), *_in_words(spec, error, path), harmless=harmless)


def _real_path(data: Any, steps: Sequence[str | int]) -> KeyPath:
    """The validator gives a key that is made of digits as a number."""
    path: list[str | int] = []
    for step in steps:
        path.append(str(step) if isinstance(data, dict) else int(step))
        data = data.get(path[-1]) if isinstance(data, dict) else data[path[-1]]
    return tuple(path)


def _in_words(spec: Spec, error: Any, path: KeyPath) -> tuple[str, str]:
    keys = [step or '""' for step in path if isinstance(step, str)]
    subject = spec.path.name if not path else keys[-1] if isinstance(path[-1], str) else f"an entry of {keys[-1]}"
    kind, value = error.kind.name, error.instance
    if kind == "required":
        key = error.kind.property
        return f"{subject} has no {key}", f"add `{key}: {_EXAMPLES.get(key, '...')}`"
    typed = spec.yaml.as_typed(*path)
    actual = "a list" if isinstance(value, list) else "a map" if isinstance(value, dict) else "empty"
    actual = f"`{typed[:60]}`" if typed else actual
    if kind == "enum":
        choices = [choice for choice in error.kind.options if choice != "eval" or not spec.scoped]
        if subject == "type" and typed == "val":
            return "type cannot be `val`", "write the type of the value: string, integer, float, boolean, list or map"
        if subject == "type" and typed == "path" and "file" in choices:
            return "type cannot be `path`", "write file or directory"
        return f"{subject} cannot be {actual}", did_you_mean(typed, choices, f"write one of {', '.join(choices)}")
    schema = _SCHEMA
    for step in error.schema_path[:-1]:
        schema = schema[step]
    expected = schema["title"]
    if kind == "type" and expected == "text" and typed:
        hint = f'write it in quotes: "{typed}"'
        if subject == "version":
            hint = f"write MAJOR.MINOR.PATCH: {typed}{'.0' * (2 - typed.count('.'))}"
        return f"{subject} must be text, but YAML does not read {typed} as text", hint
    if kind == "type" and expected == "a list" and typed:
        return f"{subject} must be a list, not {actual}", f"write `{subject}: [{typed[:60]}]`"
    instead = f", not {actual}" if kind in ("type", "pattern", "minLength") else ""
    return f"{subject} must be {expected}{instead}", "correct it here"


def check_keys(spec: Spec) -> Iterator[Finding]:
    for key, place in spec.yaml.duplicates:
        yield finding(
            "duplicate-key", place, f"{key or 'the empty key'} stands twice, and only this one counts", "merge the two"
        )
    for key in ("components", "extra_args"):
        if spec.scoped and key in spec.data:
            hint = "list them in requires.modules" if key == "components" else "describe them in README.md"
            yield finding("deprecated-key", spec.yaml.place(key), f"{key} is deprecated", hint)
    maps: list[tuple[KeyPath, dict[str, Any], frozenset[str]]] = [
        ((), spec.data, _KNOWN["common"] if spec.scoped else _KNOWN["common"] - {"version", "license", "requires"}),
        (("requires",), spec.requires, frozenset(["nextflow", "modules"])),
    ]
    for part, fields in (("item", spec.fields), ("tool", spec.tools), ("param", spec.params)):
        maps += [
            (field.path, field.attributes, _KNOWN[part] | {field.name})
            for field in fields
            if not _KNOWN[part].issuperset(field.attributes)
        ]
    # Nextflow passes unknown keys through, so only a near miss is worth a word.
    for path, data, known in maps:
        for key in data.keys() - known:
            if "*" not in key and (match := near_match(key, known - data.keys(), cutoff=0.75)):  # else a pattern
                place = spec.yaml.place(*path, key)
                # Clear, unless another key is as likely or the value is not what that key takes.
                rival = near_match(key, known - data.keys() - {match}, cutoff=0.75)
                clear = not rival and _takes(match, data[key]) and _is_only_claim(key, match, data)
                start = spec.yaml.file.offset(place)
                fix = (
                    Edit(start, start + len(key), match)
                    if clear and spec.yaml.file.text.startswith(key, start)
                    else None
                )
                yield finding("misspelt-key", place, f"no tool reads the key {key}", f"did you mean {match}?", fix=fix)


def _takes(key: str, value: Any) -> bool:
    if key in ("input", "output", "topics"):  # else `topic: [genomics]` would be renamed, and then emptied
        fields = [field for port in read_ports(value, (key,)) for field in port.fields]
        return value == [] or any(field.type for field in fields) or any(field.description for field in fields)
    return isinstance(value, list) == (key in _LISTS)


def _is_only_claim(key: str, match: str, data: dict[str, Any]) -> bool:
    return near_match(match, data.keys() - {key}, cutoff=0.75) is None
