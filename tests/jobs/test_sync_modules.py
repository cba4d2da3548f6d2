import hashlib
import json
import os
import shutil

import javaproperties
import pytest

from support import modules
from support.modules import M, nextflow_checksum
from support.pipeline import CLEAN


def record(pipeline, folder=M):
    return javaproperties.loads(pipeline.read(f"{folder}/.module-info"))


def test_installs_as_nextflow_would_and_fails_until_staged(pipeline, registry):
    registry.add(version="2.0.0")
    release = registry.add(version="1.1.0", files=modules.process(version="1.1.0", files={"bin/run.sh": "true"}))
    pipeline.include("acme/trim")
    report = pipeline.sync()
    assert (report.code, report.rules) == (1, ["installed", "not-staged"])
    assert record(pipeline) == {
        "checksum": nextflow_checksum(pipeline / M),
        "registryUrl": registry.url,
        "version": "1.1.0",  # what the registry calls latest
        "bundleDigest": release["checksum"],
    }
    assert os.access(pipeline / M / "bin/run.sh", os.X_OK)
    assert registry.requests[0].path == "/api/v1/modules/acme%2Ftrim"
    pipeline.sync().only("not-staged", f"git add {M}", code=1)
    pipeline.git("add", M)
    assert pipeline.sync() == CLEAN
    assert len(registry.requests) == 2


def test_what_is_present_and_satisfying_needs_no_network(installed, registry):
    registry.add(version="1.5.0")
    installed.pin(trim="1.0+")
    assert (installed.sync(), registry.requests) == (CLEAN, [])


@pytest.mark.parametrize("setup", ["ignored", "no git", "git not installed"])
def test_passes_when_nothing_needs_staging(pipeline, registry, monkeypatch, setup):
    registry.add()
    pipeline.include("acme/trim")
    if setup == "ignored":
        pipeline.write({".gitignore": "modules/\n"})
    elif setup == "no git":
        shutil.rmtree(pipeline / ".git")
    else:
        monkeypatch.setenv("PATH", "")
    pipeline.sync().only("installed", code=0)
    assert pipeline.verify() == pipeline.lint() == pipeline.validate() == CLEAN
    pipeline.edit(f"{M}/main.nf", "one", "1")
    pipeline.verify().only("modified-module", "changed main.nf")


def test_check_writes_nothing(installed, registry):
    installed.include("acme/trim", "acme/sort")
    installed.pin(trim="2.0.0")
    before = installed.snapshot()
    report = installed.sync("--check")
    assert (report.code, report.rules) == (1, ["out-of-sync"] * 2)
    assert (installed.snapshot(), registry.requests) == (before, [])


def test_a_new_pin_replaces_an_unmodified_module(installed, registry):
    registry.add(version="2.0.0")
    installed.edit("nextflow.config", "docker.registry = 'quay.io'", "modules { '@acme/trim' = '2.0.0' }")
    assert "1.0.0 -> 2.0.0" in installed.sync().text
    assert not (installed / M / "templates").exists()


@pytest.mark.parametrize(
    "change",
    [
        lambda it: it.edit(f"{M}/main.nf", "one", "mine"),
        lambda it: it.write({f"{M}/.main.nf.swp": "unsaved"}),
        lambda it: (it / M / ".module-info").unlink(),
        lambda it: it.write({f"{M}/.module-info": ""}),
        lambda it: (it / M / "main.nf").unlink(),
    ],
)
def test_what_is_not_pristine_is_never_overwritten(installed, registry, change):
    registry.add(version="2.0.0")
    change(installed)
    installed.pin(trim="2.0.0")
    before = installed.snapshot()
    installed.sync().only("blocked", "-force", code=1)
    assert installed.snapshot() == before


def test_an_edit_made_during_the_download_survives(installed, registry):
    release = registry.add(version="2.0.0")

    def edit_then_answer(socket):
        installed.edit(f"{M}/main.nf", "one", "mine")
        socket.write(b"HTTP/1.0 200 OK\r\n\r\n" + registry.blobs[release["blob"]])

    registry.fail("blobs", edit_then_answer)
    installed.pin(trim="2.0.0")
    installed.sync().only("blocked", "changed while")
    assert "mine" in installed.read(f"{M}/main.nf")


def test_several_requirements(pipeline, registry):
    for version in ["1.2.0", "1.10.0", "1.9.0", "2.0.0"]:
        registry.add(version=version)
    registry.add(version="1.11.0", status="REVOKED")
    pipeline.pin(trim=">=1.2")
    pipeline.edit("nextflow.config", "docker.registry = 'quay.io'", "modules.'acme/trim' = '<2'")
    pipeline.sync()
    assert pipeline.version() == "1.10.0"
    pipeline.commit()
    for pin in (">=2", "2.0.0"):
        pipeline.pin(trim=pin)
        pipeline.sync().only("unresolved", f"{pin} (nextflow_spec.json:1)", "<2 (nextflow.config:1)", code=1)


