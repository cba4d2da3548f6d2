"""The nf-core tool's folders against their commits, with no network."""

import json

import pytest

from support.git_host import nf_core_module
from support.pipeline import CLEAN, Pipeline

T = "modules/nf-core/trim"


@pytest.fixture
def cloned(nf_core, tool_clone):
    tool_clone()
    return nf_core


def undo(pipeline, finding):
    pipeline.run("sh", "-c", finding["hint"].rpartition(": ")[2]).passed()
    assert pipeline.verify() == CLEAN


def test_the_tools_clone_is_read_and_never_written(nf_core, tool_clone, git_host):
    clone = Pipeline(tool_clone() / ".git")
    before = {path: path.read_bytes() for path in clone.root.rglob("*") if path.is_file()}, nf_core.snapshot()
    assert nf_core.verify() == nf_core.verify("--remote") == CLEAN
    nf_core.printed("verify-checksums").passed("1 verified, 0 patched, 0 unverified")
    nf_core.session("modules").passed("1 verified, 0 patched, 0 unverified")
    assert ({path: path.read_bytes() for path in clone.root.rglob("*") if path.is_file()}, nf_core.snapshot()) == before
    assert git_host.requests == []


@pytest.mark.parametrize("staged", [False, True])
@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda pipeline: pipeline.edit(f"{T}/environment.yml", "=1", "=2"), "changed environment.yml"),
        (lambda pipeline: pipeline.edit(f"{T}/templates/deep/x.py", "1", "2"), "changed templates/deep/x.py"),
        (lambda pipeline: pipeline.write({f"{T}/templates/a.config": ""}), "added templates/a.config"),
        (lambda pipeline: (pipeline / T / "resources").symlink_to(".."), "added resources"),
        (lambda pipeline: (pipeline / T / "meta.yml").unlink(), "missing meta.yml"),
    ],
)
def test_a_change_is_named_and_the_hint_undoes_only_that(cloned, change, words, staged):
    change(cloned)
    cloned.write({f"{T}/tests/main.nf.test": "mine"})
    cloned.git("add", "." if staged else "main.nf")
    undo(cloned, cloned.verify().only("nf-core-modified", words, "patch trim", code=1))
    assert cloned.read(f"{T}/tests/main.nf.test") == "mine"


def test_what_teams_edit_freely_does_not_count(cloned):
    (cloned / T / "tests/main.nf.test").unlink()
    cloned.write({"tests/x": "", "nextflow.config": "x", "a.config": "", ".conda-lock/a.txt": "", "x.pyc": ""}, T)
    cloned.write({".gitignore": "*.pyc"})
    assert cloned.verify() == CLEAN


@pytest.mark.parametrize(
    ("name", "content", "rule"),
    [
        ("environment.yml", "dependencies:\n- 'trim=1'\n", "nf-core-formatting"),
        ("environment.yml", "dependencies:\r\n  - trim=1\r\n", "nf-core-line-ends"),
        (".DS_Store", "", "nf-core-stray-file"),
        ("environment.yml", "version https://git-lfs.github.com/spec/v1\n", "lfs-pointer"),
        ("environment.yml", "<<<<<<< a\n=======\n>>>>>>> b\n", "bad-file"),
    ],
)
def test_causes_that_are_no_edit(cloned, name, content, rule):
    cloned.write({name: content}, T)
    cloned.git("add", ".")
    finding = cloned.verify().only(rule, code=1)
    if rule.startswith("nf-core"):
        undo(cloned, finding)


def test_line_ends_that_only_this_checkout_has(cloned):
    cloned.write({"environment.yml": "dependencies:\r\n  - trim=1\r\n"}, T)
    cloned.verify().only("nf-core-line-ends", code=0)


@pytest.fixture
def patched(nf_core, git_host):
    nf_core.edit(f"{T}/main.nf", "val quality\n", "val quality\n--- mine\n")
    nf_core.edit(f"{T}/main.nf", "    echo four\n", "")
    nf_core.write({"templates/deep/x.py": "print(1 + 1)", "new.txt": "new"}, T)  # neither side has a last line end
    (nf_core / T / "environment.yml").unlink()
    git_host.record_diff(nf_core, T)
    nf_core.write({".nf-module-hooks.yml": "ignore: [nf-core-fragile-diff]"})  # the tool could not keep this patch
    nf_core.commit()
    return nf_core


