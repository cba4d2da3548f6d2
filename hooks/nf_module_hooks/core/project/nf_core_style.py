"""Whose code a folder in nf-core's style is, where no modules.json says so."""

from __future__ import annotations

import os
import re
from itertools import pairwise

from ..base.errors import BadFile
from ..base.text import TextFile
from ..module.files import INFO
from ..module.installed import Module
from .project import Project
from .walk import starts_project


def library_scope(project: Project) -> str:
    """The scope in which a library of the nf-core tool keeps its own modules. Empty for any other project."""
    try:
        text = TextFile.read(project.root / ".nf-core.yml").text
    except BadFile:
        return ""
    settings = dict(re.findall(r"""(?m)^(\w+): *["']?([\w.-]+)""", text))  # spares a hook the import of PyYAML
    return settings.get("org_path", "nf-core") if settings.get("repository_type") == "modules" else ""


def copied_folders(project: Project) -> set[Module]:
    """nf-core's modules and subworkflows, where they were copied in by hand."""
    start = len(project.root.parts)
    candidates = [
        module
        for module in set(project.modules).difference(project.vendored)
        if not {("modules", "nf-core"), ("subworkflows", "nf-core")}.isdisjoint(pairwise(module.folder.parts[start:]))
    ]
    scope = library_scope(project) if candidates else ""
    if not candidates or scope == "nf-core" or not (scope or starts_project(project.root, ())):
        return set()
    return {module for module in candidates if not os.path.isfile(module.folder / INFO)}


def is_nf_core_style(project: Project, module: Module) -> bool:
    marked = any(os.path.isfile(project.root / name) for name in (".nf-core.yml", "modules.json"))
    return (marked or module.name.startswith("nf-core/")) and not os.path.isfile(module.folder / INFO)
