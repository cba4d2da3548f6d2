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
from ..core.change.transaction import exclusive
from ..core.project.discovery import find_project
from ..core.project.project import Project
from .terminal import Terminal


class Reported(Exception):
    """The session has failed, and has already said why."""


class Parser(argparse.ArgumentParser):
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
        raise Failure(message, f"see: {self.prog} --help")


def run_session(name: str, description: str, command: ModuleType, arguments: Sequence[str]) -> bool:
    # nox prints every library's debug log, and that of urllib3 holds signed download URLs.
    for library in ("urllib3", "filelock"):
        logging.getLogger(library).setLevel(logging.ERROR)
    terminal = Terminal()
    parser = Parser(prog=f"nox -s {name} --", description=description, allow_abbrev=False)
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
    failures = {it.message: it for it in results if isinstance(it, Failure)}
    for failure in failures.values():
        terminal.error(failure)
    if failures:
        raise Reported


def opened(folder: str | None, dry_run: bool = False) -> AbstractContextManager[Project]:
    """The project, locked against other runs unless nothing is to be written."""
    project = find_project(folder)
    return nullcontext(project) if dry_run else exclusive(project)
