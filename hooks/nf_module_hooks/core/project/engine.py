"""Which Nextflow a project runs on, and so whether a fault ends a run or only draws a warning."""

from functools import cache, cmp_to_key
from pathlib import Path
from typing import NamedTuple

from ..base.errors import BadFile, Failure, Place
from ..base.patterns import pattern
from ..base.text import TextFile
from ..module.version import Constraint, compare_nextflow
from ..nextflow.config import Config

STRICT_PARSER = "26.04.0"  # the first whose default it is
_STRICT_MODE = pattern(r"(?m)^[ \t]*nextflow\.enable\.strict\s*=\s*true")


class Engine(NamedTuple):
    versions: Constraint | None  # that `manifest.nextflowVersion` admits; None if it says nothing
    place: Place | None  # of that setting
    has_strict_mode: bool

    def admitted(self, other: Constraint) -> list[str]:
        """Enough of its versions, oldest first, to tell how they stand to another constraint."""
        versions = self.versions or Constraint(">=0")
        samples = {*versions.nextflow_samples(), *other.nextflow_samples()}
        return sorted(filter(versions.admits_nextflow, samples), key=cmp_to_key(compare_nextflow))

    @cache  # noqa: B019
    def is_at_least(self, version: str) -> bool:
        need = Constraint(f">={version}")
        return all(map(need.admits_nextflow, self.admitted(need)))

    @property
    def has_strict_parser(self) -> bool:
        """On every version that it admits."""
        return self.is_at_least(STRICT_PARSER)

    @property
    def fails_on_tuple_size(self) -> bool:
        """Otherwise Nextflow may warn, and drop or pad the elements."""
        return self.has_strict_mode or self.has_strict_parser


def read_engine(root: Path, config: Config) -> Engine:
    found = config.last("manifest", "nextflowVersion")
    try:
        versions = Constraint(found.literal) if found and isinstance(found.literal, str) else None
    except Failure:
        versions = None
    is_strict = any(_sets_strict_mode(root / name) for name in ("nextflow.config", "main.nf"))
    return Engine(versions, found.place if found and versions else None, is_strict)


def _sets_strict_mode(path: Path) -> bool:
    try:
        text = TextFile.read(path).text
    except BadFile:
        return False
    return "enable.strict" in text and _STRICT_MODE.search(text) is not None
