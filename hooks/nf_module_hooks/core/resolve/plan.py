"""From what is wanted and what is installed to a plan. No network, and nothing is written."""

import enum
import os
from pathlib import Path
from typing import NamedTuple

from ..base.errors import Blocked, Failure, Unresolvable
from ..base.remedy import Hint, reinstall, session
from ..base.text import TextFile
from ..base.wording import show
from ..module import info
from ..module.files import INFO, File
from ..module.installed import Module
from ..module.patch import patch_path
from ..module.spec import readable_spec
from ..module.version import is_version
from ..project.names import not_ours
from ..project.project import Project
from ..project.state import Inspection, State, inspect
from .wants import Want, Wants


class Action(enum.Enum):
    KEEP = enum.auto()
    DOWNLOAD = enum.auto()
    REPLACE = enum.auto()
    REFUSE = enum.auto()


class Step(NamedTuple):
    want: Want
    action: Action
    inspection: Inspection | None = None  # for DOWNLOAD and REPLACE
    failure: Failure | None = None  # for REFUSE
    merge: bool = False  # where the patch conflicts, go on and leave markers

    @property
    def rewrites_patch(self) -> bool:
        patch = self.inspection.patch if self.inspection else None
        return patch is not None and not self.want.admits(patch.version)


def plan(project: Project) -> list[Step]:
    """A step for all that the project asks for, but for what a sparse checkout leaves out or is yet to be moved."""
    moving = {module.released_folder for module in project.modules if module.old_layout}
    steps = []
    for want in Wants(project).all():
        if want.folder in moving:
            continue
        if not project.module(want.folder).exists:
            if project.survey.is_sparse(want.folder / "main.nf") or project.survey.absent_submodule(
                want.folder / "main.nf"
            ):
                continue
            want = _held(want, _committed_version(project, want.folder))
        steps.append(decide(project, want))
    return steps


def _committed_version(project: Project, folder: Path) -> str:
    """Of a module whose folder was deleted. Bringing back the latest would be an upgrade that nobody asked for."""
    repo = project.repo
    if repo is None:
        return ""
    snapshot = repo.snapshot(folder) or (repo.snapshot(folder, "HEAD") if repo.commit_id("HEAD") else {})
    if INFO not in snapshot:
        return ""
    record = info.parse(TextFile(folder / INFO, snapshot[INFO][0]))
    spec = readable_spec({name: File(*file) for name, file in snapshot.items()}, folder)
    declared = spec.version if spec else ""
    return record.get(info.VERSION, "") if declared in ("", record.get(info.SPEC_VERSION)) else declared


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

    inspection = inspect(project, module)
    repairable = inspection.state is State.PATCH_PENDING or (inspection.replaceable and _lacks_dependencies(module))
    if settled and not repairable:
        return Step(want, Action.KEEP)
    if refusal := _refusal(project, want, module, inspection, force):
        return Step(want, Action.REFUSE, failure=refusal)
    follows_patch = inspection.patch if ignored or not module.from_registry else None
    want = _held(want, follows_patch.version if follows_patch else module.version if module.from_registry else "")
    return Step(want, Action.DOWNLOAD if inspection.state is State.MISSING else Action.REPLACE, inspection)


def _held(want: Want, version: str) -> Want:
    """Stay at the version that is installed, or that a patch was made for, if it will do."""
    return want.requiring(version) if is_version(version) and want.admits(version) else want


def _conflict(want: Want) -> Failure | None:
    exact = next(
        (requirement.constraint.exact for requirement in want.requirements if requirement.constraint.exact), None
    )
    if exact and not want.admits(exact):
        asked = "; ".join(map(str, want.requirements))
        return Unresolvable(f"no version of {want.name} satisfies all of: {asked}", "make them agree", want.place)
    return None


def _lacks_dependencies(module: Module) -> bool:
    """True of a workflow module that Nextflow 26.04 installed."""
    if not module.from_registry or not module.spec_path or b"requires" not in module.spec_path.read_bytes():
        return False  # the usual case, decided without parsing
    return any(
        not os.path.isfile(module.folder / "modules" / dependency.name / "main.nf") for dependency in module.required
    )


def _refusal(project: Project, want: Want, module: Module, inspection: Inspection, force: bool) -> Failure | None:
    folder = show(want.folder)
    if entry := project.modules_json.owner(want.folder):
        return not_ours(project, entry, "update" if module.exists else "install", want.place)
    if module.is_pipeline:
        return Blocked(f"{folder} holds a whole pipeline", "use Nextflow itself for it", want.place)
    if force or inspection.replaceable:
        return None
    hint: Hint = ("to overwrite it: ", reinstall(want.name))
    if inspection.state is State.MODIFIED:
        hint = ("to keep the edits: ", session("modules-patch", want.name), "\n", hint)
    goal = f" by {want.constraint}" if want.requirements else ""
    return Blocked(f"{folder} is {inspection.state.value}, so it was not replaced{goal}", hint, want.place)