@pytest.mark.parametrize(
    ("old", "new"), [("", ""), ("\n \n", "\n\n"), ("@@ -2,6 +2,7 @@", "@@ -9,1 +9,1 @@"), ("\n", "\r\n")]
)
def test_a_diff_is_reversed_however_it_was_treated(patched, tool_clone, old, new):
    tool_clone()
    patched.edit(f"{T}/trim.diff", old, new)
    patched.printed("verify-checksums").passed("no findings", "0 verified, 1 patched")
    patched.edit(f"{T}/main.nf", "TRIM", "CUT")
    patched.verify().only("nf-core-modified", "beyond its .diff: changed main.nf", code=1)


@pytest.mark.parametrize(
    ("name", "content"), [("main.nf", nf_core_module()["main.nf"]), ("environment.yml", "back again")]
)
def test_a_diff_that_does_not_reverse_needs_no_original(patched, name, content):
    patched.write({name: content}, T)
    finding = patched.verify().only("nf-core-stale-diff", f"does not fit {name}", "patch trim", code=1)
    assert finding["path"] == f"{T}/trim.diff"


def test_with_no_original_nothing_is_claimed(nf_core, git_host, monkeypatch):
    nf_core.verify().only("nf-core-unverified", "0 verified, 0 patched, 1 unverified", "--remote", code=0)
    nf_core.session("modules").passed("1 unverified. To verify the rest, add --remote.")
    monkeypatch.setenv("PRE_COMMIT", "1")

    def rules():
        nf_core.git("add", ".")
        return nf_core.verify("--ignore", "nf-core-unverified").rules

    nf_core.write({f"{T}/tests/main.nf.test": "mine"})
    assert rules() == []
    nf_core.edit(f"{T}/main.nf", "one", "mine")
    assert rules() == ["nf-core-unrecorded-edit"]
    git_host.record_diff(nf_core, T)
    assert rules() == []
    git_host.publish(T, nf_core_module(version="2.0.0"))
    git_host.install(nf_core, T)
    assert rules() == []


def test_an_older_edit_stops_only_a_commit_that_touches_the_folder_or_its_entry(cloned, git_host, monkeypatch):
    cloned.edit(f"{T}/main.nf", "one", "mine")
    cloned.commit()
    monkeypatch.setenv("PRE_COMMIT", "1")

    def code():
        cloned.git("add", ".")
        report = cloned.verify()
        report.only("nf-core-modified")
        cloned.git("reset", "-q", "--hard")
        return report.code

    assert code() == 1  # nothing is staged, as in CI
    git_host.install(cloned, "modules/nf-core/other")
    assert code() == 1  # as under `pre-commit run --all-files`
    monkeypatch.setenv("GIT_INDEX_FILE", str(cloned / ".git/index"))  # as under `git commit`
    git_host.install(cloned, "modules/nf-core/other")
    assert code() == 0
    cloned.write({f"{T}/tests/x": ""})
    assert code() == 1
    cloned.edit("modules.json", '"branch"', '"installed_by": [], "branch"')
    assert code() == 1
    cloned.write({"README.md": ""})
    cloned.commit()
    monkeypatch.setenv("PRE_COMMIT_TO_REF", "HEAD")
    for start, expected in (("HEAD~", 0), ("HEAD~2", 1)):  # a push
        monkeypatch.setenv("PRE_COMMIT_FROM_REF", start)
        assert code() == expected


def test_a_module_inside_another_and_a_subworkflow(nf_core, git_host, tool_clone):
    git_host.publish(f"{T}/inner", nf_core_module("inner"))
    git_host.publish(f"{T}/absent", nf_core_module("absent"))
    git_host.publish("subworkflows/nf-core/qc", {"main.nf": "workflow QC {}", "meta.yml": "name: qc"})
    for path in (T, f"{T}/inner", "subworkflows/nf-core/qc"):
        git_host.install(nf_core, path)
    nf_core.run("rm", "-r", f"{T}/absent").passed()
    tool_clone()
    assert nf_core.verify() == CLEAN
    nf_core.write({f"{T}/inner/main.nf": "", "subworkflows/nf-core/qc/main.nf": ""})
    report = nf_core.verify()
    assert report.places == [f"{T}/inner/main.nf:1", "subworkflows/nf-core/qc/main.nf:1"]
    assert f"nf-core subworkflows --git-remote {git_host.url} --branch master patch qc\n" in report.text


