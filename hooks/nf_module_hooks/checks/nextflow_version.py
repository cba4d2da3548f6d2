"""Is every Nextflow that the pipeline admits new enough for its modules?"""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import cmp_to_key

from ..core.base.errors import Failure, Place
from ..core.module.spec import Spec
from ..core.module.version import Constraint, compare_nextflow
from ..core.project.includes import Kind
from ..core.project.project import Project
from ..findings.finding import Finding, finding


def _manifest(project: Project) -> tuple[Constraint, Place] | None:
    found = project.config.last("manifest", "nextflowVersion")
    try:
        return (Constraint(found.literal), found.place) if found and isinstance(found.literal, str) else None
    except Failure:
        return None


def _admitted(manifest: Constraint, other: Constraint) -> list[str]:
    samples = {*manifest.nextflow_samples(), *other.nextflow_samples()}
    return sorted(filter(manifest.admits_nextflow, samples), key=cmp_to_key(compare_nextflow))


def check_includes_by_name(project: Project) -> Iterator[Finding]:
    links = [link for link in project.graph.all_links if link.kind is Kind.NAME]
    if not any(project.selects(link.script.path) for link in links) or not (manifest := _manifest(project)):
        return
    nested = [link for link in links if project.is_vendored(link.script.path)]
    link, version = (nested[0], "26.10.0") if nested else (links[0], "26.04.0")
    constraint, place = manifest
    need = Constraint(f">={version}")
    if not all(map(need.admits_nextflow, _admitted(constraint, need))):
        what = "a module with dependencies" if nested else "an include by name"
        where = link.script.place(link.include.start)
        message = f"nextflowVersion '{constraint}' admits a Nextflow older than {version}, which {what} needs ({where})"
        yield finding("nextflow-too-old", place, message, f"write nextflowVersion = '!>={version}'")


def required_nextflow(spec: Spec) -> Constraint | None:
    if spec.requires.get("nextflow") is None:
        return None
    return Constraint(spec.yaml.as_typed("requires", "nextflow"))


def check_requires_nextflow(project: Project, name: str, spec: Spec) -> Iterator[Finding]:
    try:
        need = required_nextflow(spec)
    except Failure:
        return  # reported with the module's other faults, if it is the user's own
    if need is None:
        return
    chosen = os.environ.get("NXF_VER", "").strip()
    if chosen[:1].isdigit() and not need.admits_nextflow(chosen):
        message = f"{name} requires Nextflow {need}, but NXF_VER is {chosen}"
        yield finding("requires-nextflow", spec.yaml.place("requires", "nextflow"), message, "change or unset NXF_VER")
    if manifest := _manifest(project):
        constraint, place = manifest
        fits = [need.admits_nextflow(version) for version in _admitted(constraint, need)]
        if fits and not fits[0]:
            fault = "admits older ones" if any(fits) else "admits no such version"
            message = f"{name} requires Nextflow {need}, but nextflowVersion '{constraint}' {fault}"
            yield finding("requires-nextflow", place, message, f"write nextflowVersion = '{need}'", harmless=any(fits))
