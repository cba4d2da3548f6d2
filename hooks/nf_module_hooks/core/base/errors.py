"""Expected failures. Each says what is wrong, where, and what to do next."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple


class Place(NamedTuple):
    path: Path
    line: int = 1
    column: int = 1

    def __str__(self) -> str:
        return f"{show(self.path)}:{self.line}"


class Failure(Exception):
    """The job could not be done."""

    def __init__(self, message: str, hint: str = "", place: Place | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.hint = hint
        self.place = place


class BadFile(Failure):
    """A file cannot be read or parsed."""

    place: Place

    def __init__(self, message: str, hint: str, place: Place) -> None:
        super().__init__(message, hint, place)


class Unresolvable(Failure):
    """No release fits what was asked for."""


class NotFound(Unresolvable):
    """A registry does not have the module or the version."""


class Blocked(Failure):
    """Going on would overwrite something that is not ours to overwrite."""


class Outage(Failure):
    """A registry gave no usable answer."""


def as_failure(error: Failure | OSError) -> Failure:
    """Put an error of the operating system into the same words as our own."""
    if isinstance(error, Failure):
        return error
    subject = f"cannot use {show(error.filename)}: " if isinstance(error.filename, (str, Path)) else ""
    return Failure(f"{subject}{error.strerror or error}", "check free space and permissions, then try again")


def show(path: Path | str, start: Path | str = ".") -> str:
    """A path as the user would type it from the working folder."""
    try:
        return os.path.relpath(path, start).replace(os.sep, "/")
    except ValueError:  # another Windows drive
        return Path(path).as_posix()


def quoted(path: Path) -> str:
    """A path for a command that the user will paste into a shell."""
    import shlex

    return shlex.quote(show(path))


def for_project(hint: str, root: Path) -> str:
    """The hint with its nox commands aimed at one pipeline among several."""
    flag = "" if root == Path.cwd() else f" -project {quoted(root)}"
    return re.sub(r"nox -s modules-\w+ --(?= )", lambda match: match.group() + flag, hint)


def listed(items: Iterable[str], most: int = 8) -> str:
    names = list(items)
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def near_match(word: str, choices: Iterable[str], cutoff: float = 0.7) -> str | None:
    import difflib

    by_lower = {choice.lower(): choice for choice in sorted(choices)}
    matches = difflib.get_close_matches(word.lower()[:200], by_lower, n=1, cutoff=cutoff)
    return by_lower[matches[0]] if matches else None


def did_you_mean(word: str, choices: Iterable[str], otherwise: str = "") -> str:
    match = near_match(word, choices)
    return f"did you mean {match}?" if match else otherwise
