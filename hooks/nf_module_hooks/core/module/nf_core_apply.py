"""A `.diff` as the nf-core tool applies it, which is far less forgiving than `nf_core_diff`."""

import re
from typing import NamedTuple

from .files import File, Files


class Unreadable(Exception):
    """The tool would end with a traceback. The argument says why."""


class Swap(NamedTuple):
    old: list[str]
    new: list[str]


def is_text(data: bytes) -> bool:
    """The tool opens every file as UTF-8."""
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _lines(data: bytes) -> list[str]:
    return [line.decode(errors="replace") for line in re.sub(rb"\r\n?", b"\n", data).splitlines(keepends=True)]


def read_swaps(diff: bytes, folder: str) -> dict[str, list[Swap]]:
    """The hunks of each file. `folder` is the module's, from the pipeline's root."""
    if not is_text(diff):
        raise Unreadable("it is not UTF-8")
    swaps: dict[str, list[Swap]] = {}
    hunks = [Swap([], [])]
    lines = iter(_lines(diff))
    for line in lines:
        if line.startswith("---"):
            name = _named(line, next(lines, ""), folder)
            hunks = swaps[name] = [Swap([], [])]
            next(lines, "")  # the first @@
        elif line.startswith("@"):
            hunks.append(Swap([], []))
        else:  # a line with no mark is passed over, even a blank one that has only lost its space
            if line.startswith((" ", "-")):
                hunks[-1].old.append(line[1:])
            if line.startswith((" ", "+")):
                hunks[-1].new.append(line[1:])
    return swaps


def _named(minus: str, plus: str, folder: str) -> str:
    if minus.count(" ") != 1 or plus.count(" ") != 1 or not plus.startswith("+++ "):
        raise Unreadable(f"it cannot read the line `{minus.strip()[:100]}`")
    old, new = (line.partition(" ")[2].strip() for line in (minus, plus))
    path = new if old == "/dev/null" else old
    for prefix in (folder, re.sub(r"^modules/[^/]+/", r"\g<0>modules/", folder)):  # it mends paths from before 2022
        if path.startswith(f"{prefix}/"):
            return path.removeprefix(f"{prefix}/")
    raise Unreadable(f"{path[:200]} is not in {folder}")


def apply_swaps(swaps: dict[str, list[Swap]], files: Files) -> tuple[Files, list[str]]:
    """The files that the hunks change, and the names of those that they do not fit."""
    changed, unfit = {}, []
    for name, hunks in swaps.items():
        file = files.get(name, File(b""))
        lines = _swapped(_lines(file.data), hunks)
        if lines is None:
            unfit.append(name)
        else:
            changed[name] = file._replace(data="".join(lines).encode())
    return changed, unfit


def _swapped(lines: list[str], hunks: list[Swap]) -> list[str] | None:
    """Line numbers are not looked at: a hunk goes to the first place that has exactly its lines."""
    result: list[str] = []
    start = done = 0
    for old, new in hunks:
        fitting = (at for at in range(start, len(lines) + 1) if lines[at : at + len(old)] == old)
        if (start := next(fitting, -1)) < 0:
            return None
        result += lines[done:start] + new
        done = start + len(old)
    return result + lines[done:]
