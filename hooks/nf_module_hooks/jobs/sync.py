"""Applying the plan for a project's includes and pins, and seeing that the result is staged."""

from __future__ import annotations

import enum
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..core.base.errors import BadFile, Failure, Outage, as_failure
from ..core.base.remedy import SYNC, shell
from ..core.base.text import refuse_conflicts
from ..core.base.wording import show
from ..core.module.files import INFO
from ..core.module.installed import Module
from ..core.module.patch import patch_path
from ..core.project.commit import under_pre_commit
from ..core.project.pins import require_pins
from ..core.project.project import Project
from ..core.project.state import inspect
from ..core.project.survey import STAGING
from ..core.resolve.plan import Action, Step, plan
from ..findings.finding import Finding, finding, from_failure


class Writes(enum.Enum):
    NOTHING = enum.auto()
    IGNORED = enum.auto()  # only what git would not track
    ALL = enum.auto()


def sync(project: Project, writes: Writes, registries: Sequence[str] = (), token: str = "") -> Iterator[Finding]:
    steps = plan(project)
    failed: dict[Path, Finding] = {}
    work = _doable(project, steps, writes) or (writes is Writes.ALL and _in_old_layout(project))
    if work or (writes is not Writes.NOTHING and project.interrupted):
        from ..core.change.transaction import exclusive  # most runs write nothing

        with exclusive(project) as project:
            if writes is Writes.ALL and _in_old_layout(project):
                yield from _move(project)
                project = project.reloaded()
            yield from _install(project, _doable(project, plan(project), writes), registries, token, failed)
            project = project.reloaded()
            steps = plan(project)
    elif project.interrupted:
        yield finding("out-of-sync", project.root / STAGING, "an earlier run was cut short", ("run `", SYNC, "`"))

    yield from _unread(project, steps)
    yield from failed.values()
    yield from (
        _left_undone(project, step)
        for step in steps
        if step.action is not Action.KEEP and step.want.folder not in failed
    )
    for module in _in_old_layout(project) if writes is not Writes.ALL else ():
        yield finding("out-of-sync", module.folder, f"{module.name} is in the @scope layout", ("run `", SYNC, "`"))
    yield from _unstaged(project, steps)


def _unread(project: Project, steps: list[Step]) -> Iterator[Finding]:
    """What may ask for a module or a version, and could not be read."""
    config = project.config
    for gap in config.gaps if steps else config.problems:
        likely = gap in config.problems and _may_pin(gap.place.path)
        yield finding(
            "bad-file", gap.place, f"{gap.message}, so pins there would be missed", gap.hint, harmless=not likely
        )
    for path in project.graph.unreadable:
        if (
            project.selects(path)
            and not project.survey.left_out_of_commit(path)
            and (problem := project.reader.problem(path))
        ):
            yield finding("bad-file", problem.place, f"{problem.message}, so its modules were not synced", problem.hint)


def _may_pin(config: Path) -> bool:
    try:
        return re.search(rb"modules\s*[.{]\s*['\"<]", config.read_bytes().replace(b"\0", b"")) is not None
    except OSError:
        return True


def _in_old_layout(project: Project) -> list[Module]:
    return [module for module in project.modules if module.old_layout and project.selects(module.folder)]


def _doable(project: Project, steps: list[Step], writes: Writes) -> list[Step]:
    pending = [step for step in steps if step.action in (Action.DOWNLOAD, Action.REPLACE)]
    if writes is Writes.ALL:
        return pending
    if writes is Writes.NOTHING or not project.repo:
        return []
    ignored = project.repo.ignored(step.want.folder / "main.nf" for step in pending)
    return [step for step in pending if step.want.folder / "main.nf" in ignored and not step.rewrites_patch]


def _move(project: Project) -> Iterator[Finding]:
    from ..core.change.folders import move_to_released_layout

    for module in _in_old_layout(project):
        try:
            move_to_released_layout(project, module)
        except Failure as failure:
            yield from_failure(failure, module.folder)
        else:
            yield finding(
                "installed", module.released_folder, f"moved {show(module.folder)} to {show(module.released_folder)}"
            )


