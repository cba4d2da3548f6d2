"""A module's folder as it is on disk."""

from __future__ import annotations

import enum
import os
from functools import cached_property
from pathlib import Path

from ..base.errors import BadFile
from ..base.text import TextFile
from . import info
from .files import INFO, Files, folder_checksum, list_files, outside, read_files
from .spec import SPEC_NAMES, Dependency, Spec

OLD_CHECKSUM = ".checksum"  # what the `@scope` layout has in place of .module-info


class NextflowState(enum.Enum):
    """The states of `nextflow module list`."""

    VALID = enum.auto()
    MODIFIED = enum.auto()
    NO_REMOTE_MODULE = enum.auto()
    CORRUPTED = enum.auto()


class Module:
    def __init__(self, folder: Path, has_info: bool | None = None) -> None:
        """Whoever has just listed the folder knows whether it has a .module-info."""
        self.folder = folder
        self._has_info = has_info

    @cached_property
    def _below_modules(self) -> tuple[str, ...]:
        parts = self.folder.parts
        if "modules" not in parts[:-1]:
            return parts[-1:]
        return parts[len(parts) - 1 - parts[-2::-1].index("modules") :]

    @property
    def name(self) -> str:
        """The name by which Nextflow finds this folder."""
        return "/".join(self._below_modules).removeprefix("@")

    @property
    def is_local(self) -> bool:
        """Below `local/`, where pipelines keep code that is not on its way to a registry."""
        parts = self.folder.parts
        last = max(
            (at for at, part in enumerate(parts) if part in ("modules", "subworkflows", "workflows")), default=-1
        )
        return last >= 0 and parts[last + 1 : last + 2] == ("local",)

    @property
    def old_layout(self) -> bool:
        return "@" in str(self.folder) and self._below_modules[0].startswith("@")

    @property
    def released_folder(self) -> Path:
        """Where it belongs, if it is in the `@scope` layout."""
        return self.folder.parents[self.name.count("/")] / self.name

    @property
    def exists(self) -> bool:
        """False for a folder that is only the parent of other modules."""
        return any(os.path.isfile(self.folder / name) for name in ("main.nf", INFO, *SPEC_NAMES))

    @cached_property
    def _record(self) -> dict[str, str] | BadFile:
        try:
            if os.path.isfile(f"{self.folder}/{INFO}") if self._has_info is None else self._has_info:
                return info.parse(TextFile.read(self.folder / INFO))
            if self.old_layout and os.path.isfile(self.folder / OLD_CHECKSUM):
                digest = TextFile.read(self.folder / OLD_CHECKSUM).text.strip()
                return {info.CHECKSUM: digest.removeprefix("sha256:")}
        except BadFile as problem:
            return problem
        return {}

    @property
    def info(self) -> dict[str, str]:
        return {} if isinstance(self._record, BadFile) else self._record

    @property
    def info_problem(self) -> BadFile | None:
        return self._record if isinstance(self._record, BadFile) else None

    @property
    def from_registry(self) -> bool:
        """An empty .module-info marks the user's own module; a whole pipeline is not ours to judge."""
        return self.info_problem is not None or (info.CHECKSUM in self.info and not self.is_pipeline)

    @property
    def is_pipeline(self) -> bool:
        return self.info.get("kind") == "Pipeline" and not self.spec_path

    @cached_property
    def spec_path(self) -> Path | None:
        return next((self.folder / name for name in SPEC_NAMES if os.path.isfile(f"{self.folder}/{name}")), None)

    @cached_property
    def spec(self) -> Spec | None:
        """None if there is no meta.yml, or it cannot be parsed."""
        try:
            return Spec(TextFile.read(self.spec_path)) if self.spec_path else None
        except BadFile:
            return None

    @property
    def required(self) -> list[Dependency]:
        """Its `requires.modules`; none if that cannot be read, which is for the checks to report."""
        try:
            return self.spec.dependencies if self.spec else []
        except BadFile:
            return []

    @property
    def version(self) -> str:
        """As for Nextflow, meta.yml decides, unless it gives no version, came with a wrong one, or was edited."""
        declared, recorded = self.spec.version if self.spec else "", self.info.get(info.VERSION, "")
        if declared in ("", recorded, self.info.get(info.SPEC_VERSION)) or (recorded and not self.unchanged):
            return recorded
        return declared

    @cached_property
    def listing(self) -> list[str]:
        names = list_files(self.folder)
        return [name for name in names if name.rpartition("/")[2] != OLD_CHECKSUM] if self.old_layout else names

    @cached_property
    def guests(self) -> list[str]:
        """Subfolders that are modules in their own right, as `callvariants` is in `nf-core/deepvariant`."""
        named = {*self._marked, *self.recorded_guests}
        marked = sorted(guest for guest in named if f"{guest}/main.nf" in self.listing and not self.is_own_part(guest))
        return outside(marked, marked)

    @property
    def recorded_guests(self) -> list[str]:
        return list(filter(None, self.info.get(info.GUESTS, "").split(",")))

    @staticmethod
    def is_own_part(subfolder: str) -> bool:
        """These belong to the module even if a main.nf or a .module-info turns up in them."""
        return subfolder.partition("/")[0] in ("modules", "bin", "resources", "templates", "tests")

    @property
    def _marked(self) -> list[str]:
        return sorted(name.removesuffix("/" + INFO) for name in self.listing if name.endswith("/" + INFO))

    @property
    def dependencies(self) -> list[Module]:
        """The modules vendored directly under this one."""
        direct = [name for name in self._marked if name.startswith("modules/") and "/modules/" not in name]
        return [Module(self.folder / name) for name in direct]

    def with_dependencies(self) -> list[Module]:
        return [self, *(module for dependency in self.dependencies for module in dependency.with_dependencies())]

    def load(self) -> None:
        """Read now what is otherwise read on demand, so that it describes the folder before a change."""
        _ = self.version, self.own_checksum

    def read(self) -> Files:
        """The module's files, with its dependencies and without its guests."""
        return read_files(self.folder, outside(self.listing, self.guests))

    @property
    def recorded(self) -> set[str]:
        return {self.info[key] for key in (info.CHECKSUM, info.OWN_CHECKSUM) if key in self.info}

    @cached_property
    def checksum(self) -> str:
        return folder_checksum(self.folder, self.listing)

    @cached_property
    def own_checksum(self) -> str:
        return folder_checksum(self.folder, outside(self.listing, self.guests)) if self.guests else self.checksum

    @property
    def unchanged(self) -> bool:
        return self.checksum in self.recorded or self.own_checksum in self.recorded

    @property
    def integrity(self) -> NextflowState:
        if self.info_problem or not os.path.isfile(self.folder / "main.nf") or not self.spec_path:
            return NextflowState.CORRUPTED
        if not self.from_registry:
            return NextflowState.NO_REMOTE_MODULE
        return NextflowState.VALID if self.unchanged else NextflowState.MODIFIED
