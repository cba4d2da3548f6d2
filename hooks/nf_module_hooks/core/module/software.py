"""The tools that a module runs, and the containers that hold them."""

from __future__ import annotations

from pathlib import Path

from ..base.errors import BadFile
from ..base.patterns import pattern
from ..base.text import TextFile
from ..nextflow.lexer import Source
from .files import Files

_PACKAGE = pattern(r"""(?:^|[\s"'])(?:[\w./-]+::)?([A-Za-z][\w.-]*)==?(\d[^\s="',]*)""")
_IMAGE = pattern(r"""([\w.-]+):v?(\d[\w.]*)[^\s'"/]*['"]""")
_NEXT_STATEMENT = pattern(r"\n\s*[A-Za-z]|\Z")


def tools(files: Files) -> dict[str, str]:
    """The version of each, from its conda packages. Failing that, from the name of its image."""
    environment = files["environment.yml"].data.decode(errors="replace") if "environment.yml" in files else ""
    rows = [line.partition("#")[0] for line in environment.splitlines()]
    packages = _PACKAGE.findall("\n".join([*rows, *directives(files, "conda")]))
    return dict(packages or _IMAGE.findall("\n".join(directives(files, "container"))))


def tool_changes(before: Files, after: Files) -> dict[str, tuple[str, str]]:
    """The old and the new version of each tool that both have."""
    old, new = tools(before), tools(after)
    return {name: (old[name], new[name]) for name in old if name in new and old[name] != new[name]}


def images(files: Files) -> set[str]:
    """The names alone, since the code that chooses among them changes more often."""
    words = " ".join(directives(files, "container")).replace('"', "'").split("'")
    return {word for word in words if "/" in word or ":" in word.strip(": ") if " " not in word}


def directives(files: Files, name: str) -> list[str]:
    """The code that follows each directive of this name in main.nf."""
    try:
        source = Source(TextFile(Path("main.nf"), files["main.nf"].data))
    except (KeyError, BadFile):
        return []
    found = []
    for match in pattern(rf"(?m)^[ \t]*{name}\b[ \t]*(?=[\"({{])").finditer(source.code):
        end = _NEXT_STATEMENT.search(source.code, match.end())
        found.append(source.text[match.end() : end.start() if end else None])
    return found
