"""The checks of `validate-meta`. Which of them apply follows from what the module is."""

from __future__ import annotations

from collections.abc import Iterator

from ...core.base.errors import BadFile
from ...core.base.remedy import reinstall, shell
from ...core.base.text import TextFile
from ...core.module.installed import Module
from ...core.module.spec import Spec, fits_type
from ...core.nextflow.config import Unreadable
from ...core.nextflow.interface import main_component
from ...core.nextflow.script import Script
from ...core.project.project import Project
from ...core.project.survey import read_script
from ...findings.finding import Finding, finding, from_failure
from ...findings.policy import unknown_rules
from ..nextflow_version import check_requires_nextflow
from ..unsound import unsound
from .interface import check_interface
from .publish import check_publishable
from .snakeyaml import check_yaml


def check_meta(project: Project) -> Iterator[Finding]:
    for module in project.modules:
        if not project.selects(module.folder):
            continue
        if project.is_vendored(module.folder):
            for member in module.with_dependencies() if module.from_registry else [module]:
                yield from _check_vendored(project, member)
        elif module.spec_path and not project.survey.left_out_of_commit(module.spec_path):
            yield from check_own(project, module)


def check_own(project: Project, module: Module, to_publish: bool = False) -> Iterator[Finding]:
    # Read afresh and not kept: with thousands of modules, holding every tree costs more than parsing.
    spec = _read(module)
    if not isinstance(spec, Spec):
        yield from [spec] if spec else []
        return
    from .schema import check_keys, check_schema  # the validator is slow to import

    yield from _file_name(spec)
    yield from unknown_rules(spec.yaml.file)
    script = read_script(module.folder / "main.nf")
    readable = script if isinstance(script, Script) and not script.source.fault else None
    if readable is None:
        found = unsound(script)
        yield found._replace(severity="error") if to_publish else found
    component = main_component(readable, spec.kind) if readable else None
    is_workflow = "components" in spec.data or (component is not None and component.kind == "workflow")
    to_publish = to_publish or (spec.scoped and not module.is_local)
    if spec.scoped:
        yield from check_yaml(spec, harmless=not to_publish)
    yield from check_schema(spec, "registry" if to_publish else "subworkflow" if is_workflow else "module")
    yield from check_keys(spec)
    if "edam" in spec.yaml.file.text:
        from .ontology import check_terms

        yield from check_terms(spec)
    if readable and component:
        yield from check_interface(spec, readable, component, to_publish)
    if to_publish:
        yield from check_publishable(project, module, spec, readable)
    yield from _param_declarations(spec)
    yield from _against_pipeline(project, module, spec)


def _check_vendored(project: Project, module: Module) -> Iterator[Finding]:
    """The user cannot mend this file, so only what bears on their pipeline is reported."""
    spec = _read(module)
    if not isinstance(spec, Spec):
        if spec and module.from_registry:  # Nextflow parses it for an include by name
            yield spec._replace(hint=("if it was edited: ", reinstall(module.name)))
        return
    if module.from_registry:  # only an include by name would fail
        advice = "include it by path, and tell its publisher"
        yield from (found._replace(hint=advice) for found in check_yaml(spec, harmless=True))
    if spec.data.get("deprecated") is True:
        message = f"{module.name} is deprecated"
        yield finding("deprecated-module", spec.yaml.place("deprecated"), message, "look for its successor in main.nf")
    yield from _against_pipeline(project, module, spec)


def _read(module: Module) -> Spec | Finding | None:
    if module.spec_path is None:
        return None
    try:
        spec = Spec(TextFile.read(module.spec_path))
    except BadFile as problem:
        return from_failure(problem, module.spec_path)
    if isinstance(spec.yaml.data, dict):
        return spec
    hint = f"start it with `name: {module.name}` and `description: ...`"
    if spec.yaml.data is None:
        # Pipelines leave empty ones beside their local code, which is never published.
        return finding("meta-schema", spec.path, f"{spec.path.name} is empty", hint, harmless=module.is_local)
    what = "a list" if isinstance(spec.yaml.data, list) else "one value"
    return finding("meta-schema", spec.path, f"{spec.path.name} holds {what}, not keys and values", hint)


def _file_name(spec: Spec) -> Iterator[Finding]:
    if spec.path.name != "meta.yml":
        hint = shell("git", "mv", spec.path, spec.path.with_name("meta.yml"))
        yield finding("meta-file-name", spec.path, f"Nextflow reads meta.yml, not {spec.path.name}", hint)


def _param_declarations(spec: Spec) -> Iterator[Finding]:
    seen = set()
    for param in spec.params:
        if param.name and param.name in seen:
            yield finding(
                "param-declaration", spec.yaml.place(*param.path), f"{param.name} is declared twice", "merge the two"
            )
        seen.add(param.name)
        if not fits_type(param.attributes.get("example"), param.type):
            message = f"the example of {param.name} is not of its type, {param.type}"
            yield finding("param-declaration", spec.yaml.place(*param.path, "example"), message, "correct one of them")


def _against_pipeline(project: Project, module: Module, spec: Spec) -> Iterator[Finding]:
    yield from check_requires_nextflow(project, module.name, spec)
    for param in spec.params:
        for given in project.config.under("params", *param.name.split(".")):
            value = given.literal
            exact = len(given.key) == param.name.count(".") + 2
            if exact and not isinstance(value, Unreadable) and not fits_type(value, param.type):
                message = f"params.{param.name} is {given.text}, but {module.name} declares it as {param.type}"
                hint = f"give it a value of that type; see {spec.yaml.place(*param.path)}"
                yield finding("param-type", given.place, message, hint, harmless=param.type == "string")
