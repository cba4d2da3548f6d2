"""Recorded edits to installed modules: `patches/NAME.patch`. The format is in `docs/patches.md`."""

import os
from pathlib import Path
from typing import NamedTuple

from ..base.errors import BadFile, Place
from ..base.patterns import pattern
from ..base.remedy import history
from ..base.text import refuse_conflicts
from .files import Files, checksum, content, differences
from .version import is_version

FORMAT = 1
_HEADER = pattern(rb"nf-module-hooks patch, format (\d{1,6})\n(?:Module: .*\nVersion: (.*)\nChecksum: (.*)\n)?")


class Patch(NamedTuple):
    path: Path
    version: str  # of the release that it was made against
    checksum: str  # of that release's files
    diff: bytes

    def is_for(self, recorded: set[str]) -> bool:
        """False once the module has moved on, as after a rebase over an update."""
        return self.checksum in recorded

    def is_left_behind(self, files: Files, recorded: set[str]) -> bool:
        """Whether it is for another version, and does not fit this one."""
        from . import diffs

        return not self.is_for(recorded) and diffs.apply(content(files), self.diff) is None

    def apply(self, original: Files) -> Files:
        from . import diffs

        patched = diffs.apply(content(original), self.diff)
        if patched is None:
            hint = ("take it back from git, or delete it and record it again; see ", history(self.path))
            raise BadFile("the patch does not fit the version that it was made for", hint, Place(self.path))
        return patched

    def undo(self, files: Files, recorded: set[str]) -> Files | None:
        """The original, if `files` are exactly it with this patch applied."""
        from . import diffs

        original = diffs.apply(content(files), self.diff, reverse=True)
        if original is None or checksum(original) not in recorded:
            return None
        # git finds a hunk wherever its context fits, so also make sure that the edit has not moved.
        again = diffs.apply(original, self.diff)
        return original if again is not None and not differences(again, files) else None


def patch_path(root: Path, folder: Path) -> Path:
    relative = folder.relative_to(root).as_posix().removeprefix("modules/")
    return root / "patches" / f"{relative}.patch"


def load_patch(root: Path, folder: Path) -> Patch | None:
    if not os.access(f"{root}/patches", os.F_OK):  # as in most projects, and making the path takes longer
        return None
    path = patch_path(root, folder)
    return parse_patch(path, path.read_bytes()) if os.path.isfile(path) else None


def parse_patch(path: Path, data: bytes) -> Patch | None:
    data = data.removeprefix(b"\xef\xbb\xbf")
    if data.partition(b"\n")[0].endswith(b"\r"):  # a checkout converted the line ends
        data = data.replace(b"\r\n", b"\n")
    if b"nf-module-hooks patch, format" in data:
        refuse_conflicts(path.parent, {path.name: data})
    header = _HEADER.match(data)
    if not header:
        return None  # the user's own file, which happens to have this name
    if int(header[1]) > FORMAT:
        raise BadFile(f"the patch has format {int(header[1])}", "upgrade nf-module-hooks", Place(path))
    version, digest = (os.fsdecode(group or b"") for group in header.groups()[1:])
    if not is_version(version):
        hint = ("take the header back from git; see ", history(path))
        raise BadFile("the patch's header names no version", hint, Place(path))
    body = data[header.end() :].lstrip(b"\n")
    return Patch(path, version, digest, body if body.endswith(b"\n") else body + b"\n")


def make_patch(name: str, version: str, original: Files, edited: Files) -> bytes | None:
    """The content of a patch file, or None if there is no edit."""
    from . import diffs

    if not differences(original, edited):
        return None
    header = (
        f"nf-module-hooks patch, format {FORMAT}\n"
        f"Module: {name}\nVersion: {version}\nChecksum: {checksum(original)}\n\n"
    )
    return header.encode() + diffs.diff(content(original), content(edited))
