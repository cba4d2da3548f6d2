"""Tells code from comments and strings, in one pass that is linear in the length of the text.

`Source.code` is the text with comments blanked and each string reduced to `"___"`, at unchanged
offsets. Patterns and `tokens` then work on it and can never mistake a comment or string for code.
"""

import re
from functools import cache, cached_property
from itertools import accumulate, repeat
from typing import Literal, NamedTuple

from ..base import limits
from ..base.errors import BadFile
from ..base.patterns import pattern
from ..base.text import TextFile, conflict_at
from .brackets import pairs, unmatched

# A plain string, as most are, is taken whole: its closing quote is a group.
_OPENERS = r"""//|/\*|'''|\"\"\"|'(?:[^'\\\n]*('))?|"(?:[^"\\$\n]*("))?|\$/|/"""
_IN_CODE = pattern(_OPENERS)
_IN_INTERPOLATION = pattern(_OPENERS + "|[{}]")
_ESCAPE = r"\\(?:\r\n|.)"
# For each opening quote, what matters inside: escapes to step over, interpolations, and the end.
_IN_STRING = {
    "'": pattern(_ESCAPE + r"|'|\n", re.DOTALL),
    "'''": pattern(_ESCAPE + r"|'{3,5}", re.DOTALL),
    '"': pattern(_ESCAPE + r'|\$\{|\$\w+|"|\n', re.DOTALL),
    '"""': pattern(_ESCAPE + r'|\$\{|\$\w+|"{3,5}', re.DOTALL),
    "/": pattern(r"\\/|\$\{|\$\w+|/"),
    "$/": pattern(r"\$[$/]|\$\{|\$\w+|/\$"),
}
_PLAIN_INTERPOLATION = pattern(r"""[^{}'"/]*\}""")
_ENDS_IN_KEYWORD = pattern(r"(?<![\w.$])(?:assert|case|else|in|return)\Z")
_OPERATORS = r"|->|>>|<<|&&|\|\||\?[:.]|\*\.|\.\.<?|\+\+|--|==?~|[-=!<>+*/%|&?]=|\S"
_NUMBER = r"\d[\d_]*(?:\.\d+)?(?:[eE][-+]?\d+)?\w*"
# A token takes the white space after it along, and a line end the blank lines too.
_TOKEN = pattern(rf'\n\s*|(?:[a-zA-Z_$][\w$]*|[()\[\],]|\.(?!\.)|"_*"|{_NUMBER}|\w[\w$]*{_OPERATORS})[^\S\n]*')
_BLANK = pattern(" {8,}")
_WORD = pattern(r"[\w$]+")
_JOINED_LINE = pattern(r"\\[ \t]*\r?\n")
_SUSPECTS = 10  # each costs another pass over the text
_UNESCAPED = {"n": "\n", "t": "\t", "r": "\r", "\n": ""}


@cache
def is_name(text: str) -> bool:
    return text[:1].isalpha() or text[:1] in ("_", "$")


class Token(NamedTuple):
    text: str
    start: int

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def is_name(self) -> bool:
        return is_name(self.text)


class String(NamedTuple):
    start: int  # of the content, inside the quotes
    end: int
    interpolated: bool


class Fault(NamedTuple):
    kind: Literal["conflict", "unclosed", "interpolation", "unbalanced"]
    offset: int


