"""Why a module fails its checksum: which files, whether the cause is harmless, and the way back."""

from __future__ import annotations

from ...core.base.remedy import Hint, reinstall, session, shell
from ...core.base.text import refuse_conflicts
from ...core.base.wording import listed, show
from ...core.module.component import read_component
from ...core.module.files import (
    INFO,
    Files,
    checksum,
    content,
    describe_differences,
    differences,
    edited_files,
    is_info,
    without_strays,
)
from ...core.module.installed import Module
from ...core.project.project import Project
from ...core.project.state import Inspection, State, find_original
from ...core.project.undo import check_out_again, take_out, undo, unless_merging
from ...findings.finding import Finding, finding
from .causes import Cause, first_difference, harmless_cause, lfs_pointers, with_line_ends
from .formatters import formatter_of


def explain(project: Project, module: Module, inspection: Inspection) -> Finding:
    folder, name, patch = module.folder, module.name, inspection.patch
    current = content(module.read())
    original = find_original(project, module, patch)
    edited = edited_files(original.files if original else {}, current)
    refuse_conflicts(folder, edited)
    if pointers := lfs_pointers(folder, name, edited):
        return pointers
    if patch and not patch.is_for(module.recorded) and inspection.state is State.MODIFIED:
        message = f"{name} has moved on to {module.version}, and its patch was made for {patch.version}"
        return finding(
            "modified-module", patch.path, message, ("record the edits again: ", session("modules-patch", name))
        )
    expected = original and (patch.apply(original.files) if patch and patch.is_for(module.recorded) else original.files)
    back = unless_merging(project, reinstall(name))

    def passes(files: Files) -> bool:
        return patch.undo(files, module.recorded) is not None if patch else checksum(files) in module.recorded

    if expected is None:  # the harmless causes can be undone, which gives the original
        tidy = without_strays(current)
        guesses = (with_line_ends(tidy, end) for end in (None, b"\n", b"\r\n"))
        expected = next(filter(passes, guesses), None)
    found = differences(expected, current) if expected else {}
    if expected is None or not found:
        return _unexplained(module, inspection, back)

    source = original.commit if original else None
    if source is not None:
        back = _undo(project, module, found, source)
    if harmless := _harmless(project, module, expected, current, back, in_index=source == ""):
        return harmless

    summary = describe_differences(expected, current)
    first = next(iter(found.get("changed", found.get("added", [INFO]))))
    if inspection.state is State.CORRUPTED:
        return finding("corrupted-module", folder / first, f"{name} is corrupted: {summary}", ("to restore it: ", back))
    place = first_difference(folder / first, expected.get(first), current.get(first))
    message = f"{name} is modified{' beyond its patch' if patch else ''}: {summary}"
    hint = _keep_or_restore(name, back)
    spec = read_component(expected, folder).spec
    if spec and spec.scoped and spec.name != name:
        hint = ("if this is your own copy of another module, empty ", shell(folder / INFO))
    return finding("modified-module", place, message, hint)


def _undo(project: Project, module: Module, found: dict[str, list[str]], source: str) -> Hint:
    """A past commit is the source when the edit is staged too, and then the index needs restoring as well."""
    folder = module.folder
    held = project.repo.snapshot(folder, source) if project.repo and "missing" in found else {}
    # No checksum covers the record of a dependency, but one that was deleted is not back without it.
    records = [name for name in held if is_info(name) and not (folder / name).exists()]
    back = [folder / name for name in (*found.get("changed", []), *found.get("missing", []), *records)]
    return undo(project, folder, back, [folder / name for name in found.get("added", [])], source)


def _unexplained(module: Module, inspection: Inspection, back: Hint) -> Finding:
    name = module.name
    if inspection.state is State.CORRUPTED:
        lacking = listed(name for name in ("main.nf", "meta.yml") if name not in module.listing)
        return finding(
            "corrupted-module",
            module.folder / INFO,
            f"{name} is corrupted: missing {lacking}",
            ("to restore it: ", back),
        )
    message = f"{name} is modified; neither git nor the cache has the original to compare it with"
    hint = ("to see what changed: ", session("modules-patch", name, "--diff"), "\n", _keep_or_restore(name, back))
    return finding("modified-module", module.folder / INFO, message, hint)


def _keep_or_restore(name: str, back: Hint) -> Hint:
    return "to keep the change: ", session("modules-patch", name), "\nto undo it: ", back


def _harmless(
    project: Project, module: Module, expected: Files, current: Files, back: Hint, in_index: bool
) -> Finding | None:
    folder, name = module.folder, module.name
    cause, found = harmless_cause(expected, current), differences(expected, current)
    if cause is None:
        return None
    if cause is Cause.STRAYS:
        paths = [folder / added for added in found["added"]]
        # If git ignores them, the commit is sound and only this checkout is off.
        ignored = project.repo is not None and len(project.repo.ignored(paths)) == len(paths)
        message = f"{name} is modified only by a stray file: {listed(found['added'])}"
        return finding("stray-file", paths[0], message, take_out(project, folder, paths), harmless=ignored)
    top, changed = project.repo.top if project.repo else project.root, found["changed"]
    modules, patches = (show(project.root / part, top) for part in ("modules", "patches"))
    if cause is Cause.LINE_ENDS:
        advice = f"add to .gitattributes: {modules}/** -text\nand: {patches}/** -text\nthen: "
        message = f"{name} is modified: only line ends differ, in {listed(changed)}"
        if in_index:
            back = check_out_again(project, folder, [folder / file for file in changed])
        return finding("line-ends", folder / changed[0], message, (advice, back))
    hint = _keep_or_restore(name, back)
    if hook := formatter_of(project, folder / changed[0]):
        hint = (f"add to the hook {hook} in .pre-commit-config.yaml: exclude: ^({modules}|{patches})/\nthen: ", back)
    message = f"{name} is modified: only formatting changed, in {listed(changed)}"
    return finding("formatting-only", folder / changed[0], message, hint)
