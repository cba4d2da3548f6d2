"""Each `nf-core` command that a hook or a session prints, pasted with no terminal."""

import json
import shutil

import pytest

from support.git_host import nf_core_module
from support.patch_cases import DIFF, FAR, NEAR, SCRIPT, T, patch, set_key
from support.pipeline import CLEAN


def follow(pipeline, text, label):
    """Paste what follows a label."""
    assert label in text
    return pipeline.paste(text.partition(label)[2].splitlines()[0]).passed()


def commits(pipeline):
    [repo] = json.loads(pipeline.read("modules.json"))["repos"].values()
    return {name: record["git_sha"] for kind in repo.values() for name, record in kind["nf-core"].items()}


def kept(pipeline):
    return "".join(path.read_text() for path in (pipeline / ".git").glob("kept-*/**/*") if path.is_file())


@pytest.mark.parametrize("remote", ["default", "own"])
def test_recording_an_edit_and_then_another(nf_core, git_host, remote):
    if remote == "own":
        nf_core.edit("modules.json", git_host.url, git_host.own_url)
    for word in ("one", "four"):
        nf_core.edit(f"{T}/main.nf", word, f"my {word}")
        follow(nf_core, nf_core.verify().text, "to keep the change: ")
        assert (nf_core.verify(), f"+    echo my {word}" in nf_core.read(DIFF)) == (CLEAN, True)


@pytest.mark.parametrize(
    ("mishap", "label"),
    [
        (lambda it: set_key(it, None), "record it again: "),
        (lambda it: it.edit(DIFF, "\n \n", "\n\n"), "record it again: "),
        (lambda it: it.edit(DIFF, "--- modules", "--- a/modules"), "record it again: "),
        (lambda it: (it / DIFF).unlink(), "record them: "),
        (lambda it: it.edit(f"{T}/main.nf", "// mine", "// mine, too"), "to keep the change: "),
    ],
)
def test_a_diff_that_the_tool_would_lose_is_mended(nf_core, git_host, mishap, label):
    patch(nf_core, git_host)
    mishap(nf_core)
    follow(nf_core, nf_core.verify().text, label)
    assert nf_core.verify() == CLEAN
    git_host.publish(T, FAR)
    nf_core.paste("nf-core modules update trim --no-preview").passed("patched successfully")


@pytest.fixture
def dropped(nf_core, git_host):
    patch(nf_core, git_host)
    nf_core.commit()
    git_host.publish(T, {"main.nf": SCRIPT.replace("    input:", "    tag 'new'\n    input:")})
    nf_core.paste("nf-core modules update trim --no-preview").passed("Failed to patch")
    git_host.publish(T, NEAR)  # to which no hint may move
    return nf_core


def test_a_dropped_patch_is_carried_over(dropped):
    before = commits(dropped)
    merged = follow(dropped, dropped.verify().text, "to carry them over: ")
    follow(dropped, merged.text, "to record it: ")
    assert (dropped.verify(), commits(dropped)) == (CLEAN, before)
    assert "+    val quality // mine" in dropped.read(DIFF)


def test_or_given_up_with_its_key(dropped):
    before = commits(dropped)
    follow(dropped, dropped.verify().text, "to give them up: ")
    assert (dropped.verify(), commits(dropped), "// mine" in kept(dropped)) == (CLEAN, before, True)


def test_a_file_that_the_patch_created_comes_back(nf_core, git_host):
    patch(nf_core, git_host, {"new.txt": "mine\n"})
    nf_core.commit()
    warning = nf_core.verify().text
    git_host.publish(T, FAR)
    nf_core.paste("nf-core modules update trim --no-preview").passed()
    follow(nf_core, follow(nf_core, warning, "before you commit: ").text, "to record it: ")
    assert (nf_core.verify().text, nf_core.read(f"{T}/new.txt")) == (warning, "mine\n")


@pytest.mark.parametrize("folder", ["modules/nf-core/other", "subworkflows/nf-core/qc"])
def test_an_edit_that_git_cannot_undo_moves_no_other_module(nf_core, git_host, folder):
    script = "include { OTHER } from '../../../modules/nf-core/other/main'\nworkflow QC {\n}\n"
    git_host.publish("subworkflows/nf-core/qc", {"main.nf": script, "meta.yml": "name: qc\ncomponents: [other]\n"})
    nf_core.paste("nf-core subworkflows install qc").passed()
    before = commits(nf_core)
    nf_core.write({f"{folder}/main.nf": nf_core.read(f"{folder}/main.nf") + "// mine\n"})
    follow(nf_core, nf_core.verify().text, "to undo it: ")
    assert (nf_core.verify(), commits(nf_core), "// mine" in kept(nf_core)) == (CLEAN, before, True)


@pytest.mark.parametrize("other_changes", [False, True])
def test_a_module_that_was_removed_and_is_still_included(nf_core, git_host, monkeypatch, other_changes):
    before = commits(nf_core)["trim"]
    git_host.publish(T, FAR)
    nf_core.paste("nf-core modules remove trim --force").passed()
    if other_changes:
        nf_core.paste("nf-core modules install other").passed()
    nf_core.git("add", "--all")
    monkeypatch.setenv("PRE_COMMIT", "1")
    follow(nf_core, nf_core.lint().text, "bring it back: ")
    assert (commits(nf_core)["trim"], "other" in commits(nf_core)) == (before, other_changes)
    assert (nf_core.lint("--ignore", "unused-module"), nf_core.verify()) == (CLEAN, CLEAN)


def test_an_entry_whose_folder_is_gone(nf_core):
    shutil.rmtree(nf_core / T)
    follow(nf_core, nf_core.verify().text, "drop the entry: ")
    assert nf_core.verify() == CLEAN


def test_an_unused_module_is_removed_and_its_edits_are_not(nf_core):
    nf_core.include()
    nf_core.edit(f"{T}/main.nf", "one", "mine")
    follow(nf_core, nf_core.lint().text, "remove it: ")
    assert (nf_core.lint(), nf_core.verify(), "mine" in kept(nf_core)) == (CLEAN, CLEAN, True)


@pytest.mark.parametrize(
    ("command", "changes"),
    [
        ("update trim", T),
        ("install nf-core/trim", T),
        ("remove trim", T),
        ("patch trim", DIFF),
        ("install nf-core/other", "modules/nf-core/other"),
    ],
)
def test_the_command_that_a_session_names_in_its_place(nf_core, git_host, command, changes):
    git_host.publish(T, nf_core_module(version="2.0.0"))
    nf_core.include()
    nf_core.edit(f"{T}/main.nf", "one", "mine")
    before = nf_core.snapshot()
    text = nf_core.session(*command.split()).failed().text
    [line] = [line for line in text.splitlines() if "nf-core modules" in line]
    nf_core.paste(line.rpartition(": ")[2]).passed()
    assert any(name.startswith(changes) for name, _ in before.items() ^ nf_core.snapshot().items())
    assert "mine" in kept(nf_core) or "mine" in nf_core.read(f"{T}/main.nf")
