"""meta.yml against what main.nf declares."""

from __future__ import annotations

from collections.abc import Iterator

from ...core.base.remedy import session
from ...core.base.wording import counted, listed
from ...core.module import nf_core_lint
from ...core.module.align import mere_members, other_names
from ...core.module.spec import KeyPath, Port, Spec
from ...core.nextflow.interface import Channel, read_interface
from ...core.nextflow.outline import Definition
from ...core.nextflow.script import Script
from ...findings.finding import Finding, finding

Mismatch = tuple[KeyPath, str]


def check_interface(
    spec: Spec, script: Script, component: Definition, to_publish: bool, in_library: bool = False
) -> Iterator[Finding]:
    """`in_library` is for a library of the nf-core tool, whose own lint must pass too."""
    for key, (path, message) in mismatches(spec, script, component):
        ports, channels = spec.ports(key), read_interface(script, component)[("input", "output", "topics").index(key)]
        line = script.place(channels[0].start if channels else component.start).line
        breaks_publish = to_publish and spec.scoped and len(ports) != len(channels)
        advice = f"make {key} agree with main.nf, line {line}: "
        if in_library and (place := nf_core_lint.misread(script, component).get(key)):
            advice = f"--fix leaves this: {nf_core_lint.warning(key, place)}.\nReword the line, or all the same run: "
        hint = (advice, session("modules-spec", spec.path.parent))
        yield finding("interface-mismatch", spec.yaml.place(*path), message, hint, harmless=not breaks_publish)


def mismatches(spec: Spec, script: Script, component: Definition) -> Iterator[tuple[str, Mismatch]]:
    """Each with its section."""
    interface = read_interface(script, component)
    workflow = component.kind == "workflow"
    sections = [
        ("input", spec.inputs, interface.inputs),
        ("output", spec.outputs, interface.outputs),
        ("topics", spec.topics, interface.topics),
    ]
    for key, ports, channels in sections:
        # Nextflow's publish lets a section be left out, except for the inputs of a process.
        demanded = key == "input" and spec.scoped and not workflow
        forms = list if key == "input" else (list, dict)  # any other is for the schema to report
        if isinstance(spec.data.get(key), forms) or (demanded and spec.data.get(key) is None):
            found = (
                _inputs(ports, channels, spec.scoped, workflow) if key == "input" else _outputs(key, ports, channels)
            )
            yield from ((key, mismatch) for mismatch in found)


def _inputs(ports: list[Port], channels: list[Channel], scoped: bool, workflow: bool) -> Iterator[Mismatch]:
    items = [item for channel in channels for item in channel.items or []]
    if workflow and not scoped:  # nf-core's flat lists give `meta` an entry, though it is no `take`
        members = len(ports)
        ports = _without_members(ports, [item.name for item in items], channels)
        if members > len(ports) == len(channels):  # the others are named for what the channels carry
            pairs = [
                (port, channel)
                for port, channel in zip(ports, channels, strict=True)
                if _name(port) not in channel.label
            ]
            for port, channel in pairs[:1]:
                yield port.path, f"meta.yml has the input {port.label} where main.nf has {channel.label}"
            return
    if not scoped and len(items) > len(channels) and all(len(port.fields) == 1 for port in ports):
        # nf-core's oldest form lists the members of tuples one after the other, in any order.
        if all(item.name for item in items):
            yield from _by_name("input", ports, [_name(port) for port in ports], [item.name for item in items])
    elif len(ports) != len(channels):
        yield _miscount("input", ports, channels)
    else:
        for port, channel in zip(ports, channels, strict=True):
            names = [item.name for item in channel.items or []]
            if workflow and len(port.fields) != 1:
                continue  # a take is one name, whatever tuples flow through it
            wrong = any(
                field.name and name and field.name != name for field, name in zip(port.fields, names, strict=False)
            )
            if wrong or len(port.fields) != len(names):
                yield port.path, f"meta.yml has the input {port.label} where main.nf has {channel.label}"


