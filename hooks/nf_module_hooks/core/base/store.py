"""The file that holds a memo's results. One that is damaged in any way, or that other code wrote, counts as empty."""

from __future__ import annotations

import io
import os
import pickle
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from importlib.machinery import PathFinder
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .memo import digest
from .user_cache import cache_folder, replace_file

if TYPE_CHECKING:
    from .helper import Exchange

_PACKAGE = __name__.partition(".")[0]
_LIBRARIES = ("yaml", "jsonschema_rs", "edam_ontology")  # whose answers are among the results


class Store:
    """Each result stays packed until it is asked for."""

    def __init__(self, name: str) -> None:
        self.path = cache_folder() / "results" / name
        self.new: dict[bytes, bytes] = {}
        self.exchange: Exchange | None = None  # while another process works on the same results
        self._old: dict[bytes, bytes] = {}
        self._stamp = _code_stamp()
        with suppress(OSError, pickle.UnpicklingError):
            data = self.path.read_bytes()
            if data[:16] == digest(self._stamp, data[16:]):
                self._old = _Records(io.BytesIO(data[16:])).load()

    @property
    def is_empty(self) -> bool:
        return not self._old and not self.new

    def packed(self, key: bytes) -> bytes | None:
        if self.exchange and key not in self.new:
            self.new.update(self.exchange.received())
        return self.new.get(key) or self._old.get(key)

    def recall(self, key: bytes, compute: Callable[[], Any]) -> Any:
        if data := self.packed(key):
            with suppress(pickle.UnpicklingError):
                return _Records(io.BytesIO(data)).load()
        result = compute()
        with suppress(RecursionError):  # then it is not kept
            self.new[key] = _packed(result)
            if self.exchange:
                self.exchange.send(key, self.new[key])
        return result

    def save(self, asked: Iterable[bytes]) -> None:
        """What this run used, and at most as much again from before, so that the file cannot grow."""
        if self.new:
            used = {key: self._old[key] for key in asked if key in self._old} | self.new
            older = [item for item in self._old.items() if item[0] not in used][-len(used) :]
            data = pickle.dumps(dict(older) | used)
            with suppress(OSError):
                replace_file(self.path, digest(self._stamp, data) + data)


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


def _packed(result: object) -> bytes:
    _Packer(data := io.BytesIO()).dump(result)
    return data.getvalue()


class _Packer(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """Nearly all are named tuples, and pickle's own way with those takes twice as long."""
        return (type(value), tuple(value)) if isinstance(value, tuple) else NotImplemented


@cache
def _record_class(module: str, name: str) -> Any:
    found = getattr(sys.modules.get(module), name, None)
    is_record = module.startswith(f"{_PACKAGE}.") and isinstance(found, type) and issubclass(found, tuple)
    if is_record or found is type(Path()):
        return found
    raise pickle.UnpicklingError(name)


class _Records(pickle.Unpickler):
    """It builds paths and our own named tuples, and so can be made to run nothing."""

    find_class = staticmethod(_record_class)
