"""Which findings does one state of a project have, that another has not?

A commit, `--since`, the way back from a broken call and an update's preview all ask this here.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Collection, Iterable
from pathlib import Path
from typing import Any

from ...core.base.errors import BadFile
from ...core.base.wording import show
from ...core.project.project import Project
from ...core.project.scratch import Scratch, laid_out
from ...core.project.variant import Variant
from ...findings.finding import Finding, from_failure
from .identity import Seen, new_findings

__all__ = ["Check", "Seen", "new_findings", "seen_in"]

Check = Callable[[Project], Iterable[Finding]]


def seen_in(variant: Variant, project: Project, check: Check, about: Collection[Path]) -> Seen:
    """What a check finds in a variant of a project, or of those inside it, when asked about some of its files."""
    here, findings = Path.cwd(), list[Finding]()
    with laid_out(project, variant, about) as (twin, scratch):
        for inner in twin.with_children():
            try:
                findings.extend(check(inner))
            except BadFile as problem:
                findings.append(from_failure(problem, inner.root))
    return Seen(variant, [_brought_out(found, scratch, here) for found in findings])


def _brought_out(value: Any, scratch: Scratch, here: Path) -> Any:
    """A finding, or any part of it, with no trace of the scratch folder."""

    def from_here(climb: re.Match[str]) -> str:
        path = Path(os.path.normpath(scratch.inside(here) / climb[0]))
        return climb[0] if path.is_relative_to(scratch.folder) else show(path)

    if isinstance(value, Path):
        return scratch.outside(value)
    if isinstance(value, str):  # a path that the code gives as absolute is shown from the working folder
        return re.sub(r"(?<![^ (])\.\./\S+", from_here, value).replace(str(scratch.folder), "")
    if isinstance(value, tuple):
        parts = [_brought_out(part, scratch, here) for part in value]
        return type(value)(*parts) if hasattr(value, "_fields") else tuple(parts)
    return value
