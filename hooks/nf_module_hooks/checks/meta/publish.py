"""What a module with a scoped name needs, beyond the schema, on its way to a registry."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import Any

from ...core.base import limits
from ...core.base.errors import Failure
from ...core.base.remedy import session
from ...core.base.wording import did_you_mean, listed, show
from ...core.module.installed import Module
from ...core.module.spec import KeyPath, Spec
from ...core.nextflow.script import Script
from ...core.project.bundle_files import bundle_names
from ...core.project.project import Project
from ...findings.finding import Finding, finding
from ..nextflow_version import required_nextflow

_COMMON_LICENSES = ["MIT", "Apache-2.0", "BSD-2-Clause", "BSD-3-Clause", "GPL-3.0-or-later", "MPL-2.0", "CC0-1.0"]


def check_publishable(project: Project, module: Module, spec: Spec, script: Script | None) -> Iterator[Finding]:
    place = spec.yaml.place
    # Only below modules/SCOPE/ does the folder give a module its name.
    in_scope_folder = "/" in module.name and module.folder.is_relative_to(project.root / "modules")
    if in_scope_folder and spec.scoped and spec.name != module.name and not module.is_local:
        hint = f"write `name: {module.name}`, or move the folder to modules/{spec.name}"
        yield finding(
            "name-mismatch", place("name"), f"the name is {spec.name}, but the folder is {show(module.folder)}", hint
        )
    yield from _license(spec)
    for path in _placeholders(spec.data, ()):
        subject = path[-1] if isinstance(path[-1], str) else f"an entry of {path[-2]}"
        yield finding("placeholder", place(*path), f"{subject} is still a placeholder", "write the real value")
    if any(field.keyed for field in spec.fields) or any(port.name for port in spec.outputs + spec.topics):
        message = "inputs and outputs are in nf-core's form, which `nextflow module validate` rejects"
        key = next(key for key in ("input", "output", "topics") if spec.data.get(key))
        yield finding(
            "old-dialect",
            place(key),
            message,
            ("convert them: ", session("modules-spec", module.folder, "-scope", spec.name.partition("/")[0])),
        )
    if script:
        yield from _one_component(spec, script)
    try:
        required_nextflow(spec)
    except Failure as error:
        yield finding(
            "meta-schema", place("requires", "nextflow"), error.message, "write a constraint, as in '>=26.04.0'"
        )

    sizes = {name: os.path.getsize(module.folder / name) for name in bundle_names(project, module)}
    for file in (module.folder / name for name in sizes):
        if file.is_symlink() and project.survey.top.resolve() not in file.resolve().parents:
            message = f"{show(file)} links out of the repository, and a bundle would carry what it points to"
            yield finding("outside-link", file, message, "put a copy in its place, or git-ignore it")
    if "README.md" not in sizes:
        hint = f"create {show(module.folder / 'README.md')}, and see that git does not ignore it"
        yield finding("missing-readme", spec.path, f"{spec.name} has no README.md", hint)
    if sum(sizes.values()) > limits.PUBLISH_BYTES:
        largest = listed(f"{name} ({sizes[name]:,})" for name in sorted(sizes, key=lambda name: -sizes[name])[:3])
        message = f"{spec.name} has {sum(sizes.values()):,} bytes, over the limit of 1 MiB"
        yield finding("module-size", spec.path, message, f"move out or git-ignore the largest: {largest}")


def _license(spec: Spec) -> Iterator[Finding]:
    text = spec.data.get("license")
    if not isinstance(text, str) or text in _COMMON_LICENSES or text.startswith("TODO: Add"):
        return
    from packaging.licenses import InvalidLicenseExpression, canonicalize_license_expression

    try:
        canonicalize_license_expression(text)
    except (InvalidLicenseExpression, RecursionError):
        hint = did_you_mean(text, _COMMON_LICENSES, "write an SPDX identifier, such as MIT, or LicenseRef-NAME")
        yield finding("invalid-license", spec.yaml.place("license"), f"{text} is not an SPDX licence", hint)


def _placeholders(value: Any, path: KeyPath) -> Iterator[KeyPath]:
    if isinstance(value, (dict, list)):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _placeholders(inner, (*path, key))
    elif isinstance(value, str) and value.removeprefix("https://").startswith("TODO: Add"):
        yield path


def _one_component(spec: Spec, script: Script) -> Iterator[Finding]:
    kind = "workflow" if spec.kind == "Workflow" else "process"
    names = [definition.name for definition in script.definitions if definition.kind == kind and definition.name]
    if len(names) != 1:
        workflows = [
            definition for definition in script.definitions if definition.kind == "workflow" and definition.name
        ]
        hint = (
            "add `kind: Workflow` to meta.yml" if workflows and kind == "process" else f"keep exactly one {kind} in it"
        )
        message = f"a module must define one {kind}, and main.nf defines {listed(names) or 'none'}"
        yield finding("component-count", script.path, message, hint)
