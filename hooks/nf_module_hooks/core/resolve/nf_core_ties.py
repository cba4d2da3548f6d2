"""Which subworkflows and modules of the nf-core tool go together."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path

from ..base.errors import BadFile
from ..base.text import TextFile, sequence
from ..module.files import Files
from ..nextflow.script import Script
from ..project.includes import joined
from ..project.modules_json import Entry

_KINDS = ("modules", "subworkflows")


def installed_by(entry: Entry) -> list[str]:
    """Names of subworkflows, and its own kind if the user asked for it."""
    return [name for name in sequence(entry.record.get("installed_by")) if isinstance(name, str)]


def installers(entry: Entry, entries: Iterable[Entry]) -> list[Entry]:
    names = installed_by(entry)
    return [other for other in entries if other.kind == "subworkflows" and other.name in names]


def included(root: Path, entry: Entry, files: Files) -> list[Entry]:
    """The modules and subworkflows that a subworkflow with these files includes, as if from its own remote."""
    if entry.kind != "subworkflows" or "main.nf" not in files:
        return []
    try:
        script = Script(TextFile(entry.folder / "main.nf", files["main.nf"].data))
    except BadFile:
        return []  # which is reported when its calls are judged
    found = []
    for include in script.includes:
        path = joined(entry.folder, include.source)
        folder = path.parent if path.name in ("main", "main.nf") else path
        if include.source.startswith("../") and folder.is_relative_to(root):
            steps = folder.relative_to(root).parts
            if len(steps) > 2 and steps[0] in _KINDS and not folder.is_relative_to(entry.folder):
                record = {"branch": entry.branch, "installed_by": [entry.name]}
                found.append(Entry(folder, entry.url, steps[0], steps[1], "/".join(steps[2:]), record))
    return found


def ties(entries: Mapping[Path, Entry], includes: Mapping[Path, set[Path]]) -> dict[Path, frozenset[Path]]:
    """For each folder, all that goes with it, however remotely. The tool follows `installed_by` in both directions."""
    links = {folder: includes.get(folder, set()) & entries.keys() for folder in entries}
    for folder, entry in entries.items():
        for user in installers(entry, entries.values()):
            links[folder].add(user.folder)
            links[user.folder].add(folder)

    def reached(start: Path) -> frozenset[Path]:
        found = [start]
        for folder in found:
            found += links[folder].difference(found)
        return frozenset(found)

    return {folder: reached(folder) for folder in entries}
