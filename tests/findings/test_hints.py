"""Each hint is pasted into a shell, in the folder where the user is."""

import re

import pytest

from support import modules
from support.modules import M
from support.pipeline import CLEAN, Pipeline


def command(text, start):
    """From `start` to the end of its line, or of the lines that backslashes join to it."""
    return re.search(rf"{re.escape(start)}(?:\\\n|.)*", re.sub(r"\x1b\[[\d;]*m", "", text))[0]


@pytest.fixture
def edited(installed):
    installed.write({"docs and notes/a.txt": ""})
    installed.edit(f"{M}/main.nf", "one", "mine")
    return installed


@pytest.mark.parametrize("start", ["git restore", "nox "])
@pytest.mark.parametrize("folder", ["", "docs and notes", M])
def test_from_a_subfolder(edited, folder, start):
    text = edited.paste("verify-checksums " + "../" * len(list(filter(None, folder.split("/")))), folder).failed().text
    edited.paste(command(text, start), folder).passed()
    assert edited.verify() == CLEAN
    assert ("mine" in edited.read(f"{M}/main.nf")) == (start == "nox ")


@pytest.mark.parametrize("start", ["git restore", "nox -f"])
def test_from_a_session_that_was_started_in_a_subfolder(edited, start):
    text = edited.paste("nox -f ../noxfile.py -s modules", "docs and notes").failed().text
    edited.paste(command(text, start), "docs and notes").passed()
    assert edited.verify() == CLEAN


@pytest.mark.parametrize("noxfile", [None, "import nox  # with no line end"])
def test_with_no_noxfile_or_another(edited, noxfile):
    (edited / "noxfile.py").unlink()
    edited.write({"noxfile.py": noxfile} if noxfile else {})
    text = edited.run("verify-checksums").failed().text
    edited.paste(command(text, "printf")).passed()
    edited.paste(command(text, "nox -s")).passed()
    assert edited.verify() == CLEAN
    assert edited.read("noxfile.py").startswith(noxfile or "")


@pytest.mark.parametrize("folder", ["", "pipes/a", "pipes/b c"])
def test_in_one_of_several_pipelines(pipeline, registry, folder):
    registry.add()
    for name in ("a", "b c"):
        pipeline.write({"nextflow.config": pipeline.read("nextflow.config")}, f"pipes/{name}")
        pipeline.include("acme/trim", under=f"pipes/{name}")
    pipeline.sync()
    pipeline.commit()
    pipeline.edit(f"pipes/b c/{M}/main.nf", "one", "mine")
    text = pipeline.paste(f"verify-checksums '{pipeline.root}'", folder).failed().text
    pipeline.paste(command(text, "nox "), folder).passed()
    assert pipeline.verify() == CLEAN
    assert (pipeline / "pipes/b c/patches/acme/trim.patch").exists()


def test_a_command_that_the_terminal_wrapped(pipeline, registry):
    name = "acme/a_rather_long_name_for/one_module"
    registry.add(name, files=modules.process(name))
    pipeline.include(name)
    pipeline.sync()
    pipeline.commit()
    pipeline.edit(f"modules/{name}/main.nf", "one", "mine")
    inside = Pipeline(pipeline / "modules")
    wrapped = command(inside.at_terminal("verify-checksums"), "nox -f")
    assert "\\\n" in wrapped
    inside.paste(wrapped).passed()
    assert pipeline.verify() == CLEAN


def test_a_repair_from_a_subfolder(installed):
    installed.write({"sub flows/a.nf": "include { TRIM } from 'acme/trim'\n"})
    text = installed.paste("lint-includes", "sub flows").passed().text
    installed.paste(command(text, "lint-includes --fix"), "sub flows")
    assert installed.lint() == CLEAN


def test_a_call_that_the_commit_breaks(installed, monkeypatch):
    monkeypatch.setenv("PRE_COMMIT", "1")
    installed.write({"notes.txt": ""})
    installed.edit("main.nf", "(ch, 20)", "([])")
    installed.git("add", "--all")
    installed.paste(command(installed.lint().text, "git stash")).passed()
    assert (installed.lint(), installed.git("status", "--short")) == (CLEAN, "A  notes.txt\n")
    installed.git("stash", "pop")
    assert "TRIM([])" in installed.read("main.nf")


def test_no_way_back_is_offered_that_would_not_help(installed, monkeypatch):
    monkeypatch.setenv("PRE_COMMIT", "1")
    installed.edit(f"{M}/main.nf", "val quality", "")
    installed.edit("main.nf", "20", "30")
    installed.git("add", "--all")
    assert "stash" not in installed.lint().only("argument-count")["hint"]


def test_to_see_all_warnings_from_a_subfolder(installed):
    installed.write({"old.nf": "include { a } from 'plugin/a'"})
    installed.commit()
    installed.write({"docs/a.txt": ""})
    installed.git("add", "docs")
    text = installed.run("lint-includes", PRE_COMMIT="1", GIT_PREFIX="docs/").passed().text
    installed.paste(command(text, "lint-includes"), "docs").passed("../old.nf:1:11: warning")


@pytest.mark.parametrize("hook", ["lint-includes", "verify-checksums"])
@pytest.mark.parametrize("gone", ["modules/nf-core/trim", "modules/nf-core/trim/main.nf"])
def test_a_module_that_the_commit_deletes(nf_core, monkeypatch, hook, gone):
    monkeypatch.setenv("PRE_COMMIT", "1")
    nf_core.git("rm", "-qr", gone)
    text = nf_core.printed(hook).failed("modules/nf-core/trim/main.nf").text
    nf_core.paste(command(text, "git restore")).passed()
    assert nf_core.git("status", "--short") == ""
