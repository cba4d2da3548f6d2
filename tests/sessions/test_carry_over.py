"""`modules-patch -merge`, after an update as the nf-core tool leaves it."""

import os

import pytest

from support.patch_cases import DIFF, FAR, SCRIPT, T, patch, set_key

APART = {"main.nf": SCRIPT.replace("    input:", "    tag 'new'\n    input:")}


def update(pipeline, git_host, files, keeps_diff=True):
    diff = pipeline.read(DIFF)
    git_host.publish(T, files)
    git_host.install(pipeline, T)
    if keeps_diff:
        pipeline.write({DIFF: diff})
        set_key(pipeline, DIFF)


@pytest.mark.parametrize("witness", ["index", "history", "the tool's clone"])
def test_a_dropped_patch_is_carried_over(nf_core, git_host, tool_clone, witness):
    patch(nf_core, git_host)
    if witness != "the tool's clone":
        nf_core.commit()
    update(nf_core, git_host, APART)
    if witness == "history":
        nf_core.commit()
    if witness == "the tool's clone":
        nf_core.run("rm", "-rf", ".git").passed()
        tool_clone()
        nf_core.verify().only("nf-core-stale-diff", "an update dropped the patch", "nf-core/trim -merge", code=1)
    before = nf_core.snapshot()
    nf_core.session("patch", "trim", "-merge").passed("over: main.nf", "to record it: mkdir", "patch trim")
    merged = APART["main.nf"].replace("val quality\n", "val quality // mine\n").encode()
    assert nf_core.snapshot() == before | {f"{T}/main.nf": merged}
    nf_core.session("patch", "trim", "-merge").passed("already has the edits")
    assert nf_core.snapshot() == before | {f"{T}/main.nf": merged}


def test_a_conflict_gets_markers_and_stops_the_commit(nf_core, git_host):
    patch(nf_core, git_host)
    nf_core.commit()
    update(nf_core, git_host, {"main.nf": SCRIPT.replace("val quality\n", "val lowest\n")})
    nf_core.session("patch", T, "-merge").failed(f"{T}/main.nf:4", "resolve each", "patch trim")
    marked = "<<<<<<< patch\n    val quality // mine\n=======\n    val lowest\n>>>>>>> update\n"
    assert marked in nf_core.read(f"{T}/main.nf")
    assert "bad-file" in nf_core.verify().rules
    nf_core.session("patch", T, "-merge").failed("merge-conflict markers")


@pytest.mark.parametrize(
    ("mine", "theirs", "merged"),
    [
        ("\n    val quality\n", "", "\n"),
        ("    val quality\n\n", "    val lowest\n", "    val lowest\n\n"),
        ("\n    val quality // mine\n", "", None),
    ],
)
def test_an_empty_line_beside_a_changed_one_is_no_conflict(nf_core, git_host, mine, theirs, merged):
    line = "    val quality\n"
    patch(nf_core, git_host, {"main.nf": SCRIPT.replace(line, mine)})
    nf_core.commit()
    update(nf_core, git_host, {"main.nf": SCRIPT.replace(line, theirs)})
    said = nf_core.session("patch", T, "-merge")
    if merged is None:
        said.failed("resolve each")
    else:
        assert (said.code, nf_core.read(f"{T}/main.nf")) == (0, SCRIPT.replace(line, merged))


def test_an_edit_since_the_update_stays(nf_core, git_host):
    patch(nf_core, git_host)
    nf_core.commit()
    update(nf_core, git_host, APART)
    nf_core.edit(f"{T}/main.nf", "four", "later")
    nf_core.session("patch", "trim", "-merge").passed()
    assert all(word in nf_core.read(f"{T}/main.nf") for word in ("// mine", "later", "tag 'new'"))


@pytest.mark.parametrize("keeps_diff", [True, False])
def test_created_and_removed_files_and_a_diff_that_the_tool_deleted(nf_core, git_host, keeps_diff):
    patch(nf_core, git_host, {"bin/run.sh": "mine\n", "environment.yml": None})
    (nf_core / T / "bin/run.sh").chmod(0o755)
    nf_core.commit()
    update(nf_core, git_host, FAR, keeps_diff)
    nf_core.session("patch", "trim", "-merge").passed("bin/run.sh, environment.yml, main.nf")
    assert (nf_core.read(f"{T}/bin/run.sh"), os.access(nf_core / T / "bin/run.sh", os.X_OK)) == ("mine\n", True)
    assert not (nf_core / T / "environment.yml").exists()


def test_a_created_file_that_git_never_had_is_named(nf_core, git_host):
    patch(nf_core, git_host, {"new.txt": "mine\n"})
    update(nf_core, git_host, FAR)
    nf_core.session("patch", "trim", "-merge").passed("over: main.nf", "also created new.txt")


def test_an_update_that_has_the_edits_needs_no_patch(nf_core, git_host, tool_clone):
    patch(nf_core, git_host)
    nf_core.commit()
    update(nf_core, git_host, {"main.nf": nf_core.read(f"{T}/main.nf")})
    tool_clone()
    nf_core.verify().only("nf-core-stale-diff", "needs no patch", "to delete it")
    nf_core.session("patch", "trim", "-merge").passed("needs no patch", "delete the `patch` key of trim")


def test_nothing_is_written_outside_the_folder(nf_core):
    nf_core.write({DIFF: f"--- /dev/null\n+++ {T}/../../../planted\n@@ -0,0 +1 @@\n+text\n"})
    before = nf_core.snapshot()
    nf_core.session("patch", "trim", "-merge").failed("outside the module")
    assert nf_core.snapshot() == before


def test_what_it_refuses(nf_core, git_host, registry):
    nf_core.session("patch", "trim", "-merge").failed("has no patch to carry over")
    nf_core.session("patch", "trim", "-merge", "--drop").failed("does not go with")
    patch(nf_core, git_host)
    update(nf_core, git_host, APART)
    nf_core.edit(DIFF, " process TRIM", " process OTHER")
    before = nf_core.snapshot()
    nf_core.session("patch", "trim", "-merge").failed("fits no version of main.nf")
    assert nf_core.snapshot() == before
    registry.add("acme/sort")
    nf_core.session("install", "acme/sort").passed()
    nf_core.session("patch", "acme/sort", "-merge").failed("modules-update -- acme/sort -merge")
