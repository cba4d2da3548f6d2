"""A second process shares the work of `lint-includes`, and whatever becomes of it, the findings are the same."""

import json
import os
import sys

import pytest

from benchmarks import corpus
from support.pipeline import ROOT, Report

LENGTH = 35
SUITE = '''nextflow_workflow {
    script "../s3.nf"
    workflow "S3"
    test("it runs") { when { workflow { """input[0] = channel.of([1, 2, 3])""" } } }
}
'''


@pytest.fixture
def chain(pipeline):
    """With faults that only the summaries of other scripts can show, and one for each other kind of step."""
    corpus.chain(pipeline.root, LENGTH)
    pipeline.edit("main.nf", "channel.fromFilePairs('*')", "channel.of([[:], [], []])")
    pipeline.edit("s20.nf", "TRIM.out.trimmed", "TRIM.out.trimmer")
    pipeline.write({"tests/s3.nf.test": SUITE, "nextflow.config": "process { withName: TRIN { cpus = 2 } }"})
    return pipeline


def alone(pipeline):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NF_MODULE_HOOKS_CACHE", os.devnull)
        report = pipeline.lint()
    assert {"tuple-size", "unknown-output", "unmatched-selector"} <= set(report.rules)
    assert {"main.nf:2", "tests/s3.nf.test:4"} <= set(report.places)
    return report


def report(output):
    return Report(output.code, json.loads(output.out)["findings"])


def with_fault(pipeline, fault):
    """The report, and how many scripts the hook had to follow itself."""
    output = pipeline.run(sys.executable, "-m", "support.faulty_helper", fault, PYTHONPATH=str(ROOT / "tests"))
    return report(output), int(output.err)


def test_side_by_side_on_a_first_run_and_after_an_edit(chain, tmp_path):
    for _ in range(2):
        assert report(chain.run("lint-includes", "--format", "json")) == alone(chain)
        chain.edit("s9.nf", "TRIM(ch, 20", "TRIM(ch, 20, 1")
    assert len(list((tmp_path / "cache/results").iterdir())) == 1


@pytest.mark.parametrize("fault", ["none", "unreaped"])
def test_what_the_helper_did_is_used_and_kept(chain, fault):
    assert with_fault(chain, fault) == (alone(chain), 0)
    chain.edit("main.nf", "workflow {", "workflow  {")
    assert with_fault(chain, "no-fork") == (alone(chain), 1)


@pytest.mark.parametrize("fault", ["killed", "crash", "full"])
def test_the_hook_goes_on_where_the_helper_stopped(chain, fault):
    found, followed = with_fault(chain, fault)
    assert found == alone(chain)
    assert 0 < followed < LENGTH


def test_with_no_process_to_be_had(chain):
    found, followed = with_fault(chain, "no-fork")
    assert (found, followed > LENGTH) == (alone(chain), True)


def test_ctrl_c_ends_the_helper_too(chain):
    """The output would stay open if it slept on."""
    with_fault(chain, "interrupt")[0].only("cannot-run", "interrupted", code=2)