def _install(
    project: Project, steps: list[Step], registries: Sequence[str], token: str, failed: dict[Path, Finding]
) -> Iterator[Finding]:
    if not steps:
        return
    from ..checks.breaks import broken_by
    from ..core.change.install import apply, prepare, replacements_of
    from ..core.resolve.registries import open_chain

    chain = open_chain(project, registries, token)
    require_pins(project.config)
    prepared, applied = prepare(project, chain, steps), []
    breaks = broken_by(project, replacements_of(change for _, change in prepared if not isinstance(change, Failure)))
    for step, change in prepared:
        place = step.want.place or step.want.folder
        try:
            if isinstance(change, Failure):
                raise change
            apply(project, change)
        except (Failure, OSError) as error:
            found = from_failure(as_failure(error), place)
            if isinstance(error, Outage):
                found = _with_advice_for_ci(found)
            named = step.want.name in found.message
            failed[step.want.folder] = found if named else found._replace(message=f"{step.want.name}: {found.message}")
        else:
            applied.append(change)
            yield finding("installed", place, f"installed {change.summary}")
            yield from (finding("registry-warning", place, warning) for warning in change.fetched.warnings)
    for broken in breaks if applied else ():
        yield (
            broken
            if broken.rule == "not-checked"
            else finding("broken-by-update", broken.place, f"with the new version, {broken.message}", broken.hint)
        )
    yield from (finding("registry-warning", steps[0].want.place or project.root, warning) for warning in chain.warnings)


def _with_advice_for_ci(found: Finding) -> Finding:
    from ..core.base.offline import CI_SKIP

    if under_pre_commit() and os.environ.get("CI") and CI_SKIP not in found.advice:
        return found._replace(hint=(found.hint, "\n", CI_SKIP))
    return found


def _left_undone(project: Project, step: Step) -> Finding:
    want = step.want
    if step.failure:
        return from_failure(step.failure, want.folder)
    version = project.module(want.folder).version
    if step.action is Action.DOWNLOAD:
        fault = "is not installed"
    elif want.admits(version):
        fault = "lacks its patch or its dependencies"
    else:
        fault = f"is at {version or 'no known version'}, but {want.constraint} is asked for"
    return finding(
        "out-of-sync", want.place or want.folder, f"{want.name} {fault}", ("run `", SYNC, "` and commit the result")
    )


def _unstaged(project: Project, steps: list[Step]) -> Iterator[Finding]:
    installed = project.installed
    if not project.repo or not installed:
        return
    tops = {project.root / module.folder.relative_to(project.root).parts[0] for module in installed}
    unstaged = project.repo.unstaged(path for path in {*tops, project.root / "patches"} if not os.path.islink(path))
    touched = unstaged | {folder for path in unstaged for folder in path.parents}
    if not touched:
        return
    places = {step.want.folder: step.want.place for step in steps}
    for link in project.graph.all_links:  # those included by path count too
        owner = project.owner(link.path) if link.path else None
        if owner and project.selects(link.script.path) and not project.survey.left_out_of_commit(link.script.path):
            places.setdefault(owner.folder, link.place)
    for module in installed:
        old = module.folder.parents[module.name.count("/")] / f"@{module.name}"
        paths = [
            path
            for path in dict.fromkeys([module.folder, old, patch_path(project.root, module.folder)])
            if path in touched
        ]
        # Advising `git add` for an edit would only lead to the next failure.
        if (
            paths
            and not _has_conflicts(unstaged, paths)
            and (module.folder in places or old in paths)
            and (module.folder / INFO in unstaged or inspect(project, module).replaceable)
        ):
            place = places.get(module.folder) or module.folder / INFO
            subject = module.name if {module.folder, old} & set(paths) else f"the patch of {module.name}"
            yield finding("not-staged", place, f"{subject} is not staged", shell("git", "add", *paths))


def _has_conflicts(unstaged: set[Path], among: list[Path]) -> bool:
    files = [path for path in unstaged if any(map(path.is_relative_to, among)) and os.path.isfile(path)]
    try:
        for path in files:
            refuse_conflicts(path.parent, {path.name: path.read_bytes()})
    except BadFile:
        return True
    return False
