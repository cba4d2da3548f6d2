"""A module's files, on disk and in memory, and Nextflow's checksum over them."""

import os
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from ..base.disk import chunks
from ..base.patterns import pattern
from ..base.wording import listed

INFO = ".module-info"
_STRAY = pattern(
    r"(?:^|/)(?:__pycache__/|\.ipynb_checkpoints/|(?:\.DS_Store|Thumbs\.db|\._[^/]*|\.#[^/]*|#[^/]*#)$)"
    r"|(?:\.sw[a-p]|\.pyc|\.orig|\.rej|~)$"
)


class File(NamedTuple):
    data: bytes
    executable: bool = False


Files = dict[str, File]  # by relative path, with forward slashes


def on_disk(name: str) -> str:
    """A name from a script or a bundle as the system will list it, also in a locale that is not UTF-8."""
    return os.fsdecode(name.encode("utf-8", "surrogateescape"))


def is_info(name: str) -> bool:
    return name == INFO or name.endswith("/" + INFO)


def is_stray(name: str) -> bool:
    """Left behind by an editor, a merge, a file manager or Python."""
    return _STRAY.search(name) is not None


def list_files(folder: Path | str, skip: Collection[str] = ()) -> list[str]:
    """Files at any depth. Like Nextflow, this counts a link to a file and passes over other links."""
    return [name for name, entry in _entries(folder, skip) if is_file(entry)]


def is_file(entry: os.DirEntry[str]) -> bool:
    """The entry's own test fails on a link that goes in a circle."""
    return os.path.isfile(entry) if entry.is_symlink() else entry.is_file()


def list_all(folder: Path, skip: Collection[str]) -> list[str]:
    """Files and links of any kind, as git would hold them."""
    return [name for name, entry in _entries(folder, skip) if entry.is_symlink() or entry.is_file()]


def list_other_links(folder: Path) -> list[str]:
    """The links that no checksum sees."""
    return [name for name, entry in _entries(folder, ()) if entry.is_symlink() and not os.path.isfile(entry)]


def _entries(folder: Path | str, skip: Collection[str]) -> list[tuple[str, os.DirEntry[str]]]:
    found, pending = [], [""]
    while pending:
        prefix = pending.pop()
        with suppress(FileNotFoundError, NotADirectoryError), os.scandir(f"{folder}/{prefix}") as entries:
            for entry in entries:
                if not entry.is_dir(follow_symlinks=False):
                    found.append((prefix + entry.name, entry))
                elif prefix + entry.name not in skip:
                    pending.append(f"{prefix}{entry.name}/")
    return found


def _in_order(names: Iterable[str]) -> list[tuple[bytes, str]]:
    return sorted((os.fsencode(name), name) for name in names if not is_info(name))


def _sha256() -> Any:
    import hashlib  # it loads OpenSSL, and most hooks hash nothing

    return hashlib.sha256()


def checksum(files: Mapping[str, File]) -> str:
    digest = _sha256()
    for encoded, name in _in_order(files):
        digest.update(encoded)
        digest.update(files[name].data)
    return str(digest.hexdigest())


def folder_checksum(folder: Path, names: Iterable[str]) -> str:
    """The same as `checksum`, without holding the files in memory."""
    digest = _sha256()
    for encoded, name in _in_order(names):
        digest.update(encoded)
        for chunk in chunks(f"{folder}/{name}"):
            digest.update(chunk)
    return str(digest.hexdigest())


def read_bytes(path: str) -> bytes:
    """Of a link that leads to no file, its target, as for git."""
    if not os.path.isfile(path):
        return os.fsencode(os.readlink(path))
    return b"".join(chunks(path))


def read_files(folder: Path, names: Iterable[str]) -> Files:
    return {name: File((folder / name).read_bytes(), bool((folder / name).stat().st_mode & 0o100)) for name in names}


def write_files(folder: Path, files: Mapping[str, File]) -> None:
    """Create files in a folder of our own making. None may exist yet."""
    for name, file in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch(0o777 if file.executable else 0o666, exist_ok=False)  # the umask applies
        path.write_bytes(file.data)


def outside(names: Iterable[str], folders: Iterable[str]) -> list[str]:
    prefixes = tuple(f"{folder}/" for folder in folders)
    return [name for name in names if not name.startswith(prefixes)]


def differences(old: Mapping[str, File], new: Mapping[str, File]) -> dict[str, list[str]]:
    """The changed, added and missing files, each kind only if there are any."""
    names = [name for _, name in _in_order({*old, *new})]
    found = {
        "changed": [name for name in names if name in old and name in new and old[name].data != new[name].data],
        "added": [name for name in names if name not in old],
        "missing": [name for name in names if name not in new],
    }
    return {kind: group for kind, group in found.items() if group}


def describe_differences(old: Mapping[str, File], new: Mapping[str, File]) -> str:
    return describe(differences(old, new))


def describe(found: Mapping[str, list[str]]) -> str:
    return "; ".join(f"{kind} {listed(names)}" for kind, names in found.items())


def edited_files(old: Mapping[str, File], new: Mapping[str, File]) -> dict[str, bytes]:
    """The content of each changed or added file that is no stray."""
    return {
        name: file.data
        for name, file in new.items()
        if not is_stray(name) and (name not in old or old[name].data != file.data)
    }


def content(files: Mapping[str, File], without: Iterable[str] = ()) -> Files:
    """The files that a checksum covers, less those in some subfolders."""
    return {name: files[name] for name in outside(files, without) if not is_info(name)}


def without_strays(files: Mapping[str, File], original: Collection[str] = ()) -> Files:
    return {name: file for name, file in files.items() if name in original or not is_stray(name)}


def prefixed(files: Mapping[str, File], folder: str) -> Files:
    return {f"{folder}/{name}": file for name, file in files.items()}
