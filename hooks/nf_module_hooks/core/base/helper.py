"""A second process that shares the work on changed scripts. All that it hands back are results for the store.

So nothing depends on it: what it leaves undone, for whatever reason, is worked out when it is asked for.
"""

from __future__ import annotations

import mmap
import os
import signal
import struct
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from .errors import Failure
from .store import Store

Step = tuple[Callable[[], object], list[int]]  # with the earlier steps whose results it needs
_FREE, _TAKEN, _DONE = range(3)
_HEAD = struct.Struct("16sI")  # a result's key and size


@contextmanager
def helped(store: Store, steps: Sequence[Step]) -> Iterator[None]:
    """The helper starts on the steps at once, and this process joins in after the block."""
    with ExitStack() as stack:
        helper = None
        with suppress(OSError):
            if steps and _has_core_to_fork_for():
                states = stack.enter_context(mmap.mmap(-1, len(steps)))
                (to_helper, from_parent), (to_parent, from_helper) = (_channel(store.path, stack) for _ in range(2))
                helper = os.fork()
        if helper is None:
            yield
            return
        if helper == 0:
            try:
                store.exchange = Exchange(to_parent, from_parent)
                _take(steps, states)
            finally:
                os._exit(0)
        store.exchange = Exchange(to_helper, from_helper)
        stack.callback(setattr, store, "exchange", None)
        try:
            yield
            _take(steps, states)
            _wait_for(helper)
        except BaseException:
            with suppress(ProcessLookupError):
                os.kill(helper, signal.SIGKILL)
            _wait_for(helper)
            raise
        store.new.update(store.exchange.received())


def _wait_for(helper: int) -> None:
    with suppress(ChildProcessError):  # whoever started us may have SIGCHLD ignored
        os.waitpid(helper, 0)


def _has_core_to_fork_for() -> bool:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    # A lock that another thread holds would stay locked in the helper.
    return cores > 1 and hasattr(os, "fork") and threading.active_count() == 1


def _take(steps: Sequence[Step], states: mmap.mmap) -> None:
    """A step that waits for the other process is left to it. If both take one at once, only time is lost."""
    for number, (run, needs) in enumerate(steps):
        if states[number] == _FREE and all(states[needed] == _DONE for needed in needs):
            states[number] = _TAKEN
            with suppress(Failure, OSError, RecursionError):  # it comes up again, in its turn
                run()
            states[number] = _DONE


def _channel(beside: Path, stack: ExitStack) -> tuple[BinaryIO, BinaryIO]:
    """Both ends of a file with no name. A pipe would be full before the other side has time to read."""
    beside.parent.mkdir(parents=True, exist_ok=True)
    path = beside.with_name(f".{os.urandom(6).hex()}")
    try:
        return stack.enter_context(path.open("xb", buffering=0)), stack.enter_context(path.open("rb", buffering=0))
    finally:
        path.unlink(missing_ok=True)


class Exchange:
    def __init__(self, outgoing: BinaryIO, incoming: BinaryIO) -> None:
        self._outgoing, self._incoming = outgoing, incoming
        self._unsent, self._unread = bytearray(), bytearray()

    def send(self, key: bytes, data: bytes) -> None:
        self._unsent += _HEAD.pack(key, len(data)) + data
        with suppress(OSError):  # the disk is full
            del self._unsent[: self._outgoing.write(self._unsent)]

    def received(self) -> Iterator[tuple[bytes, bytes]]:
        """The results that have arrived in full since the last time."""
        self._unread += self._incoming.read()
        while len(self._unread) >= _HEAD.size:
            key, size = _HEAD.unpack_from(self._unread)
            end = _HEAD.size + size
            if len(self._unread) < end:
                return
            yield key, bytes(self._unread[_HEAD.size : end])
            del self._unread[:end]
