"""A new module: small, working, and fit to publish as it is."""

from __future__ import annotations

import re

from ..module.files import INFO, File, Files
from ..module.spec import FOR_WORKFLOWS

_TYPED = "nextflow.enable.types = true\n\n"
_PROCESS = '''\
process @NAME {
    input:
    @INPUT

    output:
    @OUTPUT

    script:
    """
    wc -l < ${text} > lines.txt
    """
}
'''
_WORKFLOW = """\
workflow @NAME {
    take:
    @INPUT

    main:
    counts = text.map { file -> file.readLines().size() }

    emit:
    @OUTPUT
}
"""
# By kind and whether it is typed: the script, its input and its output.
_SCRIPTS = {
    ("Process", True): (_TYPED + _PROCESS, "text: Path", "lines: Path = file('lines.txt')"),
    ("Process", False): (_PROCESS, "path text", "path 'lines.txt', emit: lines"),
    ("Workflow", True): (_TYPED + _WORKFLOW, "text: Channel<Path>", "lines: Channel<Integer> = counts"),
    ("Workflow", False): (_WORKFLOW, "text", "lines = counts"),
}
_DESCRIPTION = "Count the lines of a text file"
_SPEC = """\
name: {name}
version: 1.0.0
kind: {kind}
description: {description}
license: MIT
{requires}input:
  - name: text
    type: {type}
    description: The text to read
output:
  - name: lines
    type: {type}
    description: Its number of lines
"""


def scaffold(name: str, kind: str, typed: bool) -> Files:
    component = re.sub(r"\W", "_", name.partition("/")[2]).upper()
    script, takes, emits = _SCRIPTS[kind, typed]
    item, requires = ("file", "") if kind == "Process" else ("channel", f"requires:\n  nextflow: '{FOR_WORKFLOWS}'\n")
    spec = _SPEC.format(name=name, kind=kind, description=_DESCRIPTION, type=item, requires=requires)
    texts = {
        "main.nf": script.replace("@NAME", component).replace("@INPUT", takes).replace("@OUTPUT", emits),
        "meta.yml": spec,
        "README.md": readme(name, component),
        INFO: "",  # marks it as the user's own
    }
    return {file: File(text.encode()) for file, text in texts.items()}


def readme(name: str, component: str) -> str:
    """It names no input, so that it cannot fall out of step with them."""
    usage = f"```nextflow\ninclude {{ {component} }} from '{name}'\n```"
    return f"# {name}\n\n{usage}\n\n`meta.yml` says what it does, and describes its inputs and outputs.\n"
