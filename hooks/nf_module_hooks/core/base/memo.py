"""Results of earlier runs, so that a commit pays only for the files that it changed.

It can never change a result. A key is the digest of the bytes of all that the result depends on.
"""

from __future__ import annotations

import marshal
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar, cast

if TYPE_CHECKING:
    from .store import Store

Result = TypeVar("Result")
_SHORT = 200  # a longer input enters a key as its digest


class Memo:
    def __init__(self, name: str = "") -> None:
        """With no name, nothing is kept beyond this run."""
        self._name = name
        self._results: dict[bytes, Any] = {}
        self._digests: dict[str, bytes] = {}

    @cached_property
    def store(self) -> Store | None:
        from .store import Store  # two of the hooks mostly need none, and pickle is slow to load

        return Store(digest(self._name).hex()) if self._name else None

    def recall(self, inputs: Iterable[bytes | str], compute: Callable[[], Result]) -> Result:
        """What `compute` gives. It must depend on nothing but `inputs`."""
        key = self._key(inputs)
        if key not in self._results:
            self._results[key] = self.store.recall(key, compute) if self.store else compute()
        return cast("Result", self._results[key])

    def has(self, inputs: Iterable[bytes | str]) -> bool:
        return self.store is not None and self.store.packed(self._key(inputs)) is not None

    def _key(self, inputs: Iterable[bytes | str]) -> bytes:
        return digest(*[part if len(part) < _SHORT else self.digest(part) for part in inputs])

    def digest(self, part: bytes | str) -> bytes:
        """A script's text is an input of many results."""
        if isinstance(part, bytes):
            return digest(part)
        if part not in self._digests:
            self._digests[part] = digest(part)
        return self._digests[part]

    def save(self) -> None:
        if self._results and self.store:
            self.store.save(self._results)


def digest(*parts: bytes | str) -> bytes:
    import hashlib  # slow to load too

    return hashlib.sha256(marshal.dumps(parts, 2)).digest()[:16]  # later formats vary with how objects are shared
