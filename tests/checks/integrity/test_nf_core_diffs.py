"""A .diff that cannot be read, that the nf-core tool will not keep, or that it has dropped."""

import pytest

from support.patch_cases import DIFF, FAR, NEAR, T, patch, set_key
from support.pipeline import CLEAN


@pytest.fixture
def patched(nf_core, git_host, tool_clone):
    tool_clone()
    patch(nf_core, git_host)
    nf_core.commit()
    assert nf_core.verify() == CLEAN
    return nf_core


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be"])
def test_utf_16_is_the_fault_of_the_diff(patched, encoding):
    patched.write({DIFF: patched.read(DIFF).encode(encoding)})
    assert patched.verify().only("bad-file", "UTF-16", "save it as UTF-8", code=1)["path"] == DIFF


def test_so_are_cr_line_ends(patched):
    patched.edit(DIFF, "\n", "\r")
    assert patched.verify().only("bad-file", "CR alone", code=0)["path"] == DIFF


def test_a_commit_that_strips_its_trailing_spaces(patched, monkeypatch):
    patched.edit(DIFF, "\n \n", "\n\n")
    patched.write({".pre-commit-config.yaml": "repos: [{hooks: [{id: trailing-whitespace}]}]"})
    patched.git("add", ".")
    monkeypatch.setenv("PRE_COMMIT", "1")
    patched.printed("verify-checksums").passed("nf-core-fragile-diff", "can no longer apply", r"exclude: \.diff$")


def test_no_key(patched):
    set_key(patched, None)
    patched.verify().only("nf-core-fragile-diff", "the next update deletes trim.diff", "patch trim", code=0)


def test_the_commit_of_an_update_that_deleted_it(patched, git_host, monkeypatch):
    set_key(patched, None)
    patched.commit()
    git_host.publish(T, FAR)
    git_host.install(patched, T)
    patched.git("add", ".")
    monkeypatch.setenv("PRE_COMMIT", "1")
    patched.printed("verify-checksums", "--remote").passed("deleted trim.diff and its edits", "-merge")
    patched.session("patch", "trim", "-merge").passed("over: main.nf")


def test_a_key_that_leads_nowhere(patched):
    set_key(patched, "modules/trim.diff")
    patched.verify().only("nf-core-fragile-diff", "the tool crashes", code=0)
    patched.git("checkout", "HEAD~", "--", f"{T}/main.nf")
    (patched / DIFF).unlink()
    patched.verify().only("modules-json", "will crash in an update", "delete the key", code=0)


def test_files_that_it_creates_or_removes(nf_core, git_host, tool_clone):
    tool_clone()
    patch(nf_core, git_host, {"new.txt": "", "environment.yml": None, "own.config": "", "tests/own": ""})
    nf_core.verify().only("nf-core-fragile-diff", "deletes new.txt and brings back environment.yml:", "-merge", code=0)


def test_an_edit_of_the_diff_is_undone_there(patched):
    patched.edit(DIFF, "// mine", "// slip")
    hint = patched.verify().only("nf-core-stale-diff", code=1)["hint"].partition("to undo it: ")[2]
    patched.paste(hint).passed()
    assert patched.git("status", "--short") == ""


def test_with_no_original_an_update_is_not_undone(nf_core, git_host):
    patch(nf_core, git_host)
    nf_core.commit()
    diff = nf_core.read(DIFF)
    nf_core.edit(f"{T}/main.nf", "// mine", "")
    nf_core.verify().only("nf-core-stale-diff", "git restore")
    git_host.publish(T, NEAR)
    git_host.install(nf_core, T)
    nf_core.write({DIFF: diff})
    assert "git restore" not in nf_core.verify().only("nf-core-stale-diff", "-merge")["hint"]


@pytest.mark.parametrize("key", [DIFF, None])
def test_the_tool_is_asked_to_install_again_only_if_it_would_keep_the_patch(patched, key):
    set_key(patched, key)
    patched.run("rm", "-rf", ".git").passed()
    patched.edit(f"{T}/main.nf", "four", "4")
    assert ("update trim --force" in patched.verify().only("nf-core-modified")["hint"]) == bool(key)


def test_a_binary_file_is_not_sent_to_the_tool(patched):
    patched.write({f"{T}/logo.png": b"\x89PNG"})
    assert "nf-core modules" not in patched.verify().only("nf-core-modified", "cannot record a binary file")["hint"]


def test_an_unknown_commit_moves_nothing(nf_core, git_host, tool_clone):
    right, wrong = git_host.repo.git("rev-parse", "HEAD", "HEAD~").split()
    git_host.publish(T, NEAR)
    tool_clone()
    nf_core.edit("modules.json", right, wrong)
    nf_core.commit()
    nf_core.verify().only("nf-core-unknown-commit", f"set it to {right}")
    nf_core.edit(f"{T}/main.nf", "one", "mine")
    hint = nf_core.verify().only("nf-core-unknown-commit")["hint"]
    nf_core.paste(hint.partition(": ")[2]).passed(right)
