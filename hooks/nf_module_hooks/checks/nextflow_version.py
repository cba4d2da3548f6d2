"""Is every Nextflow that the pipeline admits new enough for its modules?"""

from __future__ import annotations

import os
from collections.abc import Iterator

from ..core.base.errors import Failure
from ..core.module.spec import Spec
from ..core.module.version import Constraint
from ..core.project.includes import Kind
from ..core.project.project import Project
from ..findings.finding import Finding, finding


def check_includes_by_name(project: Project) -> Iterator[Finding]:
    links = [link for link in project.graph.all_links if link.kind is Kind.NAME]
    if not any(project.selects(link.script.path) for link in links):
        return
    nested = [link for link in links if project.is_vendored(link.script.path)]
    link, version = (nested[0], "26.10.0") if nested else (links[0], "26.04.0")
    constraint, place, _ = project.engine
    if place and not project.engine.is_at_least(version):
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
    constraint, place, _ = project.engine
    if place:
        fits = [need.admits_nextflow(version) for version in project.engine.admitted(need)]
        if fits and not fits[0]:
            fault = "admits older ones" if any(fits) else "admits no such version"
            message = f"{name} requires Nextflow {need}, but nextflowVersion '{constraint}' {fault}"
            yield finding("requires-nextflow", place, message, f"write nextflowVersion = '{need}'", harmless=any(fits))
