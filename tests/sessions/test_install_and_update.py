import json
from pathlib import Path

import pytest

from nf_module_hooks import sessions
from support import modules
from support.modules import M
from support.pipeline import CLEAN


@pytest.mark.parametrize("name", [name.removeprefix("modules-") for name in sessions._SESSIONS])
def test_help_and_bad_input(pipeline, name):
    pipeline.session(name, "--help").passed("usage: nox -s modules")
    output = pipeline.session(name, "--nonsense").failed("--help")
    assert (output.out, output.err.count("error:")) == ("", 1)


def test_install_prints_the_lines_to_paste(pipeline, registry):
    for version in ("1.0.0", "1.1.0", "2.0.0"):
        registry.add(version=version)
    registry.add("acme/sort")
    output = pipeline.session("install", "acme/trim@1.0+", "@acme/sort")
    output.passed("Installed acme/trim 1.1.0", "include { TRIM } from 'acme/trim'", "include { SORT } from 'acme/sort'")
    pipeline.session("install", "acme/trim").passed("1.1.0 is already installed", "include { TRIM }")
    pipeline.session("install", "acme/trim", "--version", "2.0.0").passed("1.1.0 -> 2.0.0")
    assert not (pipeline / "nextflow_spec.json").exists()


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["acme/trim", "acme/trum"], "did you mean acme/trim?"),
        (["acme/trim@9.0.0"], "it has 1.0.0"),
        (["acme/trim@>2"], "it has 1.0.0"),
        (["acme/trim@1.0.0", "-version", "2.0.0"], "satisfies"),
        (["Acme/Trim"], "did you mean acme/trim?"),
        (["acme/trim", "acme/x", "-version", "1"], "single module"),
    ],
)
def test_a_failed_install_writes_nothing(pipeline, registry, args, words):
    registry.add()
    before = pipeline.snapshot()
    pipeline.session("install", *args, "--pin").failed(words)
    assert pipeline.snapshot() == before


def test_dry_run(pipeline, registry):
    registry.add()
    before = pipeline.snapshot()
    pipeline.session("install", "acme/trim", "-dry-run", "--pin").passed("Would install acme/trim 1.0.0", "would pin")
    assert pipeline.snapshot() == before


def test_force_repairs_the_same_version_and_saves_the_edit(installed, registry):
    registry.add(version="2.0.0")
    installed.edit(f"{M}/main.nf", "one", "mine")
    output = installed.session("install", "acme/trim", "-force").passed("Installed acme/trim 1.0.0")
    assert installed.verify() == CLEAN
    assert "mine" in Path(output.out.partition("copied to ")[2].splitlines()[0], "main.nf").read_text()


def test_pins_are_started_moved_and_removed(installed, registry):
    registry.add(version="2.0.0")
    registry.add("acme/sort")
    installed.write({"nextflow_spec.json": '{\n    "theirs": "é"\n}\n'})
    installed.session("install", "acme/trim").passed()
    assert "modules" not in installed.read("nextflow_spec.json")
    installed.session("install", "acme/trim", "--pin").passed()
    installed.session("install", "acme/sort", "acme/trim@2.0.0").passed()
    assert installed.pins == {"acme/trim": "2.0.0", "acme/sort": "1.0.0"}
    installed.session("remove", "acme/sort", "acme/trim").passed()
    assert installed.read("nextflow_spec.json") == '{\n    "theirs": "é",\n    "modules": {}\n}\n'


def test_a_pin_in_the_config_is_edited_in_place(installed, registry):
    registry.add(version="2.0.0")
    config = installed.read("nextflow.config") + "modules {\n%s}\n"
    installed.write({"nextflow.config": config % "    '@acme/trim' = '1.0.0'\n"})
    installed.session("update", "acme/trim").passed()
    assert installed.read("nextflow.config") == config % "    '@acme/trim' = '2.0.0'\n"
    installed.session("remove", "acme/trim").passed()
    assert installed.read("nextflow.config") == config % ""


def test_with_several_pipelines_one_must_be_chosen(pipeline, registry):
    registry.add()
    for name in ("a", "b"):
        pipeline.write({"nextflow.config": pipeline.read("nextflow.config")}, f"pipes/{name}")
    pipeline.git("clean", "-fq", "main.nf", "nextflow.config")
    pipeline.session("install", "acme/trim").failed("pipes/a, pipes/b", "--project")
    pipeline.session("install", "acme/trim", "--project", "pipes").failed("several pipelines")
    pipeline.session("install", "acme/trim", "--project", "pipes/b").passed()
    assert pipeline.version(f"pipes/b/{M}") == "1.0.0"


def test_update_shows_what_changed_in_the_interface(installed, registry):
    files = modules.process(version="2.0.0")
    files["main.nf"] = files["main.nf"].replace("TRIM", "CUT").replace("val quality", "").replace("trimmed", "cut")
    registry.add(version="2.0.0", files=files)
    changes = [
        "1.0.0 -> 2.0.0",
        "TRIM -> CUT",
        "(meta, reads), quality -> (meta, reads)",
        "removed: trimmed",
        "added: cut",
    ]
    before = installed.snapshot()
    installed.session("update", "-dry-run").passed(*changes, "+process CUT {")
    assert installed.snapshot() == before
    assert "+process" not in installed.session("update").passed(*changes).out
    installed.session("update").passed("2.0.0 is up to date")


