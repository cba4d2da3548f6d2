"""What the nf-core tool would do, were it asked to update."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from ..base.errors import Failure, Outage
from ..base.remedy import session
from ..base.wording import listed
from ..module.files import File, Files
from ..project.holds import held_at, load_holds
from ..project.modules_json import Entry
from ..project.project import Project
from ..registry.upstream import Upstream
from .nf_core import Comparison, compare_all, counted_among, files_on_disk, upstreams
from .nf_core_patch import Fate, after_update
from .nf_core_ties import included, installed_by, installers, ties
from .update import Held, Note, Update

_SEE_FIRST = ("first do as this says: ", session("modules"))


class Outlook(NamedTuple):
    updates: list[Update]
    held: list[Held]
    behind: list[Entry]  # those whose files differ on their branch; a change to tests alone does not count
    level: list[Entry]
    failures: list[Failure]


def look_ahead(project: Project, entries: Iterable[Entry]) -> Outlook:
    outlook, holds = Outlook([], [], [], [], []), load_holds(project.root)
    known = dict(project.modules_json.entries)
    for upstream, group in upstreams(project, [one for one in entries if one.commit and one.branch], online=True):
        for branch in sorted({entry.branch for entry in group}):
            try:
                upstream.refresh(branch)
                tip = "".join(upstream.history(branch)[:1])
                found = _on_branch(project, upstream, [one for one in group if one.branch == branch], tip, holds)
                updates = _with_newcomers(project, upstream, found.updates, tip, known)
            except Failure as failure:
                outlook.failures.append(failure)
            else:
                outlook.updates.extend(updates)
                outlook.held.extend(found.held)
                outlook.behind.extend(found.behind)
                outlook.level.extend(found.level)
    return outlook._replace(updates=_tied(project, outlook, known))


def _on_branch(
    project: Project, upstream: Upstream, entries: list[Entry], tip: str, holds: dict[str, object]
) -> Outlook:
    outlook = Outlook([], [], [], [], [])
    installed = _files_at(project, upstream, [(entry, entry.commit) for entry in entries])
    newest = _files_at(project, upstream, [(entry, tip) for entry in entries])
    for comparison in compare_all(project, upstream, entries):
        entry, folder = comparison.entry, comparison.entry.folder
        hold, files = held_at(holds, entry), newest.get(folder)
        if files is None:
            raise Outage(f"{upstream.url} did not send the files of {entry.label}", "try again")
        is_behind = files != installed.get(folder)
        (outlook.behind if is_behind else outlook.level).append(entry)
        if hold and hold != entry.commit:
            _follow_hold(project, upstream, comparison, hold, outlook)
        elif is_behind and (hold or not files):
            why = "held by .nf-core.yml" if files else f"no longer on {entry.branch}"
            outlook.held.append(Held(entry.label, folder, Note(why)))
        elif not hold:
            update = _update(upstream, comparison, tip, files)
            if is_behind:
                outlook.updates.append(update)
            elif any(note.comes_first or update.after != update.before for note in update.concerns):
                # The tool also installs anew a module of which only the tests changed.
                outlook.updates.append(update._replace(summary=f"{entry.label} is level, but may be installed anew"))
    return outlook


def _follow_hold(project: Project, upstream: Upstream, comparison: Comparison, commit: str, outlook: Outlook) -> None:
    """A hold that names another commit than the installed one is an update to that commit."""
    entry = comparison.entry
    on_branch = commit in upstream.history(entry.branch)
    if on_branch and (files := _files_at(project, upstream, [(entry, commit)]).get(entry.folder)):
        update, note = _update(upstream, comparison, commit, files), Note(f".nf-core.yml sends it to {commit[:7]}")
        outlook.updates.append(update._replace(concerns=(note, *update.concerns)))
    else:
        why = f"held by .nf-core.yml at {commit}, where {entry.branch} does not have it"
        outlook.held.append(Held(entry.label, entry.folder, Note(why, "write the whole id of a commit, or False")))


def _files_at(project: Project, upstream: Upstream, wanted: list[tuple[Entry, str]]) -> dict[Path, Files]:
    """The files that count, by folder. None at all if that commit has no such module."""
    trees = upstream.folders({(commit, entry.remote_path) for entry, commit in wanted})
    ids = {
        entry.folder: {name: tree[name] for name in counted_among(project, entry, tree)}
        for entry, commit in wanted
        if (tree := trees.get((commit, entry.remote_path))) is not None
    }
    blobs = upstream.objects({blob for tree in ids.values() for blob in tree.values()})
    return {
        folder: {name: File(blobs[blob].data) for name, blob in tree.items()}
        for folder, tree in ids.items()
        if blobs.keys() >= set(tree.values())
    }


def _update(upstream: Upstream, comparison: Comparison, commit: str, plain: Files) -> Update:
    entry = comparison.entry
    outcome = after_update(upstream, entry, comparison.files, commit, plain)
    before = {name: file for name, file in comparison.files.items() if name != entry.diff_name}
    after, patch, concerns = outcome.files, "", []
    if outcome.keeps_edits:
        patch = outcome.summary
    elif outcome.fate in (Fate.DELETED, Fate.CRASHES):
        concerns.append(Note(outcome.summary, _SEE_FIRST, comes_first=True))
    else:
        concerns.append(Note(outcome.summary, ("afterwards: ", session("modules-patch", entry.name, "-merge"))))
    if edited := [*comparison.differences.get("changed", []), *comparison.differences.get("added", [])]:
        text = f"no .diff records your edits to {listed(edited)}, so the tool will overwrite them"
        concerns.append(Note(text, _SEE_FIRST, comes_first=True))
    summary = f"{entry.label} is behind {entry.branch}: {entry.commit[:7]} -> {commit[:7]}"
    return Update(entry.label, entry.folder, entry.commit, commit, summary, before, after, patch, tuple(concerns))


def _with_newcomers(
    project: Project, upstream: Upstream, updates: list[Update], tip: str, known: dict[Path, Entry]
) -> list[Update]:
    """The tool installs what a newer subworkflow includes and the pipeline lacks. These are added to `known`."""
    pending, done = list(updates), []
    while pending:
        update = pending.pop(0)
        needed = included(project.root, known[update.folder], update.after)
        lacking = [entry for entry in needed if entry.folder not in known and not os.path.exists(entry.folder)]
        found = _files_at(project, upstream, [(entry, tip) for entry in lacking])
        for entry in {entry.folder: entry for entry in lacking}.values():
            if files := found.get(entry.folder):
                known[entry.folder] = entry
                summary = f"{entry.label} comes with {update.name}"
                pending.append(Update(entry.label, entry.folder, "", tip, summary, {}, files))
            else:
                note = Note(f"it needs {entry.label}, which its own remote does not have, so that was not judged")
                update = update._replace(concerns=(*update.concerns, note))
        done.append(update)
    return done


def _tied(project: Project, outlook: Outlook, known: Mapping[Path, Entry]) -> list[Update]:
    """The updates, each with the folders that go with it, and the removals that they entail."""
    updates = {update.folder: update for update in outlook.updates}
    includes = {
        folder: {entry.folder for entry in included(project.root, known[folder], update.after)}
        for folder, update in updates.items()
    }
    for folder, entry in known.items():
        users = [user.folder for user in installers(entry, known.values())]
        is_dropped = all(user in includes and folder not in includes[user] for user in users)
        if users and is_dropped and entry.kind not in installed_by(entry):
            updates[folder] = _removal(project, entry, updates.get(folder))
    tied = ties(known, includes)
    answered = {*updates, *(entry.folder for entry in [*outlook.behind, *outlook.level])}
    found = []
    for folder, update in updates.items():
        if unknown := sorted(known[other].label for other in tied[folder] - answered):
            note = Note(f"it goes with {listed(unknown)}, which could not be looked up")
            update = update._replace(concerns=(*update.concerns, note))
        found.append(update._replace(tied=tied[folder]))
    return found


def _removal(project: Project, entry: Entry, otherwise: Update | None) -> Update:
    """Of a module that only subworkflows asked for, and that none of them includes any more."""
    before = files_on_disk(project, entry)
    has_edits = entry.diff_name in before or (otherwise and any(note.comes_first for note in otherwise.concerns))
    hint = ("to keep it, first: ", entry.command("install"))
    concerns = (Note("the tool will remove it, and your edits with it", hint, comes_first=True),) if has_edits else ()
    summary = f"{entry.label} is removed, since no subworkflow includes it any more"
    return Update(entry.label, entry.folder, entry.commit, "", summary, before, {}, concerns=concerns)
