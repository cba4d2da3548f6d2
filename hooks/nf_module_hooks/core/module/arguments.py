"""The `--name value` arguments of a module run, against what the module declares."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from ..base.text import sequence
from ..base.wording import did_you_mean
from .component import Component
from .spec import Field

_TYPES = {
    "path": "file", "file": "file", "Path": "file", "Integer": "integer", "Float": "float",
    "Boolean": "boolean", "String": "string", "Map": "map", "Record": "map",
}  # fmt: skip
_FORMS = {
    "boolean": ("(?i)true|false", "true or false"),
    "integer": (r"[-+]?\d+", "an integer"),
    "float": (r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", "a number"),
}
_FILES = ("file", "directory", "path")


class Parameter(NamedTuple):
    name: str
    type: str
    required: bool
    description: str = ""
    choices: Sequence[str] = ()
    is_input: bool = True

    @property
    def usage(self) -> str:
        return f"--{self.name}.id <id>" if self.type == "map" else f"--{self.name} <{self.type or 'value'}>"


class Problem(NamedTuple):
    message: str
    fatal: bool = True


def parameters(component: Component) -> list[Parameter]:
    """The inputs of main.nf with the types that meta.yml gives them, then the module's params."""
    spec = component.spec
    documented = {field.name: field for port in (spec.inputs if spec else []) for field in port.fields}
    found = []
    for item in (item for channel in component.interface.inputs for item in channel.items or [] if item.name):
        field = documented.get(item.name, Field(item.name, {}, ()))
        declared = _TYPES.get("Path" if "<Path>" in item.type else item.type.rstrip("?"), "")
        # Nextflow gives a legacy path input an empty list when it is left out.
        optional = item.type in ("path", "file") or item.type.endswith("?") or field.attributes.get("optional") is True
        kind = field.type if field.type in (*_FILES, *_FORMS, "map", "string") else declared or field.type
        found.append(Parameter(item.name, kind, not optional, field.description, _choices(field)))
    params = spec.params if spec else []
    return found + [Parameter(it.name, it.type, False, it.description, _choices(it), False) for it in params]


def _choices(field: Field) -> list[str]:
    return [str(it).lower() if isinstance(it, bool) else str(it) for it in sequence(field.attributes.get("enum"))]


def _given(arguments: Sequence[str]) -> Iterator[tuple[str, str]]:
    """As Nextflow reads them: `--name=value`, `--name value`, or a bare `--name` for true."""
    for argument, following in zip(arguments, [*arguments[1:], "--"], strict=False):
        if argument.startswith("--") and len(argument) > 2:
            name, equals, value = argument[2:].partition("=")
            yield name, value if equals else "true" if re.match(r"-(-|[A-Za-z])", following) else following


def check_arguments(declared: list[Parameter], arguments: Sequence[str], configured: Collection[str]) -> list[Problem]:
    """`configured` names the params that the pipeline's config supplies."""
    by_name = {parameter.name: parameter for parameter in declared}
    problems, seen = [], set(configured)
    for typed, value in _given(arguments):
        name = re.sub(r"-(\w)", lambda match: match[1].upper(), typed)  # Nextflow reads --min-len as minLen
        parameter = by_name.get(name) or by_name.get(name.partition(".")[0])
        if parameter is None:
            if name.partition(".")[0] not in configured:
                hint = did_you_mean(f"--{typed}", [f"--{it}" for it in by_name], "see --help")
                problems.append(Problem(f"the module declares no --{typed}; {hint}", fatal=False))
            continue
        seen.add(parameter.name)
        if name == parameter.name:
            problems += _check_value(parameter, value)
        elif parameter.type in (*_FILES, *_FORMS, "string"):
            problems.append(Problem(f"--{typed}: {parameter.name} is not a map; write {parameter.usage}"))
    for flag, value, extra in zip(arguments, arguments[1:], arguments[2:], strict=False):
        if flag.startswith("--") and "=" not in flag and not value.startswith("-") and os.path.exists(extra):
            problems.append(
                Problem(f"{flag} takes one value, and {extra} follows it; put a glob in quotes", fatal=False)
            )
    # These can supply values that we cannot see.
    elsewhere = any(it.partition("=")[0] in ("-params-file", "-c", "-config", "-profile") for it in arguments)
    missing = [it for it in declared if it.required and it.name not in seen]
    return problems + [Problem(f"{it.usage} is missing", fatal=not elsewhere) for it in missing]


def _check_value(parameter: Parameter, value: str) -> Iterator[Problem]:
    flag = f"--{parameter.name}"
    if value in ("", "[]") and parameter.type != "string":
        if parameter.required and parameter.type in (*_FILES, *_FORMS):
            yield Problem(f"{flag} needs a value")
        elif not parameter.required:
            yield Problem(f"{flag} is empty, which Nextflow may refuse; to skip it, leave it out", fatal=False)
    elif parameter.type == "map":
        yield Problem(f"{flag} is a map: write {flag}.id {value}")
    elif parameter.type in _FILES:
        for path in _paths(value):
            if "://" not in path and not _matches(path):
                yield Problem(
                    f"{flag}: {'no file matches' if re.search('[*?{[]', path) else 'there is no file'} {path}"
                )
    elif parameter.type in _FORMS and not re.fullmatch(_FORMS[parameter.type][0], value):
        yield Problem(f"{flag} must be {_FORMS[parameter.type][1]}, not '{value}'")
    elif parameter.choices and value not in parameter.choices:
        yield Problem(f"{flag} must be one of {', '.join(parameter.choices)}, not '{value}'")


def _paths(value: str) -> list[str]:
    """Split at the commas that are not inside a glob's braces."""
    return [path.strip() for path in re.split(r",(?![^{}]*\})", value) if path.strip()]


def _matches(pattern: str) -> bool:
    if os.path.exists(os.path.expanduser(pattern)):
        return True
    if braces := re.search(r"\{([^{}]*)\}", pattern):
        return any(_matches(pattern[: braces.start()] + it + pattern[braces.end() :]) for it in braces[1].split(","))
    # In Java's globs, `**.fq` crosses folders too.
    pattern = re.sub(r"\*\*(?=[^/])", "**/*", os.path.expanduser(pattern))
    return next(glob.iglob(pattern, recursive=True), None) is not None
