"""The findings of `verify-checksums` that may count as old. An error in a registry's module never does."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from ..core.project.project import Project
from ..findings.finding import Finding
from .integrity import check_integrity


def check_tool_folders(project: Project, remote: bool) -> Iterator[Finding]:
    listing = project.modules_json
    for found in check_integrity(project, remote, Counter()):
        entry = listing.owner(found.place.path)
        is_the_tools = found.place.path == listing.path or (entry and not project.module(entry.folder).from_registry)
        if is_the_tools or found.severity != "error":
            yield found
