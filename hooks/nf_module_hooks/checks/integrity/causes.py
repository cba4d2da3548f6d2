"""Causes of a difference that are nobody's edit."""

from __future__ import annotations

import enum
import re
from collections.abc import Mapping
from pathlib import Path

from ...core.base.errors import BadFile, Place
from ...core.base.remedy import shell
from ...core.base.text import TextFile
from ...core.base.wording import listed
from ...core.module.files import File, Files, differences, is_stray
from ...findings.finding import Finding, finding

_LFS = b"version https://git-lfs.github.com/spec/"


class Cause(enum.Enum):
    STRAYS = enum.auto()
    LINE_ENDS = enum.auto()
    FORMATTING = enum.auto()


def harmless_cause(expected: Files, current: Files) -> Cause | None:
    found = differences(expected, current)
    if "missing" in found or not all(map(is_stray, found.get("added", []))):
        return None
    pairs = [(name, expected[name].data, current[name].data) for name in found.get("changed", [])]
    if not pairs:
        return Cause.STRAYS
    if all(old.replace(b"\r\n", b"\n") == new.replace(b"\r\n", b"\n") for _, old, new in pairs):
        return Cause.LINE_ENDS
    if all(_essence(name, old) == _essence(name, new) for name, old, new in pairs):
        return Cause.FORMATTING
    return None


def lfs_pointers(folder: Path, name: str, contents: Mapping[str, bytes]) -> Finding | None:
    pointers = [file for file, data in contents.items() if data.startswith(_LFS)]
    if not pointers:
        return None
    message = f"{name} holds Git LFS pointers in place of its files: {listed(pointers)}"
    hint = ("install Git LFS, then: ", shell("git", "lfs", "pull"), "\nin GitHub Actions, check out with `lfs: true`")
    return finding("lfs-pointer", folder / pointers[0], message, hint)


def with_line_ends(files: Files, end: bytes | None) -> Files:
    if end is None:
        return files
    texts = {name: file for name, file in files.items() if b"\0" not in file.data}
    return files | {name: File(re.sub(rb"\r?\n", end, file.data)) for name, file in texts.items()}


def _essence(name: str, data: bytes) -> object:
    """What is left of a file when its formatting is taken away."""
    from ...core.base.yaml_file import YamlFile

    try:
        if name.endswith((".yml", ".yaml", ".json")):
            values = repr(YamlFile(TextFile(Path(name), data)).data).replace("\\n", " ").replace(" ", "")
            return values, [comment.split() for comment in re.findall(rb"(?<!\S)#(.*)", data)]
    except BadFile:
        pass
    return re.sub(rb"[\s*_|\\:+-]", b"", data) if name.endswith(".md") else data.split()


def first_difference(path: Path, old: File | None, new: File | None) -> Place:
    pairs = zip(old.data.split(b"\n"), new.data.split(b"\n"), strict=False) if old and new else ()
    return Place(path, next((line for line, (a, b) in enumerate(pairs, 1) if a != b), 1))
