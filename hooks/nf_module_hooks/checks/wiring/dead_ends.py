"""Is a process called that can only fail, as a deprecated module does?"""

from __future__ import annotations

from collections.abc import Iterator

from ...core.base.errors import Place
from ...core.nextflow import tree
from ...core.nextflow.bodies import read_program
from ...core.nextflow.script import Script
from ...core.project.project import Project
from ...findings.finding import Finding, finding

_LONGEST = 400


def check_dead_ends(project: Project, script: Script) -> Iterator[Finding]:
    said = dict(script.outline.dead_ends)
    for link in project.graph.links(script.path):
        target = project.reader.sound_script(link.path) if link.path else None
        if target and (ends := target.outline.dead_ends):
            said |= {local.text: ends[name.text] for name, local in link.include.bindings if name.text in ends}
    if said:
        callee = project.callees.of(script)
        for name, start in _calls(script):
            if name in said and callee(name):  # not if another branch includes another under that name
                yield always_fails(name, said[name], script.place(start))


def always_fails(name: str, said: str, place: Place) -> Finding:
    if len(said) > _LONGEST:
        said = f"{said[:_LONGEST]}..."
    reason = f'it says "{said}"' if said else "its script is `assert false`"
    return finding("always-fails", place, f"{name} can only fail: {reason}", "call what replaces it")


def _calls(script: Script) -> Iterator[tuple[str, int]]:
    try:
        bodies = read_program(script).bodies
    except RecursionError:
        return  # reported with the other calls
    code = [node for body in bodies for nodes in body.sections.values() for node in nodes]
    for node in tree.descend(tree.Block(code, 0)):
        if isinstance(node, tree.Call) and node.receiver is None:
            yield node.name, node.start
        elif isinstance(node, tree.Binary) and node.operator in ("|", "&"):
            yield from (side for side in (node.left, node.right) if isinstance(side, tree.Name))
