"""What a file of nf-test runs, and with which inputs.

nf-test writes a workflow for each test: for every `run` of a `setup`, and then for the subject, it pastes in the
string that fills `input`, and calls the process or workflow with that list.
"""

import re
from collections.abc import Callable
from copy import copy
from functools import cache, partial
from typing import NamedTuple

from ..base.patterns import keyword, pattern
from ..base.text import TextFile
from .assertions import Then
from .brackets import blanked, outermost
from .lexer import Source
from .parser import parse, parse_span
from .syntax import statements
from .tree import Assign, Block, Call, Closure, Index, ListOf, Literal, MapOf, Name, Node, Unary, beginning, descend

_KINDS = ("process", "workflow", "function")
_KIND = pattern(keyword(*_KINDS) + r'(?=\s*[("{]|\s*=\s*")')
_PIPELINE = pattern(r"nextflow_pipeline\s*\{")
_PASTES = pattern(r'(?:process|workflow|function)\s*\{\s*("_*")\s*\}')
_THEN = pattern(keyword("then") + r"\s*\{")
_UNKNOWN = "$_"  # how the name starts that stands for an interpolation
_ESCAPE = r"\\(?:\r\n|[\s\S])"


class Pasted(NamedTuple):
    """The string that fills `input`."""

    text: str
    parse: Callable[[], list[Node]]


class Step(NamedTuple):
    """One call in the workflow that nf-test writes."""

    name: Literal
    alias: str  # the name under which it is called
    script: Node | None  # None for the suite's
    text: str | None  # that is pasted in; None if it cannot be told
    code: Callable[[], list[Node]]  # which ends in the call


class Case(NamedTuple):
    """One `test`."""

    setup: list[Step]
    subject: Step | None
    is_whole: bool  # whether `setup` has all that runs before the subject
    is_stub: bool
    then: Then


class Suite(NamedTuple):
    kind: str
    script: Node | None
    cases: list[Case]


_Strings = dict[int, Pasted]  # by the offset of the quote


def read_suite(source: Source) -> Suite | None:
    if pipeline := _PIPELINE.search(source.code):  # its tests have no inputs or outputs, and are most of the text
        inside = statements(source.folded(pipeline.end(), source.braces[pipeline.end() - 1]))
        settings = parse(source, [tokens for tokens in inside if tokens[0].text == "script"])
        return Suite("pipeline", _setting(settings, "script"), [])
    # The parser passes over what starts with `process` or `workflow`, which in a script is a definition.
    respelt = _with_code(source, _KIND.sub(lambda word: word.group().upper(), source.code))
    thens = {match.end() - 1: source.braces[match.end() - 1] for match in _THEN.finditer(source.code)}
    top = parse_span(_with_code(source, blanked(respelt.code, outermost(thens))), 0, len(source.code))
    kind = next((kind for kind in _KINDS if _calls(top, f"nextflow_{kind}")), None)
    if kind is None:
        return None
    body, pasted = _block(top, f"nextflow_{kind}"), _pasted(source)
    shared = [_run(node, pasted) for node in _block(body, "setup")]
    cases, usual_name, usual_options = [], _setting(body, kind.upper()), _setting(body, "options")
    for test in map(_inside, _calls(body, "test")):
        name, when = _setting(test, kind.upper()) or usual_name, _block(test, "when")
        setup = shared + [_run(node, pasted) for node in [*_block(test, "setup"), *_calls(when, "run")]]
        subject = _step(name, name.text, None, when, pasted) if isinstance(name, Literal) else None
        options = [_setting(test, "options"), usual_options]
        is_stub = any(option and (not isinstance(option, Literal) or "-stub" in option.text) for option in options)
        cases.append(Case([step for step in setup if step], subject, all(setup), is_stub, _then(respelt, test)))
    return Suite(kind, _setting(body, "script"), cases)


def _with_code(source: Source, code: str) -> Source:
    other = copy(source)
    other.code = code
    return other


def _then(source: Source, test: list[Node]) -> Then:
    closure = next(map(_closure, reversed(_calls(test, "then"))), None)
    return Then(source, closure.start if closure else None)


