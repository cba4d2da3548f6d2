"""What to do about a failure or a finding, as data. `findings/commands.py` spells it for the user's shell."""

from pathlib import Path
from typing import NamedTuple


class Session(NamedTuple):
    """One of our sessions, on the project that the failure or finding belongs to."""

    name: str
    arguments: tuple[str | Path, ...]


class Shell(NamedTuple):
    """Any other command."""

    words: tuple[str | Path, ...]


Hint = str | Session | Shell | tuple["Hint", ...]  # a tuple is prose and commands, one after the other


def session(name: str, *arguments: str | Path) -> Session:
    return Session(name, arguments)


def shell(*words: str | Path) -> Shell:
    return Shell(words)


def in_turn(first: Hint, *rest: Hint) -> Hint:
    """One command, which ends at the first step that fails."""
    return (first, *(part for step in rest for part in (" && ", step)))


def history(path: Path) -> Shell:
    return shell("git", "log", "-p", "-2", "--", path)


def reinstall(name: str) -> Session:
    """It saves the edits that it overwrites."""
    return session("modules-install", name, "-force")


def restore(*paths: Path, commit: str = "HEAD") -> Shell:
    """With a commit the index is restored too; with none, the index is the source.

    It keeps no copy, so hints get it through `project.undo`.
    """
    return shell("git", "restore", *([f"--source={commit}", "--staged", "--worktree"] if commit else []), *paths)


SYNC = session("modules")
