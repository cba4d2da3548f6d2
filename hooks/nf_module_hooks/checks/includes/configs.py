"""Can each config be read, and is each that it includes there?"""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from ...core.base.errors import BadFile
from ...core.base.text import TextFile, conflict_at
from ...core.base.wording import near_match, show
from ...core.nextflow.config import Config, Included
from ...core.nextflow.lexer import Source
from ...core.project.includes import joined
from ...core.project.project import Project
from ...findings.finding import Finding, finding, from_failure
from .absences import Absences
from .clone import lacking_in_clone, not_in_clone

_SITE = "it is each site's own"


def check_configs(project: Project, absences: Absences) -> Iterator[Finding]:
    config = project.config
    includes = [*config.found, *config.missing]
    for path in project.configs:
        if project.selects(path) and not project.survey.left_out_of_commit(path):
            try:
                file = TextFile.read(path)
            except BadFile:
                continue  # another tool's, unless the pipeline includes it
            if file.conflict() is not None and (marker := file.conflict(Source(file).code)) is not None:
                yield from_failure(conflict_at(file.place(marker)), path)
            elif path not in config.files and "includeConfig" in file.text and not _is_linked_to(project, path):
                includes += _of_loose_config(project, path)
    for problem in config.problems:
        if project.selects(problem.place.path):
            yield from_failure(problem, problem.place)
    for file in config.skipped:
        if project.selects(file.path):
            yield from project.memo.recall(["config", str(file.path), file.text], partial(_faults, file))
    reported = set()
    # A file may be included along several routes, of which the surest counts.
    for include in sorted(includes, key=lambda include: not _ends_every_run(project, include)):
        if include.place not in reported and project.selects(include.place.path):
            reported.add(include.place)
            if os.path.isfile(include.path):
                yield from _in_clone(project, include)
            elif not absences.explains(include.path, include.place):
                yield _missing(project, include)


def _of_loose_config(project: Project, path: Path) -> list[Included]:
    """One that nothing includes is for `-c`, or is to be copied to the root, where its paths then start."""
    config = Config(path, project.root)
    missing = [include for include in config.missing if not os.path.isfile(joined(project.root, include.name))]
    return [include._replace(conditional=True) for include in [*config.found, *missing]]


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


def _in_clone(project: Project, include: Included) -> Iterator[Finding]:
    path, place = include.path, include.place
    lack = lacking_in_clone(project, path, place.path)
    if lack == "ignored":
        message = f"git ignores {show(path)}, so {_SITE}, and a fresh clone will not have it"
        hint = "tell users to write theirs; if it is meant to be shared, change .gitignore"
        yield finding("ignored-target", place, message, hint, harmless=True)
    elif lack:
        yield not_in_clone(lack, path, place, harmless=include.conditional)


def _ends_every_run(project: Project, include: Included) -> bool:
    """The strict parser reads the includes of every profile, chosen or not."""
    return not include.conditional and (include.profile in ("", "standard") or project.engine.has_strict_parser)


def _missing(project: Project, include: Included) -> Finding:
    path, place = include.path, include.place
    leads = f"includeConfig '{include.name}' leads to {show(path)}"
    harmless = not _ends_every_run(project, include) or not path.is_relative_to(project.survey.top)
    if os.path.isdir(path):
        return finding("missing-config", place, f"{leads}, which is a folder", "name a file in it", harmless=harmless)
    if project.repo and project.repo.ignored([path]):
        message = f"{leads}, which does not exist; git ignores it, so {_SITE}"
        return finding("missing-config", place, message, "write yours before you run the pipeline", harmless=True)
    names = [show(config, place.path.parent) for config in project.configs if config.parent == path.parent]
    match = near_match(show(path, place.path.parent), names, cutoff=0.9)
    hint = f"did you mean '{match}'?" if match else "correct the path, or delete the line"
    return finding("missing-config", place, f"{leads}, which does not exist", hint, harmless=harmless)
