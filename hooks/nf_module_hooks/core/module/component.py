"""A module as its users see it: the name to include, its inputs and its outputs."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from ..base.errors import BadFile
from ..base.text import TextFile
from ..nextflow.interface import Channel, Interface, main_component, read_interface
from ..nextflow.script import Script
from .files import File
from .spec import Spec, readable_spec


class Component(NamedTuple):
    name: str  # of the process or workflow; empty if main.nf has none
    kind: str
    interface: Interface
    spec: Spec | None
    typed: bool = False

    def include_line(self, source: str) -> str:
        return f"include {{ {self.name or 'NAME'} }} from '{source}'"


def read_component(files: Mapping[str, File], folder: Path) -> Component:
    """Lenient: what cannot be read is left empty."""
    spec = readable_spec(files, folder)
    try:
        script = Script(TextFile(folder / "main.nf", files.get("main.nf", File(b"")).data))
        definition = main_component(script, spec.kind if spec else None)
        others = (other for other in script.definitions if other.kind in ("process", "workflow", "agent"))
        if script.outline.is_sound and (definition := definition or next(others, None)):
            return Component(
                definition.name, definition.kind, read_interface(script, definition), spec, script.outline.is_typed
            )
    except BadFile:
        pass
    return Component("", "", Interface([], [], [], []), spec)


def component_at(main: Path) -> Component:
    names = {"main.nf": main, "meta.yml": main.with_name("meta.yml"), "meta.yaml": main.with_name("meta.yaml")}
    return read_component(
        {name: File(path.read_bytes()) for name, path in names.items() if path.is_file()}, main.parent
    )


def interface_changes(old: Component, new: Component) -> Iterator[str]:
    """What a pipeline that calls the module may have to adapt to."""
    if old.name != new.name:
        yield f"name: {old.name} -> {new.name}"
    before, after = (", ".join(channel.label for channel in side.interface.inputs) or "none" for side in (old, new))
    if before != after:
        yield f"inputs: {before} -> {after}"
    had, has = ({channel.label: channel for channel in side.interface.outputs} for side in (old, new))
    yield from (f"output removed: {label}" for label in had if label not in has)
    yield from (f"output added: {label}" for label in has if label not in had)
    for label in had:
        if label in has and _shape(had[label]) != _shape(has[label]):
            yield f"output {label}: {_shape(had[label])} -> {_shape(has[label])}"


def _shape(channel: Channel) -> str:
    return channel._replace(name="").label
