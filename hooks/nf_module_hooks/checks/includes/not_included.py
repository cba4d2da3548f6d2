"""A call of something that the project defines and this script does not include."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from ...core.base.remedy import shell
from ...core.base.wording import did_you_mean
from ...core.nextflow.script import Script
from ...core.project.includes import base_of
from ...core.project.project import Project
from ...core.project.unused import is_never_read
from ...findings.finding import Finding, finding
from .edits import insertion
from .suggest import source_for


def check_included(project: Project, script: Script, use: tuple[str, int, bool]) -> Iterator[Finding]:
    name, start, reads_out = use
    links = project.graph.links(script.path)
    candidates = [path for path in project.callees.homes(name) if path != script.path]
    if not candidates and not name.isupper():
        return  # as for Groovy's own methods
    if "import static" in script.source.code or any(link.include.fault for link in links):
        return  # the name may come from there
    if any(_is_function(project, path, name) for path in candidates) and _may_be_fragment(project, script):
        return
    place = script.place(start)
    for link in links:
        for binding in link.include.bindings:
            if binding.name.text == name and project.callees.of(script)(binding.local.text):
                line = f"include {{ {name} }} from '{link.include.source}'"
                message = f"{name} is included only as {binding.local.text}"
                hint = f"call it {binding.local.text}, or add: {line}"
                yield finding("not-included", place, message, hint, fix=insertion(script, line, start))
                return
    lines = [f"include {{ {name} }} from '{_source(project, script, path)}'" for path in candidates]
    if lines:
        clear = len(lines) == 1 and not _leads_to(project, candidates[0], script.path)
        hint = f"add: {lines[0]}" if len(lines) == 1 else "add one of:\n" + "\n".join(lines[:5])
        fix = insertion(script, lines[0], start) if clear and not project.is_vendored(script.path) else None
        run = ("\nor run: ", shell("lint-includes", "--fix", script.path)) if fix else ""
        yield finding("not-included", place, f"{name} is used but not included", (hint, run), fix=fix)
    elif not re.search(rf"(?<![\w$]){re.escape(name)}\s*(?:=|->|[,}}])|import ", script.source.code):
        # In capitals it is no class from lib/, and nothing here sets a variable of that name.
        nothing = f"nothing called {name} is defined or included"
        if script.source.code[start + len(name) :].lstrip(" \t").startswith("("):
            hint = did_you_mean(name, script.bound, f"if it is an alias, add: include {{ NAME as {name} }} from '...'")
            yield finding("not-included", place, f"{name} is called, but {nothing}", hint)
        elif reads_out:
            hint = did_you_mean(name, script.bound, "use the output of what is called here")
            yield finding("not-called", place, f"{name}.out is used, but {nothing}", hint)


def _source(project: Project, script: Script, target: Path) -> str:
    """By name, if it came from a registry and the project includes anything so."""
    module, links = project.module(target.parent), project.graph.all_links
    by_name = any(link.name and (link.path == target or module.from_registry) for link in links)
    found = base_of(project.root, script.path) / "modules" / module.name / "main.nf" == target
    return module.name if by_name and found else source_for(script, target)


def _leads_to(project: Project, start: Path, goal: Path) -> bool:
    seen, pending = {start}, [start]
    while pending:
        found = {link.path for link in project.graph.links(pending.pop()) if link.path} - seen
        seen |= found
        pending += found
    return goal in seen


def _may_be_fragment(project: Project, script: Script) -> bool:
    """Nextflow never reads it as it stands. A build, as viash's, may join it to the script that has the function."""
    module = project.owner(script.path)
    return not (module and module.spec_path) and is_never_read(project, script)


def _is_function(project: Project, path: Path, name: str) -> bool:
    home = project.reader.sound_script(path)
    return home is not None and any(definition[:2] == ("function", name) for definition in home.definitions)
