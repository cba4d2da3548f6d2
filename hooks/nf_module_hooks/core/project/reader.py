"""The scripts that a run has read, each of them once."""

from __future__ import annotations

from pathlib import Path

from ..base.errors import BadFile, Place
from ..base.memo import Memo
from ..base.text import TextFile
from ..nextflow.script import Script


class Reader:
    def __init__(self, memo: Memo) -> None:
        self.memo = memo
        self._paths: dict[str, Path] = {}
        self._scripts: dict[Path, Script | BadFile] = {}

    def path(self, text: str) -> Path:
        """One object for each script: making, hashing and comparing paths is much of a hook's work."""
        if text not in self._paths:
            self._paths[text] = Path(text)
        return self._paths[text]

    def script(self, path: Path) -> Script | BadFile:
        if path not in self._scripts:
            self._scripts[path] = self._read(path)
        return self._scripts[path]

    def _read(self, path: Path) -> Script | BadFile:
        try:
            file = TextFile.read(path)
            return Script(file, lambda read: self.memo.recall(["outline", file.text], read))
        except BadFile as problem:
            return problem

    def sound_script(self, path: Path) -> Script | None:
        """The script, if it is there and its outline can be trusted."""
        script = self.script(path)
        return script if isinstance(script, Script) and script.outline.is_sound else None

    def place(self, script: str, offset: int) -> Place:
        """In a script that has been read."""
        found = self.script(self.path(script))
        return found.place(offset) if isinstance(found, Script) else found.place

    def problem(self, path: Path) -> BadFile | None:
        script = self.script(path)
        return script if isinstance(script, BadFile) else script.source.problem
