"""Run `lint-includes` with a helper that does all that it can before the hook joins in, or meets a fault.

python -m support.faulty_helper none|killed|crash|full|unreaped|interrupt|no-fork
It prints the findings as JSON and, to stderr, how many scripts the hook's own process had to follow.
"""

import errno
import os
import resource
import signal
import sys
import time

from nf_module_hooks import lint_includes
from nf_module_hooks.core.project.flows import Flows


def run_with_fault(fault):
    hook, followed, follow, fork = os.getpid(), [], Flows._follow, os.fork

    def counted(flows, path):
        followed.append(path)
        if os.getpid() != hook and len(followed) == 10:
            if fault == "killed":
                signal.raise_signal(signal.SIGKILL)
            if fault == "crash":
                raise MemoryError
            if fault == "interrupt":
                os.kill(hook, signal.SIGINT)
                time.sleep(600)
        return follow(flows, path)

    def fork_with_a_lead():
        if fault == "no-fork":
            raise BlockingIOError(errno.EAGAIN, os.strerror(errno.EAGAIN))
        ended, alive = os.pipe()
        helper = fork()
        if not helper and fault == "full":
            resource.setrlimit(resource.RLIMIT_FSIZE, (9001, 9001))
        if helper and fault != "interrupt":
            os.close(alive)
            os.read(ended, 1)
        return helper

    Flows._follow, os.fork, os.sched_getaffinity = counted, fork_with_a_lead, lambda _: {0, 1}
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN if fault == "unreaped" else signal.SIG_DFL)
    code = lint_includes.main(["--format", "json"])
    print(len(followed), file=sys.stderr)
    return code


if __name__ == "__main__":
    sys.exit(run_with_fault(sys.argv[1]))
