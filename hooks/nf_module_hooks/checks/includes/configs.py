"""Can each config be read, and is each that it includes there?"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from ...core.base.errors import BadFile
from ...core.base.text import TextFile, conflict_at
from ...core.base.wording import near_match, show
from ...core.nextflow.config import Config, Missing
from ...core.nextflow.lexer import Source
from ...core.project.project import Project
from ...findings.finding import Finding, finding, from_failure
from .absences import Absences


def check_configs(project: Project, absences: Absences) -> Iterator[Finding]:
    missing = list(project.config.missing)
    for path in project.configs:
        if project.selects(path) and not project.survey.left_out_of_commit(path):
            try:
                file = TextFile.read(path)
            except BadFile:
                continue  # another tool's, unless the pipeline includes it
            if file.conflict() is not None and (marker := file.conflict(Source(file).code)) is not None:
                yield from_failure(conflict_at(file.place(marker)), path)
            elif (
                path not in project.config.files and "includeConfig" in file.text and not _is_linked_to(project, path)
            ):  # one for `-c`, perhaps
                missing += [include._replace(always=False) for include in Config(path, project.root).missing]
    for problem in project.config.problems:
        if project.selects(problem.place.path):
            yield from_failure(problem, problem.place)
    for file in project.config.skipped:
        if project.selects(file.path):
            yield from project.memo.recall(["config", str(file.path), file.text], partial(_faults, file))
    reported = set()
    for include in missing:
        if include.place not in reported and project.selects(include.place.path):
            reported.add(include.place)
            if not absences.explains(include.path, include.place):
                yield _missing(project, include)


def _faults(file: TextFile) -> list[Finding]:
    try:
        problem = Source(file).problem
    except BadFile as too_deep:
        problem = too_deep
    return [from_failure(problem, file.path)] if problem else []


def _is_linked_to(project: Project, path: Path) -> bool:
    """Nextflow then looks for its includes beside the link."""
    return not path.is_symlink() and any(
        other.is_symlink() and other.resolve() == path.resolve() for other in project.configs
    )


def _missing(project: Project, include: Missing) -> Finding:
    path, survey = include.path, project.survey
    message = f"includeConfig '{include.name}' leads to {show(path)}, which does not exist"
    # Each user makes their own copy of a file that git ignores, and one outside the checkout is a site's.
    elsewhere = not path.is_relative_to(survey.top) or (project.repo is not None and bool(project.repo.ignored([path])))
    names = [show(config, include.place.path.parent) for config in project.configs if config.parent == path.parent]
    match = near_match(show(path, include.place.path.parent), names, cutoff=0.9)
    hint = f"did you mean '{match}'?" if match else "correct the path, or delete the line"
    return finding("missing-config", include.place, message, hint, harmless=elsewhere or not include.always)
