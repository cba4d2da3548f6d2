"""The GitHub Action's entry point. Its inputs arrive in the environment."""

from __future__ import annotations

import os
from pathlib import Path

from .command import write
from .core.base.errors import Failure
from .core.base.repo import Repo
from .core.project.since import fetch_start
from .core.resolve.registries import split_list
from .findings.finding import from_failure
from .findings.github import annotation, summary
from .findings.report import render
from .jobs.modules import run_modules


def main() -> int:
    try:
        strict, remote = _switch("strict"), _switch("remote")
    except Failure as failure:
        write(f"::error::{failure.message}")
        return 2
    folder = Path(os.path.abspath(_input("working-directory") or "."))
    sarif = _input("sarif-file") and Path(os.path.abspath(_input("sarif-file")))
    if folder.is_dir():  # if not, the run says so
        os.chdir(folder)
    registries = split_list(_input("registry"))
    try:
        since = _fetched(folder, _input("since"))
    except Failure as failure:
        write(annotation(from_failure(failure, folder)))
        return 2
    outcome = run_modules(
        [str(folder)],
        check=True,
        strict=strict,
        remote=remote,
        registries=registries,
        token=_input("token"),
        since=since,
    )

    findings = outcome.findings
    write("\n".join(filter(None, [render(outcome.shown, "github"), outcome.summary])))
    _append("GITHUB_STEP_SUMMARY", summary(findings, outcome.summary))
    for severity in ("error", "warning"):
        _append("GITHUB_OUTPUT", f"{severity}s={sum(finding.severity == severity for finding in findings)}\n")
    if sarif:
        try:
            sarif.parent.mkdir(parents=True, exist_ok=True)
            sarif.write_text(render(findings, "sarif") + "\n", encoding="utf-8")
        except OSError as error:
            write(f"::error::the sarif-file cannot be written: {error.strerror}")
            return 2
    return outcome.exit_code


def _fetched(folder: Path, ref: str) -> str | None:
    """The default checkout holds one commit."""
    repo = Repo.around(folder) if ref and folder.is_dir() else None
    return fetch_start(repo, ref) if repo else ref or None


def _input(name: str) -> str:
    return os.environ.get(f"INPUT_{name.upper().replace('-', '_')}", "").strip()


def _switch(name: str) -> bool:
    value = _input(name).lower()
    if value not in ("", "true", "false"):
        raise Failure(f"the input {name} must be true or false")
    return value == "true"


def _append(variable: str, text: str) -> None:
    if path := os.environ.get(variable):
        with open(path, "a", encoding="utf-8") as stream:
            stream.write(text)


if __name__ == "__main__":
    raise SystemExit(main())
