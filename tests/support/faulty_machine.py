"""Run a session, with a fault at its Nth change to the project's folder.

python -m support.faulty_machine kill|interrupt|full N SESSION [ARGUMENT ...]
It exits 100 if there is no Nth change.
"""

import errno
import os
import signal
import sys
from pathlib import Path

from .pipeline import Pipeline

CHANGES = ("os.rename", "os.mkdir", "os.remove", "os.rmdir", "shutil.rmtree")


def run_with_fault(fault, step, arguments):
    seen, root = 0, os.getcwd()

    def watch(event, args):
        nonlocal seen
        writes = event in CHANGES or (event == "open" and args[2] & (os.O_WRONLY | os.O_RDWR))
        if writes and str(args[0]).startswith(root) and f"{os.sep}.git{os.sep}" not in f"{args[0]}{os.sep}":
            seen += 1
            if seen == step and fault == "full":
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), args[0])
            if seen == step:
                signal.raise_signal(signal.SIGKILL if fault == "kill" else signal.SIGINT)

    sys.addaudithook(watch)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        output = Pipeline(Path(root)).session(*arguments)
    except KeyboardInterrupt:  # which nox would report
        return 130
    print(output.text)
    return output.code if seen >= step else 100


if __name__ == "__main__":
    sys.exit(run_with_fault(sys.argv[1], int(sys.argv[2]), sys.argv[3:]))