class Source:
    def __init__(self, file: TextFile) -> None:
        self.file = file
        self.text = re.sub(r"\r(?!\n)", "\n", file.text) if "\r" in file.text else file.text
        self.strings: dict[int, String] = {}  # by the offset of the opening quote
        self.comments: list[tuple[int, int]] = []
        self.embedded: list[str] = []  # the code inside interpolations
        self.interpolations: list[tuple[int, int]] = []  # the span of each `${...}`
        self.unclosed: int | None = None  # where the first unfinished string or comment begins
        pieces: list[str] = []
        start = 0
        if self.text.startswith("#!"):
            start = self._comment("//", 0)
            pieces.append(" " * start)
        self._code(start, 0, pieces)
        self.code = "".join(pieces)
        if "\\" in self.code:  # before a line end, it makes one line of two
            self.code = _JOINED_LINE.sub(lambda match: " " * len(match.group()), self.code)

    def _code(self, at: int, depth: int, pieces: list[str]) -> int:
        """Scan to the end of the text or, inside an interpolation, to its closing brace."""
        text, search = self.text, (_IN_INTERPOLATION if depth else _IN_CODE).search
        braces = 0
        previous = ""  # the latest stretch of code that is not blank
        while match := search(text, at):
            mark, start = match.group(), match.start()
            before = text[at:start]
            pieces.append(before)
            if stripped := before.rstrip():
                previous = stripped
            if mark in ("//", "/*"):
                at = self._comment(mark, start)
                pieces.append(" " * (at - start))
                continue
            if mark == "}" and not braces:
                return match.end()
            if match.lastindex:
                previous, at = '"', match.end()
                self.strings[start] = String(start + 1, at - 1, False)
                pieces.append(f'"{"_" * (at - start - 2)}"')
            elif mark in "{}" or (mark == "/" and _is_value(previous)):
                braces += (mark == "{") - (mark == "}")
                previous, at = mark, match.end()
                pieces.append(mark)
            else:
                previous, at = '"', self._string(mark, start, depth)
                pieces.append(f'"{"_" * (at - start - 2)}"' if at - start > 1 else " ")
        pieces.append(text[at:])
        return len(text)

    def _comment(self, mark: str, start: int) -> int:
        end = self.text.find("\n" if mark == "//" else "*/", start + 2)
        if mark == "/*":
            end = end + 2 if end >= 0 else self._give_up(start, len(self.text))
        elif end < 0:
            end = len(self.text)
        self.comments.append((start, end))
        return end

    def _string(self, quote: str, start: int, depth: int) -> int:
        at = content = start + len(quote)
        interpolated = False
        search, stop = _IN_STRING[quote].search, len(self.text)
        while match := search(self.text, at):
            mark, at = match.group(), match.end()
            if mark[0] == "\\" or mark in ("$$", "$/"):
                continue
            if mark == "\n":
                stop = match.start()
                break
            if mark[0] != "$":
                self.strings[start] = String(content, at - len(quote), interpolated)
                return at
            interpolated = True
            if mark != "${":
                self.embedded.append(mark[1:])
                continue
            if plain := _PLAIN_INTERPOLATION.match(self.text, at):
                self.embedded.append(plain.group())
                at = plain.end()
            elif depth >= limits.SCRIPT_NESTING:
                raise self.too_deep(at)
            else:
                at = self._code(at, depth + 1, self.embedded)
            self.interpolations.append((match.start(), at))
        self.strings[start] = String(content, stop, interpolated)
        return self._give_up(start, stop)

    def _give_up(self, start: int, end: int) -> int:
        if self.unclosed is None:
            self.unclosed = start
        return end

    def too_deep(self, offset: int) -> BadFile:
        message = f"the code nests deeper than the limit of {limits.SCRIPT_NESTING} levels"
        return BadFile(message, "look for a missing closing bracket or quote", self.file.place(offset))

    def tokens(self, start: int = 0, end: int | None = None) -> list[Token]:
        end = len(self.code) if end is None else min(end, len(self.code))
        if blank := _BLANK.match(self.code, start, end):  # the search would try every kind of token at each space
            start = blank.end()
        pieces = _TOKEN.findall(self.code, start, end)  # they follow each other with no gap, up to `end`
        starts = accumulate(map(len, pieces), initial=end - sum(map(len, pieces)))
        texts = [piece.rstrip() or "\n" for piece in pieces]
        return list(map(tuple.__new__, repeat(Token), zip(texts, starts, strict=False)))  # the hottest line of all

    @cached_property
    def braces(self) -> dict[int, int]:
        """The offset of each `{`, in order, with that of its `}`."""
        return pairs(self.code, "{")

    def folded(self, start: int, end: int) -> list[Token]:
        """Like `tokens`, with each block or closure as the one token `{}`. Most are never worth reading."""
        tokens: list[Token] = []
        while (brace := self.code.find("{", start, end)) >= 0:
            tokens += self.tokens(start, brace)
            tokens.append(Token("{}", brace))
            start = self.braces[brace] + 1
        return tokens + self.tokens(start, end)

    def inside(self, block: Token) -> str:
        """The code that a `{}` stands for."""
        return self.code[block.start + 1 : self.braces[block.start]]

    def end_of(self, token: Token) -> int:
        return self.braces[token.start] + 1 if token.text == "{}" else token.end

    @cached_property
    def fault(self) -> Fault | None:
        """Why no outline of this text can be trusted."""
        marker = self.file.conflict(self.code)
        if marker is not None:
            return Fault("conflict", marker)
        if self.unclosed is not None:
            return Fault("unclosed", self.unclosed)
        stray = unmatched(self.code)
        return None if stray is None else Fault("unbalanced", stray)

    @cached_property
    def cause(self) -> Fault | None:
        """The fault or, if the text would be sound without it, the `${` that led to it from far above."""
        if self.fault is None or self.fault.kind == "conflict":
            return self.fault
        suspects = (at for at, end in self.interpolations if end >= min(self.file.next_line(at), len(self.text)))
        for at in sorted(suspects)[:_SUSPECTS]:
            without = TextFile(self.file.path, self.file.encode(self.file.replaced(at, at + 2, "__")))
            if Source(without).fault is None:
                return Fault("interpolation", at)
        return self.fault

    @property
    def problem(self) -> BadFile | None:
        """The cause, in words."""
        if (fault := self.cause) is None:
            return None
        place, mark = self.file.place(fault.offset), self.code[fault.offset]
        if fault.kind == "conflict":
            return conflict_at(place)
        if fault.kind == "unclosed":
            return BadFile("this string or comment is never closed", "close it", place)
        if fault.kind == "interpolation":
            return BadFile("this `${` is never closed", "add the `}`, or write `\\${` to leave it to the shell", place)
        if mark in "([{":
            return BadFile(f"this `{mark}` is never closed", "add the closing bracket", place)
        return BadFile(f"this `{mark}` closes nothing", "remove it, or add the opening bracket", place)

    def content(self, offset: int) -> str:
        """The text between the quotes of the string that opens at `offset`, escapes resolved."""
        string = self.strings[offset]
        raw = self.text[string.start : string.end]
        if "\\" not in raw or self.text[offset] in "$/":
            return raw
        return re.sub(r"(?s)\\(.)", lambda match: _UNESCAPED.get(match[1], match[1]), raw)


def words(code: str) -> set[str]:
    return set(_WORD.findall(" ".join(set(code.split()))))  # most of what stands between spaces repeats


def _is_value(code: str) -> bool:
    """Whether a slash after this code divides. After anything else it opens a string."""
    last = code[-1:]
    if last.isalnum() or last == "_":
        return not _ENDS_IN_KEYWORD.search(code[-8:])
    return last in (")", "]", "}", '"') or code.endswith(("++", "--"))
