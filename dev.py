#!/usr/bin/env python3
"""Run one of this repository's nox sessions from a fresh clone: `python3 dev.py demo`.

The first run makes a virtual environment in .venv (or in $DEV_VENV) and installs the project there. The linters
and test tools follow when a session needs them.
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = Path(os.environ.get("DEV_VENV") or ROOT / ".venv").resolve()
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
NEED_TOOLS = {"tests", "lint", "nf-core", "benchmark"}


def install(tools: bool) -> int:
    """Each record is the pyproject.toml that was installed."""
    wanted = (ROOT / "pyproject.toml").read_bytes()
    records = [VENV / "installed.toml"] if tools else [VENV / "installed.toml", VENV / "installed-bare.toml"]
    if any(record.is_file() and record.read_bytes() == wanted for record in records):
        return 0
    print(f"Installing the project{' and its tools' if tools else ''} in {VENV} ...", flush=True)
    venv.create(VENV, with_pip=True)
    pip = [BIN / "python", "-m", "pip", "install", "-q", "--disable-pip-version-check"]
    code = subprocess.call([*pip, "-e", ".[dev]" if tools else "."], cwd=ROOT)
    if not code:
        records[-1].write_bytes(wanted)
    return code


def main() -> int:
    if code := install(tools=not NEED_TOOLS.isdisjoint(sys.argv[1:])):
        return code
    session = ["-s", *sys.argv[1:]] if sys.argv[1:] else ["--list"]
    env = os.environ | {"PATH": f"{BIN}{os.pathsep}{os.environ.get('PATH', '')}"}
    return subprocess.call([BIN / "python", "-m", "nox", *session], cwd=ROOT, env=env)


if __name__ == "__main__":
    sys.exit(main())
