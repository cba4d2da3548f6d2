"""`modules.json`, in which the nf-core tool lists the folders that it owns. We only read it."""

from __future__ import annotations

import os
from functools import cached_property
from pathlib import Path

from ..base.errors import BadFile, Place
from ..base.text import TextFile, mapping


class ModulesJson:
    def __init__(self, root: Path) -> None:
        self.path = root / "modules.json"
        self.folders: dict[Path, str] = {}  # each with the key that lists it
        self.scopes: set[Path] = set()  # such as modules/nf-core
        self.problem: BadFile | None = None
        if not os.path.isfile(self.path):
            return
        try:
            repos = mapping(self._file.json_object().get("repos"))
        except BadFile as problem:
            self.problem = problem
            return
        for url, repo in repos.items():
            if ":" not in url:  # older versions of the tool: modules/nf-core/modules/NAME
                self._add(root / "modules" / url, mapping(repo).get("modules", repo))
                continue
            for kind in ("modules", "subworkflows"):
                for scope, entries in mapping(mapping(repo).get(kind)).items():
                    self._add(root / kind / scope, entries)
                    self.scopes |= {root / "modules" / scope, root / "subworkflows" / scope}

    @cached_property
    def _file(self) -> TextFile:
        return TextFile.read(self.path)

    def _add(self, scope: Path, entries: object) -> None:
        self.scopes.add(scope)
        self.folders |= {scope / name: name for name in mapping(entries)}

    def vendored(self, folder: Path) -> bool:
        """What is in nf-core's own scope is nf-core's code, even if the list has lost track of it."""
        return folder in self.folders or any(it.name == "nf-core" and it in folder.parents for it in self.scopes)

    def place(self, folder: Path) -> Place:
        key = f'"{self.folders[folder]}"'
        return self._file.find(key + ":" if key + ":" in self._file.text else key)
