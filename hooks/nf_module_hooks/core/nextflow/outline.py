"""What a script includes and defines. It depends on nothing but the script's text."""

from typing import NamedTuple

from ..base.patterns import keyword, pattern
from .brackets import blanked, outermost, pairs
from .dead_end import last_words
from .include import Include, read_includes
from .lexer import Source, words
from .named_files import NamedFile, named_files

_BLOCK = pattern(r"(?<![\w.$])(process|workflow|agent|record|enum)(?:[ \t]+([\w$]+|\"_+\")(?:\( *\))?)?\s*\Z")
_NESTED_BLOCK = pattern(keyword("process", "workflow") + r'[ \t]+([\w$]+|"_+")\s*\{')
_FUNCTION = pattern(r"(?<=[\w>\]?])[ \t]+([\w$]+)\s*\( *\)\s*(?:(?:->|throws\b)[^\n(]{0,200}\s*)?\Z")
_TYPES_FLAG = pattern(r"nextflow\.(?:enable|preview)\.types\s*=\s*true")
_PARAMS_BLOCK = pattern(keyword("params") + r"\s*\{")
_NOT_FUNCTIONS = frozenset(["if", "for", "while", "switch", "catch", "synchronized"])


class Definition(NamedTuple):
    kind: str  # process, workflow, agent, record, enum or function
    name: str  # empty for the entry workflow
    start: int
    body: tuple[int, int]


class Outline(NamedTuple):
    is_sound: bool  # if not, nothing else here can be trusted
    includes: list[Include]
    definitions: list[Definition]  # those at the top level
    defined: set[str]  # the names that can be included from here
    unused: set[str]  # of the names that it includes
    files: list[NamedFile]  # that its processes name
    dead_ends: dict[str, str]  # the processes that can only fail, each with its message
    is_typed: bool
    has_params_block: bool
    calls_by_string: bool  # as in `"${name}"(x)`, which may call anything


def read_outline(source: Source) -> Outline:
    code, blocks = source.code, outermost(source.braces)
    includes = read_includes(source, blocks) if "include" in code else []
    top = blanked(code, blocks)
    definitions = _definitions(source, top, blocks)
    defined = {definition.name for definition in definitions if definition.name}
    if len(blocks) > len(definitions) + sum(
        include.braced and not include.in_block for include in includes
    ):  # legacy code may define a process inside an `if`
        rest = blanked(code, [definition.body for definition in definitions])
        defined.update(_name(source, *block.span(1)) for block in _NESTED_BLOCK.finditer(rest))
    processes = [definition for definition in definitions if definition.kind == "process"]
    return Outline(
        source.fault is None,
        includes,
        definitions,
        defined,
        _unused(source, includes),
        [file for found in processes for file in named_files(source, *found.body)],
        {found.name: said for found in processes if (said := last_words(source, *found.body)) is not None},
        ".types" in top and _TYPES_FLAG.search(top) is not None,
        _PARAMS_BLOCK.search(top) is not None,
        '"(' in code,
    )


def _definitions(source: Source, top: str, blocks: list[tuple[int, int]]) -> list[Definition]:
    top = blanked(top, outermost(pairs(top, "("))) if "(" in top else top
    found, at = [], 0
    for start, end in blocks:
        if top[start - 1] != "{":
            continue  # a closure among arguments
        head = top[at : start - 1]
        first, at = start - 1 - len(head.lstrip()), end
        if head.rstrip().endswith(("\ninclude", " include")):
            continue
        if block := _BLOCK.search(top, first, start - 1):
            if block[2]:
                found.append(Definition(block[1], _name(source, *block.span(2)), block.start(2), (start, end)))
            elif block[1] == "workflow":
                found.append(Definition("workflow", "", block.start(1), (start, end)))
        elif (function := _FUNCTION.search(top, first, start - 1)) and function[1] not in _NOT_FUNCTIONS:
            found.append(Definition("function", function[1], function.start(1), (start, end)))
    return found


def _name(source: Source, start: int, end: int) -> str:
    """The legacy parser takes a name in quotes too."""
    return source.content(start) if start in source.strings else source.code[start:end]


def _unused(source: Source, includes: list[Include]) -> set[str]:
    """Interpolations count as code."""
    if not includes:
        return set()
    code = blanked(source.code, [(include.start, include.end) for include in includes])
    used = words(" ".join([code, *source.embedded]))
    return {binding.local.text for include in includes for binding in include.bindings} - used
