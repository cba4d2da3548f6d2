"""The checks of `validate-meta`. Which of them apply follows from what the module is."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from ...core.base.errors import BadFile
from ...core.base.remedy import reinstall
from ...core.base.text import TextFile
from ...core.module.installed import Module
from ...core.module.spec import Spec, fits_type
from ...core.nextflow.script import Script
from ...core.project.includes import Kind
from ...core.project.nf_core_style import copied_folders, library_scope
from ...core.project.project import Project
from ...findings.finding import Finding, finding, from_failure
from ..nextflow_version import check_requires_nextflow
from .snakeyaml import check_yaml


def check_meta(project: Project) -> Iterator[Finding]:
    theirs, in_library = {*project.vendored, *copied_folders(project)}, bool(library_scope(project))
    for module in project.modules:
        if not project.selects(module.folder):
            continue
        if module in theirs:
            for member in module.with_dependencies() if module.from_registry else [module]:
                yield from _check_vendored(project, member)
        elif module.spec_path and not project.survey.left_out_of_commit(module.spec_path):
            yield from check_own(project, module, in_library=in_library)


def check_own(
    project: Project, module: Module, to_publish: bool = False, in_library: bool = False
) -> Iterator[Finding]:
    if (path := module.spec_path) is None:
        return
    # Each is read once: an editor may save it at any moment, and what is kept must be of the bytes in its key.
    spec_file, main_file = _file(path), _file(module.folder / "main.nf")
    # Neither tree outlives the call: with thousands of modules, holding them all costs more than parsing.
    read, main = cache(lambda: _spec(module, spec_file)), cache(lambda: _script(main_file))
    inputs = ["spec", os.getcwd(), str(path), str((to_publish, in_library)), _content(spec_file), _content(main_file)]

    def alone() -> tuple[list[Finding], bool | Finding]:
        from .alone import by_themselves  # a commit that changes no module needs none of this

        return by_themselves(module, read(), main, to_publish, in_library)

    findings, needs_more = project.memo.recall(inputs, alone)
    yield from findings
    if isinstance(needs_more, Finding):
        breaks = to_publish or _is_for_a_registry(module, spec_file) or _is_included_by_name(project, module)
        yield needs_more if breaks else needs_more._replace(severity="warning")
        return
    if not needs_more or not isinstance(spec := read(), Spec):
        return
    if to_publish or (spec.scoped and not module.is_local):
        from .publish import check_publishable

        script = main()
        yield from check_publishable(
            project, module, spec, script if isinstance(script, Script) and script.outline.is_sound else None
        )
    yield from _against_pipeline(project, module, spec)


def _file(path: Path) -> TextFile | BadFile:
    try:
        return TextFile.read(path)
    except BadFile as problem:
        return problem


def _content(file: TextFile | BadFile) -> bytes | str:
    return b"=" + file.encode(file.text) if isinstance(file, TextFile) else file.message


def _script(file: TextFile | BadFile) -> Script | BadFile:
    try:
        return Script(file) if isinstance(file, TextFile) else file
    except BadFile as problem:
        return problem


def _is_for_a_registry(module: Module, file: TextFile | BadFile) -> bool:
    """For a meta.yml that cannot be parsed: by the name in its text, or else by the folder."""
    line = re.search(r"(?m)(?:^|(?<=\r))name\s*:([^#\r\n]*)", file.text) if isinstance(file, TextFile) else None
    return not module.is_local and "/" in (line[1] if line else module.name)


def _is_included_by_name(project: Project, module: Module) -> bool:
    """Only then does a run read its meta.yml."""
    links = (link for path in project.graph.naming_scripts for link in project.graph.links(path))
    return any(link.kind is Kind.NAME and link.path == module.folder / "main.nf" for link in links)


def _check_vendored(project: Project, module: Module) -> Iterator[Finding]:
    """The user cannot mend this file, so only what bears on their pipeline is reported."""
    # Nextflow parses it only for an include by name.
    file = _file(module.spec_path) if module.spec_path else None
    if file is None or not (module.from_registry or _may_bear_on_pipeline(file)):
        return
    spec = _spec(module, file)
    if not isinstance(spec, Spec):
        if module.from_registry:
            yield spec._replace(hint=("if it was edited: ", reinstall(module.name)))
        return
    if module.from_registry:  # only an include by name would fail
        advice = "include it by path, and tell its publisher"
        yield from (found._replace(hint=advice) for found in check_yaml(spec, harmless=True))
    if spec.unknown_schema:
        from .alone import not_checked

        yield not_checked(spec)
        return
    if spec.data.get("deprecated") is True:
        message = f"{module.name} is deprecated"
        yield finding("deprecated-module", spec.yaml.place("deprecated"), message, "look for its successor in main.nf")
    yield from _against_pipeline(project, module, spec)


def _may_bear_on_pipeline(file: TextFile | BadFile) -> bool:
    text = file.text if isinstance(file, TextFile) else ""
    return any(
        re.search(rf"{key}(?<!\w{key})['\"]?\s*:", text) for key in ("deprecated", "requires", "params") if key in text
    )


def _spec(module: Module, file: TextFile | BadFile) -> Spec | Finding:
    if isinstance(file, BadFile):
        return from_failure(file, module.folder)
    try:
        spec = Spec(file)
    except BadFile as problem:
        return from_failure(problem, file.path)
    if isinstance(spec.yaml.data, dict):
        return spec
    hint = f"start it with `name: {module.name}` and `description: ...`"
    if spec.yaml.data is None:
        return finding("meta-schema", spec.path, f"{spec.path.name} is empty", hint)
    what = "a list" if isinstance(spec.yaml.data, list) else "one value"
    return finding("meta-schema", spec.path, f"{spec.path.name} holds {what}, not keys and values", hint)


def _against_pipeline(project: Project, module: Module, spec: Spec) -> Iterator[Finding]:
    from ...core.nextflow.config import Unreadable

    yield from check_requires_nextflow(project, module.name, spec)
    for param in spec.params:
        for given in project.params.under("params", *param.name.split(".")):
            value = given.literal
            exact = len(given.key) == param.name.count(".") + 2
            if exact and not isinstance(value, Unreadable) and not fits_type(value, param.type):
                message = f"params.{param.name} is {given.text}, but {module.name} declares it as {param.type}"
                hint = f"give it a value of that type; see {spec.yaml.place(*param.path)}"
                yield finding("param-type", given.place, message, hint, harmless=param.type == "string")
