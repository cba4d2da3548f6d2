"""`update:` in `.nf-core.yml`, by which a pipeline keeps the nf-core tool from updating a module."""

from __future__ import annotations

import os
from pathlib import Path

from ..base.text import TextFile, mapping
from .modules_json import Entry


def load_holds(root: Path) -> dict[str, object]:
    from ..base.yaml_file import YamlFile

    for path in (root / ".nf-core.yml", root / ".nf-core.yaml"):
        if os.path.isfile(path):
            return mapping(mapping(YamlFile(TextFile.read(path)).data).get("update"))
    return {}


def held_at(holds: dict[str, object], entry: Entry) -> str | None:
    """The commit at which the tool keeps it. None if it is free."""
    value: object = holds
    for key in (entry.url, entry.scope, entry.name):
        if isinstance(value, dict):
            value = value.get(key)
    if value is False:
        return entry.commit
    return value if isinstance(value, str) else None
