"""Each hint that takes a change back works, and keeps what it overwrites."""

import re
import shutil

import pytest

from support import modules, runners
from support.git_host import nf_core_module
from support.modules import M
from support.pipeline import CLEAN, Pipeline

T = "modules/nf-core/trim"
PRETTIER = "repos:\n- repo: local\n  hooks:\n  - id: prettier\n"


@pytest.fixture(params=[M, T])
def folder(request, tool_clone):
    """Of a module from a registry, or of the nf-core tool. Either is in `pipeline`, and committed."""
    request.getfixturevalue("installed" if request.param == M else "nf_core")
    if request.param == T:
        tool_clone()
    return request.param


def command(text):
    return re.search(r"mkdir (?:\\\n|.)*", re.sub(r"\x1b\[[\d;]*m", "", text))[0]


def kept(pipeline):
    paths = (path for place in (pipeline / ".git").glob("kept-*") for path in place.rglob("*") if path.is_file())
    return "".join(path.read_text() for path in paths)


@pytest.mark.parametrize("runner", runners.RUNNERS)
def test_edits_that_the_runner_hides_survive(pipeline, folder, runner, monkeypatch):
    runners.install(pipeline, runner, monkeypatch, "verify-checksums")
    pipeline.edit(f"{folder}/main.nf", "one\n", "one  \n")
    pipeline.git("add", folder)
    pipeline.edit(f"{folder}/main.nf", "one  \n", "hidden\n")
    pipeline.edit(f"{folder}/environment.yml", "trim=1", "elsewhere")
    pipeline.paste("echo >new && git add -N new").passed()
    hint = command(pipeline.paste("git commit -m Edit").failed("formatting", "main.nf").text)
    assert "environment.yml" not in hint
    pipeline.paste(hint).passed()
    assert pipeline.git("status", "--short") == f" M {folder}/environment.yml\n A new\n"
    assert ("echo hidden" in kept(pipeline), "+    echo one  \n" in kept(pipeline)) == (True, True)


def test_a_hint_that_is_pasted_twice_overwrites_nothing(pipeline, folder):
    pipeline.edit(f"{folder}/main.nf", "one", "first")
    hint = command(pipeline.verify().text)
    pipeline.paste(hint).passed()
    pipeline.edit(f"{folder}/main.nf", "one", "second")
    pipeline.paste(hint).failed()
    pipeline.paste(command(pipeline.verify().text)).passed()
    assert (pipeline.verify(), "first" in kept(pipeline), "second" in kept(pipeline)) == (CLEAN, True, True)


@pytest.mark.parametrize("state", ["unstaged", "staged", "committed"])
def test_files_of_one_name_and_added_ones(pipeline, folder, state):
    pipeline.write({"environment.yml": "top", "deep/environment.yml": "deep", "logo.bin": "\0logo"}, folder)
    pipeline.paste({"unstaged": "true", "staged": "git add .", "committed": "git add . && git commit -m X"}[state])
    pipeline.paste(command(pipeline.verify().text)).passed()
    assert pipeline.verify() == CLEAN
    assert pipeline.git("status", "--short", *(["-uno"] * (state == "committed"))).count("\n") == 3 * (
        state == "committed"
    )
    assert all(text in kept(pipeline) for text in ("top", "deep", "logo"))


def test_a_wrapped_hint_stays_one_command(pipeline, folder):
    pipeline.edit(f"{folder}/main.nf", "one", "mine")
    pipeline.paste(command(pipeline.at_terminal("verify-checksums"))).passed()
    assert (pipeline.verify(), "mine" in kept(pipeline)) == (CLEAN, True)


def test_a_stray_may_be_the_only_copy(pipeline, folder):
    pipeline.write({f"{folder}/.main.nf.swp": "unsaved"})
    pipeline.git("add", ".")
    pipeline.paste(pipeline.verify().findings[0]["hint"]).passed()
    assert (pipeline.git("status", "--short"), kept(pipeline)) == ("", "unsaved")


def test_a_deleted_dependency_comes_back_with_its_record(pipeline, registry):
    registry.add()
    registry.add("acme/clean", files=modules.workflow("acme/clean", "1.0.0", "acme/trim@1.0.0"))
    pipeline.session("install", "acme/clean").passed()
    pipeline.commit()
    shutil.rmtree(pipeline / "modules/acme/clean/modules")
    pipeline.paste(pipeline.verify().text.partition("to undo it: ")[2]).passed()
    assert pipeline.git("status", "--short") == ""


