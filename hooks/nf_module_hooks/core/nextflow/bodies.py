"""The code of a script that can call something, as trees: its top level, workflows and functions."""

from typing import NamedTuple

from .outline import Definition
from .parser import parameters, parse, parse_span
from .script import Script
from .syntax import closing, statements, text_at
from .tree import Node, Parameters

_DECLARATIONS = frozenset(["include", "import", "process", "workflow", "agent", "record", "enum", "output", "params"])


class Body(NamedTuple):
    kind: str  # workflow or function
    name: str
    start: int
    parameters: tuple[str, ...]  # a workflow's takes
    sections: dict[str, list[Node]]  # by label. Code before the first has "".


class Program(NamedTuple):
    top_level: list[Node]
    bodies: list[Body]
    bound: frozenset[str]  # the names that it defines or includes
    is_typed: bool  # its workflows too, which under `nextflow.preview.types` they are not


def read_program(script: Script) -> Program:
    bodies = [_body(script, found) for found in script.definitions if found.kind in ("workflow", "function")]
    is_typed = script.outline.is_typed and "preview.types" not in script.source.code
    return Program(_top_level(script), bodies, script.bound, is_typed)


def function_parameters(script: Script, definition: Definition) -> Parameters:
    tokens = script.source.folded(definition.start, definition.body[0] - 1)
    opening = next(at for at, token in enumerate(tokens) if token.text == "(")
    return parameters(tokens[opening + 1 : closing(tokens, opening)])


def _body(script: Script, definition: Definition) -> Body:
    if definition.kind == "function":
        names = function_parameters(script, definition).names
        return Body(
            "function", definition.name, definition.start, names, {"": parse_span(script.source, *definition.body)}
        )
    sections = script.sections(definition)
    takes = tuple(tokens[0].text for tokens in sections.get("take", []))
    code = {label: parse(script.source, found) for label, found in sections.items() if label != "take"}
    return Body("workflow", definition.name, definition.start, takes, code)


def _top_level(script: Script) -> list[Node]:
    """Legacy scripts set variables there."""
    source, start = script.source, 0
    for include in script.includes:  # those that open a script are most of its top level
        if include.fault or source.code[start : include.start].strip():
            break
        start = include.end
    found = []
    for tokens in statements(source.folded(start, len(source.code))):
        is_function = tokens[-1].text == "{}" and "=" not in (text_at(tokens, 1), text_at(tokens, 2))
        if tokens[0].text == "if" or (tokens[0].text not in _DECLARATIONS and not is_function):
            found.append(tokens)
    return parse(source, found)
