"""Pins: the versions asked for in `nextflow_spec.json`, or in the `modules` scope of the config."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterator
from pathlib import Path

from ..base.errors import BadFile, Failure, Place
from ..base.text import TextFile
from ..module.reference import is_name
from ..module.version import Constraint, Requirement
from ..nextflow.config import Assignment, Config

SPEC_FILE = "nextflow_spec.json"


def read_pins(root: Path, config: Config) -> dict[str, list[Requirement]]:
    pins: dict[str, list[Requirement]] = {}
    for key, value, place in _entries(root, config):
        name = key.removeprefix("@")
        if not is_name(name):
            raise BadFile(f"the pin {key} is not a module name", "write scope/name", place)
        if not isinstance(value, str):
            raise BadFile(f"the pin of {name} is not plain text", 'write it in quotes: "1.2.3"', place)
        try:
            pins.setdefault(name, []).append(Requirement(Constraint(value), place, pin=True))
        except Failure as error:
            raise BadFile(f"the pin of {name}: {error.message}", error.hint, place) from None
    return pins


def require_pins(config: Config) -> None:
    """Call this before choosing a version unasked."""
    for gap in config.gaps:
        raise Failure(f"cannot tell which versions are pinned: {gap.message}", gap.hint, gap.place)


def _entries(root: Path, config: Config) -> Iterator[tuple[str, object, Place]]:
    if os.path.isfile(root / SPEC_FILE):
        file = TextFile.read(root / SPEC_FILE)
        entries = file.json_object().get("modules", {})
        if not isinstance(entries, dict):
            raise BadFile("modules must be an object", 'write {"scope/name": "1.2.3"}', file.find('"modules"'))
        for key, value in entries.items():
            yield key, value, file.find(f'"{key}"')
    for assignment in _in_config(config):
        yield assignment.key[1], assignment.value, assignment.place


def _in_config(config: Config) -> list[Assignment]:
    keys = dict.fromkeys(found.key for found in config.under("modules") if len(found.key) == 2)
    return [found for key in keys if "/" in key[1] and (found := config.last(*key))]


def repin(root: Path, name: str, value: str | None, start: bool = False) -> dict[Path, bytes]:
    """The files to rewrite so that a module's pin is `value`, or is gone. Only `start` begins pinning."""
    changes = {}
    in_config = [found for found in _in_config(Config(root / "nextflow.config")) if found.key[1].lstrip("@") == name]
    for found in in_config:
        file, first, last = found.source.file, found.tokens[0], found.tokens[-1]
        quote = "'" if file.text[first.start] == "'" else '"'
        if value is None:
            changes[file.path] = file.encode(file.replaced(found.start, last.end, ""))
        elif found.literal != value:
            changes[file.path] = file.encode(file.replaced(first.start, last.end, f"{quote}{value}{quote}"))

    path = root / SPEC_FILE
    file = TextFile.read(path) if os.path.isfile(path) else TextFile(path, b"{}\n")
    data = file.json_object()
    old = data.get("modules", {})
    keys = [key for key in old if key.removeprefix("@") == name]
    if not keys and not in_config and (start or "modules" in data):
        keys = [f"@{name}" if any(key.startswith("@") for key in old) else name]
    if value is None:
        new = {key: pin for key, pin in old.items() if key not in keys}
    else:
        new = old | dict.fromkeys(keys, value)
    if new != old:
        indent = re.search(r"\n([ \t]+)", file.text)
        text = json.dumps(data | {"modules": new}, indent=indent[1] if indent else 2, ensure_ascii=False) + "\n"
        text = re.sub("[\ud800-\udc7f\udd00-\udfff]", lambda lone: ascii(lone.group())[1:-1], text)
        changes[path] = file.encode(text.replace("\n", "\r\n") if "\r\n" in file.text else text)
    return changes
