"""`--since`, and what stays strict."""

import json

import pytest

from support import runners
from support.pipeline import HOOKS, Pipeline

OLD = "include { A } from './gone'\nA()\n"
NEW = "include { B } from './lost'\nB()\n"


@pytest.fixture
def branch(pipeline):
    """main has an error, and has mended it since this branch left it."""
    pipeline.write({"old.nf": OLD})
    pipeline.commit()
    pipeline.git("branch", "work")
    pipeline.git("rm", "-q", "old.nf")
    pipeline.commit()
    pipeline.git("checkout", "-q", "work")
    pipeline.write({"README.md": ""})
    pipeline.commit()
    return pipeline


def test_against_the_merge_base(branch):
    assert "old" not in branch.lint().only("missing-file", code=1)
    found = branch.lint("--since", "main").only("missing-file", code=0)
    assert (found["old"], found["severity"]) == (True, "warning")
    assert (
        branch.printed("lint-includes", "--since", "main")
        .passed()
        .out.startswith("[missing-file] 1 old error in other files")
    )
    branch.session("modules", "--since", "main").passed("1 old error in other files")
    assert branch.lint("--since", "main", "--strict").only("missing-file", code=1)["old"]


@pytest.mark.parametrize("how", ["true", "git add .", "git add . && git commit -qm New"])
def test_a_new_error_whether_or_not_it_is_committed(branch, how):
    branch.write({"new.nf": NEW})
    branch.paste(how).passed()
    assert "old.nf" not in branch.session("modules", "-since", "main").failed("new.nf:1").text


def test_sarif_tells_old_from_new_for_warnings_too(branch):
    branch.write({"qc.nf": "include { a } from 'plugin/a'\n"})
    branch.commit()
    branch.write({"new.nf": f"{NEW}include {{ b }} from 'plugin/b'\n"})

    def states(*args):
        results = json.loads(branch.printed("lint-includes", "--format", "sarif", *args).out)["runs"][0]["results"]
        return [(result["level"], result.get("baselineState")) for result in results]

    assert states("--since", "HEAD") == [("error", "new"), ("warning", "new"), *[("warning", "unchanged")] * 2]
    assert {state for _, state in states()} == {None}


@pytest.mark.parametrize("hook", HOOKS[1:])
@pytest.mark.parametrize("ref", ["nowhere", "", "--all", "0" * 40])
def test_a_ref_that_cannot_be_had_fails_a_clean_run(pipeline, hook, ref):
    pipeline.commit()
    pipeline.hook(hook, f"--since={ref}").only("cannot-run", "there is no commit", code=2)


def test_no_repository_and_no_common_history(branch):
    branch.git("checkout", "-q", "--orphan", "apart")
    branch.commit()
    branch.lint("--since", "main").only("cannot-run", "no commit in common", code=2)
    branch.run("rm", "-rf", ".git")
    branch.lint("--since", "main").only("cannot-run", "no git repository", code=2)


def clone_of(branch, tmp_path, monkeypatch, option):
    branch.git("config", "uploadpack.allowFilter", "true")
    branch.git("clone", "-q", option, branch.root.as_uri(), str(tmp_path / "clone"))
    monkeypatch.chdir(tmp_path / "clone")
    return Pipeline(tmp_path / "clone")


def test_the_hint_for_a_shallow_clone(branch, tmp_path, monkeypatch):
    clone = clone_of(branch, tmp_path, monkeypatch, "--depth=1")
    hint = clone.lint("--since", "origin/main").only("cannot-run", "shallow", code=2)["hint"]
    clone.paste(hint.partition(": ")[2]).passed()
    assert clone.lint("--since", "origin/main").code == 0


@pytest.mark.parametrize("option", ["--filter=blob:none", "--filter=tree:0"])
def test_a_partial_clone_fetches_what_differs(branch, tmp_path, monkeypatch, option):
    branch.write({"old.nf": f"\n{OLD}"})
    branch.commit()
    clone = clone_of(branch, tmp_path, monkeypatch, option)
    origin = clone.git("config", "remote.origin.url").strip()
    clone.git("config", "remote.origin.url", str(tmp_path / "nowhere"))
    clone.lint("--since", "origin/main").only("cannot-run", "cannot fetch", code=2)
    clone.git("config", "remote.origin.url", origin)
    clone.run("lint-includes", "--since", "origin/main", NXF_OFFLINE="true").failed("NXF_OFFLINE is true")
    assert clone.lint("--since", "origin/main").code == 0


def test_the_nf_core_tools_folders(nf_core):
    nf_core.edit("modules/nf-core/trim/main.nf", "one", "mine")
    nf_core.commit()
    nf_core.verify("--remote", "--since", "HEAD~").only("nf-core-modified", code=1)
    nf_core.verify("--remote", "--since", "HEAD").only("nf-core-modified", code=0)
    nf_core.session("modules", "--remote", "--since", "HEAD").passed("1 old error")


def test_a_push(branch, tmp_path, monkeypatch):
    runners.install(branch, "pre-commit", monkeypatch, "lint-includes")
    branch.git("init", "-q", "--bare", str(tmp_path / "remote"))
    branch.git("push", "-q", str(tmp_path / "remote"), "work~:refs/heads/work")
    branch.run("pre-commit", "install", "-t", "pre-push").passed()
    branch.run("git", "push", str(tmp_path / "remote"), "work").passed("1 old error")
    branch.write({"new.nf": NEW})
    branch.commit()
    branch.run("git", "push", str(tmp_path / "remote"), "work").failed("new.nf:1:20: error", "1 old error")


@pytest.mark.parametrize("runner", runners.RUNNERS)
def test_under_a_real_runner(branch, runner, monkeypatch):
    runners.install(branch, runner, monkeypatch, "lint-includes")
    branch.run(runner, "run", "--from-ref", "main", "--to-ref", "HEAD").passed("1 old error")
    branch.write({"README.md": "staged"})
    branch.git("add", "--all")
    branch.run(runner, "run", "--all-files").failed("old.nf:1:20: error")
    branch.paste("git commit -m Edit").passed("1 old error")

    branch.paste("git checkout -qb theirs HEAD~").passed()
    branch.write({"new.nf": NEW})
    branch.commit()
    branch.run(runner, "run", "--from-ref", "work", "--to-ref", "HEAD").failed("new.nf:1:20: error", "1 old error")
    branch.paste("git commit --amend -m Again").failed("new.nf:1:20: error", "1 old error")
    branch.paste("git checkout -q work && git merge --no-edit theirs").passed("2 old errors")
