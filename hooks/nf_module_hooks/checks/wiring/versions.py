"""Taking out the uses of a `versions` output that now goes to the topic. Only where nothing else can go with them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TypeGuard

from ...core.nextflow import tree
from ...core.nextflow.bodies import read_program
from ...core.nextflow.lexer import Source
from ...core.nextflow.script import Script
from ...core.nextflow.tree import Node
from ...findings.finding import Edit

_HARMLESS = ("first()", "unique()", "ifEmpty(null)", "ifEmpty([])")  # what may stand between the output and its use


def removals(script: Script, starts: set[int]) -> dict[int, Edit]:
    """`starts` are the offsets of the word `versions` in such uses."""
    edits: dict[int, Edit] = {}
    for body in read_program(script).bodies:
        # A line of `emit:` or `publish:` declares an output, and must stay.
        sections = body.sections.items() if body.kind == "workflow" else ()
        statements = (found for label, nodes in sections for found in _statements(nodes, label in ("", "main")))
        for statement, stands_alone in statements:
            for edit, uses in _edits(script.source, statement, stands_alone, starts):
                # A comment on such a line speaks of it.
                end = edit.end if edit.text else script.file.next_line(edit.end)
                if not any(edit.start <= comment < end for comment, _ in script.source.comments):
                    edits |= dict.fromkeys((_use(use).start for use in uses), edit)
    return edits


def _statements(nodes: list[Node], stand_alone: bool) -> Iterator[tuple[Node, bool]]:
    """Each with whether it can go: the body of an `if` that has no braces cannot."""
    for node in nodes:
        if isinstance(node, tree.Block):
            yield from _statements(node.statements, stand_alone=True)
        elif isinstance(node, tree.Choice):
            yield from _statements(node.bodies, stand_alone=False)
        else:
            yield node, stand_alone


def _use(node: Node) -> Node:
    """Without what is harmless after it."""
    while isinstance(node, tree.Call) and node.receiver and tree.spelt(node._replace(receiver=None)) in _HARMLESS:
        node = node.receiver
    return node


def _is_gone(source: Source, node: Node, starts: set[int]) -> bool:
    """It must call nothing, and have no brackets of its own, which would be left behind."""
    use = _use(node)
    if not isinstance(use, tree.Property) or use.start not in starts or "(" in tree.spelt(use):
        return False
    return "".join(source.code[tree.beginning(node) : _end(node)].split()) == tree.spelt(node)


def _end(node: Node) -> int:
    return node.end if isinstance(node, tree.Call) else node.start + len("versions")


def _is_mix(node: Node | None) -> TypeGuard[tree.Call]:
    return isinstance(node, tree.Call) and node.name == "mix" and node.receiver is not None and bool(node.arguments)


def _edits(source: Source, statement: Node, stands_alone: bool, starts: set[int]) -> Iterator[tuple[Edit, list[Node]]]:
    """Only in what is assigned to a variable that is named for versions. Anywhere else they may be data."""
    if not isinstance(statement, tree.Assign) or "versions" not in tree.spelt(statement.target):
        return
    mixes, first = [], statement.value
    while _is_mix(first):
        mixes.append(first)
        first = first.receiver or first
    gone = [[node for node in mix.arguments if _is_gone(source, node, starts)] for mix in mixes]
    is_idle = tree.spelt(first) == tree.spelt(statement.target) and gone == [mix.arguments for mix in mixes]
    if mixes and is_idle and stands_alone and not statement.declares and _has_its_lines(source, statement, mixes[0]):
        yield Edit(statement.start, mixes[0].end, ""), [node for nodes in gone for node in nodes]
        return
    if _is_gone(source, first, starts):
        yield Edit(tree.beginning(first), _end(first), "channel.empty()"), [first]
    for mix, nodes in zip(mixes, gone, strict=True):
        if nodes == mix.arguments:
            dot = source.code.rindex(".", 0, mix.start)
            yield Edit(len(source.code[:dot].removesuffix("?").rstrip()), mix.end, ""), nodes
        else:
            yield from _arguments(source, mix, nodes)


def _has_its_lines(source: Source, statement: Node, last: tree.Call) -> bool:
    before = source.code[source.file.line_start(statement.start) : statement.start]
    return not before.strip() and not source.code[last.end : source.file.next_line(last.end)].strip()


def _arguments(source: Source, mix: tree.Call, gone: list[Node]) -> Iterator[tuple[Edit, list[Node]]]:
    """Each goes with the comma before it; or, ahead of all that stay, with the one after it."""
    code, is_leading = source.code, True
    for node in mix.arguments:
        start, end = tree.beginning(node), _end(node)
        if node not in gone:
            is_leading = False
        elif is_leading and code[end:].lstrip().startswith(","):
            rest = code[code.index(",", end) + 1 :]
            yield Edit(start, len(code) - len(rest.lstrip()), ""), [node]
        elif not is_leading and code[:start].rstrip().endswith(","):
            yield Edit(code.rindex(",", 0, start), end, ""), [node]
