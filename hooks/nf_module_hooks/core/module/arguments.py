"""The `--name value` arguments of a module run, against what the module declares."""

import glob
import os
import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from ..base.text import sequence
from ..base.wording import did_you_mean
from ..nextflow.interface import Item
from .component import Component
from .spec import Field

_TYPES = {
    "path": "file", "file": "file", "Path": "file", "Integer": "integer", "Float": "float",
    "Boolean": "boolean", "String": "string", "Map": "map", "Record": "map", "env": "string",
}  # fmt: skip
_FORMS = {
    "boolean": ("(?i)true|false", "true or false"),
    "integer": (r"[-+]?\d+", "an integer"),
    "float": (r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", "a number"),
}
_FILES = ("file", "directory", "path")
_COLLECTIONS = ("List", "Set", "Bag", "Iterable", "Collection")


class Parameter(NamedTuple):
    name: str
    type: str
    required: bool
    description: str = ""
    choices: Sequence[str] = ()
    is_input: bool = True
    default: str | None = None
    is_list: bool = False  # declared as a collection, which no word on the command line can be

    @property
    def usage(self) -> str:
        if self.is_list:
            return f"-params-file <file with the list {self.name}>"
        return f"--{self.name}.id <id>" if self.type == "map" else f"--{self.name} <{self.type or 'value'}>"


class Problem(NamedTuple):
    message: str
    fatal: bool = True


def parameters(component: Component) -> list[Parameter]:
    """The inputs of main.nf with the types that meta.yml gives them, then the module's params."""
    spec = component.spec
    documented = {field.name: field for port in (spec.inputs if spec else []) for field in port.fields}
    found = []
    for item in _items(component):
        name = item.name or (item.text if item.type == "env" else "")
        if not name:
            continue
        field = documented.get(name, Field(name, {}, ()))
        declared = _TYPES.get("Path" if "<Path>" in item.type else item.type.rstrip("?"), "")
        # Nextflow gives a legacy path input an empty list when it is left out, and demands every `val`.
        optional = item.type in ("path", "file") or item.type.endswith("?")
        kind = field.type if field.type in (*_FILES, *_FORMS, "map", "string") else declared or field.type
        default = field.attributes.get("default")
        default = _spelt(default) if isinstance(default, (str, int, float)) else None
        is_list = item.type.partition("<")[0].rstrip("?") in _COLLECTIONS
        default = None if is_list else default
        required = not optional and default is None
        found.append(Parameter(name, kind, required, field.description, _choices(field), True, default, is_list))
    params = spec.params if spec else []
    return found + [
        Parameter(param.name, param.type, False, param.description, _choices(param), False) for param in params
    ]


def _items(component: Component) -> list[Item]:
    return [item for channel in component.interface.inputs for item in channel.items or []]


def unsupported(component: Component) -> Iterator[Problem]:
    """The inputs that `nextflow module run` will not take. A later release may, if they have a name."""
    for item in _items(component):
        if item.type == "stdin":
            yield Problem("Nextflow cannot give a value to its `stdin` input; call the module from a script")
        elif item.type == "env":
            message = f"up to 26.08, Nextflow demands --{item.name or item.text} and then refuses any `env` input"
            yield Problem(f"{message}; if yours does, call the module from a script", fatal=False)


def _spelt(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _choices(field: Field) -> list[str]:
    return list(map(_spelt, sequence(field.attributes.get("enum"))))


class _Given(NamedTuple):
    words: list[str]  # as they were typed
    flag: str = ""  # without its dashes; empty for an option of Nextflow's own
    value: str | None = None  # None for a bare flag, which Nextflow reads as true

    @property
    def name(self) -> str:
        return re.sub(r"-(\w)", lambda match: match[1].upper(), self.flag)  # Nextflow reads --min-len as minLen


def _given(arguments: Sequence[str]) -> Iterator[_Given]:
    """`--name=value`, `--name value`, or a bare `--name`."""
    pending = list(reversed(arguments))
    while pending:
        word = pending.pop()
        flag, equals, value = word[2:].partition("=")
        if not word.startswith("--") or not flag:
            yield _Given([word])
        elif equals:
            yield _Given([word], flag, value)
        elif pending and _is_value(pending[-1]):
            yield _Given([word, pending[-1]], flag, pending.pop())
        else:
            yield _Given([word], flag)


def _is_value(word: str) -> bool:
    return not word.startswith("-") or word == "-" or " " in word or re.fullmatch(_FORMS["float"][0], word) is not None


def for_nextflow(declared: list[Parameter], arguments: Sequence[str], configured: Collection[str]) -> list[str]:
    """The arguments, spelt anew where Nextflow would not read them as they are meant."""
    by_name = {parameter.name: parameter for parameter in declared}
    words, seen = [], set(configured)
    for given in _given(arguments):
        seen.add(given.name.partition(".")[0])
        parameter = by_name.get(given.name)
        is_file = parameter is not None and parameter.type in _FILES
        if is_file and given.value in ("", "[]"):
            continue  # an optional path is skipped by leaving it out
        if is_file and given.value and "{" in given.value:  # it splits at every comma, in a glob's braces too
            words += [f"--{given.flag}", ",".join(name for path in _paths(given.value) for name in _matches(path))]
        else:
            words += [f"--{given.flag}="] if given.value == "" else given.words  # it reads `--x ''` as true
    # It applies no default from meta.yml. One on the command line would outrank a value that we cannot see.
    lacking = [] if _set_elsewhere(arguments) else [parameter for parameter in declared if parameter.name not in seen]
    return words + [f"--{parameter.name}={parameter.default}" for parameter in lacking if parameter.default is not None]


def _set_elsewhere(arguments: Sequence[str]) -> bool:
    return any(word.partition("=")[0] in ("-params-file", "-c", "-config", "-profile") for word in arguments)


def check_arguments(declared: list[Parameter], arguments: Sequence[str], configured: Collection[str]) -> list[Problem]:
    """`configured` names the params that the pipeline's config supplies."""
    by_name = {parameter.name: parameter for parameter in declared}
    problems, seen = [], set(configured)
    for given in (given for given in _given(arguments) if given.flag):
        name, flag = given.name, f"--{given.flag}"
        parameter = by_name.get(name) or by_name.get(name.partition(".")[0])
        if parameter is None:
            if name.partition(".")[0] not in configured:
                hint = did_you_mean(flag, [f"--{known}" for known in by_name], "see --help")
                problems.append(Problem(f"the module declares no {flag}; {hint}", fatal=False))
            continue
        seen.add(parameter.name)
        if parameter.is_list:
            problems.append(Problem(f"{flag}: {_as_list(parameter)}"))
        elif name != parameter.name:
            if parameter.type in (*_FILES, *_FORMS, "string"):
                problems.append(Problem(f"{flag}: {parameter.name} is not a map; write {parameter.usage}"))
        elif given.value is None and parameter.type not in ("boolean", ""):
            problems.append(Problem(f"{flag} needs a value; one that starts with a dash is written {flag}=-x"))
        else:
            problems += _check_value(parameter, "true" if given.value is None else given.value)
    for flag, value, extra in zip(arguments, arguments[1:], arguments[2:], strict=False):
        if flag.startswith("--") and "=" not in flag and not value.startswith("-") and os.path.exists(extra):
            problems.append(
                Problem(f"{flag} takes one value, and {extra} follows it; put a glob in quotes", fatal=False)
            )
    elsewhere = _set_elsewhere(arguments)
    for parameter in declared:
        if parameter.name not in seen and parameter.required:
            if not parameter.is_list:
                problems.append(Problem(f"{parameter.usage} is missing", fatal=not elsewhere))
            elif not elsewhere:
                problems.append(Problem(_as_list(parameter)))
        elif parameter.name not in seen and parameter.default is not None and elsewhere:
            message = (
                f"Nextflow applies no default: unless your settings give it, add --{parameter.name}={parameter.default}"
            )
            problems.append(Problem(message, fatal=False))
    return problems


def _as_list(parameter: Parameter) -> str:
    return (
        f"{parameter.name} is a list, which Nextflow cannot fill from the command line; "
        "give it in a -params-file, or call the module from a script"
    )


def _check_value(parameter: Parameter, value: str) -> Iterator[Problem]:
    flag = f"--{parameter.name}"
    if value in ("", "[]") and parameter.type != "string":
        if parameter.type in _FORMS or (parameter.type in _FILES and parameter.required):
            yield Problem(f"{flag} needs a value")
    elif parameter.type == "map":
        yield Problem(f"{flag} is a map: write {flag}.id {value}")
    elif parameter.type in _FILES and "," in value and os.path.exists(value):
        yield Problem(f"{flag}: Nextflow splits a path at every comma; rename {value}")
    elif parameter.type in _FILES:
        for path in _paths(value):
            if not _matches(path):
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


def _matches(pattern: str) -> list[str]:
    """The files that a path or glob stands for. A URL is taken on trust."""
    if os.path.exists(path := os.path.expanduser(pattern)):
        return [path]
    if braces := re.search(r"\{([^{}]*)\}", pattern):
        choices = (pattern[: braces.start()] + choice + pattern[braces.end() :] for choice in braces[1].split(","))
        return sorted({name for choice in choices for name in _matches(choice)})
    # In Java's globs, `**.fq` crosses folders too.
    return [pattern] if "://" in pattern else sorted(glob.glob(re.sub(r"\*\*(?=[^/])", "**/*", path), recursive=True))
