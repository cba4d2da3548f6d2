"""Cutting a run of tokens into statements and arguments, as Nextflow's grammar does."""

from __future__ import annotations

from itertools import pairwise

from .lexer import Token

OPEN = frozenset("([")
CLOSE = frozenset(")]")
HEADS = frozenset(["if", "for", "while", "switch", "catch"])  # each is followed by `(...)` and a body
ASSIGNMENTS = frozenset(["=", "+=", "-=", "*=", "/=", "%=", "|=", "&=", "?="])
# These continue a statement from either side of a line end. `+` and `-` do so only from before it.
_INFIX = ASSIGNMENTS | frozenset(
    ", . ?. *. ? : ?: | & ^ && || * / % << >> < > <= >= == != =~ ==~ .. ..< as instanceof".split()  # noqa: SIM905
)
_LEADS_ON = _INFIX | {"+", "-", "!", "->", "else"}
_CARRIES_ON = _INFIX | {"{}", "else", "catch", "finally"}
_SHAPING = OPEN | CLOSE | {"\n", ";", "else"}
_PRIMITIVES = frozenset(["boolean", "byte", "char", "double", "float", "int", "long", "short"])


def statements(tokens: list[Token]) -> list[list[Token]]:
    """Split folded tokens at semicolons and at the line ends that finish a statement. Line ends are dropped."""
    found: list[list[Token]] = []
    current: list[Token] = []
    depth, line_ended = 0, False
    in_head, head_ends = False, -1  # of the `(...)` after an `if` or a loop, whose body may be on the next line
    for token in tokens:
        text = token.text
        if text not in _SHAPING and not line_ended:
            current.append(token)
            continue
        if text == "\n":
            line_ended = not depth
            continue
        if line_ended:
            line_ended = False
            if current and text not in _CARRIES_ON and current[-1].start != head_ends and _is_whole(current):
                found.append(current)
                current = []
        if text in OPEN:
            in_head = in_head if depth else bool(current) and current[-1].text in HEADS
            depth += 1
        elif text in CLOSE:
            depth -= depth > 0
            head_ends = token.start if in_head else -1
        elif text == ";" and not depth:
            found += [current] if current else []
            current = []
            continue
        elif text == "else" and found and not current:  # after a semicolon
            current = found.pop()
        current.append(token)
    return [*found, current] if current else found


def _is_whole(tokens: list[Token]) -> bool:
    return tokens[-1].text not in _LEADS_ON or _ends_in_type(tokens)


def _ends_in_type(tokens: list[Token]) -> bool:
    """`a: Path?` and `a: List<Path>` are whole, though they end like an operator."""
    if tokens[-1].text not in ("?", ">", ">>"):
        return False
    at = len(tokens) - 1
    while at > max(len(tokens) - 60, 0) and _may_be_in_type(tokens[at]):
        at -= 1
    return tokens[at].text in (":", "as") and is_type(tokens[at + 1 :])


def _may_be_in_type(token: Token) -> bool:
    return token.text != "as" and (token.is_name or token.text in (".", ",", "<", ">", ">>", "?"))


def is_type(tokens: list[Token]) -> bool:
    """As in `Path`, `int` or `java.util.Map<String, Path>?`."""
    name, _, rest = joined(tokens).partition("<")
    last = name.removesuffix("?").rpartition(".")[2]
    return (
        ((last[:1].isupper() and last.isidentifier()) or name in _PRIMITIVES)
        and rest.count("<") + bool(rest) == rest.count(">")
        and all(map(_may_be_in_type, tokens))
        and not any(left.is_name and right.is_name for left, right in pairwise(tokens))
    )


def split(tokens: list[Token], separator: str = ",", generics: bool = False) -> list[list[Token]]:
    """Split at a separator outside brackets. With `generics`, `<` and `>` are brackets too."""
    parts: list[list[Token]] = [[]]
    depth = 0
    for token in tokens:
        text = token.text
        if text == separator and not depth:
            parts.append([])
        else:
            parts[-1].append(token)
            if text in OPEN or (generics and text == "<"):
                depth += 1
            elif text in CLOSE:
                depth -= 1
            elif generics and text in (">", ">>"):
                depth -= len(text)
    return [part for part in parts if part]


def closing(tokens: list[Token], opening: int) -> int:
    """The index of the bracket that closes the one at `opening`, or the length if none does."""
    depth = 0
    for index in range(opening, len(tokens)):
        depth += (tokens[index].text in OPEN) - (tokens[index].text in CLOSE)
        if not depth:
            return index
    return len(tokens)


def text_at(tokens: list[Token], index: int) -> str:
    return tokens[index].text if index < len(tokens) else ""


def joined(tokens: list[Token]) -> str:
    return "".join(token.text for token in tokens)
