"""Which findings were there before the commit, or before the commits since a given one."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path

from ...core.base.errors import BadFile
from ...core.module.patch import patch_path
from ...core.project.modules_json import load_modules_json
from ...core.project.project import Project
from ...core.project.scratch import laid_out
from ...core.project.settings import FILE_NAME
from ...core.project.variant import WORK_TREE, Variant, at_commit
from ...findings.finding import Finding
from . import Check, Seen, new_findings, seen_in

_NEVER_OLD = ("cannot-run", "not-installed")


def old_findings(project: Project, check: Check, findings: Sequence[Finding], about: Collection[Path]) -> set[Finding]:
    """Those in the files of `about` that any parent had. `check` must find again all that may count as old."""
    commit, old = project.survey.commit, set[Finding]()
    now = Seen(WORK_TREE, [found for found in findings if found.place.path in about and found.rule not in _NEVER_OLD])
    assert commit
    for parent in commit.parents:
        if old.issuperset(now.findings):
            break
        variant = _variant(project, parent)
        paths = [variant.renames.get(path, path) for path in about]
        # A warning may sum up several files, so it takes the whole project. A commit asks about none of those.
        then = seen_in(variant, project, check, [*paths, *project.survey.selection] if commit.is_range else paths)
        kept = set(now.findings).difference(new_findings(now, then))
        old |= {found for found in kept if not _is_edited_further(project, variant, found)}
    return old


def _variant(project: Project, commit: str) -> Variant:
    """Both states are judged by today's settings."""
    assert project.repo
    variant = at_commit(project.repo, commit, with_untracked=project.survey.tracked_only)
    variant = variant._replace(files={path: blob for path, blob in variant.files.items() if path.name != FILE_NAME})
    return variant._replace(files={**variant.files, **dict.fromkeys(_replaced_unseen(project, variant))})


def _replaced_unseen(project: Project, variant: Variant) -> list[Path]:
    """The git-ignored modules that the variant asks for in another version. What they were, nobody knows."""
    assert project.repo
    targets = {link.path for inner in project.with_children() for link in inner.graph.all_links if link.path}
    folders = {path.parent for path in project.repo.ignored(path for path in targets if _in_modules(path))}
    if not folders:
        return []
    with suppress(BadFile), laid_out(project, variant, ()) as (twin, scratch):
        now, then = _requests(project, folders), _requests(twin, set(map(scratch.inside, folders)))
        return [folder for folder in folders if now.get(folder) != then.get(scratch.inside(folder))]
    return list(folders)


def _in_modules(path: Path) -> bool:
    return path.name == "main.nf" and ("modules" in path.parts or "subworkflows" in path.parts)


def _requests(project: Project, folders: set[Path]) -> dict[Path, object]:
    """All that decides what is installed in each folder."""
    from ...core.resolve.wants import Wants

    requests: dict[Path, object] = {}
    for inner in project.with_children():
        wants = Wants(inner)
        for folder in folders:
            if entry := inner.modules_json.entries.get(folder):
                requests[folder] = entry.commit
            elif folder.is_relative_to(inner.root / "modules"):
                requests[folder] = wants.at(folder).constraint, WORK_TREE.read(patch_path(inner.root, folder))
    return requests


def _is_edited_further(project: Project, variant: Variant, found: Finding) -> bool:
    """That a folder of the nf-core tool differs from its commit reads the same after one more edit, which is new."""
    for inner in project.with_children() if found.rule.startswith("nf-core-") else ():
        listing = inner.modules_json
        if entry := listing.owner(found.place.path):
            if variant.touches(entry.folder):
                return True
            if listing.path in variant.files:
                return load_modules_json(inner.root, variant.read(listing.path)).entries.get(entry.folder) != entry
    return False
