"""Small scripts, each with what Nextflow 26.04.6 did under the legacy parser (`v1`) and the strict one (`v2`).

`lint_errors` is the verdict of `nextflow lint`. A `latent` script runs only because its fault is never reached.
"""

import json
from pathlib import Path

import pytest

from support.pipeline import Pipeline

RUNS = [json.loads(line) for line in Path(__file__).with_name("nextflow-runs.jsonl").read_text("utf-8").splitlines()]
REQUIRED = "\nmanifest.nextflowVersion = '!>=26.04.0'\n"


@pytest.fixture
def errors(tmp_path):
    def lint(run, config):
        folder = Pipeline(tmp_path / run["name"])
        folder.write(run["files"] | {"nextflow.config": run["files"].get("nextflow.config", "") + config})
        report = folder.lint(str(folder.root))
        return [f"{found['rule']}: {found['message']}" for found in report.findings if found["severity"] == "error"]

    return lint


def test_with_26_04_required_nothing_that_runs_gets_an_error(errors):
    runs = [run for run in RUNS if run["v2"] != "fail" and not run.get("latent")]
    assert len(runs) > 100
    assert {run["name"]: found for run in runs if (found := errors(run, REQUIRED))} == {}


def test_with_no_version_required_nor_does_what_only_the_legacy_parser_runs(errors):
    runs = [run for run in RUNS if run["v1"] in ("pass", "warn") and run["v2"] == "fail"]
    runs = [run for run in runs if "manifest" not in run["name"]]
    # A call with a wrong count is wrong on every route that reaches it, though these runs take none.
    unreached = ["args-dead-branch", "wf-never-called-broken"]
    # A workflow is taken to get one channel for each take, and this one gets a list of several.
    smuggled = ["wf-take-multi-via-list"]
    assert [run["name"] for run in runs if errors(run, "")] == unreached + smuggled


def test_nine_in_ten_failures_that_nextflow_lint_passes_get_an_error(errors):
    runs = [run for run in RUNS if run["v2"] == "fail" and not run["lint_errors"] and not run["typed"]]
    missed = [run["name"] for run in runs if not errors(run, REQUIRED)]
    print(f"missed {len(missed)} of {len(runs)}: {missed}")
    assert len(missed) <= len(runs) / 10, missed
