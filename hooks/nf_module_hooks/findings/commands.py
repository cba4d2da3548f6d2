"""The one place that spells the commands in a hint."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path

from ..core.base import git
from ..core.base.remedy import Hint, Session, Shell
from ..core.base.wording import show


def spell(hint: Hint, project: Path | None = None) -> str:
    """`project` is the pipeline to aim the sessions at, where there are several."""
    if isinstance(hint, str):
        return hint
    if isinstance(hint, Shell) and hint.words[-2:] == ("--dir", Path.cwd()):
        return _line(hint.words[:-2])
    if isinstance(hint, Shell):
        return _line(_for_old_git(hint.words) if hint.words[:2] == ("git", "restore") else hint.words)
    if isinstance(hint, Session):
        arguments = hint.arguments
        if arguments and hint.name != "modules" and project and project != Path.cwd():
            arguments = ("-project", project, *arguments)
        return _line(["nox", "-s", hint.name, *(["--", *arguments] if arguments else [])])
    return "".join(spell(part, project) for part in hint)


def _for_old_git(words: tuple[str | Path, ...]) -> Sequence[str | Path]:
    """`git restore` came with 2.23."""
    if git.version() >= (2, 23):
        return words
    source = [
        word.removeprefix("--source=") for word in words if isinstance(word, str) and word.startswith("--source=")
    ]
    return ["git", "checkout", *source, "--", *(word for word in words if isinstance(word, Path))]


def _line(words: Iterable[str | Path]) -> str:
    import shlex

    return " ".join(shlex.quote(show(word) if isinstance(word, Path) else word) for word in words)
