"""Carrying out a plan. `prepare` downloads and merges in memory, which is all of a dry run; `apply` writes."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from ..base.errors import Blocked, Failure
from ..base.parallel import each
from ..base.remedy import Hint, reinstall, session
from ..base.wording import show
from ..module import diffs, info
from ..module.files import INFO, File, Files, checksum, content, is_info, outside
from ..module.installed import Module
from ..module.patch import Patch, make_patch
from ..module.version import Constraint, Requirement
from ..project.project import Project
from ..project.state import Inspection, inner_modules
from ..registry.base import same_origin
from ..registry.chain import Chain
from ..resolve.fetch import Fetched, fetch
from ..resolve.plan import Step
from .folders import replace_module
from .transaction import Write, check_inside


class Change(NamedTuple):
    step: Step
    before: Module
    fetched: Fetched
    files: Files  # the new folder, patch applied, with every .module-info
    keep: list[str]  # other modules inside the folder
    patch: Write | None  # if the patch file changes too
    conflicts: list[str]  # left in `files`, for the user to resolve

    @property
    def is_update(self) -> bool:
        return self.before.from_registry and self.before.version not in ("", self.fetched.release.version)

    @property
    def published(self) -> Files:
        """The files by which to judge its interface: nothing can be read from a script with conflict markers."""
        marked = {conflict.partition(":")[0] for conflict in self.conflicts}
        return self.files | {name: file for name, file in self.fetched.files.items() if name in marked}

    @property
    def summary(self) -> str:
        name, new = self.fetched.release.name, self.fetched.release.version
        inspection = self.step.inspection
        patched = "" if not (inspection and inspection.patch) else ", with its patch"
        if self.conflicts:
            patched = ", with conflicts"
        elif self.patch and self.patch.content is None:
            patched = "; its patch is no longer needed"
        return f"{name} {self.before.version} -> {new}{patched}" if self.is_update else f"{name} {new}{patched}"


def replacements_of(changes: Iterable[Change]) -> dict[Path, Files]:
    """The new files of each module that changes version, by folder."""
    return {change.step.want.folder: change.published for change in changes if change.is_update}


def prepare(
    project: Project, chain: Chain, steps: Sequence[Step], force: bool = False
) -> list[tuple[Step, Change | Failure]]:
    """In the order in which to apply them: a module that sits inside another comes before it."""
    steps = sorted(steps, key=lambda step: (*step.want.folder.parts, "~"))
    planned = [step.want.folder for step in steps]
    return list(zip(steps, each(lambda step: _prepare(project, chain, step, planned, force), steps), strict=True))


def _prepare(project: Project, chain: Chain, step: Step, planned: list[Path], force: bool) -> Change:
    want, inspection = step.want, step.inspection
    if inspection is None:
        raise step.failure or Failure(f"nothing is planned for {want.name}")
    check_inside(project.root, want.folder)
    module = project.module(want.folder)
    module.load()
    fetched = fetch(chain, want.name, want.folder, want.requirements)
    if not force:
        _refuse_another_registry(module, fetched)

    inside = [folder.relative_to(want.folder).as_posix() for folder in planned if want.folder in folder.parents]
    keep = [*module.guests, *(name for name in inside if not module.is_own_part(name))]
    if not module.from_registry or not inspection.replaceable:
        # No checksum vouches for these subfolders, so any that is a module may be the user's own.
        shipped = {name.removesuffix("/main.nf") for name in fetched.files} if module.from_registry else set()
        keep += [name for name in inner_modules(module) if name not in shipped]
    keep = sorted(set(outside(keep, keep)))
    original = content(fetched.files, keep)
    if not force:
        _refuse_other_content(module, inspection.patch, fetched, original)
    files, patch, conflicts = original, None, list[str]()
    if inspection.patch:
        files, patch, conflicts = _carry_over(chain, step, inspection, inspection.patch, fetched, original, keep)
    files = files | {name: file for name, file in fetched.files.items() if is_info(name)}
    record = fetched.record(checksum(original)) | ({info.GUESTS: ",".join(keep)} if keep else {})
    return Change(step, module, fetched, files | {INFO: File(info.dump(record))}, keep, patch, conflicts)


def _refuse_another_registry(module: Module, fetched: Fetched) -> None:
    recorded = {member.name: member.info.get(info.REGISTRY) for member in reversed(module.with_dependencies())}
    for node in fetched.with_dependencies():
        name, origin = node.release.name, node.release.origin
        if (own := recorded.get(name)) and not same_origin(own, origin):
            message = f"{name} was installed from {own}, and would now come from {origin}"
            hint = ("put its own registry first, or switch: ", reinstall(module.name))
            raise Blocked(message, hint)


def _refuse_other_content(module: Module, patch: Patch | None, fetched: Fetched, files: Files) -> None:
    """A version that we have seen before must come with the same bytes."""
    changed = [node.release for _, node in fetched.changed_since(module.with_dependencies())]
    if patch and patch.version == fetched.release.version and patch.checksum != checksum(files):
        changed.append(fetched.release)
    if changed:
        hint = ("ask the registry's operator why; to accept it: ", reinstall(module.name))
        raise Blocked(f"the bundle of {changed[0]} has changed since it was installed", hint)


def _carry_over(
    chain: Chain, step: Step, inspection: Inspection, patch: Patch, fetched: Fetched, new: Files, keep: list[str]
) -> tuple[Files, Write | None, list[str]]:
    """The new files with the patch merged in, the patch rewritten against them, and any conflicts."""
    name, folder = step.want.name, step.want.folder
    if checksum(new) == patch.checksum and fetched.release.version == patch.version:
        return patch.apply(new), None, []
    base = inspection.unpatched
    if base is None:
        base = content(fetch(chain, name, folder, [Requirement(Constraint(patch.version))]).files, keep)
    merged, conflicts = diffs.merge(base, patch.apply(base), new)
    if merged is not None and not conflicts:
        return merged, Write(patch.path, make_patch(name, fetched.release.version, new, merged)), []
    if merged is not None and step.merge:
        return merged, None, conflicts  # the old patch stays until the result is recorded
    where = "".join(f"\n  {show(folder)}/{conflict}" for conflict in conflicts)
    hint: Hint = ("give the patch up: ", session("modules-patch", name, "--drop"))
    if merged is not None:
        hint = ("to resolve it by hand: ", session("modules-update", name, "-merge"), "\nor ", hint)
    raise Blocked(f"{fetched.release} conflicts with its patch, so it was left as it is:{where}", hint)


def apply(project: Project, change: Change, also: Mapping[Path, bytes] = {}) -> Path | None:
    """Call this inside `exclusive`. Returns where overwritten edits were saved, if there were any."""
    inspection = change.step.inspection
    writes = [Write(path, data) for path, data in also.items()] + ([change.patch] if change.patch else [])
    edited = inspection is not None and not inspection.replaceable
    return replace_module(project, change.before, change.files, change.keep, writes, back_up=edited)
