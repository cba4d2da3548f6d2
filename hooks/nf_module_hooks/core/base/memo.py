"""Results of earlier runs, so that a commit pays only for the files that it changed.

It can never change a result. A key is the digest of all that the result depends on: the inputs' bytes, and the
state of this package's own code. A file that is damaged in any way counts as empty.
"""

from __future__ import annotations

import hashlib
import io
import os
import pickle
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any, TypeVar, cast

from .user_cache import cache_folder, replace_file

Result = TypeVar("Result")
_PACKAGE = __name__.partition(".")[0]
_SHORT = 200  # a longer input enters a key as its digest
_LIBRARIES = ("yaml", "jsonschema_rs", "edam_ontology")  # whose answers are among the results


class Memo:
    def __init__(self, name: str = "") -> None:
        """With no name, nothing is kept beyond this run."""
        self._name = name
        self._results: dict[bytes, Any] = {}
        self._digests: dict[str, bytes] = {}

    def recall(self, inputs: Iterable[bytes | str], compute: Callable[[], Result]) -> Result:
        """What `compute` gives. It must depend on nothing but `inputs`."""
        key = self._key(inputs)
        if key not in self._results:
            self._results[key] = self._unpacked(key, compute) if self._name else compute()
        return cast("Result", self._results[key])

    def has(self, inputs: Iterable[bytes | str]) -> bool:
        return bool(self._name) and self._key(inputs) in self._stored

    def _key(self, inputs: Iterable[bytes | str]) -> bytes:
        return digest(repr([part if len(part) < _SHORT else self.digest(part) for part in inputs]))

    def _unpacked(self, key: bytes, otherwise: Callable[[], Any]) -> Any:
        with suppress(KeyError, pickle.UnpicklingError):
            return _Records(io.BytesIO(self._stored[key])).load()
        self._stored.pop(key, None)
        return otherwise()

    def digest(self, part: bytes | str) -> bytes:
        """A script's text is an input of many results."""
        if isinstance(part, bytes):
            return digest(part)
        if part not in self._digests:
            self._digests[part] = digest(part)
        return self._digests[part]

    def save(self) -> None:
        """What this run used, and at most as much again from before, so that the file cannot grow."""
        if self._name and self._results and self._results.keys() - self._stored.keys():
            used = {key: self._stored.get(key) or pickle.dumps(result) for key, result in self._results.items()}
            older = [item for item in self._stored.items() if item[0] not in used][-len(used) :]
            data = pickle.dumps(dict(older) | used)
            with suppress(OSError):
                replace_file(self._path, digest(self._stamp, data) + data)

    @cached_property
    def _path(self) -> Path:
        return cache_folder() / "results" / digest(self._name).hex()

    @cached_property
    def _stamp(self) -> str:
        return _code_stamp()

    @cached_property
    def _stored(self) -> dict[bytes, bytes]:
        """Each result stays packed until it is asked for."""
        with suppress(OSError, pickle.UnpicklingError):
            data = self._path.read_bytes()
            if data[:16] == digest(self._stamp, data[16:]):
                return dict(_Records(io.BytesIO(data[16:])).load())
        return {}


def digest(*parts: bytes | str) -> bytes:
    found = hashlib.sha256()
    for part in parts:
        data = part if isinstance(part, bytes) else part.encode("utf-8", "surrogatepass")
        found.update(b"%d:" % len(data))
        found.update(data)
    return found.digest()[:16]


def _code_stamp() -> str:
    """It changes with any file of this package, and with a new install of a library or of Python."""
    stamps, pending = [sys.version], [str(Path(__file__).parents[2])]
    for folder in pending:
        with os.scandir(folder) as entries:
            for entry in entries:
                if entry.is_file():
                    status = entry.stat()
                    stamps.append(f"{entry.name} {status.st_size} {status.st_mtime_ns}")
                elif entry.name != "__pycache__":
                    pending.append(entry.path)
    for library in _LIBRARIES:
        spec = PathFinder.find_spec(library)
        stamps.append(f"{library} {os.stat(spec.origin).st_ctime_ns if spec and spec.origin else 0}")
    return "\n".join(sorted(stamps))


class _Records(pickle.Unpickler):
    """It builds paths and our own named tuples, and so can be made to run nothing."""

    def find_class(self, module: str, name: str) -> Any:
        found = getattr(sys.modules.get(module), name, None)
        is_record = module.startswith(f"{_PACKAGE}.") and isinstance(found, type) and issubclass(found, tuple)
        if is_record or found is type(Path()):
            return found
        raise pickle.UnpicklingError(name)
