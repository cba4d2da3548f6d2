"""From the tokens of a body to its tree. It knows nothing of channels."""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce

from .grammar import Expressions
from .lexer import Source, Token
from .syntax import closing, is_type, joined, split, statements, text_at
from .tree import (
    Assign,
    Binary,
    Block,
    Choice,
    Closure,
    Exit,
    Labelled,
    ListOf,
    Literal,
    Name,
    Node,
    Opaque,
    Parameters,
    Uncertain,
)

_DECLARING = frozenset(["def", "final", "var"])
_UNCERTAIN = frozenset(["for", "while", "do", "try", "catch", "finally", "else"])
_KEYWORDS = _UNCERTAIN | {"{}", "if", "switch", "assert", "return", "throw"}
IMPLICIT = Parameters(("it",), 0)


def parse(source: Source, found: Iterable[list[Token]]) -> list[Node]:
    """`found` are statements, as `syntax.statements` cuts them."""
    nodes = []
    for tokens in found:
        reader = Expressions(source, tokens, parse_closure)
        while reader.at < len(tokens):
            before = reader.at
            nodes.append(_statement(reader))
            if reader.at == before:  # a token that starts nothing
                reader.at += 1
    return nodes


def parse_span(source: Source, start: int, end: int) -> list[Node]:
    return parse(source, statements(source.folded(start, end)))


def parameters(tokens: list[Token]) -> Parameters:
    """Of a closure or function: `a, Type b, c: Type = 1`."""
    names, fewest, is_open = [], 0, False
    for part in split([token for token in tokens if token.text != "\n"], generics=True):
        texts = [token.text for token in part]
        end = next((at for at, text in enumerate(texts) if text in (":", "=")), len(texts))
        names.append(texts[end - 1])
        is_open = "[]" in joined(part[:end]) or ".." in texts[:end]
        if "=" not in texts and not is_open:
            fewest += 1
    return Parameters(tuple(names), fewest, is_open)


def _inside(source: Source, block: Token) -> list[Token]:
    return source.folded(block.start + 1, source.braces[block.start])


def parse_closure(source: Source, block: Token) -> Closure:
    tokens = _inside(source, block)
    texts = [token.text for token in tokens]
    arrow = texts.index("->") if "->" in texts else -1
    if arrow < 0 or texts[:arrow].count("(") != texts[:arrow].count(")"):  # that of a lambda among arguments
        return Closure(IMPLICIT, parse(source, statements(tokens)), block.start)
    return Closure(parameters(tokens[:arrow]), parse(source, statements(tokens[arrow + 1 :])), block.start)


def _statement(reader: Expressions) -> Node:
    word, start = reader.tokens[reader.at]
    if word in _KEYWORDS:
        return _by_keyword(reader, word, start)
    second = reader.peek(1)
    if word in ("process", "workflow", "include") and (second == "{}" or reader.is_operand(1)):
        reader.at = len(reader.tokens) - 3  # legacy code may declare them anywhere
        return Opaque([], start)
    may_declare = word in _DECLARING or word == "(" or second in (":", "<") or reader.is_operand(1)
    if may_declare and (declaration := _declaration(reader)):
        return declaration
    if second == ":" and word.isidentifier():
        reader.at += 2
        return Labelled(word, _statement(reader), start)
    node = reader.expression()
    if not reader.peek():
        return node
    return node._replace(value=_whole(reader, node.value)) if isinstance(node, Assign) else _whole(reader, node)


def _by_keyword(reader: Expressions, word: str, start: int) -> Node:
    if word == "{}":
        return Block(parse(reader.source, statements(_inside(reader.source, reader.take()))), start)
    if word == "if":
        return _if(reader)
    if word == "switch":
        return _switch(reader)
    if word in _UNCERTAIN:
        return _uncertain(reader)
    reader.at += 1
    if word == "assert":
        return Uncertain(word, [], [reader.expression()], start)
    is_bare = reader.peek() in ("", "else")
    return Exit(word, Literal("null", "null", start) if is_bare else _whole(reader, reader.expression()), start)


