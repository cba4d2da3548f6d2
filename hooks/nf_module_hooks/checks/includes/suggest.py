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


def known_scripts(project: Project) -> dict[Path, list[str]]:
    """Each with the parts of its path."""
    known = {*project.scripts, *(module.folder / "main.nf" for module in project.modules)}
    return {path: _parts(project, path) for path in sorted(known) if os.path.isfile(path)}


def likely_meant(project: Project, known: dict[Path, list[str]], link: Link, wanted: Path) -> str | None:
    """The same script in another place, or else one whose path differs by a slip in one part."""
    asked, own = _parts(project, wanted), known.get(link.script.path)
    name, others = _name(asked), [(path, parts) for path, parts in known.items() if parts is not own]
    found = [path for path, parts in others if parts[-1] == asked[-1] and _name(parts) == name]
    slips = [] if found else [(path, slip) for path, parts in others if (slip := _slip(asked, parts))]
    found = found or [path for path, (typed, meant) in slips if near_match(typed, [meant], cutoff=0.75)]
    # A script that has what the include asks for was renamed, though its name be less alike.
    serving = [] if found else [(path, slip) for path, slip in slips if _serves(project, path, link)]
    found = found or [path for path, (typed, meant) in serving if near_match(typed, [meant], cutoff=0.4)]
    return near_match(source_for(link.script, wanted), [source_for(link.script, path) for path in found], cutoff=0)


def _parts(project: Project, path: Path) -> list[str]:
    return show(path, project.root).removesuffix("/main.nf").removesuffix(".nf").split("/")


def _name(parts: list[str]) -> list[str]:
    """All that follows `modules/SCOPE/`: `cooler/merge` is not `samtools/merge`."""
    start = max((at + 2 for at, part in enumerate(parts[:-2]) if part in ("modules", "subworkflows")), default=-1)
    return parts[start:]


def _slip(asked: list[str], other: list[str]) -> tuple[str, str] | None:
    """The two spellings of the one part in which they differ."""
    if len(asked) != len(other):
        return None
    differing = [pair for pair in zip(asked, other, strict=True) if pair[0] != pair[1]]
    return differing[0] if len(differing) == 1 else None


def _serves(project: Project, path: Path, link: Link) -> bool:
    script = project.reader.sound_script(path)
    return script is not None and all(binding.name.text in script.defined for binding in link.include.bindings)