def test_update_keeps_to_pins(installed, registry):
    for version in ("1.5.0", "2.0.0"):
        registry.add(version=version)
    installed.pin(trim="1.0+")
    installed.session("update", "acme/trim").passed()
    assert (installed.version(), installed.pins) == ("1.5.0", {"@acme/trim": "1.0+"})
    installed.pin(trim="1.5.0")
    installed.session("update").passed("pinned to 1.5.0")
    assert installed.version() == "1.5.0"
    installed.session("update", "acme/trim").passed()
    assert (installed.version(), installed.pins) == ("2.0.0", {"@acme/trim": "2.0.0"})


def test_update_skips_a_modified_module(installed, registry):
    registry.add(version="2.0.0")
    installed.edit(f"{M}/main.nf", "one", "mine")
    installed.session("update").passed("Skipped acme/trim: it is modified")
    assert "mine" in installed.read(f"{M}/main.nf")
    installed.session("update", "acme/trin").failed("did you mean acme/trim?")


def test_update_of_commit_versions_and_no_step_back(pipeline, registry):
    for version in ("0.0.0-fffffff", "0.0.0-0123456", "2.0.0"):
        registry.add(version=version)
        pipeline.session("install" if "f" in version else "update", "acme/trim").passed()
        assert pipeline.version() == version
    registry.add(version="1.0.1")
    pipeline.session("update").passed("2.0.0 is up to date")
    registry.releases["acme/trim"]["2.0.0"]["status"] = "REVOKED"
    pipeline.session("update").passed("2.0.0 -> 1.0.1")


@pytest.mark.parametrize("answer", [(404, {}, b""), (200, {"Content-Length": 999}, b"cut")])
def test_a_failed_update_leaves_the_files_and_the_pin(installed, registry, answer):
    registry.add(version="2.0.0")
    registry.fail("blobs", answer)
    installed.pin(trim="1.0.0")
    before = installed.snapshot()
    installed.session("update", "acme/trim").failed("error:")
    assert installed.snapshot() == before


def test_remove_warns_where_it_is_still_included(installed):
    installed.session("remove", "acme/trim").passed("Removed acme/trim", "main.nf:1: acme/trim is still included")
    assert not (installed / "modules").exists()
    installed.session("remove", "acme/trim").failed("not installed")


@pytest.mark.parametrize(("name", "words"), [("main.nf", "is modified"), (".module-info", "not from a registry")])
def test_remove_needs_force(installed, name, words):
    installed.write({f"{M}/{name}": ""})
    installed.session("remove", "acme/trim").failed(words, "-force")
    installed.session("remove", "acme/trim", "-force").passed()
    assert not (installed / M).exists()


def test_keep_files(installed):
    installed.session("remove", "acme/trim", "-keep-files").passed()
    assert installed.git("status", "--short") == f" D {M}/.module-info\n"


def test_remove_unused(installed, registry):
    for name in ("acme/sort", "acme/edited"):
        registry.add(name)
        installed.session("install", name).passed()
    installed.write({"modules/acme/edited/x": "", "modules/local/mine/main.nf": ""})
    installed.session("remove", "--unused").passed("Removed acme/sort", "skipped acme/edited")
    left = sorted(path.parent.name for path in (installed / "modules").rglob("main.nf"))
    assert left == ["edited", "mine", "trim"]


def test_the_main_job_locally(pipeline, registry):
    registry.add()
    pipeline.include("acme/trim")
    pipeline.session("modules").passed("1 installed now: 0 errors", "Remember to commit")
    pipeline.commit()
    assert pipeline.session("modules").passed().out == "1 vendored module, 0 installed now: 0 errors, 0 warnings.\n"


@pytest.mark.parametrize(("args", "ci"), [([], "true"), (["--check"], "")])
def test_the_main_job_in_ci_writes_only_what_git_ignores(pipeline, registry, monkeypatch, args, ci):
    registry.add()
    monkeypatch.setenv("CI", ci)
    pipeline.include("acme/trim")
    output = pipeline.session("modules", *args, "--format", "json").failed()
    assert [it["rule"] for it in json.loads(output.out)["findings"]] == ["out-of-sync"]
    assert not (pipeline / "modules").exists()
    pipeline.write({".gitignore": "modules/"})
    pipeline.session("modules", *args).passed("1 installed now")


def test_other_keys_of_the_pins_file_keep_their_values(installed):
    installed.write({"nextflow_spec.json": '{"theirs": "\\ud800"}'})
    installed.session("install", "acme/trim", "--pin").passed()
    assert json.loads(installed.read("nextflow_spec.json"))["theirs"] == "\ud800"
