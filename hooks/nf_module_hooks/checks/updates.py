"""Judging a set of updates: which of them breaks each line, and which can be taken without a thought."""

import enum
import re
from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from ..core.base.errors import Place
from ..core.project.project import Project
from ..core.resolve.update import Update, new_files
from ..findings.finding import Finding
from .breaks import broken_by
from .unjudged import unjudged_lines

Folders = frozenset[Path]
Trial = Callable[[Folders], list[Finding]]  # what breaks if just these are updated


class Group(enum.Enum):
    HARMLESS = "breaks-nothing"
    MENDED = "fix-mends-it"
    NEEDS_YOU = "needs-you"


class Verdict(NamedTuple):
    update: Update
    broken: list[Finding]  # when all are updated
    is_safe: bool  # it is among those that break nothing when only they are updated

    @property
    def group(self) -> Group:
        if self.update.concerns or not all(found.fix for found in self.broken):
            return Group.NEEDS_YOU
        return Group.MENDED if self.broken else Group.HARMLESS


class Judgement(NamedTuple):
    verdicts: list[Verdict]
    broken: list[Finding]
    unread: list[Finding]  # scripts that no update touches and that could not be checked: they may call anything


def judge(project: Project, updates: Sequence[Update], first: Folders = frozenset()) -> Judgement:
    """`first` are written before the others, so the safe ones among them must also be safe by themselves."""
    by_folder, files = {update.folder: update for update in updates}, new_files(updates)
    everything = frozenset(by_folder)
    broken = broken_by(project, files)
    unread = [found for found in broken if found.rule == "not-checked" and not _owner(found.place, everything)]

    @cache
    def trial(folders: Folders) -> list[Finding]:
        chosen = {folder: files[folder] for folder in folders if folder in files}
        return [found for found in (broken if chosen == files else broken_by(project, chosen)) if found not in unread]

    def causes(found: Finding, among: Folders) -> Folders:
        return _causes(found, _suspects(project, found, among), among, trial)

    def without(folders: Folders, bad: set[Path]) -> Folders:
        return frozenset(folder for folder in folders if bad.isdisjoint({folder, *by_folder[folder].tied}))

    blamed = {found: causes(found, everything) for found in trial(everything)}
    for folder, update in by_folder.items():
        doubts = unjudged_lines(project, update, broken, partial(trial, frozenset([folder])))
        by_folder[folder] = update._replace(concerns=(*update.concerns, *doubts))
    updates = list(by_folder.values())
    troubled = {update.folder for update in updates if update.concerns or unread}.union(*blamed.values())
    safe = without(everything, troubled)
    # An update may have been harmless only beside one that is now left out.
    while failing := next(filter(trial, (safe, safe & first)), None):
        safe = without(safe, {folder for found in trial(failing) for folder in causes(found, failing)})
    verdicts = [
        Verdict(update, [found for found in blamed if update.folder in blamed[found]], update.folder in safe)
        for update in updates
    ]
    return Judgement(verdicts, broken, unread)


def _causes(found: Finding, suspects: Folders, among: Folders, trial: Trial) -> Folders:
    """Nearly every line has one suspect, and then no trial is needed."""

    def breaks(folders: Folders) -> bool:
        return any(other[:2] == found[:2] for other in trial(folders))

    if len(suspects) == 1:
        return suspects
    if suspects:
        return frozenset(folder for folder in suspects if not breaks(among - {folder})) or suspects
    order = sorted(among)
    return frozenset([order[bisect_left(range(len(order)), True, key=lambda at: breaks(frozenset(order[: at + 1])))]])


def _suspects(project: Project, found: Finding, folders: Folders) -> Folders:
    """The update that the line is part of, else those that it includes, names, or has at its other end."""
    if own := _owner(found.place, folders):
        return frozenset([own])
    words = set(re.findall(r"\w+", found.message))
    ends = [
        Place(link.path)
        for link in project.graph.links(found.place.path)
        if link.path
        if link.place == found.place
        or any({binding.name.text, binding.local.text} & words for binding in link.include.bindings)
    ]
    ends += [other.place for other in found.related]
    return frozenset(filter(None, (_owner(place, folders) for place in ends)))


def _owner(place: Place, folders: Folders) -> Path | None:
    return next((folder for folder in place.path.parents if folder in folders), None)
