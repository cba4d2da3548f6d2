"""Can each config be read, and is each that it includes there?"""

from __future__ import annotations

from collections.abc import Iterator

from ...core.base.errors import BadFile
from ...core.base.text import TextFile, conflict_at
from ...core.nextflow.lexer import Source
from ...core.project.project import Project
from ...findings.finding import Finding, from_failure


def check_configs(project: Project) -> Iterator[Finding]:
    for path in project.configs:
        if project.selects(path) and not project.survey.left_out_of_commit(path):
            try:
                file = TextFile.read(path)
            except BadFile:
                continue  # another tool's, unless the pipeline includes it
            if file.conflict() is not None and (marker := file.conflict(Source(file).code)) is not None:
                yield from_failure(conflict_at(file.place(marker)), path)
    for problem in project.config.problems:
        if project.selects(problem.place.path):
            yield from_failure(problem, problem.place)
