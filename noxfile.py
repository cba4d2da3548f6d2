"""The sessions that users get, at work on docs/example, and those for developing this project."""

import os
import sys

import nox

from nf_module_hooks.sessions import register

register()


@nox.session(python=False, default=False)
def demo(session: nox.Session) -> None:
    """Run the main job on a scratch copy of docs/example."""
    session.run(sys.executable, "docs/demo.py")


@nox.session(python=False, default=False)
def tests(session: nox.Session) -> None:
    """Run the tests. They use no network but loopback."""
    session.run(sys.executable, "-m", "pytest", "-q", "-n", "auto", *session.posargs)


@nox.session(name="nf-core", default=False)
def nf_core(session: nox.Session) -> None:
    """Paste our hints to the real nf-core tool, and hold the preview against what it does. Only pip uses a network."""
    session.install("nf-core==4.2.1")
    tool = {"NF_CORE_TOOL": os.path.abspath(os.path.join(session.bin, "nf-core"))}
    pytest = (sys.executable, "-m", "pytest", "-q", "-n", "auto", "tests/nf_core_tool")
    session.run(*pytest, *session.posargs, env=tool, external=True)


@nox.session(python=False, default=False)
def lint(session: nox.Session) -> None:
    """Run ruff, mypy and import-linter, and check the Action and the workflows against their schemas."""
    python = (sys.executable, "-m")
    session.run(*python, "ruff", "check")
    session.run(*python, "ruff", "format", "--check")
    session.run(*python, "mypy")
    session.run("lint-imports", "--no-cache")
    schema = (*python, "check_jsonschema", "--builtin-schema")
    session.run(*schema, "vendor.github-actions", "action.yml")
    session.run(*schema, "vendor.github-workflows", ".github/workflows/ci.yml")
    session.run(*python, "pre_commit", "validate-manifest", ".pre-commit-hooks.yaml")
    session.run(*python, "pre_commit", "validate-config", ".pre-commit-config.yaml")


@nox.session(python=["3.10", "3.13"], default=False)
def wheel(session: nox.Session) -> None:
    """Install the built wheel in an environment of its own, and run the demo with it."""
    session.install(".")
    session.run("python", "-I", "docs/demo.py")


@nox.session(python=False, default=False)
def benchmark(session: nox.Session) -> None:
    """Measure the hooks beside other tools. See docs/performance.md."""
    session.run(sys.executable, "-m", "benchmarks.run", *session.posargs, env={"PYTHONPATH": "tests"})
