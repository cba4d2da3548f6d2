"""Reading small files. Making a file object for each would cost more than all else that is done with it."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path

_READ = os.O_RDONLY | getattr(os, "O_BINARY", 0)


def chunks(path: Path | str) -> Iterator[bytes]:
    descriptor = os.open(path, _READ)
    try:
        while chunk := os.read(descriptor, 65536):
            yield chunk
    finally:
        os.close(descriptor)