def test_commit_versions_go_by_the_registry_and_never_by_sort_order(pipeline, registry):
    for version in ["0.0.0-fffffff", "0.0.0-0123456"]:
        registry.add(version=version)
    pipeline.pin(trim=">=0.0.0")
    pipeline.sync()
    assert pipeline.version() == "0.0.0-0123456"


def test_a_revoked_release_is_installed_only_by_an_exact_pin(pipeline, registry):
    registry.add()
    registry.add(version="2.0.0", status="REVOKED")
    pipeline.include("acme/trim")
    pipeline.sync()
    assert pipeline.version() == "1.0.0"
    pipeline.pin(trim="2.0.0")
    assert "acme/trim@2.0.0 was revoked" in pipeline.sync().text


@pytest.mark.parametrize(
    "text", ['{"modules": {"acme/trim": 1.1}}', '{"modules": {"acme/trim": "^1"}}', '{"modules": []}', "{"]
)
def test_a_faulty_pin_is_located(pipeline, text):
    pipeline.write({"nextflow_spec.json": text})
    assert pipeline.sync().only("bad-file", code=1)["path"] == "nextflow_spec.json"


def test_an_unknown_name_gets_a_near_match_and_spoils_no_other(pipeline, registry):
    registry.add()
    pipeline.include("acme/trim", "acme/trimm")
    report = pipeline.sync()
    assert report.rules == ["installed", "not-staged", "unresolved"]
    assert (report.places[2], report.findings[2]["hint"]) == ("main.nf:2", "did you mean acme/trim?")


def test_a_local_path_is_never_looked_up(pipeline, registry):
    pipeline.write({"modules/local/foo.nf": "process FOO {}", "lib/bar.nf": "process BAR {}"})
    pipeline.include("modules/local/foo", "modules/local/typo", "lib/bar", "plugin/nf-schema")
    assert (pipeline.sync(), registry.requests) == (CLEAN, [])


def test_dependencies_are_vendored_under_their_parent(pipeline, registry):
    registry.add()
    registry.add(version="2.0.0")
    registry.add("acme/inner", files=modules.workflow("acme/inner", "1.0.0", "acme/trim@2.0.0"))
    registry.add("acme/clean", files=modules.workflow("acme/clean", "1.0.0", "acme/trim@1.0.0", "acme/inner@1.0.0"))
    pipeline.include("acme/clean")
    pipeline.sync()
    clean = "modules/acme/clean"
    inner = f"{clean}/modules/acme/inner"
    assert (pipeline.version(f"{clean}/{M}"), pipeline.version(f"{inner}/{M}")) == ("1.0.0", "2.0.0")
    for folder in (clean, inner, f"{inner}/{M}"):
        assert record(pipeline, folder)["checksum"] == nextflow_checksum(pipeline / folder)
    assert pipeline.verify() == pipeline.lint() == pipeline.validate() == CLEAN


@pytest.mark.parametrize(
    ("pin", "words"), [("acme/a@1.0.0", "acme/a -> acme/b -> acme/a"), ("acme/none@1.0.0", "acme/none")]
)
def test_a_dependency_that_cannot_be_had_installs_nothing(pipeline, registry, pin, words):
    registry.add("acme/a", files=modules.workflow("acme/a", "1.0.0", "acme/b@1.0.0"))
    registry.add("acme/b", files=modules.workflow("acme/b", "1.0.0", pin))
    pipeline.include("acme/a")
    pipeline.sync().only("unresolved", words)
    assert not (pipeline / "modules").exists()


def test_dependencies_that_an_older_nextflow_left_out_are_added(pipeline, registry):
    files = modules.workflow("acme/clean", "1.0.0", "acme/trim@1.0.0")
    registry.add()
    registry.add("acme/clean", files=files)
    registry.add("acme/clean", "2.0.0")
    modules.install_like_nextflow(pipeline / "modules/acme/clean", files, registry.url)
    pipeline.include("acme/clean")
    pipeline.sync()
    assert (pipeline.version("modules/acme/clean"), pipeline.version(f"modules/acme/clean/{M}")) == ("1.0.0", "1.0.0")


