"""Where the nf-core tool reads a process otherwise than Nextflow does.

Its lint wants meta.yml to list exactly what it finds, line by line, after a few qualifiers. It passes over
`file(x)` and a bare `stdout`, and takes an output in a comment for a real one. There a true meta.yml fails it.
"""

from __future__ import annotations

import ast
import re
import warnings
from contextlib import suppress
from itertools import zip_longest

from ..base.errors import Place
from ..nextflow.interface import Channel, read_interface
from ..nextflow.outline import Definition
from ..nextflow.script import Script

Reading = list[tuple[int, str, int]]  # of each declaration: its line, its emit or topic name, its number of items


def misread(script: Script, component: Definition) -> dict[str, Place]:
    """By section of meta.yml, the first line on which the two differ."""
    if component.kind != "process":
        return {}
    interface = read_interface(script, component)
    inputs = [(line, "", size) for line, text in _lines(script, "input:", "output:") if (size := _input_size(text))]
    sections = [
        ("input", inputs, interface.inputs),
        ("output", _outputs(script, "emit"), interface.outputs),
        ("topics", _outputs(script, "topic"), interface.topics),
    ]
    found: dict[str, Place] = {}
    for key, seen, channels in sections:
        for theirs, ours in zip_longest(seen, _declared(script, channels)):
            if theirs != ours:
                found.setdefault(key, Place(script.path, min(side[0] for side in (theirs, ours) if side)))
    return found


def warning(key: str, place: Place) -> str:
    return (
        f"the nf-core tool misreads line {place.line} of main.nf, so its lint fails if {key} is true to that line. "
        "It reads one declaration a line, comments too, needs `emit:`, and knows path(x) but not file(x) or stdout"
    )


def respelt(script: Script, channels: list[Channel]) -> list[Channel]:
    """With each string as the tool reads it, which is as Python would: `\\$` keeps its backslash."""
    source, spellings = script.source, {}
    for start, string in source.strings.items():
        raw, quote = source.text[string.start : string.end], source.text[start]
        if "\\" in raw:
            with warnings.catch_warnings(), suppress(SyntaxError, ValueError):
                warnings.simplefilter("ignore")
                spellings[source.content(start)] = str(ast.literal_eval(quote + raw + quote))
    return [
        channel._replace(items=[item._replace(text=spellings.get(item.text, item.text)) for item in channel.items])
        if channel.items
        else channel
        for channel in channels
    ]


def _declared(script: Script, channels: list[Channel]) -> Reading:
    return [(script.place(channel.start).line, channel.name, len(channel.items or [])) for channel in channels]


def _input_size(line: str) -> int:
    # It takes an option that comes first, as in `path(arity: '1', x)`, for the name.
    return len(re.findall(r"\b(?:val|path)[(\s]+(?![(\s]|\w+ *:|$)", line.partition("//")[0]))


def _outputs(script: Script, option: str) -> Reading:
    return [
        (line, name[1], len(re.findall(r"\b(?:val|path|env|stdout|eval)(?:\(|\s+(?![\s,]|\w+:|$))", text)))
        for line, text in _lines(script, "output:", "when:")
        if (name := re.search(rf"{option}:\s*([^)\s,]+)", text))
    ]


def _lines(script: Script, label: str, following: str) -> list[tuple[int, str]]:
    before, _, rest = script.file.text.partition(label)
    section = rest.partition(label)[0].partition(following)[0]
    return list(enumerate(section.split("\n"), before.count("\n") + 1))
