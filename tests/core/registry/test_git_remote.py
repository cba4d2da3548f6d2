"""`--remote` against a git host on loopback."""

import shutil

import pytest

from nf_module_hooks.core.registry import git_remote
from support.git_host import nf_core_module
from support.pipeline import CLEAN

T = "modules/nf-core/trim"


def cached(pipeline, tmp_path):
    [store] = (tmp_path / "cache/git").iterdir()
    return pipeline.git(
        "-C", str(store), "cat-file", "--batch-all-objects", "--batch-check=%(objectname) %(objecttype)"
    )


def test_little_is_fetched_and_later_runs_are_offline(nf_core, git_host, tmp_path):
    assert nf_core.verify("--remote") == CLEAN
    held = cached(nf_core, tmp_path)
    assert "blob" not in held
    assert [
        git_host.repo.git("rev-parse", f"HEAD:{path}").strip() in held
        for path in (T, f"{T}/tests", "modules/nf-core/other")
    ] == [True, False, False]
    git_host.requests.clear()
    assert nf_core.verify() == nf_core.verify("--remote") == CLEAN
    nf_core.edit(f"{T}/main.nf", "two", "2")
    assert nf_core.verify().only("nf-core-modified")["line"] == 13
    assert git_host.requests == []


def test_a_later_commit_is_fetched_when_it_is_needed(nf_core, git_host):
    nf_core.verify("--remote")
    git_host.publish(T, nf_core_module(version="2.0.0"))
    git_host.install(nf_core, T)
    nf_core.verify().only("nf-core-unverified")
    assert nf_core.verify("--remote") == nf_core.verify() == CLEAN


@pytest.mark.parametrize(
    "limit", ["uploadpack.allowFilter", "uploadpackfilter.tree.allow", "uploadpackfilter.allow", "old protocol"]
)
def test_hosts_that_offer_less(nf_core, git_host, limit):
    if limit == "old protocol":
        git_host.fault = limit
    else:
        git_host.repo.git("config", limit, "false")
    assert nf_core.verify("--remote") == nf_core.verify() == CLEAN


@pytest.mark.parametrize("scheme", ["", "file://"])
def test_a_local_repository(nf_core, git_host, scheme):
    nf_core.edit("modules.json", git_host.url, f"{scheme}{git_host.repo.root}")
    assert nf_core.verify("--remote") == CLEAN


def test_ssh_with_the_users_own_command(nf_core, git_host, tmp_path, monkeypatch):
    """The command only runs git here, and takes note that it has no terminal to prompt at."""
    stand_in = tmp_path / "ssh"
    stand_in.write_text(
        f'#!/bin/sh\n(: </dev/tty) 2>/dev/null && exit 1\nfor last; do :; done\ncd "{tmp_path}/host"\neval "$last"\n'
    )
    stand_in.chmod(0o755)
    monkeypatch.setenv("GIT_SSH_COMMAND", str(stand_in))
    nf_core.edit("modules.json", git_host.url, "git@host.invalid:nf-core/modules.git")
    assert nf_core.verify("--remote") == CLEAN


@pytest.mark.parametrize(
    ("fault", "words"), [("cut", "cannot fetch"), ("hang", "took more than"), ("login", "prompts disabled")]
)
def test_a_fetch_that_fails_claims_nothing_and_spoils_nothing(nf_core, git_host, monkeypatch, tmp_path, fault, words):
    monkeypatch.setenv("GIT_ASKPASS", f"touch {tmp_path}/prompted")
    git_host.fault = fault
    with monkeypatch.context() as patch:
        patch.setattr(git_remote, "SECONDS", 0.5 if fault == "hang" else 60)
        nf_core.verify("--remote").only("cannot-run", words, code=2)
    nf_core.verify().only("nf-core-unverified")
    git_host.fault = None
    assert (nf_core.verify("--remote"), (tmp_path / "prompted").exists()) == (CLEAN, False)


def test_the_users_own_credentials(nf_core, git_host, tmp_path, monkeypatch):
    git_host.fault = "login"
    (tmp_path / "gitconfig").write_text(
        '[credential]\nhelper = "!f() { echo username=me; echo password=secret; }; f"\n'
    )
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(tmp_path / "gitconfig"))
    assert nf_core.verify("--remote") == CLEAN


def test_a_commit_that_the_host_serves_and_the_branch_lacks(nf_core, git_host, tmp_path):
    git_host.repo.git("checkout", "-qb", "fork")
    commit = git_host.publish(T, nf_core_module(version="evil"))
    git_host.install(nf_core, T)
    nf_core.verify("--remote").only("nf-core-unknown-commit", "is not on the branch master", code=1)
    assert commit not in cached(nf_core, tmp_path)
    nf_core.edit("modules.json", commit, "1" * 40)
    nf_core.verify("--remote").only("nf-core-unknown-commit", code=1)
    nf_core.edit("modules.json", '"master"', '"gone"')
    nf_core.verify("--remote").only("nf-core-unknown-commit", "branch gone", code=1)


@pytest.mark.parametrize(
    "url",
    [
        "ext::sh -c touch% ran",
        "fd::0",
        "--upload-pack=touch ran:x",
        "ssh://-oProxyCommand=touch/x",
        "host.invalid:-x",
        "git://host.invalid/x",
        "http://host.invalid/x",
        "http://127.0.0.1:1@host.invalid/x",
        "https://host.invalid/x\\ny",
        "./brought",
        "file://ROOT/brought",
    ],
)
def test_nothing_is_fetched_from_other_kinds_of_remote(nf_core, git_host, tmp_path, monkeypatch, url):
    monkeypatch.setattr(git_remote, "_run", lambda *args: pytest.fail("git was asked to fetch"))
    shutil.copytree(git_host.repo / ".git", nf_core / "brought.git")
    nf_core.edit("modules.json", git_host.url, url.replace("ROOT", str(nf_core.root)))
    nf_core.verify("--remote").only("blocked", "nothing is fetched", code=1)
    assert not (tmp_path / "cache").exists()


@pytest.mark.parametrize(
    ("key", "value"), [("branch", "--upload-pack=x"), ("branch", "a:../../b"), ("git_sha", "HEAD")]
)
def test_no_value_passes_as_an_option_or_a_path(nf_core, git_host, key, value):
    nf_core.edit("modules.json", f'"{key}": "', f'"{key}": "{value}", "was": "')
    nf_core.verify("--remote").only("modules-json", f"no valid {key}", code=1)
    assert git_host.requests == []


def test_nxf_offline(nf_core, git_host, monkeypatch):
    monkeypatch.setenv("NXF_OFFLINE", "true")
    nf_core.verify("--remote").only("cannot-run", "NXF_OFFLINE", code=2)
    assert git_host.requests == []