@pytest.mark.parametrize(
    ("start", "name"),
    [("git merge --no-commit --no-ff theirs", "merge"), ("git cherry-pick -n theirs", "cherry-pick")],
)
def test_what_the_other_side_brings_is_not_undone(pipeline, folder, start, name):
    pipeline.git("checkout", "-qb", "theirs")
    pipeline.edit(f"{folder}/main.nf", "one", "theirs")
    pipeline.commit()
    pipeline.paste(f"git checkout -q main && {start}").passed()
    assert pipeline.verify().text.endswith(f"to undo it: first finish the {name}")


@pytest.mark.parametrize("attributes", [False, True])
def test_a_clone_with_autocrlf_gets_its_line_ends_back(pipeline, folder, tmp_path, monkeypatch, attributes):
    pipeline.git("clone", "-q", "-c", "core.autocrlf=true", ".", str(tmp_path / "clone"))
    clone = Pipeline(tmp_path / "clone")
    monkeypatch.chdir(clone.root)
    [finding] = clone.verify().findings
    if attributes:
        clone.write({".git/info/attributes": finding["hint"].splitlines()[0].partition(": ")[2]})
    clone.paste(command(finding["hint"])).passed()
    assert (clone / folder / "main.nf").read_bytes() == (pipeline / folder / "main.nf").read_bytes()
    assert (clone.verify(), clone.git("diff", "--name-only", f"{folder}/main.nf")) == (CLEAN, "")


@pytest.mark.parametrize(
    ("files", "name", "blamed"),
    [
        ({}, "environment.yml", False),
        ({".pre-commit-config.yaml": PRETTIER}, "environment.yml", True),
        ({".pre-commit-config.yaml": PRETTIER}, "main.nf", False),
        ({".pre-commit-config.yaml": PRETTIER, ".prettierignore": "modules/\n"}, "environment.yml", False),
        ({".pre-commit-config.yaml": PRETTIER + "    exclude: ^modules/\n"}, "environment.yml", False),
        ({".pre-commit-config.yaml": PRETTIER + "    exclude: (\n"}, "environment.yml", False),
        ({".pre-commit-config.yaml": PRETTIER.replace("prettier", "check-yaml")}, "environment.yml", False),
        ({".pre-commit-config.yaml": PRETTIER.replace("prettier", "end-of-file-fixer")}, "main.nf", True),
    ],
)
def test_only_a_formatter_that_is_set_up_for_the_file_is_blamed(pipeline, folder, files, name, blamed):
    pipeline.write(files | {f"{folder}/{name}": pipeline.read(f"{folder}/{name}") + "\n"})
    [finding] = pipeline.verify().findings
    assert "formatting" in finding["rule"]
    assert ("exclude:" in finding["hint"], "to keep the change" in finding["hint"]) == (blamed, not blamed)


def test_an_added_comment_is_an_edit(pipeline, folder):
    pipeline.write({".pre-commit-config.yaml": PRETTIER})
    pipeline.edit(f"{folder}/environment.yml", "trim=1", "trim=1 # do not raise")
    [finding] = pipeline.verify().findings
    assert "modified" in finding["rule"]


def test_a_treeless_clone_with_its_origin_out_of_reach(pipeline, folder, tmp_path, monkeypatch, git_host):
    for number in "12":
        pipeline.edit(f"{folder}/main.nf", "echo", f"echo {number}")
        pipeline.commit()
    pipeline.git("config", "uploadpack.allowFilter", "true")
    pipeline.git("clone", "-q", "--filter=tree:0", pipeline.root.as_uri(), str(tmp_path / "clone"))
    clone = Pipeline(tmp_path / "clone")
    clone.git("remote", "set-url", "origin", git_host.url.replace("modules.git", "gone.git"))
    monkeypatch.chdir(clone.root)
    report = clone.verify()
    assert (report.code, "changed main.nf" in report.text, git_host.requests) == (1, True, [])


def test_a_remote_that_uses_sha256(pipeline, git_host):
    shutil.rmtree(git_host.repo / ".git")
    git_host.repo.git("init", "-qb", "master", "--object-format=sha256")
    git_host.repo.git("config", "uploadpack.allowFilter", "true")
    assert len(git_host.publish(T, nf_core_module())) == 64
    git_host.install(pipeline, T)
    assert pipeline.verify("--remote") == pipeline.verify() == CLEAN
    pipeline.edit(f"{T}/main.nf", "two", "2")
    assert pipeline.verify("--remote").only("nf-core-modified")["line"] == 13
