"""How git is run."""

import os
import re
import subprocess
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from .errors import Failure
from .wording import show

OLDEST = (2, 10)
# Any other GIT_ variable may change what a question means, as GIT_LITERAL_PATHSPECS does under Magit.
_INHERITED = ("GIT_CONFIG", "GIT_EXEC_PATH")
# A partial clone would fetch what it lacks. The second stops a git that is too old to know the first.
OFFLINE = {"GIT_NO_LAZY_FETCH": "1", "GIT_ALLOW_PROTOCOL": ""}


def find_top(start: Path) -> Path | None:
    return next((folder for folder in (start, *start.parents) if os.path.exists(folder / ".git")), None)


def run(
    folder: Path, args: Iterable[str], env: dict[str, str], stdin: bytes = b""
) -> subprocess.CompletedProcess[bytes]:
    try:
        return subprocess.run(["git", *args], cwd=folder, env=env, input=stdin, capture_output=True)
    except FileNotFoundError:
        raise Failure("git is needed for this and is not on PATH", "install git") from None


@cache
def _version(path: str | None) -> tuple[int, ...]:
    try:
        said = run(Path(os.sep), ["--version"], environment()).stdout
    except Failure:
        return ()
    found = re.search(rb"(\d+)\.(\d+)", said)
    return (int(found[1]), int(found[2])) if found else (0, 0)


def version() -> tuple[int, ...]:
    """Empty if there is no git."""
    return _version(os.environ.get("PATH"))


def environment(inherited: tuple[str, ...] = _INHERITED) -> dict[str, str]:
    env = {key: value for key, value in os.environ.items() if not key.startswith("GIT_") or key.startswith(inherited)}
    return env | {"GIT_OPTIONAL_LOCKS": "0", "LC_ALL": "C"}


def first_line(error: bytes) -> str:
    return os.fsdecode(error).strip().partition("\n")[0]


def wanted_to_fetch(error: bytes) -> bool:
    return re.search(rb"promisor|lazy fetch|transport", error) is not None


def scratch(folder: Path, *args: str, stdin: bytes = b"") -> subprocess.CompletedProcess[bytes]:
    """Run git in a throw-away folder, cut off from the user's repository and settings."""
    env = environment(inherited=()) | {"GIT_CONFIG_NOSYSTEM": "1", "GIT_CONFIG_GLOBAL": os.devnull}
    env |= {"HOME": os.devnull, "XDG_CONFIG_HOME": os.devnull, "GIT_DEFAULT_HASH": "sha1"}
    return run(folder, ["-c", "core.quotePath=false", *args], env, stdin)


class Object(NamedTuple):
    id: str
    kind: str
    data: bytes


def read_objects(folder: Path, env: dict[str, str], names: Sequence[str]) -> dict[str, Object]:
    """Those of the named objects that a repository holds, in one batch and with no network."""
    found, pending = {}, list(dict.fromkeys(names))
    offline = env | OFFLINE | {"GIT_NO_REPLACE_OBJECTS": "1"}
    while pending:
        done = run(folder, ["cat-file", "--batch", "--buffer"], offline, os.fsencode("\n".join([*pending, ""])))
        answer, at, answered = done.stdout, 0, 0
        while (end := answer.find(b"\n", at)) >= 0:
            header, at = answer[at:end].decode(errors="replace").split(), end + 1
            if len(header) == 3 and header[2].isdecimal():
                found[pending[answered]] = Object(header[0], header[1], answer[at : at + int(header[2])])
                at += int(header[2]) + 1
            answered += 1
        # In a partial clone, some versions of git stop at the first object that they may not fetch.
        if answered < len(pending) and not wanted_to_fetch(done.stderr):
            raise Failure(f"git cat-file failed in {show(folder)}: {first_line(done.stderr)}", "run `git fsck` there")
        pending = pending[answered + 1 :]
    return found
