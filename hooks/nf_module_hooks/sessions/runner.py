"""What the sessions share: flags in both spellings, and one clear message when something fails."""

from __future__ import annotations

import argparse
import logging
import os
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from types import ModuleType
from typing import Any, NoReturn

from ..core.base.errors import Failure, as_failure
from ..core.base.remedy import session
from ..core.base.wording import did_you_mean
from ..core.change.transaction import exclusive
from ..core.module.installed import Module
from ..core.module.reference import is_name
from ..core.module.spec import SPEC_NAMES
from ..core.project.discovery import find_project, find_projects
from ..core.project.names import full_name, nf_core_entry
from ..core.project.project import Project
from ..options import near_flag
from .terminal import Terminal


class Reported(Exception):
    """The session has failed, and has already said why."""


class Parser(argparse.ArgumentParser):
    def __init__(self, name: str, description: str) -> None:
        super().__init__(prog=f"nox -s {name} --", description=description, allow_abbrev=False)
        self.session = name

    def flag(self, name: str, text: str, **options: Any) -> None:
        """`-name` as Nextflow spells it, and `--name`. A switch, unless it is given a `metavar`."""
        options.setdefault("action", "store" if "metavar" in options else "store_true")
        self.add_argument(f"-{name}", f"--{name}", help=text, **options)

    def project_flag(self) -> None:
        self.flag("project", "the pipeline's folder, where there are several", metavar="DIR")

    def registry_flag(self, text: str = "a URL or folder to use in place of the configured ones (repeatable)") -> None:
        self.flag("registry", text, metavar="URL", action="append", default=[])

    def json_flag(self) -> None:
        self.flag("json", "print only JSON", dest="output", action="store_const", const="json")
        self.add_argument("-o", "-output", "--output", choices=("table", "text", "json"), help=argparse.SUPPRESS)

    def error(self, message: str) -> NoReturn:
        raise Failure(message, near_flag(self, message) or ("see: ", session(self.session, "--help")))


def run_session(name: str, description: str, command: ModuleType, arguments: Sequence[str]) -> bool:
    # nox prints every library's debug log, and that of urllib3 holds signed download URLs.
    for library in ("urllib3", "filelock"):
        logging.getLogger(library).setLevel(logging.ERROR)
    terminal = Terminal()
    parser = Parser(name, description)
    command.add_arguments(parser)
    try:
        args = getattr(command, "parse", Parser.parse_intermixed_args)(parser, arguments)
        terminal.project = Path(os.path.abspath(getattr(args, "project", None) or "."))
        command.run(args, terminal)
    except SystemExit:  # after --help
        pass
    except Reported:
        return False
    except (Failure, OSError) as error:
        terminal.error(as_failure(error))
        return False
    return True


def stop_on_failures(results: Iterable[object], terminal: Terminal) -> None:
    """End the session if any result is a failure, saying each distinct one once."""
    failures = {result.message: result for result in results if isinstance(result, Failure)}
    for failure in failures.values():
        terminal.error(failure)
    if failures:
        raise Reported


def opened(folder: str | None, dry_run: bool = False) -> AbstractContextManager[Project]:
    """The project, locked against other runs unless nothing is to be written."""
    project = find_project(folder)
    return nullcontext(project) if dry_run else exclusive(project)


def own_module(target: str, folder: str | None) -> tuple[Project, Module]:
    """The module that an author means by a path or a name."""
    path = Path(os.path.abspath(target))
    path = path.parent if path.name in ("main.nf", *SPEC_NAMES) and path.is_file() else path
    if (path / "main.nf").is_file() or (path / "meta.yml").is_file():
        project = (
            find_project(folder)
            if folder and path.is_relative_to(os.path.abspath(folder))
            else find_projects([path])[0]
        )
        return project, project.module(path)
    project = find_project(folder)
    if is_name(target) and (module := project.module(project.root / "modules" / target)).exists:
        return project, module
    if named := [
        module
        for module in project.modules
        if not project.is_vendored(module.folder) and module.spec and module.spec.name == target
    ]:
        return project, named[0]
    name = full_name(project, target) if is_name(f"scope/{target.removeprefix('@')}") or is_name(target) else ""
    entry = nf_core_entry(project, name)
    module = project.module(entry.folder if entry else project.root / "modules" / name)
    if name and module.exists:
        return project, module
    hint = did_you_mean(
        target, [module.name for module in project.modules], "name a folder that holds main.nf and meta.yml"
    )
    raise Failure(f"there is no module {target} here", hint)
