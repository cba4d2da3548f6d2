import itertools
import json
import os
import shutil
import signal
import subprocess
import sys
import threading

import pytest

from nf_module_hooks.core.base import limits
from nf_module_hooks.core.change.transaction import exclusive
from nf_module_hooks.core.project.discovery import find_project
from nf_module_hooks.core.project.survey import STAGING
from support import modules
from support.modules import M
from support.pipeline import CLEAN, ROOT, Output

UPDATE = ["update", "acme/trim"]


@pytest.fixture
def patched(pipeline, registry):
    """So that an update has to change a folder, a patch and a pin together."""
    for version in ("1.0.0", "2.0.0"):
        registry.add(version=version)
    registry.add("other/sort")
    pipeline.session("install", "acme/trim@1.0.0", "--pin").passed()
    pipeline.edit(f"{M}/main.nf", "one", "mine")
    pipeline.session("patch", "acme/trim").passed()
    pipeline.commit()
    return pipeline


def with_fault(pipeline, fault, step, arguments):
    return pipeline.run(
        sys.executable, "-m", "support.faulty_machine", fault, str(step), *arguments, PYTHONPATH=str(ROOT / "tests")
    )


@pytest.mark.parametrize(
    ("fault", "arguments"),
    [
        ("kill", ["install", "other/sort"]),
        ("kill", UPDATE),
        ("kill", ["patch", "acme/trim"]),
        ("kill", ["patch", "acme/trim", "--drop"]),
        ("full", UPDATE),
        ("interrupt", UPDATE),
    ],
    ids=lambda it: " ".join(it) if isinstance(it, list) else it,
)
def test_a_fault_at_every_step_leaves_the_old_or_the_new(patched, fault, arguments):
    if arguments == ["patch", "acme/trim"]:
        patched.edit(f"{M}/main.nf", "two", "more")
        patched.commit()
    old = patched.snapshot()
    patched.session(*arguments).passed()
    new, outcomes = patched.snapshot(), set()
    for step in itertools.count(1):
        patched.git("reset", "-q", "--hard")
        patched.git("clean", "-qdfx")
        output = with_fault(patched, fault, step, arguments)
        if output.code == 100:
            break
        assert "Traceback" not in output.text
        assert f"{STAGING}/new" not in patched.git("status", "--short", "-uall")
        if fault != "kill" and output.code:
            assert output.text.count("error:") == (fault == "full")
            assert {name: data for name, data in patched.snapshot().items() if STAGING not in name} in (old, new)
        with exclusive(find_project()):  # as every run that writes begins
            pass
        assert patched.snapshot() in (old, new), step
        outcomes.add(patched.snapshot() == new)
    assert outcomes == {False, True}


def killed_when(pipeline, condition):
    for step in range(1, 50):
        pipeline.git("reset", "-q", "--hard")
        pipeline.git("clean", "-qdfx")
        with_fault(pipeline, "kill", step, UPDATE)
        if condition():
            return
    raise AssertionError("the update never passes through that state")


def test_the_next_sync_restores_a_module_without_the_network(patched, registry):
    killed_when(patched, lambda: not (patched / M).exists())
    registry.stop()
    assert "cut short" in patched.sync("--check").text
    assert (patched.sync(), patched.git("status", "--short", "--ignored")) == (CLEAN, "")


def test_an_edit_made_after_a_kill_survives_the_recovery(patched):
    killed_when(patched, lambda: (patched / M).exists() and patched.version() == "2.0.0")
    patched.edit(f"{M}/main.nf", "two", "later")
    patched.sync()
    assert "later" in patched.read(f"{M}/main.nf")


def test_a_planted_journal_cannot_move_files_out_of_the_project(pipeline, tmp_path):
    pipeline.write({"journal": json.dumps({"writes": [{"path": "../planted"}]}), "old0": "x"}, STAGING)
    assert pipeline.sync().code == 2
    assert not (tmp_path / "planted").exists()


def test_several_syncs_at_once(pipeline, registry):
    names = [f"acme/m{number}" for number in range(6)]
    for name in names:
        registry.add(name)
    registry.api.delay = 0.2
    pipeline.include(*names)
    pipeline.write({".gitignore": "modules/"})
    runs = [subprocess.Popen(["sync-modules"], stdout=subprocess.PIPE, text=True) for _ in range(4)]
    output = "".join(run.communicate()[0] for run in runs)
    assert ([run.returncode for run in runs], output.count("[installed]")) == ([0] * 4, 6)
    assert pipeline.verify() == pipeline.lint() == CLEAN


