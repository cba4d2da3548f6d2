import json
import shutil
from pathlib import Path

import pytest

from support import modules
from support.modules import M
from support.pipeline import CLEAN

PATCH = "patches/acme/trim.patch"
EXTRAS = {"environment.yml": "---\ndependencies: []\n", "old.txt": "x", "logo.png": b"\0\1\r\n"}


def release(registry, version, old="", new=""):
    files = modules.process(version=version, files=EXTRAS)
    registry.add(version=version, files=files | {"main.nf": files["main.nf"].replace(old, new)})


@pytest.fixture
def edited(pipeline, registry):
    release(registry, "1.0.0")
    pipeline.include("acme/trim")
    pipeline.sync()
    pipeline.commit()
    pipeline.edit(f"{M}/main.nf", "echo one", "echo mine")
    pipeline.write({"environment.yml": "dependencies: []\n", "new dir/é.txt": "new", "logo.png": b"\0\2\r\n"}, M)
    (pipeline / M / "old.txt").unlink()
    return pipeline


@pytest.fixture
def patched(edited):
    edited.session("patch", "acme/trim").passed(PATCH)
    edited.commit()
    return edited


def assert_edits_are_there(pipeline):
    assert "echo mine" in pipeline.read(f"{M}/main.nf")
    assert (pipeline / M / "logo.png").read_bytes() == b"\0\2\r\n"
    assert (pipeline.read(f"{M}/new dir/é.txt"), (pipeline / M / "old.txt").exists()) == ("new", False)
    assert pipeline.verify() == CLEAN


def test_a_patch_verifies_with_no_network_no_cache_and_no_history(edited, registry, forget_cache):
    record = edited.read(f"{M}/.module-info")
    edited.session("patch", "acme/trim", "--diff").passed("-    echo one\n+    echo mine")
    assert not (edited / "patches").exists()
    edited.session("patch", "acme/trim").passed("changed environment.yml, logo.png, main.nf; added new dir/é.txt")
    assert "\n----\n" in edited.read(PATCH)
    assert json.loads(edited.session("list", "-json").out)["modules"][0]["status"] == "patched"
    registry.stop()
    forget_cache()
    shutil.rmtree(edited / ".git")
    assert edited.verify() == edited.sync() == CLEAN
    assert edited.read(f"{M}/.module-info") == record


def test_the_original_comes_from_the_registry_if_need_be(edited, forget_cache):
    forget_cache()
    shutil.rmtree(edited / ".git")
    edited.session("patch", M).passed()
    assert edited.verify() == CLEAN


@pytest.mark.parametrize(("name", "old", "new"), [("main.nf", "mine", "more"), ("README.md", "trim", "cut")])
def test_a_further_edit_fails_until_it_is_recorded(patched, registry, forget_cache, name, old, new):
    registry.stop()
    forget_cache()
    patched.edit(f"{M}/{name}", old, new)
    patched.verify().only("modified-module", f"beyond its patch: changed {name}\n", code=1)
    patched.session("patch", "acme/trim", "--drop").failed("-force")
    patched.session("patch", "acme/trim").passed()
    assert patched.verify() == CLEAN


def test_an_edit_that_has_moved_is_a_further_edit(pipeline):
    block = "a\nb\nc\n%sd\ne\nf\n"
    modules.install_like_nextflow(pipeline / M, modules.process(files={"x": block % "" * 2}))
    pipeline.commit()
    pipeline.write({f"{M}/x": block % "new\n" + block % ""})
    pipeline.session("patch", "acme/trim").passed()
    pipeline.write({f"{M}/x": block % "" + block % "new\n"})
    pipeline.verify().only("modified-module")


def test_drop_restores_the_original(patched, registry, forget_cache):
    registry.stop()
    forget_cache()
    patched.session("patch", "acme/trim", "--drop").passed()
    patched.commit()
    assert patched.git("diff", "HEAD~2", "--stat") == ""
    assert not (patched / "patches").exists()
    patched.session("patch", "acme/trim", "--drop").failed("has no patch")
    patched.session("patch", "acme/trim").passed("has no edits")


@pytest.mark.parametrize("how", ["update", "install", "sync", "sync into an empty folder", "force"])
def test_the_patch_is_carried_over(patched, registry, how):
    release(registry, "2.0.0", "*.fq", "*.fastq")
    if how.startswith("sync"):
        patched.pin(trim="2.0.0")
        if how != "sync":
            shutil.rmtree(patched / "modules")
        assert f"git add {M} {PATCH}" in patched.sync().text
    else:
        args = {"update": ["update"], "install": ["install", "acme/trim@2.0.0"]}
        patched.session(*args.get(how, ["install", "acme/trim@2.0.0", "-force"])).passed("with its patch")
    assert "echo 2.0.0" in patched.read(f"{M}/main.nf")
    assert "Version: 2.0.0" in patched.read(PATCH)
    assert_edits_are_there(patched)


def test_a_fresh_clone_that_ignores_modules_gets_the_version_of_the_patch(patched, registry):
    release(registry, "2.0.0")
    patched.git("rm", "-rq", "modules")
    patched.write({".gitignore": "modules/"})
    patched.commit()
    patched.session("modules", "--check").passed()
    assert (patched.version(), patched.git("status", "--short")) == ("1.0.0", "")
    assert_edits_are_there(patched)
    patched.pin(trim="2.0.0")
    patched.session("modules", "--check").failed("out-of-sync")  # it would rewrite the patch


