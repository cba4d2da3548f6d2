"""The files that a process names by plain text: its template, and its Conda environment."""

from collections.abc import Iterator
from typing import NamedTuple

from ..base.patterns import keyword, pattern
from .lexer import Source

_TEMPLATE = pattern(keyword("template") + r'[ \t]*(?:\([ \t]*)?("_*")[ \t]*(?:[\r\n;)}]|\Z)')
_CONDA = pattern(keyword("conda") + r'[ \t]*["({][^\n]*')
_FOLDER = r"\$(?:\{ *(?P<braced>moduleDir|projectDir|baseDir) *\}|(?P<bare>moduleDir|projectDir|baseDir))/"
_IN_FOLDER = pattern(_FOLDER + r'(?P<name>[^$"\\\n]+)')
_ENVIRONMENT = pattern(f'"{_FOLDER}' + r'(?P<name>[^$"\\\n]+\.(?:ya?ml|txt|lock))"')


class NamedFile(NamedTuple):
    kind: str  # template or environment
    folder: str  # where the name starts: templates, moduleDir or projectDir
    name: str
    start: int


def named_files(source: Source, start: int, end: int) -> Iterator[NamedFile]:
    """In the body of one process."""
    for template in _TEMPLATE.finditer(source.code, start, end):
        at = template.start(1)
        if not source.strings[at].interpolated:
            yield NamedFile("template", "templates", source.content(at), at)
        elif path := _IN_FOLDER.fullmatch(source.content(at)):
            yield NamedFile("template", _folder(path["braced"] or path["bare"]), path["name"], at)
    for directive in _CONDA.finditer(source.code, start, end):
        # A directive may choose between several, in strings within its string.
        for path in _ENVIRONMENT.finditer(source.text, *directive.span()):
            if path.start() in source.strings:
                yield NamedFile("environment", _folder(path["braced"] or path["bare"]), path["name"], path.start())


def _folder(variable: str) -> str:
    return "projectDir" if variable == "baseDir" else variable
