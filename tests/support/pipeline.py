"""A real git repository that holds a pipeline, and the ways in which a user touches it."""

import fcntl
import importlib
import io
import json
import os
import pty
import struct
import subprocess
import sys
import termios
from contextlib import redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import NamedTuple

from nf_module_hooks import sessions
from nf_module_hooks.sessions.runner import run_session

from . import modules

ROOT = Path(__file__).parents[2]
HOOKS = ("sync-modules", "verify-checksums", "validate-meta", "lint-includes")


class Report(NamedTuple):
    code: int
    findings: list

    @property
    def rules(self):
        return [finding["rule"] for finding in self.findings]

    @property
    def text(self):
        return "\n".join(f"{finding['message']}\n{finding['hint']}" for finding in self.findings)

    @property
    def places(self):
        return [f"{finding['path']}:{finding['line']}" for finding in self.findings]

    def only(self, rule, *words, code=None):
        assert self.rules == [rule], self.findings
        for word in words:
            assert word in self.text
        assert code is None or self.code == code
        return self.findings[0]


CLEAN = Report(0, [])


class Output(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def text(self):
        return self.out + self.err

    def passed(self, *words):
        return self._ended(self.code == 0, words)

    def failed(self, *words):
        return self._ended(self.code != 0, words)

    def _ended(self, as_expected, words):
        assert as_expected, self.text
        assert "Traceback" not in self.text
        for word in words:
            assert word in self.text, self.text
        return self


class Pipeline:
    def __init__(self, root):
        self.root = root

    def __truediv__(self, name):
        return self.root / name

    def write(self, files, under=""):
        modules.write_files(self.root / under, files)

    def read(self, name):
        return (self.root / name).read_text(encoding="utf-8")

    def edit(self, name, old, new):
        assert old in self.read(name)
        self.write({name: self.read(name).replace(old, new)})

    def include(self, *sources, under=""):
        """Write a main.nf that includes and uses the component of each source."""
        lines = [f"include {{ {modules.component(it)} }} from '{it}'\n" for it in sources]
        calls = [f"    {modules.component(it)}(ch, 20)\n" for it in sources]
        self.write({"main.nf": "".join([*lines, "workflow {\n", *calls, "}\n"])}, under)

    def pin(self, **pins):
        self.write({"nextflow_spec.json": json.dumps({"modules": {f"@acme/{k}": v for k, v in pins.items()}})})

    @property
    def pins(self):
        return json.loads(self.read("nextflow_spec.json"))["modules"]

    def version(self, folder=modules.M):
        return self.read(f"{folder}/meta.yml").splitlines()[1].removeprefix("version: ")

    def snapshot(self, under=""):
        paths = (path for path in (self.root / under).rglob("*") if path.is_file() and ".git" not in path.parts)
        return {path.relative_to(self.root).as_posix(): path.read_bytes() for path in paths}

    def run(self, *command, **env):
        done = subprocess.run(
            command, cwd=self.root, env=os.environ | env, capture_output=True, encoding="utf-8", timeout=300
        )
        return Output(done.returncode, done.stdout, done.stderr)

    def paste(self, hint, folder=""):
        """Run a command of a hint as it stands, in the user's shell."""
        return Pipeline(self / folder).run("sh", "-c", hint, PWD=str(self / folder))

    def at_terminal(self, *command, **env):
        """What a terminal of 80 columns is sent."""
        ours, theirs = pty.openpty()
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
        env = {key: value for key, value in os.environ.items() if key != "COLUMNS"} | {"TERM": "xterm"} | env
        with subprocess.Popen(command, cwd=self.root, env=env, stdin=theirs, stdout=theirs, stderr=theirs):
            os.close(theirs)
            sent = b""
            with suppress(OSError):
                while piece := os.read(ours, 65536):
                    sent += piece
        os.close(ours)
        return sent.decode().replace("\r\n", "\n")

    def git(self, *args):
        return self.run("git", *args).passed().out

    def commit(self):
        self.git("add", "--all")
        self.git("commit", "-qm", "A change", "--allow-empty", "--no-verify")

    def nox(self, session, *args, **env):
        return self.run(sys.executable, "-m", "nox", "-s", session, "--", *args, **env)

    def printed(self, hook, *args):
        main = importlib.import_module(f"nf_module_hooks.{hook.replace('-', '_')}").main
        return _captured(lambda: main(list(args)))

    def hook(self, hook, *args):
        output = self.printed(hook, "--format", "json", *args)
        return Report(output.code, json.loads(output.out)["findings"])

    def sync(self, *args):
        return self.hook("sync-modules", *args)

    def verify(self, *args):
        return self.hook("verify-checksums", *args)

    def validate(self, *args):
        return self.hook("validate-meta", *args)

    def lint(self, *args):
        return self.hook("lint-includes", *args)

    def session(self, name, *args):
        """A session without the cost of starting nox. `nox` above is the real thing."""
        name = name if name == "modules" else f"modules-{name}"
        module, description = sessions._SESSIONS[name]
        command = importlib.import_module(f"nf_module_hooks.sessions.{module}")
        return _captured(lambda: int(not run_session(name, description, command, list(args))))


def _captured(call):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        return Output(call(), out.getvalue(), err.getvalue())
