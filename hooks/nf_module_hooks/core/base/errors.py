"""Expected failures. Each says what is wrong, where, and what to do next."""

from pathlib import Path
from typing import NamedTuple

from .remedy import Hint
from .wording import show


class Place(NamedTuple):
    path: Path
    line: int = 1
    column: int = 1

    def __str__(self) -> str:
        return f"{show(self.path)}:{self.line}"


class Failure(Exception):
    """The job could not be done."""

    def __init__(self, message: str, hint: Hint = "", place: Place | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.hint = hint
        self.place = place


class BadFile(Failure):
    """A file cannot be read or parsed."""

    place: Place

    def __init__(self, message: str, hint: Hint, place: Place) -> None:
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
