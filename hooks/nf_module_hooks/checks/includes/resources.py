"""Files that a process needs beside its script: templates, and a module's own programs."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path

from ...core.base.patterns import pattern
from ...core.base.remedy import shell
from ...core.base.wording import did_you_mean, listed, show
from ...core.module.files import list_files
from ...core.nextflow.script import Script
from ...core.project.includes import joined
from ...core.project.project import Project
from ...findings.finding import Finding, finding

_FLAG = pattern(rb"(?m)^[^/\n]*moduleBinaries\s*=\s*true")


def check_templates(project: Project, script: Script) -> Iterator[Finding]:
    for name, start in script.outline.templates:
        folders = [script.path.parent / "templates", project.root / "templates"]
        paths = [joined(folder, name) for folder in folders]
        if os.path.isabs(name) or any(map(os.path.isfile, paths)) or any(map(project.survey.is_sparse, paths)):
            continue
        # The project's folder is that of whichever script is launched.
        if any(os.path.isfile(joined(path.parent / "templates", name)) for path in _entry_scripts(project)):
            continue
        there = [file for folder in folders for file in list_files(folder)]
        hint = did_you_mean(name, there, f"create {show(paths[0])}, or correct the name")
        yield finding(
            "missing-template", script.place(start), f"the template {name} is not in a templates/ folder", hint
        )


def _entry_scripts(project: Project) -> list[Path]:
    return [
        path for path in project.scripts if (script := project.reader.sound_script(path)) and script.has_entry_workflow
    ]


def check_binaries(project: Project) -> Iterator[Finding]:
    holders = [module for module in project.modules if os.path.isdir(f"{module.folder}/resources/usr/bin")]
    modules = [
        module
        for module in holders
        if module.folder / "main.nf" in project.graph.reached and project.selects(module.folder)
    ]
    for module in modules:
        folder, main = module.folder / "resources/usr/bin", module.folder / "main.nf"
        script = project.reader.sound_script(main)
        # Any other file there may be a library or data, which need not run.
        for path in sorted(path for path in folder.iterdir() if script and path.name in script.file.text):
            if path.is_symlink():
                yield finding(
                    "module-binaries",
                    path,
                    f"{show(path)} is a link, which a task may not get",
                    "put a copy in its place",
                )
            elif path.is_file() and os.name != "nt" and not path.stat().st_mode & 0o100:
                yield finding("module-binaries", main, f"{show(path)} is not executable", shell("chmod", "+x", path))
    if modules and project.graph.is_pipeline and not _is_enabled(project):
        message = f"{listed(module.name for module in modules)} will not find resources/usr/bin on the PATH"
        hint = "add to nextflow.config: nextflow.enable.moduleBinaries = true"
        yield finding("module-binaries", modules[0].folder / "main.nf", message, hint)


def _is_enabled(project: Project) -> bool:
    paths = [*project.configs, *project.config.files, *project.graph.reached]
    return any(_FLAG.search(path.read_bytes()) for path in paths if os.path.isfile(path))
