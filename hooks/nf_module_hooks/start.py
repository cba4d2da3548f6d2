"""The four commands. Each is its module's `main`, in a process that is spared some of Python's housekeeping."""

import gc
import os
import sys
from functools import partial
from importlib import import_module


def _run(hook: str) -> None:
    gc.disable()  # a run makes next to no cycles, and looking for them is a tenth of its time
    code = import_module(f"{__package__}.{hook}").main()
    for stream in filter(None, (sys.stdout, sys.stderr)):
        stream.flush()
    os._exit(code)  # the system frees the memory faster


lint_includes = partial(_run, "lint_includes")
sync_modules = partial(_run, "sync_modules")
validate_meta = partial(_run, "validate_meta")
verify_checksums = partial(_run, "verify_checksums")
