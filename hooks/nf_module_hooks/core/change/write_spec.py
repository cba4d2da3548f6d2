"""Writing a module's meta.yml from its main.nf."""

from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple

from ..base.errors import BadFile, Place
from ..base.text import TextFile, mapping, sequence, string
from ..base.yaml_edit import rewritten
from ..module.installed import Module
from ..module.nf_core_lint import respelt
from ..module.reference import parse_name
from ..module.spec import FOR_WORKFLOWS, Spec
from ..module.spec_sections import TODO, SpecSections
from ..module.version import is_version
from ..nextflow.interface import main_component, read_interface
from ..nextflow.outline import Definition
from ..nextflow.script import Script
from ..project.includes import Kind
from ..project.nf_core_style import is_nf_core_style
from ..project.project import Project
from .spec_losses import losses

SECTIONS = ("input", "output", "topics")
_ORDER = ("name", "version", "kind", "description", "keywords", "license", "requires", "tools", *SECTIONS)


class Identity(NamedTuple):
    """What makes a module fit for a registry. Whatever is empty stays as it is."""

    scope: str = ""
    version: str = ""
    license: str = ""


class Draft(NamedTuple):
    path: Path
    before: bytes | None
    after: bytes
    dropped: list[str]  # what the old file said and the new one does not
    renamed: list[str]  # what kept its description under another name, which may be a wrong guess


def draft_spec(
    project: Project, module: Module, spec: Spec, stale: Collection[str], identity: Identity | None
) -> Draft:
    """`stale` names the sections that disagree with main.nf. With no `identity`, nothing else is touched."""
    script, component = component_of(project, module, spec)
    interface, is_workflow = read_interface(script, component), component.kind == "workflow"
    data = dict(spec.data)
    keyed = _is_keyed(project, module, spec) and not (identity and identity.scope)
    declared = dict(zip(SECTIONS, interface[:3], strict=True))
    if keyed and not isinstance(data.get("output"), list):  # the form that the tool writes today
        declared = {key: respelt(script, channels) for key, channels in declared.items()}
    sections = SpecSections(spec, keyed, is_workflow)
    dropped: list[str] = []
    for key in SECTIONS:
        ports = spec.ports(key)
        lacking = declared[key] and not data.get(key)
        other_dialect = not keyed and any(port.name or field.keyed for port in ports for field in port.fields)
        no_dialect = key == "input" and isinstance(data.get(key), dict)
        if key in stale or (identity and (lacking or other_dialect or no_dialect)):
            made = sections.inputs(declared[key]) if key == "input" else sections.outputs(key, ports, declared[key])
            data = _with(data, key, made)
            dropped += losses(spec, key, made, sections.kept)
    if identity:
        if keyed and not spec.data:
            data = _as_nf_core_wants(project, script, component, data)
        data = _identified(project, module, data, identity, is_workflow)
        if is_workflow and "/" in data["name"]:
            pins = _pins(project, module, spec)
            requires = mapping(data.get("requires"))
            dropped += [f"the pin {pin}" for pin in sequence(requires.get("modules")) if pin not in pins]
            data = _with(data, "requires", requires | {"modules": pins}) if pins or "modules" in requires else data
    file = spec.yaml.file
    before = file.encode(file.text) if module.spec_path else None
    after = file.encode(file.text if data == spec.data else rewritten(spec.yaml, data))
    return Draft(spec.path, before, after, dropped, sections.renamed)


def spec_or_blank(module: Module) -> Spec:
    spec = Spec(TextFile.read(module.spec_path) if module.spec_path else TextFile(module.folder / "meta.yml", b""))
    if spec.yaml.data is not None and not isinstance(spec.yaml.data, dict):
        raise BadFile(
            f"{spec.path.name} holds no keys and values", "empty it, to have it written anew", Place(spec.path)
        )
    if spec.unknown_schema:
        message = f"{spec.path.name} follows schema {spec.unknown_schema}, and only v1 can be written"
        raise BadFile(message, "edit it by hand, or with `nextflow module spec`", spec.yaml.place("$schema"))
    return spec


def component_of(project: Project, module: Module, spec: Spec) -> tuple[Script, Definition]:
    main = module.folder / "main.nf"
    if problem := project.reader.problem(main):
        raise problem
    script = project.reader.sound_script(main)
    component = script and (main_component(script, spec.kind) or main_component(script, None))
    if not script or not component:
        raise BadFile("there is no one process or workflow to describe", "keep exactly one in main.nf", Place(main))
    return script, component


def _is_keyed(project: Project, module: Module, spec: Spec) -> bool:
    """The dialect that it has, or else that of the repository around it."""
    if fields := [field for field in spec.fields if field.path != ("input", field.name)]:
        return any(field.keyed for field in fields)
    return not spec.scoped and ("components" in spec.data or is_nf_core_style(project, module))


