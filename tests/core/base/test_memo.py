"""The results that the hooks keep between runs can never change a result."""

import os
import pickle
import shutil
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from nf_module_hooks.core.base import memo, store
from nf_module_hooks.core.nextflow import script
from support import modules
from support.pipeline import CLEAN, HOOKS, ROOT

PROCESS, SPEC = (modules.process("trim")[name] for name in ("main.nf", "meta.yml"))
CALLER = "include { TRIM } from './between'\nworkflow {\n    TRIM([], 20)\n    TRIM.out.trimmed\n}\n"
# Each file with the forms that it may take. The first are in order; many of the others have the same size.
FORMS = {
    "main.nf": [CALLER, CALLER.replace(", 20", "    "), CALLER.replace("trimmed", "trimmer"), f"\n{CALLER}"],
    "between.nf": [
        "include { TRIM } from './modules/local/trim'\n",
        "include { TRIM } from './modules/local/trip'\n",
        "include { TRIM } from 'local/trim'\n",
        "workflow TRIM {\n take:\n a\n}\n",
        None,
    ],
    "modules/local/trim/main.nf": [
        PROCESS,
        PROCESS.replace("val quality", "           "),
        PROCESS.replace("trimmed", "trimmer"),
        PROCESS[:-2],
        None,
    ],
    "modules/local/trip/main.nf": [None, PROCESS, PROCESS.replace("val quality", "")],
    "modules/local/trim/meta.yml": [SPEC, SPEC.replace("output:", "outpud:"), SPEC + "requires:\n  nextflow: '>=27'\n"],
    "nextflow.config": ["includeConfig 'a.config'", "manifest.nextflowVersion = '!26.04.0'\n"],
    "a.config": ["process {}", "process {{", None],
    ".nf-module-hooks.yml": [None, "ignore: [argument-count]"],
}
EDITS = st.lists(st.sampled_from([(name, form) for name, forms in FORMS.items() for form in forms]), max_size=5)


def put(pipeline, name, form):
    """With the same time, so that only the content can tell."""
    if form is None:
        (pipeline / name).unlink(missing_ok=True)
    else:
        pipeline.write({name: form})
        os.utime(pipeline / name, (1, 1))


def reports(pipeline):
    return [pipeline.hook(hook, *["--check"] * (hook == "sync-modules")) for hook in HOOKS]


def afresh(pipeline):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NF_MODULE_HOOKS_CACHE", os.devnull)
        return reports(pipeline)


@pytest.fixture
def broken(pipeline):
    for name, forms in FORMS.items():
        put(pipeline, name, forms[name in ("main.nf", "modules/local/trim/meta.yml")])
    assert {"argument-count", "misspelt-key"} <= {rule for report in reports(pipeline) for rule in report.rules}
    return pipeline


@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(EDITS)
def test_any_edits_give_what_a_first_run_gives(broken, edits):
    for name, form in edits:
        put(broken, name, form)
        assert reports(broken) == afresh(broken)


@pytest.mark.parametrize(("name", "form"), [(name, form) for name, forms in FORMS.items() for form in forms[1:]])
def test_one_edit_gives_what_a_first_run_gives(pipeline, name, form):
    for other, forms in FORMS.items():
        put(pipeline, other, forms[0])
    reports(pipeline)
    put(pipeline, name, form)
    assert reports(pipeline) == afresh(pipeline)


def test_from_another_folder(broken, monkeypatch):
    monkeypatch.chdir(broken / "modules/local")
    assert reports(broken) == afresh(broken)
    assert "\ntrim/main.nf:1 declares" in broken.lint("../..").text


def test_a_second_run_reads_no_code(broken, monkeypatch):
    first = broken.lint()
    monkeypatch.setattr(script, "Source", None)
    assert broken.lint() == first != CLEAN


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-9], lambda data: data.replace(b"TRIM", b"TRAM")]
)
def test_a_damaged_file_counts_as_empty(broken, tmp_path, damage):
    files = list((tmp_path / "cache/results").iterdir())
    assert files
    for path in files:
        path.write_bytes(damage(path.read_bytes()))
    assert reports(broken) == afresh(broken)


def test_a_file_can_run_nothing(broken, tmp_path):
    class Call:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "made"),)

    data = pickle.dumps({b"key": Call()})
    for path in (tmp_path / "cache/results").iterdir():
        path.write_bytes(memo.digest(store._code_stamp(), data) + data)
    assert reports(broken) == afresh(broken)
    assert not (tmp_path / "made").exists()


def test_other_code_takes_no_result_over(broken, tmp_path):
    package = Path(shutil.copytree(ROOT / "hooks/nf_module_hooks", tmp_path / "copy/nf_module_hooks"))

    def lint():
        return broken.run(sys.executable, "-m", "nf_module_hooks.lint_includes", PYTHONPATH=str(package.parent))

    lint().failed("argument-count")
    source = package / "checks/wiring/calls.py"
    source.write_text(source.read_text().replace('"argument-count"', '"unknown-output"'))
    assert "argument-count" not in lint().failed("unknown-output").text


def test_the_file_does_not_grow(broken, tmp_path):
    sizes = []
    for number in range(10, 30):
        put(broken, "main.nf", f"{CALLER}// {number}")
        broken.lint()
        sizes.append(sum(path.stat().st_size for path in (tmp_path / "cache/results").iterdir()))
    assert max(sizes[10:]) <= max(sizes[:10])


def test_kept_findings_follow_the_manifest(pipeline):
    pipeline.write({"trim.nf": PROCESS})
    pipeline.write({"main.nf": "include { TRIM } from './trim'\nworkflow { TRIM(channel.of([[:], [], []]), 20) }\n"})
    for oldest, severity in [("25.04", "warning"), ("26.04", "error"), ("25.10", "warning")]:
        pipeline.write({"nextflow.config": f"manifest.nextflowVersion = '!>={oldest}.0'\n"})
        assert pipeline.lint().only("tuple-size")["severity"] == severity


@pytest.mark.parametrize("hook", ["validate-meta", "lint-includes"])
def test_a_new_process_can_use_every_kept_result(broken, tmp_path, hook):
    """One whose class is not yet imported would be worked out again, and the file written anew."""
    first = broken.run(hook)
    before = {path: path.stat().st_ino for path in (tmp_path / "cache/results").iterdir()}
    assert broken.run(hook) == first
    assert {path: path.stat().st_ino for path in before} == before
