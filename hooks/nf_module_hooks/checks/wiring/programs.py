"""Can the programs that a process runs be run: those in the pipeline's bin/, and a module's own?"""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path

from ...core.base.patterns import pattern
from ...core.base.remedy import Hint, in_turn, shell
from ...core.base.wording import listed, show
from ...core.nextflow.script import Script
from ...core.project.project import Project
from ...core.project.unused import is_never_read
from ...findings.finding import Finding, finding

_FLAG = pattern(rb"(?m)^[^/\n]*moduleBinaries\s*=\s*true")
_BIN = ("", "$projectDir/bin", "${projectDir}/bin", "$baseDir/bin", "${baseDir}/bin")


def not_executable(project: Project) -> list[Path]:
    """The files of bin/ that a fresh clone could not run."""
    folder = project.root / "bin"
    files = sorted(folder.iterdir()) if os.path.isdir(folder) else []
    return [path for path in files if not path.is_symlink() and path.is_file() and not _is_executable(project, path)]


def check_programs(project: Project, script: Script, unfit: list[Path]) -> Iterator[Finding]:
    """`unfit` is what `not_executable` gives."""
    for path in unfit:
        if path.name not in script.file.text or os.path.isfile(script.path.parent / "resources/usr/bin" / path.name):
            continue
        commands = _commands(project, script)
        starts = [commands[word] for folder in _BIN if (word := f"{folder}/{path.name}".lstrip("/")) in commands]
        if starts and "chmod" not in commands:
            message = f"{show(path)} is run here, but it is not executable"
            # A container may well have a program of a name such as `plot`, which the shell then takes.
            harmless = not path.suffix or (project.graph.is_pipeline and is_never_read(project, script))
            yield finding(
                "not-executable", script.place(min(starts)), message, _chmod(project, path), harmless=harmless
            )


def check_binaries(project: Project) -> Iterator[Finding]:
    need_path = []
    for module in project.modules:
        if not os.path.isdir(f"{module.folder}/resources/usr/bin") or not project.selects(module.folder):
            continue
        folder, main = module.folder / "resources/usr/bin", module.folder / "main.nf"
        script = project.reader.sound_script(main) if main in project.graph.reached else None
        if script is None:
            continue
        words = _commands(project, script)
        files = sorted(folder.iterdir())
        # Any other file there is a library or data, which need not run.
        for path in files:
            if path.name in words or any(word.endswith(f"resources/usr/bin/{path.name}") for word in words):
                yield from _can_run(project, path, main)
        # A program that the script does not name may be run by a template.
        unseen = (path for path in files if path.name not in script.file.text and _is_executable(project, path))
        if any(path.name in words for path in files) or any(unseen):
            need_path.append(module)
    if need_path and project.graph.is_pipeline and not _is_enabled(project):
        message = f"{listed(module.name for module in need_path)} will not find resources/usr/bin on the PATH"
        hint = "add to nextflow.config: nextflow.enable.moduleBinaries = true"
        yield finding("module-binaries", need_path[0].folder / "main.nf", message, hint)


def _commands(project: Project, script: Script) -> dict[str, int]:
    """Each with the offset at which it is first run."""

    def read() -> dict[str, int]:
        from ...core.nextflow.shell import commands  # few commits need it

        processes = (definition for definition in script.definitions if definition.kind == "process")
        return dict(reversed([word for process in processes for word in commands(script.source, process)]))

    return project.memo.recall(["commands", script.file.text], read)


def _can_run(project: Project, path: Path, main: Path) -> Iterator[Finding]:
    if path.is_symlink():
        message = f"{show(path)} is a link, which a task may not get"
        yield finding("module-binaries", path, message, "put a copy in its place")
    elif path.is_file() and not _is_executable(project, path):
        yield finding("module-binaries", main, f"{show(path)} is not executable", _chmod(project, path))


def _is_tracked(project: Project, path: Path) -> bool:
    return project.repo is not None and str(path) in project.repo.index.tracked


def _is_executable(project: Project, path: Path) -> bool:
    """As git has it: on some disks every file is executable, or none."""
    if project.repo and _is_tracked(project, path):
        return str(path) in project.repo.index.executable
    return path.is_file() and (os.name == "nt" or bool(path.stat().st_mode & 0o100))


def _chmod(project: Project, path: Path) -> Hint:
    on_disk = shell("chmod", "+x", path)
    return in_turn(on_disk, shell("git", "add", "--chmod=+x", path)) if _is_tracked(project, path) else on_disk


def _is_enabled(project: Project) -> bool:
    paths = [*project.configs, *project.config.files, *project.graph.reached]
    return any(_FLAG.search(path.read_bytes()) for path in paths if os.path.isfile(path))
