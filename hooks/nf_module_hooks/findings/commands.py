"""The one place that spells the commands in a hint, so that they work where the user will paste them."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import groupby
from pathlib import Path

from ..core.base import git
from ..core.base.git import find_top
from ..core.base.remedy import Hint, Session, Shell
from ..core.base.wording import show
from ..core.project.commit import under_pre_commit

NOXFILE = ("from nf_module_hooks.sessions import register", "register()")
_running: dict[str, Path] = {}  # within a session: its noxfile, and the folder that nox was started in


@contextmanager
def in_session(noxfile: Path, invoked_from: Path) -> Iterator[None]:
    """nox goes to its noxfile's folder, and leaves the user's shell where it was."""
    _running.update(noxfile=noxfile, shell=invoked_from)
    try:
        yield
    finally:
        _running.clear()


def spell(hint: Hint, project: Path | None = None, join: Callable[[list[str]], str] = " ".join) -> str:
    """`project` is the pipeline that the hint is about. `join` makes one command of its quoted words."""
    parts = list(_parts(hint))
    if all(isinstance(part, str) for part in parts):
        return "".join(map(str, parts))
    here, project = _shell_folder(), project or Path.cwd()
    text = ""
    noxfile, exists = _noxfile(project) if any(isinstance(part, Session) for part in parts) else (here, True)
    if not exists:
        words = ["printf", r"'\n%s\n%s\n'", *_quoted(NOXFILE, here), ">>", *_quoted([noxfile], here)]
        text = f"first give nox its two lines: {join(words)}\n"
    # Commands that `&&` joins are one command: a line that started with it could not be pasted.
    for is_command, run in groupby(parts, lambda part: part == " && " or not isinstance(part, str)):
        if is_command:
            text += join([word for part in run for word in _words(part, project, noxfile, here)])
        else:
            text += "".join(map(str, run))
    return text


def _words(part: str | Session | Shell, project: Path, noxfile: Path, here: Path) -> list[str]:
    if isinstance(part, Session):
        return _nox(part, project, noxfile, here)
    return _quoted(_adapted(part.words, here), here) if isinstance(part, Shell) else [part.strip()]


def _parts(hint: Hint) -> Iterator[str | Session | Shell]:
    if isinstance(hint, (str, Session, Shell)):
        yield hint
    else:
        yield from (part for inner in hint for part in _parts(inner))


def _shell_folder() -> Path:
    """Wherever the user is, pre-commit runs the hooks from the top of the repository, and prek beside their config."""
    here = Path.cwd()
    if "shell" in _running or not under_pre_commit():
        return _running.get("shell", here)
    top = find_top(here) or here
    folder = (top / os.environ.get("GIT_PREFIX", os.environ.get("PWD", here))).resolve()
    return folder if folder.is_relative_to(top) else here


def everywhere() -> list[Path]:
    """The paths that make a hook, where the user is, check what this run did."""
    return [] if _shell_folder() == Path.cwd() else [Path.cwd()]


def _noxfile(project: Path) -> tuple[Path, bool]:
    """The nearest that has our sessions, or else where to make one."""
    if "noxfile" in _running:
        return _running["noxfile"], True
    top = find_top(project) or project
    for folder in (project, *project.parents):
        with suppress(OSError):
            if b"nf_module_hooks" in (folder / "noxfile.py").read_bytes():
                return folder / "noxfile.py", True
        if folder == top and find_top(project):
            break
    return top / "noxfile.py", False


def _nox(command: Session, project: Path, noxfile: Path, here: Path) -> list[str]:
    arguments = command.arguments
    if project != noxfile.parent and command.name != "modules":  # which runs on every project
        arguments = ("-project", project, *arguments)
    chosen = [] if noxfile == here / "noxfile.py" else ["-f", *_quoted([noxfile], here)]
    return ["nox", *chosen, "-s", command.name, *(["--", *_quoted(arguments, noxfile.parent)] if arguments else [])]


def _adapted(words: tuple[str | Path, ...], here: Path) -> Sequence[str | Path]:
    if words[-2:] == ("--dir", here):
        return words[:-2]
    if words[:2] == ("git", "restore") and git.version() < (2, 23):
        source = [
            word.removeprefix("--source=") for word in words if isinstance(word, str) and word.startswith("--source=")
        ]
        return ["git", "checkout", *source, "--", *(word for word in words if isinstance(word, Path))]
    return words


def _quoted(words: Iterable[str | Path], start: Path) -> list[str]:
    import shlex

    return [shlex.quote(show(word, start) if isinstance(word, Path) else word) for word in words]
