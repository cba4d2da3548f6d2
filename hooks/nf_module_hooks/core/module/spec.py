"""`meta.yml` in each of its dialects. Reading is lenient: judging it is the job of the checks."""

import re
from collections.abc import Mapping
from functools import cached_property, reduce
from pathlib import Path
from typing import Any, NamedTuple

from ..base.errors import BadFile, Failure, Place
from ..base.text import TextFile, mapping, sequence, string
from .files import File
from .reference import parse_reference
from .version import Constraint

SPEC_NAMES = ("meta.yml", "meta.yaml")
FOR_WORKFLOWS = ">=26.10.0"  # an older Nextflow neither validates nor runs a workflow module
KeyPath = tuple[str | int, ...]


class Field(NamedTuple):
    """One documented value."""

    name: str
    attributes: dict[str, Any]
    path: KeyPath  # to the attributes

    @property
    def keyed(self) -> bool:
        """Written in nf-core's form, `{NAME: {type: ...}}`."""
        return self.path[-1] == self.name and len(self.path) > 2

    @property
    def label(self) -> str:
        return self.name or (f"unnamed {self.type}" if self.type else "unnamed")

    @property
    def type(self) -> str:
        return string(self.attributes.get("type"))

    @property
    def description(self) -> str:
        return " ".join(string(self.attributes.get("description")).split())


class Port(NamedTuple):
    """One documented input, output or topic. Several fields make a tuple."""

    name: str  # the emit or topic name, in the dialects that have it
    fields: list[Field]
    path: KeyPath

    @property
    def label(self) -> str:
        names = ", ".join(field.name or field.type or "unnamed" for field in self.fields)
        return self.name or (f"({names})" if len(self.fields) > 1 else names or "unnamed")


class Dependency(NamedTuple):
    name: str
    constraint: Constraint | None
    place: Place


class Spec:
    def __init__(self, file: TextFile) -> None:
        from ..base.yaml_file import YamlFile  # PyYAML is slow to import, and many runs need no spec

        self.path = file.path
        self.yaml = YamlFile(file)
        self.data = mapping(self.yaml.data)
        self.name = string(self.data.get("name")).removeprefix("@")
        self.requires = mapping(self.data.get("requires"))

    @classmethod
    def among(cls, files: Mapping[str, File], folder: Path) -> "Spec | None":
        name = next((name for name in SPEC_NAMES if name in files), None)
        return cls(TextFile(folder / name, files[name].data)) if name else None

    @property
    def scoped(self) -> bool:
        return "/" in self.name

    @property
    def kind(self) -> str | None:
        """Process or Workflow. Only with a scoped name does leaving it out mean Process."""
        return string(self.data.get("kind")) or ("Process" if self.scoped else None)

    @property
    def version(self) -> str:
        version = self.data.get("version")
        return "" if version is None else string(version) or self.yaml.as_typed("version")

    @property
    def description(self) -> str:
        return " ".join(string(self.data.get("description")).split())

    @property
    def unknown_schema(self) -> str:
        """The version that `$schema` names, as in `module/v2/schema.json`, unless that is the one that we know."""
        end = "/".join(string(self.data.get("$schema")).split("/")[-2:])
        versions = re.findall(r"(?<![a-z\d])v\d+(?:\.\d+)*", end) if end else []
        return versions[-1] if versions and versions[-1] != "v1" else ""

    def at(self, path: KeyPath) -> Any:
        return reduce(lambda data, step: data[step], path, self.yaml.data)

    def ports(self, key: str) -> list[Port]:
        return {"input": self.inputs, "output": self.outputs, "topics": self.topics}[key]

    @cached_property
    def dependencies(self) -> list[Dependency]:
        found = []
        for index, entry in enumerate(sequence(self.requires.get("modules"))):
            place = self.yaml.place("requires", "modules", index)
            try:
                name, constraint = parse_reference(str(entry))
                found.append(Dependency(name, Constraint(constraint) if constraint else None, place))
            except Failure as error:
                raise BadFile(f"requires.modules: {error.message}", "write scope/name@1.2.3", place) from None
        return found

    @cached_property
    def inputs(self) -> list[Port]:
        return read_ports(self.data.get("input"), ("input",))

    @cached_property
    def outputs(self) -> list[Port]:
        return read_ports(self.data.get("output"), ("output",))

    @cached_property
    def topics(self) -> list[Port]:
        return read_ports(self.data.get("topics"), ("topics",))

    @cached_property
    def params(self) -> list[Field]:
        return _fields(sequence(self.data.get("params")), ("params",))

    @cached_property
    def tools(self) -> list[Field]:
        return _fields(sequence(self.data.get("tools")), ("tools",))

    @cached_property
    def fields(self) -> list[Field]:
        return [field for port in self.inputs + self.outputs + self.topics for field in port.fields]


def is_meta(name: str) -> bool:
    return re.fullmatch(r"meta\d*", name) is not None


def readable_spec(files: Mapping[str, File], folder: Path) -> Spec | None:
    """None also if it cannot be parsed: a bundle is never refused over that."""
    try:
        return Spec.among(files, folder)
    except BadFile:
        return None


def read_ports(section: Any, path: KeyPath) -> list[Port]:
    if isinstance(section, dict):  # by name; each entry of the list is one declaration
        ports = []
        for name, entries in section.items():
            if path[0] == "topics" and sequence(entries):
                ports += [
                    Port(name, _fields(entry, (*path, name, index)), (*path, name, index))
                    for index, entry in enumerate(entries)
                ]
            elif path == ("input",) and not mapping(entries).keys().isdisjoint(["type", "description"]):
                ports.append(Port("", [Field(name, entries, (*path, name))], (*path, name)))  # no dialect has this
            else:
                ports.append(Port(name, _fields(entries, (*path, name)), (*path, name)))
        return ports
    ports = []
    for index, entry in enumerate(sequence(section)):
        here = (*path, index)
        values = list(mapping(entry).values())
        if values and all(isinstance(value, list) for value in values):  # older: a list of maps by name
            ports += read_ports(entry, here)
        elif len(values) > 1 and all(isinstance(value, dict) for value in values):  # dashes left out
            ports += [Port("", [field], field.path) for field in _fields(entry, here)]
        else:
            ports.append(Port("", _fields(entry, here), here))
    return ports


def _fields(entry: Any, path: KeyPath) -> list[Field]:
    if isinstance(entry, list):
        return [field for index, item in enumerate(entry) for field in _fields(item, (*path, index))]
    if not isinstance(entry, dict):
        return [Field(string(entry), {}, path)]
    if entry and all(isinstance(value, dict) for value in entry.values()):  # nf-core: {NAME: {type: ...}}
        return [Field(name, attributes, (*path, name)) for name, attributes in entry.items()]
    first = next(iter(entry), "")
    if "name" not in entry and first not in ("type", "description"):  # the same, wrongly indented
        return [Field(first, mapping(entry.get(first)) or entry, path)]
    return [Field(string(entry.get("name")), entry, path)]


def fits_type(value: object, declared: str) -> bool:
    """Whether a literal from a config or from YAML has a type that meta.yml declares."""
    kinds: dict[str, tuple[type, ...]] = {
        "boolean": (bool,),
        "integer": (int,),
        "float": (int, float),
        "string": (str,),
        "file": (str, list),
        "path": (str, list),
    }
    unset = value is None or (value is False and declared in ("string", "file", "path"))
    return unset or declared not in kinds or type(value) in kinds[declared]
