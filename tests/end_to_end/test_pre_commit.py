"""Real commits, through real pre-commit and prek, with the hooks installed from a local git URL."""

import json
import re
import shutil
import textwrap

import pytest
import yaml

from support import modules
from support.modules import M
from support.pipeline import ROOT, Pipeline


@pytest.fixture(params=["pre-commit", "prek"])
def runner(request):
    return request.param


@pytest.fixture
def hooked(runner, pipeline, registry, checkout, offline_pip, tmp_path_factory, monkeypatch):
    home = str(tmp_path_factory.getbasetemp() / runner)
    uv = {"UV_OFFLINE": "1", "UV_NO_CONFIG": "1", "UV_FIND_LINKS": offline_pip["PIP_FIND_LINKS"]}
    for name, value in (offline_pip | uv | {"PRE_COMMIT_HOME": home, "PREK_HOME": home}).items():
        monkeypatch.setenv(name, value)
    source = {"repo": checkout.root.as_uri(), "rev": checkout.git("rev-parse", "HEAD").strip()}
    config = yaml.safe_load(textwrap.dedent((ROOT / "README.md").read_text().split("```yaml\n")[1].split("```")[0]))
    config["repos"][0] |= source
    pipeline.write({".pre-commit-config.yaml": json.dumps(config)})
    pipeline.run(runner, "install", "--install-hooks").passed()
    registry.add()
    return pipeline


@pytest.fixture
def committed(hooked):
    hooked.include("acme/trim")
    hooked.sync()
    hooked.commit()
    return hooked


def commit(pipeline, *options):
    return pipeline.run("git", "commit", "-m", "A change", *options)


def test_a_new_include_in_the_first_commit(hooked, registry):
    hooked.include("acme/trim")
    hooked.git("add", "--all")
    commit(hooked).failed("installed acme/trim 1.0.0", f"git add {M}")
    commit(hooked).failed(f"git add {M}")
    hooked.git("add", M)
    assert commit(hooked).passed().text.count("Passed") == 4
    assert (hooked.git("status", "--short"), len(registry.store.requests)) == ("", 1)
    hooked.edit(f"{M}/main.nf", "one", "mine")
    commit(hooked, "-a").failed("acme/trim is modified: changed main.nf", "git restore --source=")


def test_with_the_readme_s_set_up_a_merge_without_a_conflict_is_checked(committed):
    committed.git("checkout", "-qb", "theirs")
    committed.edit(f"{M}/main.nf", "one", "theirs")
    commit(committed, "-a", "--no-verify").passed()
    committed.git("checkout", "-q", "-")
    committed.run("git", "merge", "--no-ff", "--no-edit", "theirs").failed("acme/trim is modified")


def test_a_commit_that_only_deletes_or_renames_is_blocked(committed):
    committed.git("rm", "-q", f"{M}/main.nf")
    commit(committed).failed("corrupted")
    committed.git("reset", "-q", "--hard")
    committed.write({"lib/a.nf": "process A {}", "qc.nf": "include { A } from './lib/a'\nA()"})
    committed.commit()
    committed.git("mv", "lib/a.nf", "lib/b.nf")
    commit(committed).failed("qc.nf:1:20: error [missing-file]")


def test_modules_that_git_ignores(hooked):
    hooked.write({".gitignore": "modules/\n"})
    hooked.include("acme/trim")
    hooked.git("add", "--all")
    commit(hooked).passed()
    assert hooked.version() == "1.0.0"


def test_a_file_of_a_module_that_git_ignores(hooked, registry):
    registry.add(files=modules.process(files={"data/x.txt": "x"}))
    hooked.write({".gitignore": "data/\n"})
    hooked.include("acme/trim")
    hooked.sync()
    hooked.git("add", "--all")
    commit(hooked).failed(f"{M}/data/x.txt", "fresh clone")


@pytest.mark.parametrize("line", ["echo one", "echo 1.0.0"])
@pytest.mark.parametrize("pin", ["1.0.0", "2.0.0"])
def test_an_unstaged_edit_survives(committed, registry, pin, line):
    registry.add(version="2.0.0")
    committed.pin(trim=pin)
    committed.git("add", "--all")
    committed.edit(f"{M}/main.nf", line, "echo mine")
    assert commit(committed).code == (pin != "1.0.0")
    assert "echo mine" in committed.read(f"{M}/main.nf")


def test_commit_all_from_a_linked_worktree_keeps_the_index(committed, registry, tmp_path):
    registry.add("acme/sort")
    committed.git("worktree", "add", "-q", str(tmp_path / "linked"))
    linked = Pipeline(tmp_path / "linked")
    linked.include("acme/trim", "acme/sort")
    linked.edit(f"{M}/main.nf", "one", "mine")
    linked.nox("modules-patch", "acme/trim").passed()
    commit(linked, "-a").failed("git add modules/acme/sort", "git add patches/acme/trim.patch")
    linked.git("add", "modules/acme/sort", "patches")
    commit(linked, "-a").passed()
    assert linked.git("status", "--short") == committed.git("status", "--short") == ""


def test_thousands_of_files_and_two_pipelines_give_one_message_a_module(hooked, registry):
    hooked.write({f"assets/{'long-name-' * 6}{number}.txt": "" for number in range(3000)})
    for name in "ab":
        hooked.write({"nextflow.config": hooked.read("nextflow.config")}, f"pipes/{name}")
        hooked.include("acme/trim", under=f"pipes/{name}")
    hooked.git("add", "--all")
    output = commit(hooked).failed(f"git add pipes/a/{M}", f"git add pipes/b/{M}")
    assert (output.text.count("[installed]"), output.text.count("[not-staged]")) == (2, 2)
    assert len(registry.store.requests) == 1


def test_no_network(runner, committed, registry, forget_cache):
    registry.stop()
    forget_cache()
    committed.run(runner, "run", "--all-files").passed()
    shutil.rmtree(committed / "modules")
    commit(committed, "-a").failed("the connection was refused")


def test_a_commit_as_magit_makes_it(committed):
    committed.include("acme/trim", "./gone")
    committed.run("git", "--literal-pathspecs", "commit", "-am", "A change").failed("missing-file")


def test_an_edit_to_a_folder_of_the_nf_core_tool(nf_core, hooked, tool_clone):
    tool_clone()
    hooked.commit()
    for name in ("main.nf", "meta.yml", "environment.yml", "templates/deep/x.py"):
        path = f"modules/nf-core/trim/{name}"
        hooked.write({path: hooked.read(path) + ("// mine\n" if name == "main.nf" else "mine: 1\n")})
        commit(hooked, "-a").failed("nf-core-modified", f"changed {name}")
        hooked.git("checkout", ".")


def test_a_warning_is_seen_and_a_clean_hook_is_silent(committed):
    committed.write({"qc.nf": "include { TRIM } from 'acme/trim'\n"})
    committed.git("add", "qc.nf")
    assert "no findings" not in commit(committed).passed("qc.nf:1:11: warning [unused-include]").text
    assert "qc.nf" not in commit(committed, "--allow-empty").passed("1 warning in other files").text


@pytest.mark.parametrize("start", ["git restore", "nox -f"])
def test_a_hint_works_in_the_subfolder_that_the_commit_was_made_from(committed, start):
    committed.edit(f"{M}/main.nf", "one", "mine")
    text = committed.paste("git commit -am Edit", "modules/acme").failed().text
    committed.paste(re.search(f"{start}.*", text)[0], "modules/acme").passed()
    committed.paste("git add :/ && git commit --allow-empty -m Edit", "modules/acme").passed()
