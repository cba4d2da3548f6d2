"""What follows from a meta.yml and its main.nf alone."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from ...core.base.errors import BadFile
from ...core.base.remedy import shell
from ...core.module.installed import Module
from ...core.module.spec import Spec, fits_type
from ...core.nextflow.interface import main_component
from ...core.nextflow.script import Script
from ...findings.finding import Finding, finding
from ...findings.policy import unknown_rules
from ..unsound import unsound
from .interface import check_interface
from .snakeyaml import check_yaml


def by_themselves(
    module: Module, spec: Spec | Finding, main: Callable[[], Script | BadFile], to_publish: bool, in_library: bool
) -> tuple[list[Finding], bool | Finding]:
    """The findings, and whether the files around them matter too.

    For a meta.yml that cannot be parsed, they decide how much that finding weighs.
    """
    if not isinstance(spec, Spec):
        return [], spec
    if spec.unknown_schema:
        return [not_checked(spec, to_publish)], False
    from .schema import check_keys, check_schema  # the validator is slow to import

    findings, script = (
        [*_file_name(spec), *unknown_rules(spec.yaml.file), *check_keys(spec), *_param_declarations(spec)],
        main(),
    )
    component = None
    if isinstance(script, Script) and script.outline.is_sound:
        component = main_component(script, spec.kind)
    else:
        findings.append(unsound(script)._replace(severity="error") if to_publish else unsound(script))
    is_workflow = "components" in spec.data or (component is not None and component.kind == "workflow")
    to_publish = to_publish or (spec.scoped and not module.is_local)
    findings += check_schema(spec, "registry" if to_publish else "subworkflow" if is_workflow else "module")
    if spec.scoped:
        findings += check_yaml(spec, harmless=not to_publish)
    if "edam" in spec.yaml.file.text:
        from .ontology import check_terms

        findings += check_terms(spec)
    if isinstance(script, Script) and component:
        findings += check_interface(spec, script, component, to_publish, in_library)
    return findings, bool(to_publish or spec.requires or spec.params)


def not_checked(spec: Spec, to_publish: bool = False) -> Finding:
    message = f"{spec.path.name} follows schema {spec.unknown_schema}, and only v1 can be checked here"
    found = finding("not-checked", spec.yaml.place("$schema"), message, "check it with `nextflow module validate`")
    return found._replace(severity="error", hint="publish it with `nextflow module publish`") if to_publish else found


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
            message = f"the example of {param.label} is not of its type, {param.type}"
            yield finding("param-declaration", spec.yaml.place(*param.path, "example"), message, "correct one of them")
