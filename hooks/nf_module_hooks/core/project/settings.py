"""`.nf-module-hooks.yml`, shared by the hooks, the sessions and the Action."""

import os
from collections.abc import Iterable
from fnmatch import fnmatchcase
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ..base.errors import BadFile, Place
from ..base.text import TextFile
from ..base.wording import did_you_mean

if TYPE_CHECKING:
    from ..base.yaml_file import YamlFile

FILE_NAME = ".nf-module-hooks.yml"
_KEYS = ("registry", "allow-http", "exclude", "ignore", "strict")


class Ignore(NamedTuple):
    rule: str
    paths: list[str]  # empty for everywhere
    place: Place


class Settings(NamedTuple):
    folder: Path
    registry: tuple[str, ...] = ()
    allow_http: bool = False
    exclude: tuple[str, ...] = ()
    ignore: tuple[Ignore, ...] = ()
    strict: bool = False

    def matches(self, path: Path, patterns: Iterable[str]) -> bool:
        """Whether a glob, relative to the settings file, matches the path or a folder above it."""
        globs = [pattern.removeprefix("./").strip("/") for pattern in patterns]
        if not globs or not path.is_relative_to(self.folder):
            return False
        globs += [glob.removeprefix("**/") for glob in globs]
        name = path.relative_to(self.folder).as_posix()
        return any(fnmatchcase(f"{name}/", f"{glob.removesuffix('/**')}/*") for glob in globs)

    def ignores(self, rule: str, path: Path) -> bool:
        return any(entry.rule == rule and (not entry.paths or self.matches(path, entry.paths)) for entry in self.ignore)


def load_settings(start: Path, top: Path) -> Settings:
    """The nearest settings file, from `start` up to `top`."""
    for folder in (start, *start.parents):
        if os.path.isfile(folder / FILE_NAME):
            return _parse(folder / FILE_NAME)
        if os.path.isfile(misnamed := folder / ".nf-module-hooks.yaml"):
            raise BadFile("this file is not read under this name", f"rename it to {FILE_NAME}", Place(misnamed))
        if folder == top:
            break
    return Settings(start)


def _parse(path: Path) -> Settings:
    from ..base.yaml_file import YamlFile

    document = YamlFile(TextFile.read(path))
    data = {} if document.data is None else document.data
    if not isinstance(data, dict):
        raise BadFile("the settings must be `key: value` lines", f"use {', '.join(_KEYS)}", Place(path))
    for key, place in document.duplicates:
        raise BadFile(f"{key} is set twice", "merge the two", place)
    _known_keys(document, data, _KEYS)
    for key in ("allow-http", "strict"):
        if not isinstance(data.get(key, False), bool):
            raise BadFile(f"{key} must be true or false", f"write `{key}: true`", document.place(key))
    entries = data.get("ignore") or []
    entries = entries if isinstance(entries, list) else [entries]
    return Settings(
        path.parent,
        tuple(_strings(document, data.get("registry"), "registry")),
        data.get("allow-http", False),
        tuple(_strings(document, data.get("exclude"), "exclude")),
        tuple(_ignore(document, entry, index) for index, entry in enumerate(entries)),
        data.get("strict", False),
    )


def _ignore(document: "YamlFile", entry: Any, index: int) -> Ignore:
    place = document.place("ignore", index)
    if isinstance(entry, str):
        return Ignore(entry, [], place)
    if not isinstance(entry, dict) or not isinstance(entry.get("rule"), str):
        hint = "write `- unused-include`, or `- {rule: unused-include, paths: [legacy/]}`"
        raise BadFile("an entry of ignore must name a rule", hint, place)
    _known_keys(document, entry, ("rule", "paths"), "ignore", index)
    return Ignore(entry["rule"], _strings(document, entry.get("paths"), "ignore", index, "paths"), place)


def _known_keys(document: "YamlFile", data: dict[str, Any], known: tuple[str, ...], *path: str | int) -> None:
    for key in data:
        if key not in known:
            hint = did_you_mean(key, known, f"use {', '.join(known)}")
            raise BadFile(f"unknown setting {key}", hint, document.place(*path, key))


def _strings(document: "YamlFile", value: Any, *path: str | int) -> list[str]:
    values = [] if value is None else value if isinstance(value, list) else [value]
    if not all(isinstance(item, str) for item in values):
        raise BadFile(f"{path[-1]} must be text or a list of texts", "quote each entry", document.place(*path))
    return values
