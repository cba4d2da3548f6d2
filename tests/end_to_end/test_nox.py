import json
import shutil
import sys

from support import modules
from support.modules import M
from support.pipeline import ROOT, Pipeline


def test_the_whole_life_of_a_module(pipeline, registry, nextflow, tmp_path):
    registry.token = "s3cret"

    def publish(version):
        modules.write_files(tmp_path / "source", modules.process(version=version))
        pipeline.nox(
            "modules-publish", str(tmp_path / "source"), "-registry", registry.url, NXF_REGISTRY_TOKEN="s3cret"
        ).passed()

    def status():
        return [it["status"] for it in json.loads(pipeline.nox("modules-list", "-json").passed().out)["modules"]]

    publish("1.0.0")
    pipeline.nox("modules-search", "trim").passed("acme/trim", "1.0.0")
    pipeline.nox("modules-info", "acme/trim").passed("Trim reads", "--quality <integer>")
    output = pipeline.nox("modules-install", "acme/trim").passed("include { TRIM } from 'acme/trim'")
    assert [line for line in output.err.splitlines() if not line.startswith("nox > ")] == []
    pipeline.include("acme/trim")
    assert status() == ["up to date"]
    publish("1.1.0")
    pipeline.edit(f"{M}/main.nf", "one", "mine")
    pipeline.nox("modules").failed("acme/trim is modified")
    pipeline.nox("modules-update").passed("Skipped acme/trim")
    pipeline.nox("modules-install", "acme/trim@1.1.0").failed("is modified", "-force")
    assert status() == ["modified"]
    pipeline.nox("modules-update", "-force").passed("1.0.0 -> 1.1.0")
    arguments = ["--meta.id", "a b", "--quality", "20", "-profile", "docker"]
    pipeline.nox("modules-run", "acme/trim", *arguments).passed()
    assert nextflow() == [["module", "run", "acme/trim", *arguments]]
    pipeline.nox("modules-mirror", str(tmp_path / "mirror")).passed("Copied acme/trim@1.1.0")
    pipeline.nox("modules-remove", "acme/trim").passed("main.nf:1")
    assert status() == ["missing"]


def test_only_the_main_job_runs_under_a_bare_nox_and_it_builds_no_virtualenv(installed):
    output = installed.run(sys.executable, "-m", "nox").passed("0 errors")
    assert (output.err.count("Running session"), list(installed.root.glob(".nox/*/bin"))) == (1, [])


def test_the_demo(pipeline):
    pipeline.run(sys.executable, str(ROOT / "docs/demo.py")).passed(
        "installed demo/count", "error [tuple-size]", "[modified-module]", "The demo passed"
    )


def test_the_example_is_clean_even_under_strict(tmp_path):
    example = Pipeline(shutil.copytree(ROOT / "docs/example", tmp_path / "x", ignore=shutil.ignore_patterns("modules")))
    example.nox("modules", "--strict", "--remote").passed("2 installed now: 0 errors, 0 warnings")
