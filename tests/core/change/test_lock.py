import errno
import fcntl
import os
import shutil

import pytest

from nf_module_hooks.core.base.errors import Failure
from nf_module_hooks.core.change import lock
from nf_module_hooks.core.project.discovery import find_project


def failing(code):
    def fail(*args, **options):
        raise OSError(code, os.strerror(code))

    return fail


@pytest.mark.parametrize("git", [True, False])
@pytest.mark.parametrize("fault", [errno.ENOLCK, errno.EOPNOTSUPP, "another user", None])
def test_runs_install_and_exclude_each_other(pipeline, registry, monkeypatch, git, fault):
    registry.add()
    if not git:
        shutil.rmtree(pipeline / ".git")
    pipeline.session("install", "acme/trim").passed()
    if fault == "another user":  # the first has left a lock file that the second may only read

        def guarded(path, flags, *rest, real=os.open, **options):
            theirs = str(path).endswith(".lock") and flags & os.O_RDWR
            return (failing(errno.EACCES) if theirs else real)(path, flags, *rest, **options)

        monkeypatch.setattr(os, "open", guarded)
    elif fault:
        monkeypatch.setattr(fcntl, "flock", failing(fault))
    before = pipeline.snapshot()
    pipeline.session("install", "acme/trim", "-force").passed("Installed")
    monkeypatch.setattr(lock, "_SECONDS", 0.1)
    with lock.locked(find_project()), pytest.raises(Failure, match="another run"), lock.locked(find_project()):
        pass
    assert pipeline.snapshot() == before