def _whole(reader: Expressions, node: Node) -> Node:
    """If the statement goes on, this was only the start of something that is not understood."""
    parts = [node]
    while reader.peek() not in ("", "else"):
        before = reader.at
        parts.append(reader.expression())
        if reader.at == before:
            reader.at += 1
    return Opaque(parts, node.start) if len(parts) > 1 else node


def _declaration(reader: Expressions) -> Node | None:
    """`def a`, `Type a = 1`, `a: Type = 1` or `(a, b) = c`."""
    tokens, first = reader.tokens, reader.at
    word, start = tokens[first]
    is_marked = word in _DECLARING
    while tokens[first].text in _DECLARING:
        first += 1
    end = next(at for at in range(first, len(tokens)) if tokens[at].text in ("=", ""))
    head, has_value = tokens[first:end], tokens[end].text == "="
    if not head or not (is_marked or has_value):
        return None
    target: Node
    if head[0].text == "(" and closing(head, 0) == len(head) - 1:
        target = ListOf([Name(name, start) for name in parameters(head[1:-1]).names], start)
    elif len(head) == 1 or (head[1].text == ":" and is_type(head[2:])):
        target = Name(*head[0])
    elif is_type(head[:-1]) or (is_marked and head[-1].is_name):
        target, is_marked = Name(*head[-1]), True
    else:
        return None
    reader.at = end + 1 if has_value else end
    return Assign(
        target, _whole(reader, reader.expression()) if has_value else Literal("null", "null", start), is_marked, start
    )


def _head(reader: Expressions) -> Node:
    """What a keyword has in brackets."""
    start = reader.take().start
    items = reader.listed(")")[0] if reader.skip("(") else []
    return items[0] if len(items) == 1 else Opaque(items, start)


def _if(reader: Expressions) -> Node:
    choice = Choice([], [], reader.tokens[reader.at].start)
    while reader.peek() == "if":
        choice.conditions.append(_head(reader))
        choice.bodies.append(_statement(reader))
        if not reader.skip("else"):
            return choice
    choice.bodies.append(_statement(reader))
    return choice


def _uncertain(reader: Expressions) -> Node:
    word, start = reader.tokens[reader.at]
    names = []
    if word in ("for", "catch") and reader.peek(1) == "(":
        for token in reader.tokens[reader.at + 2 : closing(reader.tokens, reader.at + 1)]:
            if token.text in ("in", ":", "="):
                break
            names.append(token.text)
    return Uncertain(word, names, [_head(reader), _statement(reader)], start)


def _switch(reader: Expressions) -> Node:
    start, subject = reader.tokens[reader.at].start, _head(reader)
    cases = _cases(reader.source, reader.take()) if reader.peek() == "{}" else []
    falls_through = any(not _leaves(body) for _, body in cases[:-1])
    if falls_through or not all(labels for labels, _ in cases[:-1]):
        return Block([subject, *(Uncertain("case", [], body, start) for _, body in cases)], start)
    choice = Choice([], [], start)
    for labels, body in cases:
        # A label that is no literal matches by its own rules, as a class or a pattern does.
        tests = [Binary("==" if isinstance(label, Literal) else "in", subject, label, start) for label in labels]
        if tests:
            choice.conditions.append(reduce(lambda left, right: Binary("||", left, right, start), tests))
        choice.bodies.append(Block(body[:-1] if body and _is_break(body[-1]) else body, start))
    return choice


def _cases(source: Source, block: Token) -> list[tuple[list[Node], list[Node]]]:
    """Each with its labels and its statements. The one that holds `default` has no labels."""
    cases: list[tuple[list[Node], list[Node]]] = []
    for tokens in statements(_inside(source, block)):
        heads = []
        while text_at(tokens, 0) in ("case", "default"):
            end = next((at for at, token in enumerate(tokens) if token.text in (":", "->")), len(tokens))
            heads.append(tokens[1:end])
            tokens = tokens[end + 1 :]
        if heads or not cases:
            cases.append((parse(source, heads) if all(heads) else [], []))
        cases[-1][1].extend(parse(source, [tokens]))
    return cases


def _leaves(body: list[Node]) -> bool:
    return bool(body) and (isinstance(body[-1], Exit) or _is_break(body[-1]))


def _is_break(node: Node) -> bool:
    return isinstance(node, Name) and node.text == "break"
