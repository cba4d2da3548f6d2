"""Files that git has and this checkout lacks. They are no fault, but what needs them goes unchecked."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from ...core.base.errors import Place
from ...core.base.remedy import shell
from ...core.base.wording import counted, show
from ...core.project.survey import Survey
from ...findings.finding import Finding, finding


class Absences:
    def __init__(self, survey: Survey) -> None:
        self.survey = survey
        self._submodules: dict[Path, set[Place]] = {}
        self._sparse: set[Place] = set()

    def explains(self, path: Path, included_at: Place) -> bool:
        if submodule := self.survey.absent_submodule(path):
            self._submodules.setdefault(submodule, set()).add(included_at)
        elif self.survey.is_sparse(path):
            self._sparse.add(included_at)
        else:
            return False
        return True

    def findings(self) -> Iterator[Finding]:
        """One for each cause."""
        for submodule, places in self._submodules.items():
            includes = counted(len(places), "include")
            message = f"the submodule {show(submodule)} is not checked out, so {includes} went unchecked"
            yield finding(
                "absent-submodule", min(places), message, shell("git", "submodule", "update", "--init", submodule)
            )
        if self._sparse:
            message = f"{counted(len(self._sparse), 'include')} went unchecked, leading out of the sparse checkout"
            yield finding("not-checked", min(self._sparse), message)
