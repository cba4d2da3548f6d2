"""Why a folder of the nf-core tool differs from its commit, and the way back."""

from __future__ import annotations

from contextlib import suppress

from ...core.base.errors import Failure
from ...core.base.remedy import Hint, restore, shell
from ...core.base.wording import listed, show
from ...core.module.files import File, Files, describe
from ...core.project.project import Project
from ...core.registry.upstream import Upstream
from ...core.resolve.nf_core import Comparison, Standing, compare, is_blob
from ...findings.finding import Finding, finding
from .causes import Cause, first_difference, harmless_cause, lfs_pointers, with_line_ends


def explain(project: Project, upstream: Upstream, comparison: Comparison) -> Finding:
    entry, found = comparison.entry, comparison.differences
    folder, name = entry.folder, entry.label
    suspects = [*comparison.stale, *found.get("changed", []), *found.get("added", []), entry.diff_name]
    contents = {file: comparison.files[file].data for file in suspects if file in comparison.files}
    if pointers := lfs_pointers(folder, name, contents):
        return pointers
    undo = _undo(project, upstream, comparison)
    choice = ("to keep the change: ", entry.command("patch"), "\nto undo it: ", undo)
    if comparison.stale:
        message = f"{entry.diff_name} no longer describes {name}: it does not fit {listed(comparison.stale)}"
        return finding("nf-core-stale-diff", folder / entry.diff_name, message, choice)

    current, expected = comparison.unpatched, _expected(project, upstream, comparison)
    cause, changed = harmless_cause(expected, current), found.get("changed", [])
    if cause is Cause.STRAYS:
        paths = [folder / file for file in found["added"]]
        message = f"{name} differs from its commit only by a stray file: {listed(found['added'])}"
        return finding("nf-core-stray-file", paths[0], message, shell("rm", *paths))
    scope = show(folder.parents[entry.name.count("/")], project.repo.top if project.repo else project.root)
    if cause is Cause.LINE_ENDS:
        # Unlike a checksum, nothing minds this checkout if git holds the right bytes.
        staged = project.repo.snapshot(folder) if project.repo else {}
        sound = all(file in staged and b"\r\n" not in staged[file][0] for file in changed)
        hint = (f"add to .gitattributes: {scope}/** -text\nthen: ", undo)
        message = f"{name} differs from its commit only in line ends, in {listed(changed)}"
        return finding("nf-core-line-ends", folder / changed[0], message, hint, harmless=sound)
    if cause is Cause.FORMATTING:
        hint = (f"add to the formatter's hook in .pre-commit-config.yaml: exclude: ^{scope}/\nthen: ", undo)
        message = f"{name} differs from its commit only in formatting, in {listed(changed)}"
        return finding("nf-core-formatting", folder / changed[0], message, hint)
    first = next(iter(changed or found.get("added", ["main.nf"])))
    place = first_difference(folder / first, expected.get(first), current.get(first))
    beyond = " beyond its .diff" if entry.diff_name in comparison.files else ""
    message = f"{name} differs from its commit {entry.commit[:7]}{beyond}: {describe(found)}"
    return finding("nf-core-modified", place, message, choice)


def _expected(project: Project, upstream: Upstream, comparison: Comparison) -> Files:
    """The original files. The pipeline's own history usually has them; one that nobody has is left empty."""
    ids, current = comparison.original or {}, comparison.unpatched
    changed = comparison.differences.get("changed", [])
    blobs = project.repo.blobs([ids[name] for name in changed]) if project.repo else {}
    for name in changed:
        for end in (b"\n", b"\r\n"):
            if is_blob(data := with_line_ends({name: current[name]}, end)[name].data, ids[name]):
                blobs[ids[name]] = data
    with suppress(Failure):
        blobs |= {
            blob: held.data for blob, held in upstream.objects({ids[name] for name in changed} - blobs.keys()).items()
        }
    return {
        name: current[name] if name in current and name not in changed else File(blobs.get(blob, b""))
        for name, blob in ids.items()
    }


def _undo(project: Project, upstream: Upstream, comparison: Comparison) -> Hint:
    """From git, if that puts the folder in order. Only the files at fault go back: the others may hold new work."""
    entry, repo, files = comparison.entry, project.repo, comparison.files
    faulty = sorted({*comparison.stale, *(name for names in comparison.differences.values() for name in names)})
    untouched = (
        project.survey.commit and project.survey.commit.is_plain and not project.survey.commit.touches(entry.folder)
    )
    for commit in ("",) if untouched else ("", "HEAD") if repo and repo.commit_id("HEAD") else ():
        assert repo
        snapshot = repo.snapshot(entry.folder, commit)
        result = {name: file for name, file in files.items() if name not in faulty}
        result |= {name: File(snapshot[name][0]) for name in faulty if name in snapshot}
        if compare(project, entry, result, comparison.original, upstream).standing in (
            Standing.MODIFIED,
            Standing.MISSING,
        ):
            continue
        back = [
            entry.folder / name for name in faulty if name in snapshot or str(entry.folder / name) in repo.index.tracked
        ]
        added = [entry.folder / name for name in faulty if name not in snapshot]
        steps = [restore(*back, commit=commit)] if back else []
        steps += [shell("rm", "-f", *added)] if added else []
        return (steps[0], " && ", steps[1]) if len(steps) > 1 else tuple(steps)
    return entry.command("update", "--force", "--no-preview", "--sha", entry.commit)