def _outputs(key: str, ports: list[Port], channels: list[Channel]) -> Iterator[Mismatch]:
    if any(port.name for port in ports):
        # A flat list may have one nested entry, usually for `versions`.
        ports = _without_members(ports, [channel.name for channel in channels], channels)
        names = [port.name or _emit_name(port, channels) for port in ports]
        yield from _by_name(key, ports, names, [channel.name for channel in channels])
        if key == "topics" and set(names) == {channel.name for channel in channels} and len(ports) != len(channels):
            yield _miscount(key, ports, channels)
        for name in dict.fromkeys(names):
            group = (
                [port for port in ports if port.name == name],
                [channel for channel in channels if channel.name == name],
            )
            if len(group[0]) == len(group[1]) == 1:
                yield from _shape(key, group[0][0], group[1][0])
    elif ports and all(len(port.fields) == 1 and port.fields[0].keyed for port in ports):
        # A flat list by emit name. For a process, a member such as `meta` stands in it as if it were an output.
        emits = [channel.name for channel in channels]
        ports = _without_members(ports, emits, channels)
        yield from _by_name(key, ports, [_emit_name(port, channels) for port in ports], emits)
    elif len(ports) != len(channels):
        yield _miscount(key, ports, channels)
    else:
        for port, channel in zip(ports, channels, strict=True):
            yield from _shape(key, port, channel)
            # Nextflow names an output after its variable if it has one, else after its emit name.
            accepted = {"", channel.name, *(item.name for item in channel.items or [])}
            single = len(port.fields) == 1 and len(channel.items or [None]) == 1
            if key == "output" and channel.name and single and _name(port) not in accepted:
                yield port.path, f"meta.yml has the output {port.label} where main.nf emits {channel.name}"


def _by_name(key: str, ports: list[Port], documented: list[str], declared: list[str]) -> Iterator[Mismatch]:
    extra = [name for name in dict.fromkeys(documented) if name not in declared]
    missing = [name for name in dict.fromkeys(declared) if name and name not in documented]
    if len(extra) <= declared.count(""):
        extra = []  # they may describe the outputs that have no name
    noun = key.removesuffix("s")
    labels = listed(name or "unnamed" for name in extra)
    parts = [f"meta.yml lists the {noun} {labels}, which main.nf does not have"] if extra else []
    parts += [f"main.nf has the {noun} {listed(missing)}, which meta.yml does not list"] if missing else []
    if parts:
        yield ports[documented.index(extra[0])].path if extra else (key,), "; ".join(parts)


def _shape(key: str, port: Port, channel: Channel) -> Iterator[Mismatch]:
    if channel.items is not None and port.fields and len(port.fields) != len(channel.items):
        counts = f"{counted(len(port.fields), 'value')} in meta.yml and {len(channel.items)} in main.nf"
        yield port.path, f"the {key.removesuffix('s')} {channel.name or port.label} has {counts}"


def _miscount(key: str, ports: list[Port], channels: list[Channel]) -> Mismatch:
    documented = f" [{listed(port.label for port in ports)}]" if ports else ""
    declared = f" [{listed(channel.label for channel in channels)}]" if channels else ""
    noun = key.removesuffix("s")
    return (key,), f"meta.yml lists {counted(len(ports), noun)}{documented}, but main.nf has {len(channels)}{declared}"


def _without_members(ports: list[Port], names: list[str], channels: list[Channel]) -> list[Port]:
    members = mere_members([port.name or _name(port) for port in ports], names, channels)
    return [port for port in ports if port.name or len(port.fields) != 1 or _name(port) not in members]


def _emit_name(port: Port, channels: list[Channel]) -> str:
    """Of the output for which an entry of a flat list stands."""
    name = _name(port)
    if any(channel.name == name for channel in channels):
        return name
    return next((channel.name for channel in channels if channel.name and name in other_names(channel)), name)


def _name(port: Port) -> str:
    return port.fields[0].name if port.fields else ""
