"""What git knows and the work tree does not show: merges, sparse paths, submodules, the committed version."""

import os
import shutil

import pytest

from support import modules
from support.modules import M
from support.pipeline import CLEAN, HOOKS, Pipeline

PATCH = "patches/acme/trim.patch"


@pytest.fixture
def stand_in_git(tmp_path, monkeypatch):
    """Puts a line of shell before the real git."""

    def make(line):
        modules.write_files(tmp_path, {"old/git": f'#!/bin/sh\n{line}\nexec {shutil.which("git")} "$@"\n'})
        (tmp_path / "old/git").chmod(0o755)
        monkeypatch.setenv("PATH", f"{tmp_path / 'old'}{os.pathsep}{os.environ['PATH']}")

    return make


@pytest.mark.parametrize(
    ("variable", "value"),
    [
        ("GIT_LITERAL_PATHSPECS", "1"),
        ("GIT_GLOB_PATHSPECS", "1"),
        ("GIT_ICASE_PATHSPECS", "1"),
        ("GIT_INDEX_FILE", "absent"),
        ("GIT_OBJECT_DIRECTORY", "absent"),
        ("GIT_CONFIG_PARAMETERS", "'log.follow=true' 'color.ui=always' 'diff.relative=true'"),
    ],
)
def test_no_inherited_variable_changes_an_answer(installed, monkeypatch, variable, value):
    installed.include("acme/trim", "./gone")
    installed.edit(f"{M}/main.nf", "one", "mine")
    installed.commit()
    monkeypatch.setenv("PRE_COMMIT", "1")
    expected = installed.lint(), installed.verify()
    monkeypatch.setenv(variable, value)
    assert (installed.lint(), installed.verify()) == expected
    assert [report.rules for report in expected] == [["missing-file"], ["modified-module"]]


@pytest.mark.parametrize("line", ['[ "$1" = ls-files ] && exit 1', '[ "$1" = ls-files ] && kill -9 $$'])
def test_a_git_that_fails_is_no_empty_answer(installed, stand_in_git, line):
    stand_in_git(line)
    installed.lint().only("cannot-run", "git ls-files failed", code=2)


def test_too_old_a_git_is_named(installed, stand_in_git):
    stand_in_git('[ "$1" = --version ] && exec echo git version 1.8.3.1')
    installed.verify().only("cannot-run", "git 1.8 is too old; 2.10 or later", code=2)


@pytest.mark.parametrize("staged", [False, True])
def test_hints_work_with_a_git_that_has_no_restore(installed, stand_in_git, staged):
    stand_in_git('[ "$1" = --version ] && exec echo git version 2.17.1; [ "$1" = restore ] && exit 1')
    installed.edit(f"{M}/main.nf", "one", "mine")
    installed.git("add", M if staged else "main.nf")
    installed.run("sh", "-c", installed.verify().findings[0]["hint"].partition("to undo it: ")[2]).passed()
    assert installed.git("status", "--short") == ""


@pytest.fixture
def merging(installed):
    """Two branches have patched the same line, and a merge has stopped."""
    for branch, word in (("other", "theirs"), ("mine", "ours")):
        installed.git("checkout", "-qb", branch, "main")
        installed.edit(f"{M}/main.nf", "one", word)
        installed.session("patch", "acme/trim").passed()
        installed.commit()
    installed.run("git", "merge", "other").failed("CONFLICT")
    return installed


def test_a_conflict_is_named_and_never_recorded_or_staged(merging):
    for path in (PATCH, f"{M}/main.nf"):
        assert merging.verify().only("bad-file", "merge-conflict", code=1)["path"] == path
        before = merging.snapshot()
        merging.session("patch", "acme/trim").failed("merge-conflict")
        assert merging.snapshot() == before
        assert "git add" not in merging.sync().text + merging.lint().text
        merging.git("checkout", "--ours", path)
    merging.write({"main.nf.orig": "x", "main.nf.rej": "x"}, M)
    merging.session("patch", "acme/trim").passed("delete them: main.nf.orig, main.nf.rej")
    assert ".orig" not in merging.read(PATCH)


def test_a_patch_and_an_update_meet_in_a_clean_rebase(installed, registry):
    files = modules.process(version="2.0.0")
    registry.add(version="2.0.0", files=files | {"main.nf": files["main.nf"].replace("three", "3")})
    installed.git("checkout", "-qb", "mine")
    installed.edit(f"{M}/main.nf", "one", "mine")
    installed.session("patch", "acme/trim").passed()
    installed.commit()
    installed.git("checkout", "-q", "main")
    installed.session("update").passed()
    installed.commit()
    installed.git("rebase", "-q", "main", "mine")
    finding = installed.verify().only("modified-module", "has moved on to 2.0.0", "made for 1.0.0", code=1)
    installed.run("sh", "-c", finding["hint"].partition(": ")[2]).passed()
    assert (installed.verify(), "Version: 2.0.0" in installed.read(PATCH)) == (CLEAN, True)


@pytest.mark.parametrize("command", [["git", "rm", "-rq", M], ["rm", "-r", "modules"]])
def test_a_deleted_module_comes_back_as_git_has_it(installed, registry, command):
    registry.add(version="2.0.0")
    installed.run(*command).passed()
    installed.sync()
    assert installed.version() == "1.0.0"


def test_a_sparse_checkout_passes_and_installs_nothing(installed, registry, monkeypatch):
    registry.add(version="2.0.0")
    installed.write({"docs/a.md": ""})
    installed.commit()
    installed.git("sparse-checkout", "set", "--cone", "docs")
    monkeypatch.setenv("PRE_COMMIT", "1")
    assert [installed.hook(hook) for hook in HOOKS[:3]] == [CLEAN] * 3
    installed.lint().only("not-checked", "1 include", "sparse", code=0)
    assert (registry.requests, (installed / "modules").exists()) == ([], False)


def test_a_submodule_that_is_not_checked_out(pipeline, tmp_path):
    library = Pipeline(tmp_path / "library")
    library.write({"a.nf": "process A {}"})
    library.git("init", "-q")
    library.commit()
    pipeline.git("-c", "protocol.file.allow=always", "submodule", "add", "-q", str(library.root), "external/lib")
    (pipeline / "linked").symlink_to("external/lib")
    pipeline.write({"main.nf": "include { A } from './external/lib/a'\ninclude { A as B } from './linked/a'\nA(); B()"})
    pipeline.commit()
    assert pipeline.lint() == CLEAN
    pipeline.git("submodule", "--quiet", "deinit", "-f", "external/lib")
    finding = pipeline.lint().only("absent-submodule", "2 includes", "git submodule update --init", code=0)
    pipeline.run("sh", "-c", finding["hint"]).passed()
    assert pipeline.lint() == CLEAN


def test_a_git_lfs_pointer_is_named(installed):
    installed.write({f"{M}/logo.png": f"version https://git-lfs.github.com/spec/v1\noid sha256:{'0' * 64}\nsize 4\n"})
    installed.verify().only("lfs-pointer", "logo.png", "git lfs pull", code=1)
