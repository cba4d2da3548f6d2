"""Versions of modules and of Nextflow, and constraints on them. Neither kind follows PEP 440."""

import operator
import re
from collections.abc import Callable
from itertools import zip_longest
from typing import Any, NamedTuple

from ..base.errors import Failure, Place
from ..base.patterns import pattern

_VERSION = pattern(r"\d{1,18}\.\d{1,18}\.\d{1,18}(?:-[\w.-]{1,100})?", re.ASCII)
_COMMIT = pattern(r"0\.0\.0-[0-9a-f]{7,40}")
_CLAUSE = pattern(r"(==?|!=|<>|[<>]=?|~)?\s*(\d{1,18}(?:\.\d{1,18}){0,3})(-[\w.-]{1,100})?(\.?\+)?", re.ASCII)
_TESTS = {"=": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_SPELLINGS = {None: "=", "==": "=", "<>": "!="}


def is_version(text: str) -> bool:
    return _VERSION.fullmatch(text) is not None


def is_commit_version(text: str) -> bool:
    """`0.0.0-<commit>`, whose suffix says nothing about age."""
    return _COMMIT.fullmatch(text) is not None


def precedence(version: str) -> tuple[Any, ...]:
    """The sort key of a module version: as in SemVer, except that all commit versions tie with 0.0.0."""
    numbers, _, suffix = version.partition("-")
    parts = () if not suffix or is_commit_version(version) else suffix.split(".")
    words = [(0, int(part), "") if part.isdigit() else (1, 0, part) for part in parts]
    return [*map(int, numbers.split(".")), 0, 0, 0][:4], not words, words


def _compare_modules(left: str, right: str) -> int:
    a, b = precedence(left), precedence(right)
    return (a > b) - (a < b)


def compare_nextflow(left: str, right: str) -> int:
    """Nextflow's order for its own versions, in which `-edge` comes after the plain version."""
    for a, b in zip_longest(re.split("[.-]", left), re.split("[.-]", right), fillvalue="0"):
        order = int(a) - int(b) if a.isdecimal() and b.isdecimal() else (a > b) - (a < b)
        if order:
            return order
    return 0


class Constraint:
    """Clauses joined by commas, all of which must hold."""

    def __init__(self, text: str) -> None:
        self.text = text.strip()
        body = self.text if self.text.startswith("!=") else self.text.removeprefix("!")
        self.clauses = [clause for part in body.split(",") for clause in self._parse(part.strip())]

    def __str__(self) -> str:
        return self.text

    def _parse(self, part: str) -> list[tuple[str, str]]:
        match = _CLAUSE.fullmatch(part)
        if not match or (match[1] and match[4]) or re.fullmatch(r"\d{7}", part):
            hint = "write 1.2.3, '>=1.2,<2', 1.2+, 1.2.+ or ~1.2.3"
            if re.fullmatch("[0-9a-f]{7,40}", part):  # nf-core's versions are named for a commit
                hint = f"did you mean 0.0.0-{part[:7]}?"
            raise Failure(f"'{self.text}' is not a version or a constraint", hint)
        sign, numbers, bound = match[1], match[2].split("."), match[2] + (match[3] or "")
        if sign != "~" and not match[4]:
            return [(_SPELLINGS.get(sign, sign), bound)]
        fixed = numbers[:2] if sign == "~" else numbers if match[4] == ".+" else numbers[:-1] or numbers
        return [(">=", bound), ("^", ".".join(fixed))]  # "^": starts with these numbers

    @property
    def exact(self) -> str | None:
        """The one module version that this admits, if it names one."""
        return next((_padded(bound) for sign, bound in self.clauses if sign == "="), None)

    def admits(self, version: str) -> bool:
        if not is_version(version):
            return False
        # Equality is by text, since different commit versions tie in order.
        return all(
            _TESTS[sign](version, _padded(bound))
            if sign in ("=", "!=")
            else _holds(sign, version, bound, _compare_modules)
            for sign, bound in self.clauses
        )

    def admits_nextflow(self, version: str) -> bool:
        return all(_holds(sign, version, bound, compare_nextflow) for sign, bound in self.clauses)

    def nextflow_samples(self) -> list[str]:
        """Versions at and just past each bound: enough to tell any two constraints apart."""
        samples = ["0.0.0"]
        for _, bound in self.clauses:
            numbers = _padded(bound).partition("-")[0].split(".")
            samples += _padded(bound), ".".join([*numbers[:2], str(int(numbers[2]) + 1)])
        return samples


def _padded(bound: str) -> str:
    numbers, dash, suffix = bound.partition("-")
    return numbers + ".0" * (2 - numbers.count(".")) + dash + suffix


def _holds(sign: str, version: str, bound: str, compare: Callable[[str, str], int]) -> bool:
    if sign == "^":
        return compare(".".join(re.split("[.-]", version)[: bound.count(".") + 1]), bound) == 0
    return bool(_TESTS[sign](compare(version, bound), 0))


class Requirement(NamedTuple):
    constraint: Constraint
    place: Place | None = None  # None for the command line
    pin: bool = False

    def __str__(self) -> str:
        return f"{self.constraint} ({self.place or 'asked for here'})"
