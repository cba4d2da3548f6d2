"""Hints at a real commit are for the state that the user has, which is not the one that a hook sees."""

import re

import pytest

from support import modules, runners
from support.pipeline import Pipeline

GOOD, BAD = "TRIM(ch, 20)", "TRIM([])"


@pytest.fixture(params=runners.RUNNERS)
def runner(request):
    return request.param


@pytest.fixture
def hooked(pipeline, runner, monkeypatch):
    pipeline.write({"trim.nf": modules.process()["main.nf"], "notes.txt": "one\n"})
    pipeline.include("./trim")
    runners.install(pipeline, runner, monkeypatch, "lint-includes")
    return pipeline


def stash_hint(output):
    return re.search("git stash.*", output.text)[0]


def test_the_way_there_and_back(hooked):
    hooked.edit("main.nf", GOOD, BAD)
    hooked.write({"notes.txt": "two\n"})
    hooked.git("add", "--all")
    hooked.paste(stash_hint(hooked.paste("git commit -m Edit").failed("argument-count"))).passed()
    hooked.paste("git commit -m Edit && git stash pop").passed()
    assert (hooked.git("status", "--short"), BAD in hooked.read("main.nf")) == (" M main.nf\n", True)


@pytest.mark.parametrize(
    "other", ["echo two >>notes.txt && git add notes.txt && echo three >>notes.txt", "echo >new && git add -N new"]
)
def test_no_stash_beside_a_file_that_is_partly_staged(hooked, other):
    hooked.edit("main.nf", GOOD, BAD)
    hooked.paste(f"git add main.nf && {other}").passed()
    assert "git stash" not in hooked.paste("git commit -m Edit").failed("argument-count").text


@pytest.mark.parametrize(
    "command",
    [
        "git merge --no-edit theirs",
        "git merge --no-commit theirs; git commit --no-edit",
        "git merge --squash theirs; git commit --no-edit",
        "git cherry-pick -n theirs; git commit --no-edit",
        "git cherry-pick clashing; git add notes.txt; git commit --no-edit",
        "git revert -n undone; git commit --no-edit",
        "git rebase main clashing; git add notes.txt; git commit -m Edit",
    ],
)
@pytest.mark.parametrize(
    ("change", "rule"),
    [("git rm -q x.nf; sed -i.bak 1d main.nf", "missing-file"), ("sed -i.bak 's/^    Y/    X/' main.nf", "twice")],
)
@pytest.mark.parametrize("runner", ["prek"])  # the quicker, where only git matters
def test_nothing_that_another_commit_brings_is_stashed_or_restored(hooked, command, change, rule):
    """Each side is sound by itself."""
    include = "include { X } from './x'\n"
    body = "workflow {\n    Y()\n" + "    // room\n" * 5 + "    Z()\n}\ndef Y() {}\ndef Z() {}\n"
    hooked.write({"x.nf": "process X {}", "main.nf": include + body})
    hooked.commit()
    script = f"""set -e; commit() {{ rm -f main.nf.bak; git add --all; git commit -qnm Edit; }}
        {change}; commit; git revert --no-edit HEAD; git tag undone
        git checkout -qb theirs; {change}; commit
        git checkout -qb clashing main; {change}; echo theirs >notes.txt; commit; git checkout -q main
        sed -i.bak 's/^    Z/    X/' main.nf; echo ours >notes.txt; printf "{include}X()" >qc.nf; commit"""
    hooked.paste(script).passed()
    text = hooked.paste(command).failed(rule).text
    assert not re.search("git (stash|restore)", text[text.index(f"{rule}]") :])


@pytest.mark.parametrize(("folder", "path"), [("", "pipe/main.nf"), ("pipe", "main.nf"), ("docs", "../pipe/main.nf")])
def test_in_a_workspace_of_prek(pipeline, monkeypatch, folder, path):
    pipeline.write({"nextflow.config": "", "trim.nf": modules.process()["main.nf"], "../docs/a.txt": ""}, "pipe")
    pipeline.include("./trim", under="pipe")
    runners.install(pipeline, "prek", monkeypatch, "lint-includes", under="pipe")
    pipeline.edit("pipe/main.nf", GOOD, BAD)
    pipeline.git("add", "--all")
    hint = stash_hint(pipeline.paste("git commit -m Edit", folder).failed())
    assert hint == stash_hint(pipeline.paste("prek run", folder).failed()) == f"git stash push -- {path}"
    pipeline.paste(hint, folder).passed()
    assert GOOD in pipeline.read("pipe/main.nf")


@pytest.mark.parametrize("options", ["--amend", "--amend --reset-author"])
def test_amending_a_commit_that_edited_a_vendored_folder(nf_core, runner, monkeypatch, options):
    runners.install(nf_core, runner, monkeypatch, "verify-checksums")
    nf_core.edit("modules/nf-core/trim/main.nf", "one", "mine")
    nf_core.commit()
    nf_core.paste(f"git commit {options} -m Again").passed("nf-core-unrecorded-edit")
    assert "unrecorded" not in nf_core.paste("git commit --allow-empty -m Next").passed().text


@pytest.mark.parametrize(("variables", "mentioned"), [("PRE_COMMIT CI", True), ("PRE_COMMIT", False), ("CI", False)])
def test_sync_with_no_network_in_ci(pipeline, registry, monkeypatch, variables, mentioned):
    pipeline.include("acme/trim")
    registry.stop()
    for name in variables.split():
        monkeypatch.setenv(name, "1")
    assert ("ci: skip" in pipeline.sync().only("cannot-run", "cannot reach")["hint"]) == mentioned


def test_a_partial_clone_is_never_made_to_fetch(installed, tmp_path):
    installed.write({"notes.txt": ""})
    installed.commit()
    installed.git("config", "uploadpack.allowFilter", "true")
    installed.git("clone", "-q", "--filter=tree:0", installed.root.as_uri(), str(tmp_path / "clone"))
    clone = Pipeline(tmp_path / "clone")
    clone.edit(f"{modules.M}/main.nf", "one", "mine")
    clone.git("add", "--all")
    objects = clone.git("count-objects", "-v")
    clone.run("verify-checksums", PRE_COMMIT="1").failed("acme/trim is modified: changed main.nf")
    assert clone.git("count-objects", "-v") == objects
