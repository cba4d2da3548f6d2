"""`nox -s modules-list`."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator

from ..core.base.errors import show
from ..core.module import info
from ..core.project.discovery import find_project
from ..core.project.state import Condition
from ..core.resolve.outdated import Status, statuses
from ..core.resolve.registries import open_chain
from .runner import Parser
from .terminal import Terminal


def add_arguments(parser: Parser) -> None:
    parser.flag("outdated", "only the modules that have a newer version")
    parser.json_flag()
    parser.registry_flag()
    parser.project_flag()


def run(args: Namespace, terminal: Terminal) -> None:
    project = find_project(args.project)
    with terminal.working("Looking up the latest versions"):
        found, problems = statuses(project, lambda: open_chain(project, args.registry))
    found = [status for status in found if status.outdated or not args.outdated]
    if args.output == "json":
        terminal.json({"modules": list(map(_as_json, found))})
    elif found:
        rows = [row for status in found for row in _rows(status, "", "")]
        terminal.table(["Module", "Pinned", "Installed", "Latest", "Status"], rows)
    else:
        terminal.say("No module is known to be outdated." if args.outdated else "No modules from a registry.")
    terminal.warn(*problems)


def _rows(status: Status, branch: str, trunk: str) -> Iterator[list[str]]:
    latest = status.remote.latest or ("-" if status.condition is Condition.LOCAL else "unknown")
    yield [
        branch + status.module.name,
        status.pinned or "-",
        status.module.version or "-",
        latest,
        ", ".join(status.words),
    ]
    for dependency in status.dependencies:
        last = dependency is status.dependencies[-1]
        yield from _rows(dependency, trunk + ("`- " if last else "|- "), trunk + ("   " if last else "|  "))


def _as_json(status: Status) -> dict[str, object]:
    module = status.module
    return {
        "name": module.name,
        "pinned": status.pinned or None,
        "installed": module.version or None,
        "latest": status.remote.latest,
        "status": status.words[0],
        "outdated": status.outdated,
        "revoked": status.remote.revoked,
        "integrity": None if status.condition is Condition.MISSING else module.integrity.name,
        "directory": show(module.folder),
        "registry": module.info.get(info.REGISTRY),
        "dependencies": list(map(_as_json, status.dependencies)),
    }