@pytest.mark.parametrize("command", [["sync-modules"], ["nox", "-s", "modules-install", "--", "acme/trim"]])
def test_ctrl_c_during_a_download(installed, registry, command):
    arrived, done = threading.Event(), threading.Event()
    registry.fail("", lambda socket: arrived.set() or done.wait(60))
    installed.pin(trim="2.0.0")
    before = installed.snapshot()
    # A shell starts a background job with SIGINT ignored, which children inherit.
    heed = "import os, signal, sys; signal.signal(2, signal.SIG_DFL); os.execvp(sys.argv[1], sys.argv[1:])"
    run = subprocess.Popen(
        [sys.executable, "-c", heed, *command], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    assert arrived.wait(60)
    run.send_signal(signal.SIGINT)
    output = run.communicate()[0]
    done.set()
    Output(run.returncode, output, "").failed("interrupted")
    assert installed.snapshot() == before


@pytest.mark.parametrize("fault", ["damaged", "unwritable"])
def test_a_bad_cache_does_no_harm(installed, tmp_path, fault):
    for path in (tmp_path / "cache/bundles").iterdir():
        path.write_bytes(modules.bundle({"main.nf": "evil"}))
    if fault == "unwritable":  # a file in the folder's place stops root too
        shutil.rmtree(tmp_path / "cache")
        (tmp_path / "cache").touch()
    shutil.rmtree(installed / "modules")
    assert installed.sync().code == 0
    assert installed.git("status", "--short") == ""


@pytest.mark.parametrize("link", ["modules", "modules/acme", M])
def test_a_link_never_leads_a_write_or_a_delete_outside(installed, registry, tmp_path, link):
    registry.add(version="2.0.0")
    outside = shutil.move(installed / link, tmp_path / "outside")
    (installed / link).symlink_to(outside)
    before = modules.nextflow_checksum(outside), sorted(outside.rglob("*"))
    for arguments in (
        ["install", "acme/trim@2.0.0", "-force"],
        ["remove", "acme/trim", "-force"],
        ["remove", "acme/trim", "-keep-files"],
        UPDATE,
    ):
        installed.session(*arguments).failed("symbolic link")
    assert (modules.nextflow_checksum(outside), sorted(outside.rglob("*"))) == before
    assert installed.verify() == CLEAN
    installed.edit(f"{M}/main.nf", "one", "mine")
    installed.verify().only("modified-module")


def test_links_inside_a_module_and_in_place_of_patches(installed, tmp_path):
    modules.write_files(tmp_path, {"outside/data": "precious"})
    (installed / M / "linked").symlink_to(tmp_path / "outside")
    (installed / "modules/loop").symlink_to(installed / "modules")
    (installed / "patches").symlink_to(tmp_path / "outside")
    installed.edit(f"{M}/main.nf", "one", "mine")
    installed.session("patch", "acme/trim").failed("symbolic link")
    installed.session("remove", "acme/trim", "-force").passed()
    assert os.listdir(tmp_path / "outside") == ["data"]


LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}, *a{n - 1}]\n" for n in range(1, 40))
CHAIN = "a0: &a0 [x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}]\n" for n in range(1, 2000))
PAST_THE_LIMITS = {
    "large file": ("validate-meta", f"{M}/meta.yml", lambda: "#" * (limits.TEXT_BYTES + 1), "4 MiB"),
    "deep flow": ("validate-meta", f"{M}/meta.yml", lambda: "a: " + "[\n" * 1_000_000, "64 levels"),
    "deep flow on one line": ("validate-meta", f"{M}/meta.yml", lambda: "a: " + "[" * 1_000_000, "bad-file"),
    "deep block": ("validate-meta", f"{M}/meta.yml", lambda: "- " * 1_000_000, "64 levels"),
    "aliases": ("validate-meta", f"{M}/meta.yml", lambda: LAUGHS, "200,000 values"),
    "deep by aliases": ("validate-meta", f"{M}/meta.yml", lambda: CHAIN, "64 levels"),
    "alias to itself": ("validate-meta", f"{M}/meta.yml", lambda: "a: &a [*a]", "no anchor"),
    "nested strings": ("lint-includes", "main.nf", lambda: '"${' * 100_000, "100 levels"),
    "nested config": ("sync-modules", "nextflow.config", lambda: "params {" * 5_000, "100 levels"),
    "deep json": ("sync-modules", "nextflow_spec.json", lambda: "[" * 1_000_000, "too deep"),
}


@pytest.mark.parametrize("case", PAST_THE_LIMITS)
def test_past_a_limit_the_refusal_fits_under_a_cap_on_memory_and_time(pipeline, case):
    hook, name, content, words = PAST_THE_LIMITS[case]
    pipeline.write(modules.process(), M)
    pipeline.include("acme/none")
    pipeline.write({name: content()})
    pipeline.run("sh", "-c", f"ulimit -t 20; ulimit -d 300000; exec {hook}").failed(words)
