"""Are the files that a process names there, and will they be in a fresh clone?"""

from __future__ import annotations

import os
from collections.abc import Container, Iterator
from pathlib import Path

from ...core.base.patterns import pattern
from ...core.base.wording import did_you_mean, show
from ...core.module.files import list_files
from ...core.nextflow.named_files import NamedFile
from ...core.nextflow.script import Script
from ...core.project.includes import joined
from ...core.project.project import Project
from ...core.project.unused import is_never_read
from ...findings.finding import Finding, finding
from ..includes.clone import is_in_commit, lacking_in_clone, not_in_clone

_RULES = {"template": "missing-template", "environment": "missing-environment"}
_USES_CONDA = pattern(r"conda(?:\.|\s*\{[^{}]*\b)enabled\s*=\s*true")


def check_named_files(project: Project, script: Script) -> Iterator[Finding]:
    for named in script.outline.files:
        beside = os.path.join(os.path.dirname(script.path), named.name)
        if os.path.isabs(named.name) or (named.folder == "moduleDir" and _is_safely_there(project, beside)):
            continue
        paths = _paths(named, script, [project.root])
        # The project's folder is that of whichever script is launched.
        found = _existing(paths) or _existing(_paths(named, script, _launch_folders(project)))
        if found:
            yield from _in_clone(project, found, script, named)
        elif not any(project.survey.is_sparse(path) or project.survey.absent_submodule(path) for path in paths):
            yield _missing(project, paths, script, named)


def _is_safely_there(project: Project, path: str) -> bool:
    return is_in_commit(project, path) and os.path.isfile(path)


def check_bundled(script: Script, bundled: Container[Path]) -> Iterator[Finding]:
    """A module that goes to other pipelines must bring what it names."""
    for named in script.outline.files:
        paths = _paths(named, script, [])
        if paths and paths[0] not in bundled:
            message = f"the {named.kind} {named.name} would not be in the bundle"
            hint = f"put it at {show(paths[0])}, and see that git does not ignore it"
            yield finding(_RULES[named.kind], script.place(named.start), message, hint)


def _paths(named: NamedFile, script: Script, roots: list[Path]) -> list[Path]:
    """Where Nextflow looks, in order."""
    if named.folder == "templates":
        return [joined(folder, os.path.join("templates", named.name)) for folder in (script.path.parent, *roots)]
    return [joined(folder, named.name) for folder in (roots if named.folder == "projectDir" else [script.path.parent])]


def _existing(paths: list[Path]) -> list[Path]:
    return [path for path in paths if os.path.isfile(path)]


def _launch_folders(project: Project) -> list[Path]:
    scripts = map(project.reader.sound_script, project.scripts)
    return [script.path.parent for script in scripts if script and script.has_entry_workflow]


def _in_clone(project: Project, paths: list[Path], script: Script, named: NamedFile) -> Iterator[Finding]:
    """Any one of `paths` would do."""
    lacks = [lacking_in_clone(project, path, script.path) for path in paths]
    if lacks[0] and all(lacks):
        owner = project.owner(paths[0])
        if not owner or not owner.from_registry:  # verify-checksums and sync-modules see to those
            yield not_in_clone(lacks[0], paths[0], script.place(named.start), harmless=_is_idle(project, script, named))


def _missing(project: Project, paths: list[Path], script: Script, named: NamedFile) -> Finding:
    place = script.place(named.start)
    if named.folder == "templates":
        message = f"the template {named.name} is not in a templates/ folder"
        there = [file for folder in (place.path.parent, project.root) for file in list_files(folder / "templates")]
    else:
        message = f"the {named.kind} {show(paths[0])} does not exist"
        there = [path.name for path in paths[0].parent.glob("*") if path.suffix[:2] == paths[0].suffix[:2]]
    hint = did_you_mean(named.name, there, f"create {show(paths[0])}, or correct the name")
    return finding(_RULES[named.kind], place, message, hint, harmless=_is_idle(project, script, named))


def _is_idle(project: Project, script: Script, named: NamedFile) -> bool:
    """Whether it is a Conda environment that no run of the pipeline asks for."""
    if named.kind != "environment" or not project.graph.is_pipeline:
        return False
    uses_conda = any(_USES_CONDA.search(file.text) for file in project.config.files.values() if file)
    return not uses_conda or is_never_read(project, script)
