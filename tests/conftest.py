import json
import os
import shutil
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from nf_module_hooks.core.registry import transport

pytest.register_assert_rewrite("support")

from support import modules  # noqa: E402
from support.git_host import GitHost, nf_core_module  # noqa: E402
from support.pipeline import Pipeline  # noqa: E402
from support.registry import Registry, Server  # noqa: E402

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=150)
settings.load_profile("seeded")

_trespasses = []


def _keep_to_loopback(event, args):
    if event == "socket.getaddrinfo" or (event == "socket.connect" and isinstance(args[1], tuple)):
        host = args[0] if event == "socket.getaddrinfo" else args[1][0]
        if host not in ("127.0.0.1", "::1", "localhost"):
            _trespasses.append(host)
            raise RuntimeError(f"a test tried to reach {host}")


sys.addaudithook(_keep_to_loopback)


@pytest.fixture(scope="session", autouse=True)
def trap(tmp_path_factory):
    """Cuts the tests off from the user's settings and from every host but this one.

    In this process an audit hook stops the socket. Child processes get a proxy that only takes notes.
    """
    proxy = Server(lambda request: _trespasses.append(request.path) or (403, {}, b""))
    home = tmp_path_factory.mktemp("home")
    (home / ".gitconfig").write_text(
        "[user]\nname = Test\nemail = test@example.invalid\n[init]\ndefaultBranch = main\n"
    )
    prefixes = ("GIT", "NXF_", "NF_MODULE", "PRE_COMMIT", "PREK_", "PIP_", "UV_", "XDG_", "NOX", "INPUT_")
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if (
                name.startswith(prefixes)
                or name.endswith(("_proxy", "_PROXY", "_COLOR"))
                or name in ("CI", "PYTHONPATH")
            ):
                patch.delenv(name)
        for name in ("http_proxy", "https_proxy", "all_proxy"):
            patch.setenv(name, proxy.url)
        patch.setenv("HOME", str(home))
        patch.setenv("GIT_CONFIG_NOSYSTEM", "1")
        patch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
        yield _trespasses
    proxy.stop()


@pytest.fixture(autouse=True)
def _isolated(trap, tmp_path, monkeypatch):
    monkeypatch.setenv("NF_MODULE_HOOKS_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("NXF_HOME", str(tmp_path / "nxf"))
    monkeypatch.setattr(transport, "FIRST_DELAY", 0.001)
    yield
    reached, trap[:] = list(trap), []
    assert not reached, "the test tried to leave this machine"


@pytest.fixture
def new_registry():
    made = []
    yield lambda: made.append(Registry()) or made[-1]
    for registry in made:
        registry.stop()


@pytest.fixture
def registry(new_registry):
    return new_registry()


@pytest.fixture
def pipeline(tmp_path, monkeypatch, registry):
    """A repository with no commit yet, whose config names `registry`. It is the working folder."""
    made = Pipeline(tmp_path.resolve() / "my pipeline é")
    made.write(
        {
            "nextflow.config": f"docker.registry = 'quay.io'\nregistry.url = '{registry.url}'\n",
            "main.nf": "workflow {\n}\n",
            "noxfile.py": "from nf_module_hooks.sessions import register\nregister()\n",
            ".gitignore": "/__pycache__/\n",
        }
    )
    made.git("init", "-q")
    monkeypatch.chdir(made.root)
    return made


@pytest.fixture
def installed(pipeline, registry):
    """The pipeline with acme/trim 1.0.0 included, installed and committed."""
    extras = {"environment.yml": "dependencies:\n  - trim=1\n", "templates/x.py": "print(1)\n", "logo.png": b"\0\1\r\n"}
    registry.add(files=modules.process(files=extras))
    pipeline.include("acme/trim")
    pipeline.sync()
    pipeline.commit()
    registry.requests.clear()
    return pipeline


@pytest.fixture
def git_host(tmp_path):
    host = GitHost(tmp_path / "host")
    yield host
    host.stop()


@pytest.fixture
def nf_core(pipeline, git_host):
    """The pipeline with nf-core/trim vendored as the nf-core tool does it, included and committed."""
    git_host.publish("modules/nf-core/other", nf_core_module("other"))
    git_host.publish("modules/nf-core/trim", nf_core_module())
    git_host.install(pipeline, "modules/nf-core/trim")
    pipeline.include("./modules/nf-core/trim")
    pipeline.commit()
    return pipeline


@pytest.fixture
def tool_clone(git_host, tmp_path, monkeypatch):
    """Makes the clone that the nf-core tool keeps, with nothing checked out."""
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    clone = tmp_path / "config/nfcore/nf-core/modules"
    return lambda: git_host.repo.git("clone", "-qn", ".", str(clone)) or clone


@pytest.fixture
def forget_cache(tmp_path):
    return lambda: shutil.rmtree(tmp_path / "cache")


@pytest.fixture
def nextflow(tmp_path, monkeypatch):
    """A stand-in for Nextflow on PATH. The fixture gives the arguments of each run so far."""
    log, program = tmp_path / "runs.jsonl", tmp_path / "bin/nextflow"
    script = f"""#!{sys.executable}
import json, os, sys
if sys.argv[1:] == ["-version"]:
    sys.exit(print("N E X T F L O W\\n version 26.04.1 build 1"))
print(json.dumps(sys.argv[1:]), file=open({str(log)!r}, "a"), flush=True)
sys.exit(int(os.environ.get("STAND_IN_EXIT", 0)))
"""
    modules.write_files(tmp_path, {"bin/nextflow": script, "runs.jsonl": ""})
    program.chmod(0o755)
    monkeypatch.setenv("PATH", f"{program.parent}{os.pathsep}{os.environ['PATH']}")
    return lambda: [json.loads(line) for line in log.read_text().splitlines()]