def _pasted(source: Source) -> _Strings:
    """Those strings are read as one script, in which each keeps its offset."""
    strings = {match.start(1): source.strings[match.start(1)] for match in _PASTES.finditer(source.code)}
    text = source.text
    if strings and source.interpolations:
        letters = list(text)
        for start, end in source.interpolations:
            letters[start:end] = _UNKNOWN.ljust(end - start, "_")
        text = "".join(letters)
    pieces: list[str] = []
    at = 0
    for start, end, interpolated in strings.values():
        special = rf"{_ESCAPE}|\$[\w.]*\w" if interpolated else _ESCAPE
        pieces += "\n" * (start - at), re.sub(special, _as_pasted, text[start:end])
        at = end
    # What cannot be encoded was a stray byte in a string or comment.
    code = Source(TextFile(source.file.path, "".join(pieces).encode("utf-8", "replace")))
    for quote, string in code.strings.items():  # nf-test has filled it in, whatever its quotes
        if _UNKNOWN in code.text[string.start : string.end]:
            code.strings[quote] = string._replace(interpolated=True)
    return {
        quote: Pasted(source.text[quote:end], partial(parse_span, code, start, end))
        for quote, (start, end, _) in ({} if code.fault else strings).items()
    }


def _as_pasted(special: re.Match[str]) -> str:
    typed = special.group()
    if typed[0] == "$":
        return _UNKNOWN.ljust(len(typed), "_")
    return f" {typed[1]}" if typed[1] in "\\$'\"" else " " * len(typed)


def _calls(nodes: list[Node], name: str) -> list[Node]:
    return [node for node in nodes if isinstance(node, Call) and node.receiver is None and node.name == name]


def _closure(call: Node) -> Closure | None:
    last = call.arguments[-1] if isinstance(call, Call) and call.arguments else None
    return last if isinstance(last, Closure) else None


def _inside(call: Node) -> list[Node]:
    closure = _closure(call)
    return closure.statements if closure else []


def _block(nodes: list[Node], name: str) -> list[Node]:
    """Of two, the last counts."""
    return next(map(_inside, reversed(_calls(nodes, name))), [])


def _setting(nodes: list[Node], name: str) -> Node | None:
    """The value in `name "value"` or `name = "value"`."""
    for node in reversed(nodes):
        match node:
            case Call(None, word, [value]) | Assign(Name(word), value) if word == name:
                return None if isinstance(value, Closure) else value
    return None


def _run(node: Node, pasted: _Strings) -> Step | None:
    """None for other code, which may run anything."""
    match node:
        case Call(None, "run", [Literal() as name, Closure(_, body)]):
            return _step(name, name.text, _setting(body, "script"), body, pasted)
        case Call(None, "run", [MapOf(["alias"], [Literal(_, alias)]), Literal() as name, Closure(_, body)]):
            return _step(name, alias, _setting(body, "script"), body, pasted)
    return None


def _step(name: Literal, alias: str, script: Node | None, body: list[Node], pasted: _Strings) -> Step:
    blocks = [block for kind in _KINDS for block in _calls(body, kind.upper())]
    start = blocks[0].start if blocks else name.start
    string: Pasted | None = None
    if len(blocks) == 1 and len(strings := _inside(blocks[0])) == 1:
        string = pasted.get(strings[0].start)
    elif all(isinstance(node, Call) and node.name in ("params", "script", "run") for node in body):
        string = Pasted("", list)

    def code() -> list[Node]:
        before, arguments = _with_arguments(string.parse(), start) if string else ([], None)
        if arguments is None:
            arguments = [Unary("*", Name("input", start), start)]
        return [*before, Call(None, alias, arguments, start, start)]

    return Step(name, alias, script, string.text if string else None, cache(code))


def _with_arguments(code: list[Node], start: int) -> tuple[list[Node], list[Node] | None]:
    """Each `input[N]` becomes a variable. There are no arguments if other code may fill the list too."""
    rewritten: list[Node] = []
    given: dict[int, Node] = {}
    for node in code:
        match node:
            case Assign(Index(Name("input"), Literal("number", text)), value) if text.isdecimal() and len(text) < 3:
                values = {int(text): value}
            case Assign(Name("input"), ListOf(items)) if not any(isinstance(item, Unary) for item in items):
                given, values = {}, dict(enumerate(items))
            case _:
                rewritten.append(node)
                continue
        for position, value in values.items():
            given[position] = Name(f"input[{position}]", beginning(value))
            rewritten.append(Assign(given[position], value, False, node.start))
    is_used = any(isinstance(node, Name) and node.text == "input" for node in descend(Block(rewritten, start)))
    if is_used or any(isinstance(node, Name) for node in rewritten):  # a lone name is an interpolation
        return rewritten, None
    gap = Literal("null", "null", start)  # as Groovy fills it
    return rewritten, [given.get(position, gap) for position in range(max(given, default=-1) + 1)]