def test_the_users_own_workflow_module_gets_its_pins_in_its_own_folder(pipeline, registry):
    registry.add()
    registry.add(version="2.0.0")
    pipeline.write(modules.workflow("acme/clean", "1.0.0", "acme/trim@1.0.0"), "modules/acme/clean")
    pipeline.sync()
    assert pipeline.version(f"modules/acme/clean/{M}") == "1.0.0"


@pytest.mark.parametrize("meta", [None, "name: trim\nversion: 0.1\n"])
def test_a_bundle_with_no_or_an_odd_meta_yml_installs_once(pipeline, registry, meta):
    registry.add(files={"main.nf": "process TRIM {}", **({"meta.yml": meta} if meta else {})})
    pipeline.pin(trim="1.0.0")
    assert ("no readable meta.yml" in pipeline.sync().text) is (meta is None)
    pipeline.commit()
    assert pipeline.sync() == CLEAN
    assert (pipeline.verify().code, pipeline.verify().rules) == (0, [] if meta else ["missing-meta"])


@pytest.mark.parametrize("order", [["acme/trim", "acme/trim/fast"], ["acme/trim/fast", "acme/trim"], []])
def test_a_module_inside_another(pipeline, registry, order):
    inner = f"{M}/fast"
    for version in ("1.0.0", "2.0.0"):
        registry.add(version=version)
        registry.add("acme/trim/fast", version)
    for name in order:
        pipeline.session("install", f"{name}@1.0.0").passed()
    pipeline.pin(trim="1.0.0", **{"trim/fast": "1.0.0"})
    for change in ([], ["install", "acme/trim@2.0.0"], ["install", "acme/trim/fast@2.0.0"]):
        assert pipeline.session(*change or ["modules"]).code == 0
        assert pipeline.verify("--remote") == CLEAN
        for folder in (M, inner):  # so Nextflow agrees
            assert record(pipeline, folder)["checksum"] == nextflow_checksum(pipeline / folder)
    pipeline.edit(f"{inner}/main.nf", "one", "mine")
    pipeline.verify().only("modified-module", "acme/trim/fast is modified")
    pipeline.session("remove", "acme/trim").passed()
    assert "mine" in pipeline.read(f"{inner}/main.nf")
    assert os.listdir(pipeline / M) == ["fast"]


def test_the_users_own_module_inside_the_folder_outlives_every_install(pipeline, registry):
    registry.add(version="2.0.0")
    registry.add()
    pipeline.write({f"{M}/mine/main.nf": "process MINE {}"})
    for args in (["acme/trim"], ["acme/trim@2.0.0"], ["acme/trim", "-force"]):
        pipeline.session("install", *args).passed()
        pipeline.write({f"{M}/mine/main.nf": pipeline.read(f"{M}/mine/main.nf") + "\n"})
        assert pipeline.verify() == CLEAN
    assert pipeline.read(f"{M}/mine/main.nf") == "process MINE {}\n\n\n"


def test_a_bundle_that_holds_another_modules_folder(pipeline, registry):
    registry.add(files=modules.process(files={"fast/main.nf": "process FAST {}"}))
    registry.add("acme/trim/fast")
    pipeline.include("acme/trim", "acme/trim/fast")
    pipeline.sync()
    assert pipeline.version(f"{M}/fast") == "1.0.0"
    assert pipeline.verify("--remote") == CLEAN
    pipeline.session("remove", "acme/trim/fast").passed()
    assert pipeline.verify("--remote") == CLEAN


def test_the_folders_of_the_nf_core_tool_are_never_written(pipeline, registry):
    registry.add()
    listing = {"repos": {"https://git.invalid": {"modules": {"acme": {"trim": {"git_sha": "1"}}}}}}
    pipeline.write({"modules.json": json.dumps(listing), f"{M}/main.nf": "process TRIM {}"})
    before = pipeline.snapshot()
    pipeline.session("install", "acme/trim", "-force").failed("nf-core tool")
    pipeline.session("remove", "acme/trim", "-force").failed("nf-core tool")
    assert pipeline.snapshot() == before


@pytest.mark.parametrize("edited", [False, True])
def test_the_at_scope_layout_is_moved_untouched(pipeline, registry, edited):
    old = "modules/@acme/trim"
    pipeline.write(modules.process(), old)
    pipeline.write({f"{old}/.checksum": nextflow_checksum(pipeline / old) + "\n"})
    pipeline.include("@acme/trim")
    pipeline.verify().only("old-layout", code=0)
    if edited:
        pipeline.edit(f"{old}/main.nf", "one", "mine")
    pipeline.commit()
    script = pipeline.read(f"{old}/main.nf")
    pipeline.sync("--check").only("out-of-sync")
    assert f"git add {M} {old}" in pipeline.sync().text
    assert (os.listdir(pipeline / "modules"), pipeline.read(f"{M}/main.nf"), registry.requests) == (
        ["acme"],
        script,
        [],
    )
    assert pipeline.verify().rules == ["modified-module"] * edited


