"""`nox -s modules-search`."""

from __future__ import annotations

from argparse import Namespace

from ..core.base.errors import Failure
from ..core.base.parallel import each
from ..core.project.discovery import find_project
from ..core.resolve.registries import open_chain
from .runner import Parser
from .terminal import Terminal


def add_arguments(parser: Parser) -> None:
    parser.add_argument("query", nargs="+", metavar="WORD", help="what to look for")
    parser.flag("limit", "the most results to show (default: 10)", metavar="N", type=int, default=10)
    parser.json_flag()
    parser.registry_flag()
    parser.project_flag()


def run(args: Namespace, terminal: Terminal) -> None:
    if args.limit < 1:
        raise Failure("-limit must be 1 or more", "leave it out for 10")
    query = " ".join(args.query)
    chain = open_chain(find_project(args.project), args.registry)
    with terminal.working(f"Searching for {query}"):
        hits = chain.search(query, args.limit)
        # A search answers with neither versions nor downloads.
        details = each(lambda hit: chain.module(hit.name), hits)
    results = [
        hit if isinstance(detail, Failure) else detail._replace(description=hit.description or detail.description)
        for hit, detail in zip(hits, details, strict=True)
    ]
    if args.output == "json":
        rows = [
            {
                "name": hit.name,
                "latest": hit.latest and hit.latest.version,
                "description": hit.description,
                "downloads": hit.downloads,
                "revoked": hit.revoked,
            }
            for hit in results
        ]
        terminal.json({"query": query, "results": rows})
    elif results:
        table = [
            [
                hit.name,
                "revoked" if hit.revoked else hit.latest.version if hit.latest else "unknown",
                "-" if hit.downloads is None else f"{hit.downloads:,}",
                " ".join(hit.description.split()),
            ]
            for hit in results
        ]
        terminal.table(["Module", "Latest", "Downloads", "Description"], table)
    else:
        terminal.say(f"No module matches '{query}'.")
    terminal.warn(*chain.warnings, *dict.fromkeys(result.message for result in details if isinstance(result, Failure)))
