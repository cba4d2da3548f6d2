"""Files that a process needs beside its script: templates, and a module's own programs."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path

from ...core.base.errors import Place
from ...core.base.patterns import pattern
from ...core.base.remedy import shell
from ...core.base.wording import did_you_mean, listed, show
from ...core.module.files import list_files
from ...core.nextflow.lexer import Token
from ...core.nextflow.script import Script
from ...core.project.includes import joined
from ...core.project.project import Project
from ...findings.finding import Finding, finding
from .clone import lacking_in_clone, not_in_clone

_FLAG = pattern(rb"(?m)^[^/\n]*moduleBinaries\s*=\s*true")


def check_templates(project: Project, script: Script) -> Iterator[Finding]:
    for name, start in script.outline.templates:
        folders = [script.path.parent / "templates", project.root / "templates"]
        paths = [joined(folder, name) for folder in folders]
        if os.path.isabs(name) or any(map(project.survey.is_sparse, paths)):
            continue
        # The project's folder is that of whichever script is launched.
        found = list(filter(os.path.isfile, paths)) or list(
            filter(os.path.isfile, (joined(path.parent / "templates", name) for path in _entry_scripts(project)))
        )
        if found:
            yield from _in_clone(project, found, script.place(start))
            continue
        there = [file for folder in folders for file in list_files(folder)]
        hint = did_you_mean(name, there, f"create {show(paths[0])}, or correct the name")
        yield finding(
            "missing-template", script.place(start), f"the template {name} is not in a templates/ folder", hint
        )


def _in_clone(project: Project, paths: list[Path], place: Place) -> Iterator[Finding]:
    """Any one of `paths` would do."""
    lacks = [lacking_in_clone(project, path, place.path) for path in paths]
    if lacks[0] and all(lacks):
        owner = project.owner(paths[0])
        if not owner or not owner.from_registry:  # verify-checksums and sync-modules see to those
            yield not_in_clone(lacks[0], paths[0], place)


def _entry_scripts(project: Project) -> list[Path]:
    return [
        path for path in project.scripts if (script := project.reader.sound_script(path)) and script.has_entry_workflow
    ]


def check_binaries(project: Project) -> Iterator[Finding]:
    need_path = []
    for module in project.modules:
        if not os.path.isdir(f"{module.folder}/resources/usr/bin") or not project.selects(module.folder):
            continue
        folder, main = module.folder / "resources/usr/bin", module.folder / "main.nf"
        script = project.reader.sound_script(main) if main in project.graph.reached else None
        if script is None:
            continue
        words = {word.text for word in _commands(script)}
        files = sorted(folder.iterdir())
        # Any other file there is a library or data, which need not run.
        for path in files:
            if path.name in words or any(word.endswith(f"resources/usr/bin/{path.name}") for word in words):
                yield from _can_run(path, main)
        # A program that the script does not name may be run by a template.
        unseen = (path for path in files if path.name not in script.file.text and _is_executable(path))
        if any(path.name in words for path in files) or any(unseen):
            need_path.append(module)
    if need_path and project.graph.is_pipeline and not _is_enabled(project):
        message = f"{listed(module.name for module in need_path)} will not find resources/usr/bin on the PATH"
        hint = "add to nextflow.config: nextflow.enable.moduleBinaries = true"
        yield finding("module-binaries", need_path[0].folder / "main.nf", message, hint)


def _commands(script: Script) -> Iterator[Token]:
    from ...core.nextflow.shell import commands  # few commits need it

    for definition in script.definitions:
        if definition.kind == "process":
            yield from commands(script.source, definition)


def _can_run(path: Path, main: Path) -> Iterator[Finding]:
    if path.is_symlink():
        message = f"{show(path)} is a link, which a task may not get"
        yield finding("module-binaries", path, message, "put a copy in its place")
    elif path.is_file() and not _is_executable(path):
        yield finding("module-binaries", main, f"{show(path)} is not executable", shell("chmod", "+x", path))


def _is_executable(path: Path) -> bool:
    return path.is_file() and (os.name == "nt" or bool(path.stat().st_mode & 0o100))


def _is_enabled(project: Project) -> bool:
    paths = [*project.configs, *project.config.files, *project.graph.reached]
    return any(_FLAG.search(path.read_bytes()) for path in paths if os.path.isfile(path))
