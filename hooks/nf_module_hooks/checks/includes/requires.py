"""A workflow module's includes against its `requires.modules`."""

from __future__ import annotations

from collections.abc import Iterator

from ...core.base.errors import BadFile
from ...core.base.wording import show
from ...core.module.installed import Module
from ...core.project.bundle_files import bundle_names
from ...core.project.includes import Kind
from ...core.project.project import Project
from ...findings.finding import Finding, finding


def check_requires(project: Project, module: Module) -> Iterator[Finding]:
    """A published module gets exactly its `requires.modules`, and nothing from outside its folder."""
    graph = project.graph
    script = project.reader.sound_script(module.folder / "main.nf")
    if not script or not (script.includes or any(definition.kind == "workflow" for definition in script.definitions)):
        return
    spec = module.spec
    if spec is None or not (spec.scoped or spec.kind == "Workflow"):
        return
    try:
        required = {dependency.name: dependency.place for dependency in spec.dependencies}
    except BadFile:
        return  # validate-meta reports it
    links = list(graph.links(script.path))
    for link in links:  # grows by the includes of the module's other scripts
        place = link.place
        if link.kind is Kind.NAME and link.name not in required:
            hint = f"add {link.name}@VERSION to requires.modules in {show(spec.path)}"
            yield finding("requires-mismatch", place, f"{link.name} is included but is not in requires.modules", hint)
        elif link.kind is Kind.PATH and link.path:
            if show(link.path, module.folder) not in bundle_names(project, module):
                message = f"{link.include.source} will not be in the bundle of {spec.name}"
                yield finding("requires-mismatch", place, message, "include it by name and add it to requires.modules")
            elif all(link.path != other.script.path for other in links):
                links += graph.links(link.path)
    for name in required.keys() - {link.name for link in links}:
        message = f"{name} is in requires.modules but is not included by name"
        yield finding("requires-mismatch", required[name], message, "include it in main.nf, or delete this line")
