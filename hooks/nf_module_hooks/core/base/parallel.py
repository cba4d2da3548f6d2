"""Network calls on daemon threads, so that neither Ctrl-C nor a deadline has to wait for a socket."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from typing import TypeVar

from .errors import Failure, as_failure

Item = TypeVar("Item")
Result = TypeVar("Result")

WORKERS = 16


def in_background(call: Callable[[], Result]) -> Future[Result]:
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(call())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


def each(call: Callable[[Item], Result], items: Iterable[Item]) -> list[Result | Failure]:
    """The result for each item, in order. One item's failure does not spoil the rest."""
    slots = threading.Semaphore(WORKERS)

    def start(item: Item) -> Future[Result | Failure]:
        def attempt() -> Result | Failure:
            try:
                return call(item)
            except (Failure, OSError) as error:
                return as_failure(error)
            finally:
                slots.release()

        slots.acquire()
        return in_background(attempt)

    return [future.result() for future in [start(item) for item in items]]


def all_of(call: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """The result for each item, or the first failure."""
    results = []
    for result in each(call, items):
        if isinstance(result, Failure):
            raise result
        results.append(result)
    return results