def test_a_commit_that_lacks_the_module(nf_core, git_host, tool_clone):
    tool_clone()
    nf_core.edit("modules.json", *git_host.repo.git("rev-parse", "HEAD", "HEAD~").split())
    nf_core.verify().only("nf-core-unknown-commit", f"has no {T}", code=1)


def test_registry_modules_beside_the_tool(cloned, registry):
    registry.add()
    cloned.session("install", "acme/trim").passed()
    cloned.verify().only("two-managers", "acme/trim", code=0)


def test_the_hint_for_a_formatter_spares_an_edit_that_was_just_recorded(cloned, git_host):
    cloned.edit(f"{T}/main.nf", "one", "mine")
    git_host.record_diff(cloned, T)
    cloned.edit(f"{T}/environment.yml", "trim=1", "'trim=1'")
    undo(cloned, cloned.verify().only("nf-core-formatting"))
    assert "mine" in cloned.read(f"{T}/main.nf")


@pytest.mark.parametrize("how", ["untracked", "ignored", "removed from the index"])
def test_a_folder_that_is_in_order_only_here(cloned, git_host, monkeypatch, how):
    cloned.edit(f"{T}/main.nf", "one", "mine")
    git_host.record_diff(cloned, T)
    cloned.git("add", "--update" if how != "removed from the index" else ".")
    if how == "ignored":
        cloned.write({".gitignore": "*.diff"})
    elif how != "untracked":
        cloned.git("rm", "--cached", f"{T}/meta.yml")
    monkeypatch.setenv("PRE_COMMIT", "1")
    undo(cloned, cloned.verify().only("nf-core-not-in-git", code=1))


def test_conflict_markers_in_the_diff_and_an_edit_to_a_file_that_it_creates(patched, tool_clone, monkeypatch):
    tool_clone()
    monkeypatch.setenv("PRE_COMMIT", "1")
    patched.write({f"{T}/new.txt": "other"})
    patched.git("add", ".")
    patched.verify().only("nf-core-unrecorded-edit", "by name alone", code=0)
    patched.write({f"{T}/trim.diff": f"<<<<<<< a\n{patched.read(f'{T}/trim.diff')}=======\n>>>>>>> b\n"})
    patched.verify().only("bad-file", "merge-conflict", code=1)


@pytest.mark.parametrize(("original", "lost"), [("a\r\nb\r\nc\r\n", "\r"), ("a\nb  \nc\n", "  ")])
def test_a_diff_that_lost_what_a_removed_line_ended_in(nf_core, git_host, tool_clone, original, lost):
    git_host.publish(T, {"x.txt": original})
    git_host.install(nf_core, T)
    nf_core.write({f"{T}/x.txt": original.replace("b  ", "b").replace("b", "mine")})
    git_host.record_diff(nf_core, T)
    nf_core.write({f"{T}/trim.diff": (nf_core / T / "trim.diff").read_bytes().replace(lost.encode(), b"")})
    tool_clone()
    assert nf_core.verify().rules == ([] if lost == "\r" else ["nf-core-fragile-diff"])


def test_a_deleted_folder_of_scripts_and_a_commit_from_before_scopes(nf_core, git_host, tool_clone):
    git_host.publish(T, {"lib/main.nf": ""})
    git_host.install(nf_core, T)
    git_host.repo.git("mv", T, "modules/trim")
    git_host.repo.commit()
    nf_core.edit("modules.json", *git_host.repo.git("rev-parse", "HEAD~", "HEAD").split())
    tool_clone()
    assert nf_core.verify() == CLEAN
    (nf_core / T / "lib/main.nf").unlink()
    nf_core.verify().only("nf-core-modified", "missing lib/main.nf")


def test_a_folder_that_two_remotes_list(cloned):
    listing = json.loads(cloned.read("modules.json"))
    listing["repos"]["https://git.invalid/x.git"] = next(iter(listing["repos"].values()))
    cloned.write({"modules.json": json.dumps(listing)})
    cloned.verify("--ignore", "nf-core-unverified").only("modules-json", "trim stands twice", code=1)


def test_a_sparse_checkout(cloned):
    cloned.git("sparse-checkout", "set", "--cone", "docs")
    assert (cloned.verify(), cloned.lint().rules) == (CLEAN, ["not-checked"])
