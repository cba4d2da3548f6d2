"""Bundles: a tar.gz with a module's files at its root."""

from __future__ import annotations

import gzip
import hashlib
import io
import os
import tarfile
import unicodedata
import zlib
from collections.abc import Mapping

from ..base import limits
from ..base.errors import Failure
from .files import INFO, File, Files, on_disk


def digest(bundle: bytes) -> str:
    return "sha256:" + hashlib.sha256(bundle).hexdigest()


def pack(files: Mapping[str, File]) -> bytes:
    """The same files give the same bytes: no dates, owners or chance order."""
    buffer = io.BytesIO()
    with (
        gzip.GzipFile(fileobj=buffer, mode="wb", mtime=0) as zipped,
        tarfile.open(fileobj=zipped, mode="w", format=tarfile.PAX_FORMAT, encoding="utf-8") as tar,
    ):
        for name, file in sorted(files.items()):
            member = tarfile.TarInfo(os.fsencode(name).decode("utf-8", "surrogateescape"))
            member.size, member.mode = len(file.data), 0o755 if file.executable else 0o644
            tar.addfile(member, io.BytesIO(file.data))
    return buffer.getvalue()


def unpack(bundle: bytes, label: str) -> Files:
    """Unpack into memory, refusing whatever could not be written safely on any system."""
    try:
        files = _read(bundle)
        if "main.nf" not in files:
            raise ValueError("it has no main.nf")
        return files
    except (tarfile.TarError, OSError, EOFError, zlib.error, RecursionError):
        reason = "it is cut off, or is not a tar.gz"
    except ValueError as error:
        reason = str(error)
    raise refused(label, reason)


def refused(label: str, reason: str) -> Failure:
    return Failure(f"the bundle of {label} was refused: {reason}", "tell its publisher, or choose another version")


def _read(bundle: bytes) -> Files:
    too_large = ValueError(f"it unpacks to more than {limits.UNPACKED_BYTES // limits.MIB} MiB")
    archive = io.BytesIO()
    with gzip.GzipFile(fileobj=io.BytesIO(bundle)) as zipped:
        while chunk := zipped.read(limits.MIB):
            archive.write(chunk)
            if archive.tell() > limits.UNPACKED_BYTES:
                raise too_large
    archive.seek(0)
    files: Files = {}
    seen: dict[str, tuple[str, bool]] = {}
    with tarfile.open(fileobj=archive, mode="r:", encoding="utf-8") as tar:
        for count, member in enumerate(tar, 1):
            if count > limits.BUNDLE_FILES:
                raise ValueError(f"it has more than {limits.BUNDLE_FILES:,} entries")
            parts = _safe_parts(member.name)
            if member.isdir():
                continue
            stream = tar.extractfile(member) if member.isreg() and not member.issparse() else None
            if stream is None or not parts:
                raise ValueError(f"{member.name} is a link or a device, not a regular file")
            _claim(parts, seen)
            files[on_disk("/".join(parts))] = File(stream.read(), bool(member.mode & 0o100))
    return files


def _safe_parts(name: str) -> list[str]:
    parts = [part for part in name.split("/") if part not in ("", ".")]
    drive = name[1:2] == ":" or (os.name == "nt" and ":" in name)
    if name.startswith("/") or "\\" in name or drive or any(not part.strip(". ") for part in parts):
        raise ValueError(f"the path {name} would leave the module's folder")
    if len(name) > 1024 or any(char < " " for char in name):
        raise ValueError(f"{name[:80]!r} is not a usable file name")
    for part in parts:
        # Windows drops trailing dots and has short names; macOS ignores invisible characters.
        plain = "".join(char for char in part if unicodedata.category(char) != "Cf").rstrip(". ").lower()
        if plain in (".git", "git~1", INFO):
            raise ValueError(f"it holds {name}, which no bundle may bring")
    return parts


def _claim(parts: list[str], seen: dict[str, tuple[str, bool]]) -> None:
    """Refuse a path that would be the same as an earlier one on a disk that ignores case."""
    for length in range(1, len(parts) + 1):
        path, is_file = "/".join(parts[:length]), length == len(parts)
        key = unicodedata.normalize("NFC", path).casefold()
        if key in seen and (is_file or seen[key] != (path, False)):
            raise ValueError(f"the names {seen[key][0]} and {path} collide")
        seen[key] = path, is_file
