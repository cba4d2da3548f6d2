"""From what is wanted and what is installed to a plan. No network, and nothing is written."""

from __future__ import annotations

import enum
import os
from typing import NamedTuple

from ..base.errors import Blocked, Failure, Unresolvable, show
from ..module.installed import Module
from ..module.patch import patch_path
from ..module.version import is_version
from ..project.project import Project
from ..project.state import Condition, State, state_of
from .wants import Want


class Action(enum.Enum):
    KEEP = enum.auto()
    DOWNLOAD = enum.auto()
    REPLACE = enum.auto()
    REFUSE = enum.auto()


class Step(NamedTuple):
    want: Want
    action: Action
    state: State | None = None  # for DOWNLOAD and REPLACE
    failure: Failure | None = None  # for REFUSE

    @property
    def rewrites_patch(self) -> bool:
        patch = self.state.patch if self.state else None
        return patch is not None and not self.want.admits(patch.version)


def decide(project: Project, want: Want, force: bool = False) -> Step:
    """`force` installs again whatever is there, edits included."""
    module = project.module(want.folder)
    if conflict := _conflict(want):
        return Step(want, Action.REFUSE, failure=conflict)
    satisfied = module.exists and (not want.requirements or want.admits(module.version))
    settled = satisfied and not force
    # A pull can change or drop a patch and leave a git-ignored folder behind.
    ignored = project.git_ignores(want.folder)
    if (
        settled
        and not ignored
        and not os.path.isfile(patch_path(project.root, want.folder))
        and not _lacks_dependencies(module)
    ):
        return Step(want, Action.KEEP)  # the usual case, decided without hashing

    state = state_of(project, module)
    repairable = state.condition is Condition.PATCH_PENDING or (state.replaceable and _lacks_dependencies(module))
    if settled and not repairable:
        return Step(want, Action.KEEP)
    if refusal := _refusal(project, want, module, state, force):
        return Step(want, Action.REFUSE, failure=refusal)
    follows_patch = state.patch if ignored or not module.from_registry else None
    want = _held(want, follows_patch.version if follows_patch else module.version if module.from_registry else "")
    return Step(want, Action.DOWNLOAD if state.condition is Condition.MISSING else Action.REPLACE, state)


def _held(want: Want, version: str) -> Want:
    """Stay at the version that is installed, or that a patch was made for, if it will do."""
    return want.requiring(version) if is_version(version) and want.admits(version) else want


def _conflict(want: Want) -> Failure | None:
    exact = next((it.constraint.exact for it in want.requirements if it.constraint.exact), None)
    if exact and not want.admits(exact):
        asked = "; ".join(map(str, want.requirements))
        return Unresolvable(f"no version of {want.name} satisfies all of: {asked}", "make them agree", want.place)
    return None


def _lacks_dependencies(module: Module) -> bool:
    """True of a workflow module that Nextflow 26.04 installed."""
    if not module.from_registry or not module.spec_path or b"requires" not in module.spec_path.read_bytes():
        return False  # the usual case, decided without parsing
    return any(not os.path.isfile(module.folder / "modules" / it.name / "main.nf") for it in module.required)


def _refusal(project: Project, want: Want, module: Module, state: State, force: bool) -> Failure | None:
    folder = show(want.folder)
    if project.nf_core_owns(want.folder):
        hint = f"use `nf-core modules install`, `update` or `remove` for {want.name}"
        return Blocked(f"{folder} belongs to the nf-core tool (see modules.json)", hint, want.place)
    if module.is_pipeline:
        return Blocked(f"{folder} holds a whole pipeline", "use Nextflow itself for it", want.place)
    if force or state.replaceable:
        return None
    hint = f"to overwrite it: nox -s modules-install -- {want.name} -force"
    if state.condition is Condition.MODIFIED:
        hint = f"to keep the edits: nox -s modules-patch -- {want.name}\n{hint}"
    goal = f" by {want.constraint}" if want.requirements else ""
    return Blocked(f"{folder} is {state.condition.value}, so it was not replaced{goal}", hint, want.place)
