"""`nox -s modules-info`."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from ..core.base.text import sequence, string
from ..core.base.wording import show
from ..core.module.arguments import parameters
from ..core.module.bundle import unpack
from ..core.module.component import Component, component_at, read_component
from ..core.module.spec import Field, Port
from ..core.project.discovery import find_project
from ..core.project.names import full_reference, nf_core_entry
from ..core.resolve.registries import open_chain
from ..core.resolve.wants import Want
from .runner import Parser
from .terminal import Terminal


def add_arguments(parser: Parser) -> None:
    parser.add_argument("module", metavar="MODULE", help="scope/name, or scope/name@CONSTRAINT")
    parser.flag("version", "this version (default: the installed one, else the latest)", metavar="VERSION")
    parser.json_flag()
    parser.registry_flag()
    parser.project_flag()


def run(args: Namespace, terminal: Terminal) -> None:
    project = find_project(args.project)
    name, constraint = full_reference(project, args.module)
    want = Want(name, project.root / "modules" / name).overriding_pins(list(filter(None, [constraint, args.version])))
    module, include = project.module(want.folder), name
    if (entry := nf_core_entry(project, name)) and not want.requirements and (entry.folder / "main.nf").is_file():
        component, version, source = component_at(entry.folder / "main.nf"), entry.commit[:7], show(entry.folder)
        include = f"./{show(entry.folder, project.root)}"
    elif (want.folder / "main.nf").is_file() and want.admits(module.version):
        component, version, source = component_at(want.folder / "main.nf"), module.version, show(want.folder)
    else:
        chain = open_chain(project, args.registry)
        with terminal.working(f"Looking up {name}"):
            # The bundle, since the registry's record has neither the licence nor the params.
            release, bundle = chain.get(name, want.requirements)
        terminal.warn(*chain.warnings, *[f"{release} was revoked by its registry"] * release.revoked)
        component, version, source = (
            read_component(unpack(bundle, str(release)), want.folder),
            release.version,
            release.origin,
        )
    facts = {"name": name, "version": version or None, "source": source, **_describe(include, component)}
    if args.output == "json":
        terminal.json(facts)
    else:
        _show(facts, terminal)


def _describe(name: str, component: Component) -> dict[str, Any]:
    """`name` is the source to include it from."""
    spec = component.spec
    data, requires = (spec.data, spec.requires) if spec else ({}, {})
    inputs = " ".join(parameter.usage for parameter in parameters(component) if parameter.is_input)
    return {
        "kind": component.kind.capitalize() or None,
        "component": component.name or None,
        "description": spec.description if spec else "",
        "license": string(data.get("license")) or None,
        **{key: [str(item) for item in sequence(data.get(key))] for key in ("keywords", "authors", "maintainers")},
        "requires": {
            "nextflow": string(requires.get("nextflow")) or None,
            "modules": [str(item) for item in sequence(requires.get("modules"))],
        },
        "tools": [
            {
                "name": tool.name,
                "description": tool.description,
                "homepage": string(tool.attributes.get("homepage")) or None,
            }
            for tool in (spec.tools if spec else [])
        ],
        "inputs": list(map(_port, spec.inputs if spec else [])),
        "outputs": list(map(_port, spec.outputs if spec else [])),
        "topics": list(map(_port, spec.topics if spec else [])),
        "params": list(map(_field, spec.params if spec else [])),
        "usage": {"include": component.include_line(name), "run": f"nox -s modules-run -- {name} {inputs}".rstrip()},
    }


def _port(port: Port) -> dict[str, Any]:
    return {"name": port.name or None, "items": list(map(_field, port.fields))}


def _field(field: Field) -> dict[str, str]:
    return {"name": field.name, "type": field.type, "description": field.description}


def _show(facts: dict[str, Any], terminal: Terminal) -> None:
    terminal.say(f"{facts['name']} {facts['version'] or ''}".rstrip(), "bold")
    if facts["description"]:
        terminal.say(facts["description"])
    lines = {
        "From": [facts["source"]],
        facts["kind"] or "Defines": [facts["component"]],
        "Licence": [facts["license"]],
        "Keywords": facts["keywords"],
        "Authors": facts["authors"],
        "Nextflow": [facts["requires"]["nextflow"]],
        "Requires": facts["requires"]["modules"],
    }
    terminal.say()
    for label, values in lines.items():
        if any(values):
            terminal.say(f"{label + ':':<10}{', '.join(values)}")
    tools = [[tool["name"], " ".join(filter(None, [tool["description"], tool["homepage"]]))] for tool in facts["tools"]]
    tables = [(["Tool", "Description"], tools)]
    for key, title in (("inputs", "Input"), ("outputs", "Output"), ("topics", "Topic")):
        rows = [
            [(port["name"] or str(number)) if item is port["items"][0] else "", *item.values()]
            for number, port in enumerate(facts[key], 1)
            for item in port["items"]
        ]
        tables.append(([title, "Name", "Type", "Description"], rows))
    tables.append((["Param", "Type", "Description"], [list(param.values()) for param in facts["params"]]))
    for headers, rows in tables:
        if rows:
            terminal.say()
            terminal.table(headers, rows)
    terminal.verbatim(f"\n{facts['usage']['include']}\n{facts['usage']['run']}", "cyan")
