"""Calls that mostly wait, for a host or for git. On daemon threads, so that Ctrl-C and a deadline need not wait too."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable
from typing import Generic, TypeVar

from .errors import Failure, as_failure

Item = TypeVar("Item")
Result = TypeVar("Result")

WORKERS = 16


class InBackground(Generic[Result]):
    """`concurrent.futures` would do, and takes longer to import than git to answer."""

    def __init__(self, call: Callable[[], Result]) -> None:
        self._error: BaseException | None = None
        self._thread = threading.Thread(target=self._run, args=[call], daemon=True)
        self._thread.start()

    def _run(self, call: Callable[[], Result]) -> None:
        try:
            self._result = call()
        except BaseException as error:
            self._error = error

    def wait(self, seconds: float | None = None) -> bool:
        """Whether it has ended."""
        self._thread.join(seconds)
        return not self._thread.is_alive()

    def result(self) -> Result:
        self.wait()
        if self._error:
            raise self._error
        return self._result


def each(call: Callable[[Item], Result], items: Iterable[Item]) -> list[Result | Failure]:
    """The result for each item, in order. One item's failure does not spoil the rest."""
    slots = threading.Semaphore(WORKERS)

    def start(item: Item) -> InBackground[Result | Failure]:
        def attempt() -> Result | Failure:
            try:
                return call(item)
            except (Failure, OSError) as error:
                return as_failure(error)
            finally:
                slots.release()

        slots.acquire()
        return InBackground(attempt)

    return [started.result() for started in [start(item) for item in items]]


def all_of(call: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """The result for each item, or the first failure."""
    results = []
    for result in each(call, items):
        if isinstance(result, Failure):
            raise result
        results.append(result)
    return results