def _as_nf_core_wants(project: Project, script: Script, component: Definition, data: dict[str, Any]) -> dict[str, Any]:
    """A new file, with every key that the nf-core tool's lint demands."""
    name = component.name.lower()
    keywords = list(dict.fromkeys(filter(None, name.split("_"))))
    keywords += [f"TODO: Add keyword {number}" for number in range(len(keywords) + 1, 4)]
    head: dict[str, Any] = {"name": name, "keywords": keywords}
    if component.kind == "workflow":
        head["components"] = _components(project, script)
    else:  # its schema wants a URL even of a placeholder
        head["tools"] = [{keywords[0]: {"description": TODO, "homepage": "https://TODO: Add homepage"}}]
    no_output: Any = [] if component.kind == "workflow" else {}
    return head | data | {"output": data.get("output", no_output), "authors": ["TODO: Add author"]}


def _components(project: Project, script: Script) -> list[str]:
    """As the tool names them: after what is included, whatever its folder is called."""
    names = []
    for link in project.graph.links(script.path):
        source = link.include.source
        is_module = source.startswith("../../../") and "../subworkflows/" not in source
        if source.startswith("../"):
            included = (binding.name.text.lower() for binding in link.include.bindings)
            names += [name.replace("_", "/") if is_module else name for name in included]
    return list(dict.fromkeys(names))


def _identified(
    project: Project, module: Module, data: dict[str, Any], identity: Identity, is_workflow: bool
) -> dict[str, Any]:
    steps = module.folder.relative_to(project.root).parts
    in_scope = len(steps) > 2 and steps[0] in ("modules", "subworkflows")
    scope, name = (steps[1], "/".join(steps[2:])) if in_scope else ("", module.folder.name)
    if identity.scope:
        old = string(data.get("name"))
        data = _with(data, "name", parse_name(f"{identity.scope}/{old.partition('/')[2] or name}".lower()))
    elif not string(data.get("name")):
        scoped = steps[:1] == ("modules",) and scope not in ("", "local") and not is_nf_core_style(project, module)
        data = _with(data, "name", f"{scope}/{name}" if scoped else name.replace("/", "_"))
    given = {"version": identity.version, "license": identity.license}
    defaults: dict[str, Any] = {"description": TODO}
    if "/" in data["name"]:
        defaults |= {"version": "1.0.0", "license": "TODO: Add license"}
        if is_workflow and not data.get("kind"):
            defaults |= {"kind": "Workflow", "requires": {"nextflow": FOR_WORKFLOWS}}
    for key in _ORDER:
        if value := given.get(key) or (not data.get(key) and defaults.get(key)):
            data = _with(data, key, value)
    if identity.scope and "tools" in data:
        data["tools"] = _without_blanks(data["tools"])
    return data


def _without_blanks(value: Any) -> Any:
    """nf-core's template leaves a tool's unknown details empty, which a registry refuses."""
    if isinstance(value, dict):
        kept = {key: _without_blanks(inner) for key, inner in value.items() if inner not in ("", None, [""], [])}
        return value if kept == value else kept
    kept_items = [_without_blanks(item) for item in sequence(value)]
    return value if not kept_items or kept_items == value else kept_items


def _pins(project: Project, module: Module, spec: Spec) -> list[str]:
    """Each include by name at the version that the module has now, else as it is pinned, else as the project has it."""
    links = list(project.graph.links(module.folder / "main.nf"))
    for link in links:  # grows by the includes of the module's other scripts
        if (
            link.kind is Kind.PATH
            and link.path
            and link.path.is_relative_to(module.folder)
            and all(link.path != other.script.path for other in links)
        ):
            links += project.graph.links(link.path)
    listed_now = {str(pin).partition("@")[0]: str(pin) for pin in sequence(spec.requires.get("modules"))}
    names = {link.name: None for link in links if link.kind is Kind.NAME}
    pins = []
    for name in [*(name for name in listed_now if name in names), *(name for name in names if name not in listed_now)]:
        own, shared = (project.module(base / "modules" / name).version for base in (module.folder, project.root))
        pinned = listed_now.get(name, name)
        version = own or (shared if not is_version(pinned.partition("@")[2]) else "")
        pins.append(pinned if not version or pinned == f"{name}@{version}" else f"{name}@{version}")
    return pins


def _with(data: dict[str, Any], key: str, value: Any) -> dict[str, Any]:
    """A new key comes after the last that usually stands before it."""
    if key in data:
        return data if data[key] == value else data | {key: value}
    earlier = _ORDER[: _ORDER.index(key)]
    pairs = list(data.items())
    at = max((index + 1 for index, (other, _) in enumerate(pairs) if other in earlier), default=0)
    return dict([*pairs[:at], (key, value), *pairs[at:]])
