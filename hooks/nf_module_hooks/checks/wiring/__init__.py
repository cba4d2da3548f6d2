"""The checks of `lint-includes` that ask whether each use of a module fits it."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from ...core.project.project import Project
from ...findings.finding import Finding
from ..subjects import in_each_script
from .calls import check_calls


def check_wiring(project: Project) -> Iterator[Finding]:
    def check(path: Path) -> list[Finding]:
        script = project.reader.sound_script(path)
        return list(check_calls(project, script)) if script else []

    return in_each_script(project, check)
