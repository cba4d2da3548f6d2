"""What an update does to one module, whether it comes from a registry or from the nf-core tool."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from ..base.remedy import Hint
from ..module.files import Files


class Note(NamedTuple):
    text: str
    hint: Hint = ""
    comes_first: bool = False  # an update before it is settled would lose edits for good, or stop half way


class Update(NamedTuple):
    name: str
    folder: Path
    old: str  # a version or a commit; empty for a module that a newer subworkflow brings
    new: str  # empty for one that a newer subworkflow drops
    summary: str
    before: Files
    after: Files  # with as much of the patch as will be there
    patch: str = ""  # what becomes of it, if that is no concern
    concerns: tuple[Note, ...] = ()  # why it needs a person, apart from the lines that it breaks
    tied: frozenset[Path] = frozenset()  # the folders that are updated whenever this one is
    marked: Files | None = None  # `after` with conflict markers, from which nothing can be judged


class Held(NamedTuple):
    """A module that an update leaves as it is."""

    name: str
    folder: Path
    why: Note  # its text goes on from "It is"


def new_files(updates: Iterable[Update]) -> dict[Path, Files]:
    return {update.folder: update.after for update in updates if update.after != update.before}
