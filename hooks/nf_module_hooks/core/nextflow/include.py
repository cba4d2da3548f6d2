"""The `include` statements of a script. Whatever starts as one is either understood or has a `fault`."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from ..base.patterns import keyword, pattern
from .brackets import pairs
from .lexer import Source, Token

_INCLUDE = pattern(
    keyword("include") + r'(?:\s*\{(?P<braced>[^{}"]*)(?P<closed>\})?'
    r'|(?:[ \t]+(?=[\w"])|[ \t]*(?=[(\[*][^\n]{0,300}\bfrom\b))(?P<bare>(?:[\w$]+(?:[ \t]+as[ \t]+[\w$]+)?)?))'
    r'\s*(?P<doubled>(?:from[ \t]*"_*"[ \t]*)+(?=from\b))?'
    r"(?P<from>from\b\s*(?:\(\s*)?)?"
)
_AFTER_SOURCE = pattern(r"[^\S\n]*(?:(?:\.[ \t]*)?(?P<option>addParams|params)[ \t]*\(|(?P<more>\w+|[^\s;}]))?")
_UNQUOTED = pattern(r"[\w@.-]*(?:/|\.nf\b)|[^\w$]|\Z")
_WORD = pattern(r"[\w$]+")
_HEAD = pattern(keyword("if", "for", "while") + r"\s*(?P<condition>\()|" + keyword("else") + r"\b")
_SPACE = pattern(r"\s*")


class Binding(NamedTuple):
    """`name`, or `name as local`."""

    name: Token
    local: Token


class Slip(NamedTuple):
    offset: int
    message: str
    repair: str = ""  # for the character at `offset`, and its like in this include


class Include(NamedTuple):
    start: int
    end: int
    bindings: list[Binding]
    source_start: int  # the opening quote
    source: str = ""
    source_span: tuple[int, int] = (0, 0)  # inside the quotes
    dynamic: bool = False  # the source is known only at run time
    in_block: bool = False  # or the body of an `if` or a loop that has no braces
    braced: bool = True
    option: str = ""  # "addParams" or "params"
    split: bool = False  # by a line end where only the legacy parser allows one
    doubled: bool = False  # `from` stands twice, and the legacy parser takes the last
    fault: Slip | None = None

    @property
    def breaks_off(self) -> bool:
        """Before its source, so that there is no telling where it leads."""
        return not self.dynamic and self.source_span == (0, 0)


def read_includes(source: Source, blocks: list[tuple[int, int]]) -> list[Include]:
    """`blocks` are the script's outermost."""
    found: list[Include] = []
    code = source.code
    words = cache(lambda: Counter(_WORD.findall(code)))
    bodies = cache(lambda: _bodies(code))
    for match in _INCLUDE.finditer(code):
        start = match.start()
        before = bisect_right(blocks, (start, len(code)))
        in_block = before > 0 and start < blocks[before - 1][1]
        # Without braces or `from`, it may be a variable of that name, as in `val include` or `include in list`.
        if match["braced"] is None and not match["from"] and (in_block or not _starts_statement(code, start)):
            continue
        # Most includes follow another, which spares the search.
        if not in_block and code[found[-1].end if found else 0 : start].rstrip().endswith((")", "else")):
            in_block = start in bodies()
        found.append(_include(source, match, words)._replace(in_block=in_block))
    return found


def _bodies(code: str) -> set[int]:
    """Where the body of each `if`, `else` and loop starts."""
    partners = pairs(code, "(")
    ends = (partners[head.start("condition")] + 1 if head["condition"] else head.end() for head in _HEAD.finditer(code))
    return {space.end() for end in ends if (space := _SPACE.match(code, end))}


def _starts_statement(code: str, at: int) -> bool:
    return code[max(at - 200, 0) : at].rstrip(" \t")[-1:] in ("", "\n", ";")


def _include(source: Source, match: re.Match[str], words: Callable[[], Counter[str]]) -> Include:
    code, start, at = source.code, match.start(), match.end()
    part = "bare" if match["braced"] is None else "braced"
    first, last = match.span(part)
    bindings, stray, split = _bindings(source.tokens(first, last))
    include = Include(start, at, bindings, at, braced=part == "braced", doubled=bool(match["doubled"]))
    if include.braced and not match["closed"]:
        return include._replace(fault=Slip(first - 1, "the names of this include have no closing `}`"))
    if not bindings and not stray:
        return include._replace(fault=Slip(start, "this include names nothing in braces"))
    if not match["from"]:
        return include._replace(fault=Slip(last + include.braced, "`from` must follow the names of an include"))
    include = include._replace(split=split or "\n" in code[start:first] or "\n" in code[last:at])

    if string := source.strings.get(at) if source.text[at : at + 1] != "/" else None:
        end = code.find('"', at + 1) + 1 or len(code)
        after = _AFTER_SOURCE.match(code, end)
        option, more = (after["option"] or "", after["more"] or "") if after else ("", "")
        goes_on = more in ("+", ".") or "(" in match["from"]
        if after and more and not goes_on:
            stray = stray or Token(more, after.start("more"))
        include = include._replace(
            end=end,
            source=source.content(at),
            source_span=(string.start, string.end),
            dynamic=string.interpolated or goes_on,
            option=option,
        )
    elif _UNQUOTED.match(source.text, at) or not _is_variable(code, at, words):
        return include._replace(fault=Slip(min(at, len(code) - 1), "the source of an include must be in quotes"))
    else:
        include = include._replace(dynamic=True)

    if (odd := code.find("\xa0", start, include.end + 1)) >= 0:
        return include._replace(fault=Slip(odd, "a no-break space does not belong in an include", " "))
    if stray:
        repair = ";" if stray.text == "," and stray.start < last else ""
        return include._replace(fault=Slip(stray.start, f"`{stray.text}` does not belong in an include", repair))
    return include


def _is_variable(code: str, at: int, words: Callable[[], Counter[str]]) -> bool:
    """A lone word that stands nowhere else in the script is a file's name."""
    word = _WORD.match(code, at)
    return word is not None and (
        words()[word.group()] > 1 or code[word.end() : word.end() + 9].lstrip(" ")[:1] in tuple(".(+[")
    )


def _bindings(tokens: list[Token]) -> tuple[list[Binding], Token | None, bool]:
    """Also the first token that does not belong, and whether a line ends beside an `as`."""
    groups: list[list[Token]] = [[]]
    stray, split, line_ended = None, False, False
    for token in tokens:
        if token.text == "\n":
            line_ended = True
            continue
        if not token.is_name:
            groups.append([])
            stray = stray or (None if token.text == ";" else token)
        elif line_ended and not (groups[-1] and "as" in (token.text, groups[-1][-1].text)):
            groups.append([token])
        else:
            split = split or line_ended
            groups[-1].append(token)
        line_ended = False
    bindings = []
    for group in filter(None, groups):
        if len(group) == 1 or (len(group) == 3 and group[1].text == "as"):
            bindings.append(Binding(group[0], group[-1]))
        else:
            stray = stray or group[1]
    return bindings, stray, split
