"""Paths, lists, counts and near matches, as messages give them."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path


def show(path: Path | str, start: Path | str = ".") -> str:
    """A path as the user would type it from the working folder."""
    try:
        return os.path.relpath(path, start).replace(os.sep, "/")
    except ValueError:  # another Windows drive
        return Path(path).as_posix()


def listed(items: Iterable[str], most: int = 8) -> str:
    names = list(items)
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def near_match(word: str, choices: Iterable[str], cutoff: float = 0.7) -> str | None:
    import difflib

    by_lower = {choice.lower(): choice for choice in sorted(choices)}
    matches = difflib.get_close_matches(word.lower()[:200], by_lower, n=1, cutoff=cutoff)
    return by_lower[matches[0]] if matches else None


def did_you_mean(word: str, choices: Iterable[str], otherwise: str = "") -> str:
    match = near_match(word, choices)
    return f"did you mean {match}?" if match else otherwise
