"""The script that a broken path most likely means. A far-fetched guess is worse than none."""

from __future__ import annotations

import os
from pathlib import Path

from ...core.base.wording import near_match, show
from ...core.nextflow.script import Script
from ...core.project.includes import Link
from ...core.project.project import Project


def source_for(script: Script, target: Path) -> str:
    """How one script would name another."""
    relative = show(target, script.path.parent)
    short = relative.removesuffix("/main.nf").removesuffix(".nf")
    short = relative if short.endswith("..") else short
    return short if short.startswith("../") else f"./{short}"


def likely_meant(project: Project, link: Link, wanted: Path) -> str | None:
    """The same script in another place, or else one whose path differs by a slip in one part."""
    known = {*project.scripts, *(module.folder / "main.nf" for module in project.modules)} - {link.script.path}
    parts = {path: _parts(project, path) for path in sorted(known) if os.path.isfile(path)}
    asked = _parts(project, wanted)
    found = [path for path in parts if _name(parts[path]) == _name(asked)]
    found = found or [path for path in parts if _is_slip(asked, parts[path], 0.75)]
    # A script that has what the include asks for was renamed, though its name be less alike.
    found = found or [path for path in parts if _is_slip(asked, parts[path], 0.4) and _serves(project, path, link)]
    return near_match(source_for(link.script, wanted), [source_for(link.script, path) for path in found], cutoff=0)


def _parts(project: Project, path: Path) -> list[str]:
    return show(path, project.root).removesuffix("/main.nf").removesuffix(".nf").split("/")


def _name(parts: list[str]) -> list[str]:
    """All that follows `modules/SCOPE/`: `cooler/merge` is not `samtools/merge`."""
    start = max((at + 2 for at, part in enumerate(parts[:-2]) if part in ("modules", "subworkflows")), default=-1)
    return parts[start:]


def _is_slip(asked: list[str], other: list[str], likeness: float) -> bool:
    if len(asked) != len(other):
        return False
    differing = [pair for pair in zip(asked, other, strict=True) if pair[0] != pair[1]]
    return len(differing) == 1 and near_match(differing[0][0], [differing[0][1]], cutoff=likeness) is not None


def _serves(project: Project, path: Path, link: Link) -> bool:
    script = project.reader.sound_script(path)
    return script is not None and all(binding.name.text in script.defined for binding in link.include.bindings)