def test_each_project_resolves_on_its_own(pipeline, registry, new_registry, monkeypatch):
    other = new_registry()
    registry.add()
    other.add(version="2.0.0")
    for name, url in [("a", registry.url), ("b", other.url)]:
        pipeline.write({"nextflow.config": f"registry.url = '{url}'"}, f"pipes/{name}")
        pipeline.include("acme/trim", under=f"pipes/{name}")
    for part in ("workflows/qc", "subworkflows/local/qc"):  # neither starts a project
        pipeline.write({"nextflow.config": "", "main.nf": "include { TRIM } from 'acme/trim'"}, f"pipes/a/{part}")
    pipeline.write({"nextflow.config": ""}, "pipes/a/tests")
    monkeypatch.chdir(pipeline / "pipes/a/workflows/qc")
    pipeline.sync()
    assert not (pipeline / "pipes/b/modules").exists()
    monkeypatch.chdir(pipeline.root)
    pipeline.sync()
    records = [path for path in pipeline.snapshot() if path.endswith(".module-info")]
    assert sorted(records) == [f"pipes/{name}/{M}/.module-info" for name in "ab"]
    assert (pipeline.version(f"pipes/a/{M}"), pipeline.version(f"pipes/b/{M}")) == ("1.0.0", "2.0.0")


def test_a_second_install_comes_from_the_cache(installed, registry, tmp_path):
    [cached] = (tmp_path / "cache/bundles").iterdir()
    assert cached.name == f"{hashlib.sha256(cached.read_bytes()).hexdigest()}.tar.gz"
    shutil.rmtree(installed / "modules")
    installed.sync().only("installed", code=0)
    assert len(registry.requests) == 1


@pytest.mark.parametrize("start", [".", "lib/qc"])
@pytest.mark.parametrize("lookalike", [{"main.nf": "workflow { QC(ch, 2) }"}, {"nextflow.config": ""}])
def test_a_folder_that_the_pipeline_includes_from_is_no_project(pipeline, registry, monkeypatch, lookalike, start):
    registry.add()
    registry.add(version="2.0.0")
    script = "include { TRIM } from 'acme/trim'\nworkflow QC { take: a; b\nmain: TRIM(a, b) }\n" + lookalike.get(
        "main.nf", ""
    )
    pipeline.write(lookalike | {"main.nf": script}, "lib/qc")
    pipeline.include("./lib/qc")
    pipeline.pin(trim="1.0.0")
    monkeypatch.chdir(pipeline / start)
    pipeline.sync()
    assert (pipeline.version(), (pipeline / "lib/qc/modules").exists(), pipeline.lint()) == ("1.0.0", False, CLEAN)


def test_a_pipeline_in_a_subfolder_uses_the_registry_above_it(pipeline, registry):
    registry.add()
    pipeline.include("acme/trim", under="tools/x")
    pipeline.sync()
    assert pipeline.version(f"tools/x/{M}") == "1.0.0"


def test_a_script_in_a_hidden_folder_and_a_module_named_work(pipeline, registry):
    registry.add("acme/work/trim")
    pipeline.write(
        {".lib/w.nf": "include { TRIM } from 'acme/work/trim'\ninclude { X } from './no'\nworkflow W { take: a; b }"}
    )
    pipeline.include("./.lib/w")
    assert pipeline.sync().rules == ["installed", "not-staged"]
    pipeline.lint().only("missing-file")
    pipeline.edit("modules/acme/work/trim/main.nf", "one", "mine")
    pipeline.verify().only("modified-module")


def test_links_that_no_checksum_sees_are_kept(installed, registry):
    registry.add(version="2.0.0")
    registry.add(version="3.0.0", files=modules.process(version="3.0.0", files={"ref/x": ""}))
    (installed / M / "ref").symlink_to("../../../reference")
    installed.session("install", "acme/trim@2.0.0").passed()
    installed.session("install", "acme/trim@3.0.0").failed("in the way")
    (installed / "modules/acme").rename(installed / "modules/@acme")
    (installed / "modules/@acme/trim/again.nf").symlink_to("main.nf")
    installed.sync()
    assert [os.readlink(installed / M / it) for it in ("ref", "again.nf")] == ["../../../reference", "main.nf"]


def test_an_edited_version_number_is_no_upgrade(installed):
    installed.edit(f"{M}/meta.yml", "1.0.0", "2.0.0")
    installed.pin(trim="2.0.0")
    installed.sync().only("blocked")
