"""The checks of `validate-meta`. Which of them apply follows from what the module is."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

from ...core.base import limits
from ...core.base.errors import BadFile
from ...core.base.remedy import reinstall, shell
from ...core.base.text import TextFile
from ...core.module.installed import Module
from ...core.module.spec import Spec, fits_type
from ...core.nextflow.config import Unreadable
from ...core.nextflow.interface import main_component
from ...core.nextflow.script import Script
from ...core.project.project import Project
from ...core.project.reader import read_script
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
    if (path := module.spec_path) is None:
        return
    # Neither is kept: with thousands of modules, holding every tree costs more than parsing.
    read = cache(lambda: _read(module, path))
    main = cache(lambda: read_script(module.folder / "main.nf"))
    inputs = ["spec", os.getcwd(), str(path), str(to_publish), *map(_content, (path, module.folder / "main.nf"))]
    findings, needs_more = project.memo.recall(inputs, lambda: _by_themselves(module, read(), main, to_publish))
    yield from findings
    if needs_more and isinstance(spec := read(), Spec):
        if to_publish or (spec.scoped and not module.is_local):
            script = main()
            yield from check_publishable(
                project, module, spec, script if isinstance(script, Script) and script.outline.is_sound else None
            )
        yield from _against_pipeline(project, module, spec)


def _content(path: Path) -> bytes | str:
    try:
        with open(path, "rb") as stream:
            return b"=" + stream.read(limits.TEXT_BYTES + 1)
    except OSError as error:
        return str(error)


def _by_themselves(
    module: Module, spec: Spec | Finding, main: Callable[[], Script | BadFile], to_publish: bool
) -> tuple[list[Finding], bool]:
    """What follows from meta.yml and main.nf alone, and whether the files around them matter too."""
    if not isinstance(spec, Spec):
        return [spec], False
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
        findings += check_interface(spec, script, component, to_publish)
    return findings, bool(to_publish or spec.requires or spec.params)


def _check_vendored(project: Project, module: Module) -> Iterator[Finding]:
    """The user cannot mend this file, so only what bears on their pipeline is reported."""
    # Nextflow parses it only for an include by name.
    if module.spec_path is None or not (module.from_registry or _may_bear_on_pipeline(module.spec_path)):
        return
    spec = _read(module, module.spec_path)
    if not isinstance(spec, Spec):
        if module.from_registry:
            yield spec._replace(hint=("if it was edited: ", reinstall(module.name)))
        return
    if module.from_registry:  # only an include by name would fail
        advice = "include it by path, and tell its publisher"
        yield from (found._replace(hint=advice) for found in check_yaml(spec, harmless=True))
    if spec.data.get("deprecated") is True:
        message = f"{module.name} is deprecated"
        yield finding("deprecated-module", spec.yaml.place("deprecated"), message, "look for its successor in main.nf")
    yield from _against_pipeline(project, module, spec)


def _may_bear_on_pipeline(path: Path) -> bool:
    try:
        text = TextFile.read(path).text
    except BadFile:
        return False
    return any(
        re.search(rf"{key}(?<!\w{key})['\"]?\s*:", text) for key in ("deprecated", "requires", "params") if key in text
    )


def _read(module: Module, path: Path) -> Spec | Finding:
    try:
        spec = Spec(TextFile.read(path))
    except BadFile as problem:
        return from_failure(problem, path)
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
        for given in project.params.under("params", *param.name.split(".")):
            value = given.literal
            exact = len(given.key) == param.name.count(".") + 2
            if exact and not isinstance(value, Unreadable) and not fits_type(value, param.type):
                message = f"params.{param.name} is {given.text}, but {module.name} declares it as {param.type}"
                hint = f"give it a value of that type; see {spec.yaml.place(*param.path)}"
                yield finding("param-type", given.place, message, hint, harmless=param.type == "string")
