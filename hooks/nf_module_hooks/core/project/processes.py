"""Every name under which a selector can find a process of the pipeline. In doubt a name counts."""

import os
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ..nextflow.lexer import words
from ..nextflow.script import Script
from .includes import Kind
from .project import Project
from .unused import is_never_read

_PARTS = frozenset(["modules", "subworkflows", "workflows"])
_LETTERS = 1_000_000  # in all qualified names. Workflows that each call two more make them without end.


class ProcessNames(NamedTuple):
    plain: list[str]  # as defined, and the aliases
    qualified: list[str]


class _Meaning(NamedTuple):
    kind: str  # process, workflow or function
    path: Path
    name: str  # as it is defined there


class _Unknown(Exception):
    """Some process may have a name that we cannot tell."""


def process_names(project: Project) -> ProcessNames | None:
    """None where they are not all known."""
    try:
        entries = _entries(project)
        scripts = _loaded(project, entries)
        pipeline = _Pipeline(project, scripts)
        plain = {name for path in scripts for name in pipeline.processes(path)}
        return ProcessNames(sorted(plain), sorted(pipeline.qualified(entries))) if plain else None
    except (_Unknown, RecursionError):
        return None


def _entries(project: Project) -> list[Path]:
    """The scripts that may be launched, also with `-entry`."""
    found, start = [], len(str(project.root))
    for path in project.scripts:
        folders = str(path)[start:].split(os.sep)[:-1]
        is_part = not _PARTS.isdisjoint(folders)
        if "tests" in folders:
            continue
        if not (script := project.reader.sound_script(path)):
            if not is_part:
                raise _Unknown
        elif script.has_entry_workflow or (not is_part and _may_be_launched(project, script)):
            found.append(path)
    return found


def _may_be_launched(project: Project, script: Script) -> bool:
    if script.path == project.root / "main.nf":
        return True
    has_workflow = any(definition.kind == "workflow" for definition in script.definitions)
    return has_workflow and is_never_read(project, script)


def _loaded(project: Project, entries: list[Path]) -> dict[Path, Script]:
    scripts: dict[Path, Script] = {}
    pending = list(entries)
    for path in pending:
        if path in scripts:
            continue
        script = project.reader.sound_script(path)
        if script is None or script.outline.calls_by_string:
            raise _Unknown
        scripts[path] = script
        for link in project.graph.links(path):
            if link.path:
                pending.append(link.path)
            elif link.kind is not Kind.PLUGIN:
                raise _Unknown
    return scripts


class _Pipeline:
    def __init__(self, project: Project, scripts: dict[Path, Script]) -> None:
        self._project = project
        self._scripts = scripts
        self._meanings = cache(self._read_meanings)
        self._mentions = cache(self._read_mentions)

    def processes(self, path: Path) -> list[str]:
        return [name for name, meanings in self._meanings(path).items() for one in meanings if one.kind == "process"]

    def _read_meanings(self, path: Path) -> dict[str, list[_Meaning]]:
        """What each name of a script stands for. Two branches may include it from different places."""
        script = self._scripts[path]
        kinds = dict.fromkeys(script.defined, "process")  # as are those that legacy code defines under an `if`
        kinds |= {name: "process" if kind == "agent" else kind for kind, name, *_ in script.definitions}
        found = {name: [_Meaning(kind, path, name)] for name, kind in kinds.items()}
        for link in self._project.graph.links(path):
            if link.path is None:
                continue
            offered = self._meanings(link.path)
            for name, local in link.include.bindings:
                meanings = offered.get("" if name.text == "workflow" else name.text, [])
                if not meanings and any(other.kind == "workflow" for other in self._scripts[link.path].definitions):
                    raise _Unknown
                if not meanings and name != local:  # a process that was renamed will keep its alias
                    meanings = [_Meaning("process", link.path, name.text)]
                found.setdefault(local.text, []).extend(meanings)
        return found

    def _read_mentions(self, path: Path) -> dict[str, set[str]]:
        script = self._scripts[path]
        return self._project.memo.recall(["mentions", script.file.text], lambda: _mentions(script))

    def qualified(self, entries: list[Path]) -> set[str]:
        pending: list[tuple[str, _Meaning, tuple[_Meaning, ...]]] = []
        for path in entries:
            called = {name for names in self._mentions(path).values() for name in names}
            for name, meanings in self._meanings(path).items():
                # One that nothing calls is there for `-entry`.
                roots = (meaning for meaning in meanings if meaning.kind == "workflow" and name not in called)
                pending += [(f"{name}:" if name else "", root, ()) for root in roots]
        found, letters = set(), 0
        for prefix, caller, above in pending:
            for name in self._mentions(caller.path).get(caller.name, ()):
                letters += len(prefix) + len(name)
                for meaning in self._meanings(caller.path).get(name, ()):
                    if meaning.kind == "process":
                        found.add(prefix + name)
                    elif meaning.kind == "workflow" and meaning not in above:
                        pending.append((f"{prefix}{name}:", meaning, (*above, caller)))
                    elif meaning.kind == "function" and meaning not in above:  # it runs in the workflow that calls it
                        pending.append((prefix, meaning, (*above, caller)))
            if letters > _LETTERS:
                raise _Unknown
        return found


def _mentions(script: Script) -> dict[str, set[str]]:
    """For each workflow and function, the names of the script that stand in its body."""
    found: dict[str, set[str]] = {}
    for kind, name, _, body in script.definitions:
        if kind in ("workflow", "function"):
            mentioned = script.bound & words(script.source.code[slice(*body)])
            found.setdefault(name, set()).update(mentioned - {name})
    return found
