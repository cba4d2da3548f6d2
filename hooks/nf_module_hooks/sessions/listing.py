"""`nox -s modules-list`."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator

from ..core.base.remedy import session
from ..core.base.wording import show
from ..core.module import info
from ..core.project.discovery import find_project
from ..core.project.state import State
from ..core.resolve.outdated import Listing, listings
from ..core.resolve.registries import open_chain
from .nf_core import listed_as_json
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
        found, problems = listings(project, lambda: open_chain(project, args.registry))
    found = [listing for listing in found if listing.outdated or not args.outdated]
    theirs = listed_as_json(project, args.outdated, terminal)
    if args.output == "json":
        terminal.json({"modules": list(map(_as_json, found)), "nf_core": theirs})
    elif found:
        rows = [row for listing in found for row in _rows(listing, "", "")]
        terminal.table(["Module", "Pinned", "Installed", "Latest", "Status"], rows)
    elif not theirs:
        terminal.say("No module is known to be outdated." if args.outdated else "No modules from a registry.")
    if theirs and args.output != "json":
        if found:
            terminal.say()
        rows = [[row["name"], row["kind"], row["commit"][:7] or "-", row["status"]] for row in theirs]
        terminal.table(["In modules.json", "Kind", "Commit", "Status"], rows)
        if any(row["status"] == "unverified" for row in theirs):
            terminal.command(("to verify the rest: ", session("modules", "--remote")))
    terminal.warn(*problems)


def _rows(listing: Listing, branch: str, trunk: str) -> Iterator[list[str]]:
    latest = listing.remote.latest or ("-" if listing.state is State.LOCAL else "unknown")
    yield [
        branch + listing.module.name,
        listing.pinned or "-",
        listing.module.version or "-",
        latest,
        ", ".join(listing.words),
    ]
    for dependency in listing.dependencies:
        last = dependency is listing.dependencies[-1]
        yield from _rows(dependency, trunk + ("`- " if last else "|- "), trunk + ("   " if last else "|  "))


def _as_json(listing: Listing) -> dict[str, object]:
    module = listing.module
    return {
        "name": module.name,
        "pinned": listing.pinned or None,
        "installed": module.version or None,
        "latest": listing.remote.latest,
        "status": listing.words[0],
        "outdated": listing.outdated,
        "revoked": listing.remote.revoked,
        "integrity": None if listing.state is State.MISSING else module.integrity.name,
        "directory": show(module.folder),
        "registry": module.info.get(info.REGISTRY),
        "dependencies": list(map(_as_json, listing.dependencies)),
    }
