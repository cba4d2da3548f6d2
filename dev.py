#!/usr/bin/env python3
"""Run one of this repository's nox sessions from a fresh clone: `python3 dev.py demo`.

The first run makes a virtual environment in .venv (or in $DEV_VENV) and installs the project there.
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = Path(os.environ.get("DEV_VENV") or ROOT / ".venv").resolve()
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")


def main() -> int:
    wanted, installed = (ROOT / "pyproject.toml").read_bytes(), VENV / "installed.toml"
    if not installed.is_file() or installed.read_bytes() != wanted:
        print(f"Installing the project and its tools in {VENV} ...", flush=True)
        venv.create(VENV, with_pip=True)
        install = [BIN / "python", "-m", "pip", "install", "-q", "--disable-pip-version-check", "-e", ".[dev]"]
        if code := subprocess.call(install, cwd=ROOT):
            return code
        installed.write_bytes(wanted)
    session = ["-s", *sys.argv[1:]] if sys.argv[1:] else ["--list"]
    env = os.environ | {"PATH": f"{BIN}{os.pathsep}{os.environ.get('PATH', '')}"}
    return subprocess.call([BIN / "python", "-m", "nox", *session], cwd=ROOT, env=env)


if __name__ == "__main__":
    sys.exit(main())