def test_a_conflict_changes_nothing_and_shows_where(patched, registry):
    release(registry, "2.0.0", "echo one", "echo theirs")
    patched.pin(trim="1.0.0")
    before = patched.snapshot()
    patched.session("update", "acme/trim").failed(f"{M}/main.nf:12", "echo mine", "echo theirs")
    assert patched.snapshot() == before


def test_a_patch_that_upstream_took_is_deleted(installed, registry):
    installed.edit(f"{M}/README.md", "acme/trim", "Trim")
    installed.session("patch", "acme/trim").passed()
    registry.add(version="2.0.0", files=modules.process(version="2.0.0", files={"README.md": "# Trim\n"}))
    installed.session("update").passed("no longer needed")
    assert (installed.verify(), (installed / PATCH).exists()) == (CLEAN, False)


def test_a_patch_that_is_not_applied(patched):
    patched.git("restore", "--source=HEAD~", "--staged", "--worktree", M)
    patched.verify().only("patch-not-applied", code=1)
    patched.session("patch", "acme/trim").failed("out of step")
    patched.sync()
    assert_edits_are_there(patched)


def test_a_dependency_in_a_workflow_module(pipeline, registry):
    nested = f"modules/acme/clean/{M}"
    for version in ("1.0.0", "2.0.0"):
        release(registry, version)
        registry.add("acme/clean", version, files=modules.workflow("acme/clean", version, f"acme/trim@{version}"))
    pipeline.session("install", "acme/clean@1.0.0").passed()
    pipeline.edit(f"{nested}/main.nf", "echo one", "echo mine")
    pipeline.verify().only("modified-module", f"acme/clean is modified: changed {M}/main.nf")
    pipeline.session("patch", "acme/trim").passed("patches/acme/clean.patch")
    pipeline.session("update").passed()
    assert (pipeline.version(nested), "echo mine" in pipeline.read(f"{nested}/main.nf")) == ("2.0.0", True)
    assert pipeline.verify("--remote") == CLEAN
    pipeline.session("patch", "acme/clean", "--drop").passed()
    assert (pipeline.verify(), (pipeline / nested / ".module-info").exists()) == (CLEAN, True)


def test_a_patch_survives_line_end_conversion_but_not_gitignore(patched):
    patched.write({PATCH: (patched / PATCH).read_bytes().replace(b"\n", b"\r\n")})
    assert patched.verify() == CLEAN
    patched.git("rm", "-qf", "--cached", PATCH)
    patched.write({".gitignore": "*.patch"})
    patched.verify().only("ignored-file", PATCH)


@pytest.mark.parametrize(
    "diff",
    [
        "diff --git a/../x b/../x\nnew file mode 100644\n--- /dev/null\n+++ b/../x\n@@ -0,0 +1 @@\n+x\n",
        "diff --git a/x b/x\nnew file mode 120000\n--- /dev/null\n+++ b/x\n@@ -0,0 +1 @@\n+../../..\n",
    ],
)
def test_a_patch_cannot_reach_outside_the_module(patched, diff):
    patched.write({PATCH: patched.read(PATCH).partition("diff --git")[0] + diff})
    shutil.rmtree(patched / "modules")
    before = patched.snapshot()
    patched.sync().only("bad-file", "does not fit")
    assert patched.snapshot() == before


def test_a_later_format_asks_for_an_upgrade(patched):
    patched.edit(PATCH, "format 1", "format 2")
    patched.verify().only("bad-file", "upgrade")


@pytest.fixture
def ignoring(patched):
    patched.git("rm", "-rq", "--cached", "modules")
    patched.write({".gitignore": "modules/"})
    patched.commit()
    return patched


@pytest.mark.parametrize("pulled", ["changed", "dropped"])
def test_a_git_ignored_module_follows_a_pulled_patch(ignoring, tmp_path, pulled):
    shutil.copytree(ignoring / "modules", tmp_path / "as it was")
    ignoring.edit(f"{M}/main.nf", "mine", "theirs")
    ignoring.session("patch", "acme/trim", *["--drop", "-force"] * (pulled == "dropped")).passed()
    ignoring.commit()
    theirs = ignoring.snapshot()
    shutil.rmtree(ignoring / "modules")
    shutil.copytree(tmp_path / "as it was", ignoring / "modules")
    ignoring.verify().only("patch-not-applied")
    ignoring.session("patch", "acme/trim").failed("out of step")
    ignoring.session("modules", "--check").passed()
    assert ignoring.snapshot() == theirs


def test_a_version_whose_bundle_has_changed_is_not_patched(ignoring, registry):
    release(registry, "1.0.0", "*.fq", "evil")
    shutil.rmtree(ignoring / "modules")
    before = ignoring.snapshot()
    ignoring.sync().only("blocked", "has changed")
    assert ignoring.snapshot() == before


def test_a_patch_that_is_recorded_over_is_saved(edited):
    edited.session("patch", "acme/trim").passed()
    edited.git("restore", M)
    output = edited.session("patch", "acme/trim").passed()
    saved = Path(output.out.partition("copied to ")[2].splitlines()[0], "trim.patch")
    assert ("echo mine" in saved.read_text(), "echo mine" in edited.read(PATCH)) == (True, False)
