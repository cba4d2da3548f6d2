"""The `.diff` itself: can it be read, and will the nf-core tool keep it?"""

from __future__ import annotations

from collections.abc import Iterator

from ...core.base.remedy import Hint, session
from ...core.base.wording import listed
from ...core.module.nf_core_diff import has_bare_returns
from ...core.project.nf_core_hints import record
from ...core.project.project import Project
from ...core.resolve.nf_core import Comparison, counted_among, read_diff
from ...core.resolve.nf_core_patch import Fate, foresee
from ...findings.finding import Finding, finding
from .formatters import formatter_of


def unreadable(comparison: Comparison) -> Finding | None:
    """Its edits would pass for unrecorded ones."""
    entry = comparison.entry
    if b"\0" not in comparison.files[entry.diff_name].data:
        return None
    message = f"{entry.diff_name} is UTF-16 or binary, so neither we nor the nf-core tool can read it"
    return finding("bad-file", entry.folder / entry.diff_name, message, "save it as UTF-8")


def check_diff(project: Project, comparison: Comparison) -> Iterator[Finding]:
    """For one that describes its folder. It is tried on the installed commit, which is the best that can come."""
    entry, files = comparison.entry, comparison.files
    name, path = entry.diff_name, entry.folder / entry.diff_name
    if has_bare_returns(files[name].data):
        message = f"the lines of {name} end in CR alone, so git takes it for one line"
        yield finding("bad-file", path, message, "save it with LF line ends", harmless=True)

    outcome = foresee(entry, files, comparison.unpatched)
    if outcome.fate is Fate.DELETED:
        message = f"modules.json has no `patch` key for {entry.name}, so the next update deletes {name} and its edits"
        yield finding("nf-core-fragile-diff", path, message, ("record it again: ", record(project, entry)))
    elif outcome.fate is Fate.CRASHES:
        message = f"in the next update, {outcome.summary}"
        yield finding("nf-core-fragile-diff", path, message, ("record it again: ", record(project, entry)))
    elif unfit := [file for file in outcome.unfit if file in comparison.unpatched]:
        message = (
            f"the nf-core tool can no longer apply {name}, so the next update drops the patch: "
            f"its lines differ in white space from {listed(unfit)}"
        )
        hint: Hint = ("record it again: ", record(project, entry))
        if hook := formatter_of(project, path):
            hint = (f"add to the hook {hook} in .pre-commit-config.yaml: exclude: \\.diff$\nthen ", hint)
        yield finding("nf-core-fragile-diff", path, message, hint)

    lost, back = (counted_among(project, entry, names) for names in (outcome.lost, read_diff(entry, files).removed))
    effects = [f"{verb} {listed(sorted(names))}" for verb, names in (("deletes", lost), ("brings back", back)) if names]
    if effects:
        message = f"the next update {' and '.join(effects)}: {name} only names a file that it creates or removes"
        hint = ("after each update, before you commit: ", session("modules-patch", entry.label, "-merge"))
        yield finding("nf-core-fragile-diff", path, message, hint)
