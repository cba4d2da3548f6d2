"""`input`, `output` and `topics` as a script declares them, with all that the spec already says of each item."""

from __future__ import annotations

from typing import Any

from ..base.text import mapping, string
from ..nextflow.interface import Channel, Item
from .align import align, mere_members, other_names
from .spec import Field, KeyPath, Port, Spec, is_meta

TODO = "TODO: Add description"
_TYPES = {
    "path": "file", "file": "file", "Path": "file", "env": "string", "eval": "string", "stdin": "string",
    "stdout": "string", "String": "string", "Integer": "integer", "int": "integer", "Float": "float",
    "Boolean": "boolean", "boolean": "boolean", "Map": "map", "List": "list", "Set": "list", "Bag": "list",
    "Record": "record", "Channel": "channel", "Value": "value",
}  # fmt: skip


class SpecSections:
    """`keyed` is nf-core's dialect, `{NAME: {type: ...}}`; the other is Nextflow's, `{name: NAME, type: ...}`."""

    def __init__(self, spec: Spec, keyed: bool, is_workflow: bool) -> None:
        self.spec = spec
        self.keyed = keyed
        self.is_workflow = is_workflow
        self.kept: set[KeyPath] = set()  # the ports and fields that went into the new sections
        self.renamed: list[str] = []

    def inputs(self, channels: list[Channel]) -> list[Any]:
        ports = self.spec.inputs
        if self.is_workflow:
            return self._by_channel(ports, channels, [channel.label for channel in channels])
        fields = [field for port in ports for field in port.fields]
        items = [item for channel in channels for item in channel.items or []]
        made = self._items(fields, items, [""] * len(items))
        if (
            self.keyed
            and len(ports) == len(fields) > len(channels)
            and not any(isinstance(self.spec.at(port.path), list) for port in ports)
        ):
            return made  # nf-core's oldest form has no tuples
        rest = iter(made)
        return [self._grouped(channel, [next(rest) for _ in channel.items or []]) for channel in channels]

    def outputs(self, key: str, ports: list[Port], channels: list[Channel]) -> Any:
        section = self.spec.data.get(key)
        is_flat = self.keyed and isinstance(section, list) and not all(port.name for port in ports)
        if self.is_workflow or is_flat:
            return self._by_channel(ports, channels, [channel.name for channel in channels])
        matches = align(list(map(_names_of_port, ports)), list(map(_names_of_channel, channels)))
        made = []
        for number, (channel, match) in enumerate(zip(channels, matches, strict=True), 1):
            port = ports[match.old] if match else None
            items = self._channel(port.fields if port else [], channel)
            if port and port.name:
                self._keep(port.path, port.name, channel.name)
            made.append((channel.name or (port and port.name) or f"output_{number}", channel, items))
        if not self.keyed:
            return [self._grouped(channel, items) for _, channel, items in made]
        if isinstance(section, list) and section:
            return [{name: items} for name, _, items in made]
        by_name: dict[str, list[Any]] = {}
        for name, channel, items in made:
            by_name.setdefault(name, []).append(self._grouped(channel, items))
        return _in_order_of(mapping(section), by_name)

    def _by_channel(self, ports: list[Port], channels: list[Channel], names: list[str]) -> list[Any]:
        """One entry for each channel, whatever flows through it. nf-core's lists also have entries for members."""
        labels = [port.name or (port.fields[0].name if len(port.fields) == 1 else "") for port in ports]
        members = mere_members(labels, names, channels) if self.keyed else set()
        extras = [at for at, label in enumerate(labels) if label in members and not ports[at].name]
        others = [at for at in range(len(ports)) if at not in extras]
        new = [{name, *other_names(channel)} - {""} for name, channel in zip(names, channels, strict=True)]
        made = []
        for name, channel, match in zip(names, channels, align([{labels[at]} for at in others], new), strict=True):
            at = others[match.old] if match else -1
            while extras and extras[0] < at:
                made.append(self._whole(ports[extras.pop(0)]))
            port = ports[at] if match else None
            item = (channel.items or [Item("", channel.type or "Channel" * self.is_workflow)])[-1]
            if port and port.name and self.keyed:
                self._keep(port.path, port.name, name)
                made.append({name or port.name: self._channel(port.fields, channel)})
            elif port and len(port.fields) > 1:
                made.append([self._item(field, field.name) for field in port.fields])
            elif port and port.fields and match:
                made.append(self._item(port.fields[0], name if match.renamed and name else port.fields[0].name))
            else:
                made.append(self._new(name, item))
        return made + [self._whole(ports[at]) for at in extras]

    def _grouped(self, channel: Channel, items: list[Any]) -> Any:
        """To the nf-core tool, a tuple of one is no tuple."""
        return items if (channel.form and not self.keyed) or len(items) != 1 else items[0]

    def _keep(self, path: KeyPath, old: str, new: str) -> None:
        self.kept.add(path)
        if old and new and old != new:
            self.renamed.append(f"the {str(path[0]).removesuffix('s')} {old} to {new}")

    def _whole(self, port: Port) -> Any:
        return self._item(port.fields[0], port.fields[0].name)

    def _channel(self, fields: list[Field], channel: Channel) -> list[Any]:
        if channel.items is None and fields:  # its shape cannot be read, so the spec may well be right
            wrong = len(fields) == 1 and not self.keyed and channel.name
            return [self._item(field, channel.name if wrong else field.name) for field in fields]
        items = channel.items or [Item("", channel.type)]
        unnamed = iter([channel.name, *(channel.name and f"{channel.name}_{n}" for n in range(2, len(items) + 1))])
        return self._items(fields, items, ["" if item.name else next(unnamed) for item in items])

    def _items(self, fields: list[Field], items: list[Item], fallbacks: list[str]) -> list[Any]:
        """An item goes by its variable; else in nf-core's dialect by its text, and in Nextflow's by the emit name."""
        old = [{field.name, string(field.attributes.get("pattern"))} - {""} for field in fields]
        new = [{item.name, item.text, fallback} - {""} for item, fallback in zip(items, fallbacks, strict=True)]
        made = []
        for item, fallback, names, match in zip(items, fallbacks, new, align(old, new), strict=True):
            name = item.name or (self.keyed and item.text) or fallback
            if match is None:
                made.append(self._new(name, item))
                continue
            field = fields[match.old]
            if self.keyed:  # a command is quoted in too many ways to compare
                fits = field.name in names or not name or item.type == "eval"
            else:
                fits = field.name.isidentifier() and (not name or (len(items) > 1 and field.name in names))
            made.append(self._item(field, field.name if fits else name))
        return made

    def _item(self, field: Field, name: str) -> Any:
        self._keep(field.path, field.name, name)
        attributes = field.attributes
        if not self.keyed and name == field.name and field.path[-1] != name:
            return self.spec.at(field.path)
        if field.keyed and self.keyed:
            return {name: attributes}
        if not field.keyed and not self.keyed:
            return attributes | {"name": name} if "name" in attributes else {"name": name} | attributes
        rest = {key: value for key, value in attributes.items() if key != "name" and (key != field.name or value)}
        if self.keyed:
            return {name: rest}
        kind = "string" if field.type == "eval" else field.attributes.get("type", "TODO: Add type")
        return ({"name": name} if name else {}) | rest | {"type": kind}

    def _new(self, name: str, item: Item) -> dict[str, Any]:
        kind = (
            "map" if is_meta(name) else _TYPES.get(item.type.partition("<")[0].rstrip("?"), "string" * bool(item.text))
        )
        description = TODO
        if self.keyed and not self.is_workflow:  # that dialect's schema has no room for a placeholder here
            description += "" if kind else ", and check the type"
            kind = "eval" if item.type == "eval" else "map" if kind == "record" else kind or "string"
        attributes = {"type": kind or "TODO: Add type", "description": description}
        if kind == "file" and item.text and "$" not in item.text:
            attributes["pattern"] = item.text
        if self.keyed:
            return {name or item.type or "value": attributes}
        return {"name": name} | attributes if name else attributes


def _names_of_port(port: Port) -> set[str]:
    """The emit or topic name counts, and so does each item's, which tells the entries of one topic apart."""
    names = {name for field in port.fields for name in (field.name, string(field.attributes.get("pattern")))}
    return {
        name
        for name in (*(names if port.path[0] == "topics" or not port.name else ()), port.name)
        if name and not is_meta(name)
    }


def _names_of_channel(channel: Channel) -> set[str]:
    names = [channel.name, *(name for item in channel.items or [] for name in (item.name, item.text))]
    return {name for name in names if name and not is_meta(name)}


def _in_order_of(old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
    """Order means nothing in a map, so each key that stays keeps its place."""
    staying = iter([key for key in old if key in new])
    keys = [next(staying) if key in old else key for key in new]
    return {key: new[key] for key in keys}
