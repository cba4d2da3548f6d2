"""What a check reports."""

from pathlib import Path
from typing import NamedTuple

from ..core.base.errors import BadFile, Blocked, Failure, Place, Unresolvable
from ..core.base.remedy import Hint
from .commands import spell
from .rules import RULES, Severity


class Edit(NamedTuple):
    start: int
    end: int
    text: str


class Related(NamedTuple):
    """The other end of a finding, such as where a value was made."""

    place: Place
    message: str


class Finding(NamedTuple):
    place: Place
    rule: str
    severity: Severity
    message: str
    hint: Hint = ""
    fix: Edit | None = None  # of the file at `place`
    project: Path | None = None  # the one that it belongs to, which its hint's sessions may have to name
    related: tuple[Related, ...] = ()
    old: bool | None = None  # whether the earlier state had it too; None if that was not asked
    basis: frozenset[str] = frozenset()  # the files and folders that alone decide it; empty if any may

    @property
    def advice(self) -> str:
        return spell(self.hint, self.project)

    @property
    def ends(self) -> list[Place]:
        return [self.place, *(other.place for other in self.related)]


def finding(
    rule: str, at: Place | Path, message: str, hint: Hint = "", *, harmless: bool = False, fix: Edit | None = None
) -> Finding:
    """`harmless` makes a warning of an error that, in this case, breaks no run and no publish."""
    place = at if isinstance(at, Place) else Place(at)
    return Finding(place, rule, "warning" if harmless else RULES[rule].severity, message, hint, fix)


def from_failure(failure: Failure, fallback: Place | Path) -> Finding:
    kinds = {BadFile: "bad-file", Unresolvable: "unresolved", Blocked: "blocked"}
    rule = next((rule for kind, rule in kinds.items() if isinstance(failure, kind)), "cannot-run")
    return finding(rule, failure.place or fallback, failure.message, failure.hint)
