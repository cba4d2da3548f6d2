"""Why a module fails its checksum: which files, whether the cause is harmless, and the way back."""

from __future__ import annotations

import re
from pathlib import Path

from ...core.base.errors import BadFile, Place
from ...core.base.remedy import Hint, reinstall, session, shell
from ...core.base.text import TextFile
from ...core.base.wording import listed, show
from ...core.module.component import read_component
from ...core.module.files import (
    INFO,
    File,
    Files,
    checksum,
    content,
    describe_differences,
    differences,
    is_stray,
    without_strays,
)
from ...core.module.installed import Module
from ...core.project.project import Project
from ...core.project.state import Inspection, State, find_original
from ...findings.finding import Finding, finding


def explain(project: Project, module: Module, inspection: Inspection) -> Finding:
    folder, name, patch = module.folder, module.name, inspection.patch
    current = content(module.read())
    original = find_original(project, module, patch)
    expected = original and (patch.apply(original.files) if patch else original.files)
    restore: Hint = reinstall(name)

    def passes(files: Files) -> bool:
        return patch.undo(files, module.recorded) is not None if patch else checksum(files) in module.recorded

    if expected is None:  # the harmless causes can be undone, which gives the original
        tidy = without_strays(current)
        guesses = (_with_line_ends(tidy, end) for end in (None, b"\n", b"\r\n"))
        expected = next(filter(passes, guesses), None)
    found = differences(expected, current) if expected else {}
    if expected is None or not found:
        return _unexplained(module, inspection, restore)

    if original and original.commit is not None and not module.guests:  # git would restore those too
        # A past commit is the witness when the edit is staged too, and then the index needs restoring as well.
        source = [f"--source={original.commit}", "--staged", "--worktree"] if original.commit else []
        restore = shell("git", "restore", *source, folder)
        if "added" in found:
            remove = shell("rm", "-f", *(folder / added for added in found["added"]))
            restore = (restore, " && ", remove) if source or len(found) > 1 else remove
    if harmless := _harmless(project, module, found, expected, current, restore):
        return harmless

    summary = describe_differences(expected, current)
    first = next(iter(found.get("changed", found.get("added", [INFO]))))
    if inspection.state is State.CORRUPTED:
        return finding(
            "corrupted-module", folder / first, f"{name} is corrupted: {summary}", ("to restore it: ", restore)
        )
    place = _first_difference(folder / first, expected.get(first), current.get(first))
    message = f"{name} is modified{' beyond its patch' if patch else ''}: {summary}"
    hint = _keep_or_restore(name, restore)
    spec = read_component(expected, folder).spec
    if spec and spec.scoped and spec.name != name:
        hint = ("if this is your own copy of another module, empty ", shell(folder / INFO))
    return finding("modified-module", place, message, hint)


def _unexplained(module: Module, inspection: Inspection, restore: Hint) -> Finding:
    name = module.name
    if inspection.state is State.CORRUPTED:
        lacking = listed(it for it in ("main.nf", "meta.yml") if it not in module.listing)
        return finding(
            "corrupted-module",
            module.folder / INFO,
            f"{name} is corrupted: missing {lacking}",
            ("to restore it: ", restore),
        )
    message = f"{name} is modified; neither git nor the cache has the original to compare it with"
    hint = ("to see what changed: ", session("modules-patch", name, "--diff"), "\n", _keep_or_restore(name, restore))
    return finding("modified-module", module.folder / INFO, message, hint)


def _keep_or_restore(name: str, restore: Hint) -> Hint:
    return "to keep the change: ", session("modules-patch", name), "\nto undo it: ", restore


def _harmless(
    project: Project, module: Module, found: dict[str, list[str]], expected: Files, current: Files, restore: Hint
) -> Finding | None:
    folder, name = module.folder, module.name
    changed, added = found.get("changed", []), found.get("added", [])
    if "missing" in found or not all(map(is_stray, added)):
        return None
    if not changed:
        paths = [folder / it for it in added]
        # If git ignores them, the commit is sound and only this checkout is off.
        ignored = project.repo is not None and len(project.repo.ignored(paths)) == len(paths)
        message = f"{name} is modified only by a stray file: {listed(added)}"
        return finding("stray-file", paths[0], message, shell("rm", *paths), harmless=ignored)
    top = project.repo.top if project.repo else project.root
    modules, patches = (show(project.root / it, top) for it in ("modules", "patches"))
    pairs = [(it, expected[it].data, current[it].data) for it in changed]
    if all(old.replace(b"\r\n", b"\n") == new.replace(b"\r\n", b"\n") for _, old, new in pairs):
        hint: Hint = (f"add to .gitattributes: {modules}/** -text\nand: {patches}/** -text\nthen: ", reinstall(name))
        return finding(
            "line-ends", folder / changed[0], f"{name} is modified: only line ends differ, in {listed(changed)}", hint
        )
    if all(_essence(*pair[:2]) == _essence(pair[0], pair[2]) for pair in pairs):
        hint = (
            f"add to the formatter's hook in .pre-commit-config.yaml: exclude: ^({modules}|{patches})/\nthen: ",
            restore,
        )
        message = f"{name} is modified: only formatting changed, in {listed(changed)}"
        return finding("formatting-only", folder / changed[0], message, hint)
    return None


def _with_line_ends(files: Files, end: bytes | None) -> Files:
    if end is None:
        return files
    texts = {name: file for name, file in files.items() if b"\0" not in file.data}
    return files | {name: File(re.sub(rb"\r?\n", end, file.data)) for name, file in texts.items()}


def _essence(name: str, data: bytes) -> object:
    """What is left of a file when its formatting is taken away."""
    from ...core.base.yaml_file import YamlFile

    try:
        if name.endswith((".yml", ".yaml", ".json")):
            return repr(YamlFile(TextFile(Path(name), data)).data).replace("\\n", " ").replace(" ", "")
    except BadFile:
        pass
    return re.sub(rb"[\s*_|\\:+-]", b"", data) if name.endswith(".md") else data.split()


def _first_difference(path: Path, old: File | None, new: File | None) -> Place:
    pairs = zip(old.data.split(b"\n"), new.data.split(b"\n"), strict=False) if old and new else ()
    return Place(path, next((line for line, (a, b) in enumerate(pairs, 1) if a != b), 1))
