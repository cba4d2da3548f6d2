"""The real nf-core tool, with a local repository in the place of nf-core/modules. Run `python3 dev.py nf-core`."""

import os
import shlex

import pytest

from support import modules
from support.git_host import nf_core_module

URL = "https://github.com/nf-core/modules.git"


@pytest.fixture
def git_host(git_host, pipeline, tmp_path, monkeypatch):
    """With the tool on PATH. Its commands for the default remote are the ones that most users get."""
    tool = os.environ.get("NF_CORE_TOOL") or pytest.fail("NF_CORE_TOOL must name the nf-core program")
    git_host.repo.write({".nf-core.yml": "repository_type: modules\norg_path: nf-core\n"})
    pipeline.write({".nf-core.yml": "repository_type: pipeline\n"})
    programs = {
        # After each write it would have git fetch prettier. When that is refused, it only warns.
        "bin/nf-core": f'COLUMNS=200 GIT_ALLOW_PROTOCOL=file:http exec {shlex.quote(tool)} "$@" </dev/null',
        "bin/nextflow": """case $1 in -v*) echo nextflow version 26.04.1.1;; *) echo '{"manifest": {}}';; esac""",
    }
    for name, line in programs.items():
        modules.write_files(tmp_path, {name: f"#!/bin/sh\n{line}\n"})
        (tmp_path / name).chmod(0o755)
    env = {
        "PATH": f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}",
        "XDG_CONFIG_HOME": str(tmp_path / "config"),
        "NFCORE_NO_VERSION_CHECK": "1",
        "GIT_CONFIG_COUNT": "1",
        "GIT_CONFIG_KEY_0": f"url.{git_host.repo.root.as_uri()}.insteadOf",
        "GIT_CONFIG_VALUE_0": URL,
    }
    for name, value in env.items():
        monkeypatch.setenv(name, value)
    git_host.own_url, git_host.url = git_host.url, URL
    return git_host


@pytest.fixture
def nf_core(pipeline, git_host, tmp_path):
    """As the tool would leave it, with its clone. That saves seconds in each test."""
    for name in ("other", "trim"):
        files = nf_core_module(name) | {"templates/deep/x.py": "print(1)\n"}
        git_host.publish(f"modules/nf-core/{name}", {file: files[file] for file in files if file != "nextflow.config"})
    git_host.install(pipeline, "modules/nf-core/trim")
    pipeline.edit("modules.json", '"branch"', '"installed_by": ["modules"], "branch"')
    pipeline.git("clone", "-q", URL, str(tmp_path / "config/nfcore/nf-core/modules"))
    pipeline.include("./modules/nf-core/trim")
    pipeline.commit()
    return pipeline
