import pytest
import yaml

from support import modules
from support.modules import M

GOOD = ["--meta.id", "s1", "--reads", "a_1.fq", "--quality", "20"]


@pytest.fixture
def ready(pipeline, registry):
    params = "params:\n  - {name: minLength, type: float}\n  - {name: fast, type: boolean, description: Hurry}\n"
    registry.add(files=modules.process(meta=params))
    pipeline.write({"a_1.fq": "", "deep/er/a_2.fq": ""})
    return pipeline


@pytest.mark.parametrize(
    "args",
    [
        GOOD,
        [*GOOD, "-profile", "docker,slurm", "-resume", "-process.cpus=2", "-r", "x", "--fast"],
        ["--meta.id=$(touch x); y", "--meta.n", "1", "--reads", "a_*.fq", "--quality", "-5", "--min-length", "1e3"],
        ["--meta.id", "s", "--quality", "1", "--reads", "**.fq,a_?.fq,s3://bucket/x"],
        ["--meta.id", "s", "--quality", "1"],
        [*GOOD, "--project", "X1"],
        ["-params-file", "params.json"],
    ],
)
def test_installs_and_hands_over_unchanged(ready, nextflow, args):
    ready.session("run", "acme/trim", *args).passed("Installed acme/trim")
    assert nextflow() == [["module", "run", "acme/trim", *args]]


@pytest.mark.parametrize(
    ("args", "words"),
    [
        ([*GOOD, "--quality", "high"], "--quality must be an integer"),
        ([*GOOD, "--quality="], "--quality needs a value"),
        ([*GOOD, "--quality", ""], "--quality needs a value"),
        ([*GOOD, "--reads", "-resume"], "--reads=-x"),
        ([*GOOD, "--fast", "yes"], "true or false"),
        ([*GOOD, "--minLength", "x"], "a number"),
        ([*GOOD, "--reads", "b_*.fq"], "no file matches b_*.fq"),
        ([*GOOD, "--reads", "a_1.fq,b.fq"], "no file b.fq"),
        ([*GOOD, "--meta", "s1"], "--meta.id s1"),
        ([*GOOD, "--quality.x", "1"], "not a map"),
        (["--meta.id", "s", "--qualty", "1"], "did you mean --quality?"),
    ],
)
def test_a_wrong_value_stops_before_nextflow(ready, nextflow, args, words):
    ready.session("run", "acme/trim", *args).failed(words)
    assert (nextflow(), (ready / "modules").exists()) == ([], False)


def test_help_lists_inputs_and_params_and_installs_nothing(ready):
    ready.session("run", "acme/trim", "--help").passed("--meta.id <id>", "--quality <integer>", "required", "Hurry")
    assert not (ready / "modules").exists()


@pytest.mark.parametrize("flag", ["-version", "--version"])
def test_a_version(ready, registry, nextflow, flag):
    registry.add(version="2.0.0")
    ready.session("run", "acme/trim", *GOOD, flag, "1.0+").passed()
    assert nextflow() == [["module", "run", str(ready / M / "main.nf"), *GOOD]]


def test_a_path_and_an_input_called_version(pipeline, nextflow):
    pipeline.write({"tools/x/main.nf": "process X {\ninput:\nversion: Integer\ndb: Path?\nscript:\n''\n}"})
    pipeline.session("run", "tools/x", "--version", "3").passed()
    pipeline.session("run", "./tools/x", "--version", "x").failed("an integer")
    pipeline.session("run", "./tools/none").failed("holds no module")
    assert nextflow() == [["module", "run", str(pipeline / "tools/x/main.nf"), "--version", "3"]]


def test_a_modified_module_warns_and_a_failed_run_fails(ready, nextflow, monkeypatch):
    ready.session("install", "acme/trim").passed()
    ready.edit(f"{M}/main.nf", "one", "mine")
    monkeypatch.setenv("STAND_IN_EXIT", "3")
    ready.session("run", "acme/trim", *GOOD).failed("warning: acme/trim is modified", "exit code 3")


def test_requires_nextflow(ready, registry, nextflow, monkeypatch):
    registry.add(files=modules.process(meta="requires: {nextflow: '>=26.10.0'}\n"))
    ready.session("run", "acme/trim", *GOOD).failed("requires Nextflow >=26.10.0, and this is 26.04.1")
    monkeypatch.setenv("NXF_VER", "26.10.0")
    ready.session("run", "acme/trim", *GOOD).passed()


def test_no_nextflow(ready, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert ready.session("run", "acme/trim", *GOOD).failed("get.nextflow.io").err.count("\n") == 1


def test_an_unquoted_glob_warns(ready, nextflow):
    ready.session("run", "acme/trim", *GOOD, "--reads", "a_1.fq", "deep/er/a_2.fq").passed("put a glob in quotes")


@pytest.fixture
def single(pipeline):
    """A repository that is one module, with an optional `val` and a default."""
    inputs = [
        "{name: reads, type: file, description: x}",
        "{name: tag, type: string, description: x, optional: true}",
        "{name: fast, type: boolean, description: x, default: false}",
    ]
    script = "process X {\ninput:\npath reads\nval tag\nval fast\nscript:\n''\n}"
    pipeline.write(
        {"main.nf": script, "meta.yml": f"name: x\ninput: [{', '.join(inputs)}]\n", "a_1.fq": "", "a_2.fq": ""}
    )
    return pipeline


@pytest.mark.parametrize(
    ("typed", "passed"),
    [
        (["--tag", "t", "--reads", "a_{1,2}.fq"], ["--tag", "t", "--reads", "a_1.fq,a_2.fq", "--fast=false"]),
        (["--tag=t", "--reads=s3://b/{1,2}", "--fast"], ["--tag=t", "--reads", "s3://b/1,s3://b/2", "--fast"]),
        (["--tag", "", "--reads", "", "--fast"], ["--tag=", "--fast"]),
        (["--tag", "-q 20", "-profile", "x"], ["--tag", "-q 20", "-profile", "x"]),
    ],
)
def test_what_nextflow_would_misread_is_spelt_anew(single, nextflow, typed, passed):
    single.session("run", ".", *typed).passed()
    assert nextflow() == [["module", "run", str(single / "main.nf"), *passed]]


def test_what_nextflow_would_refuse_is_refused_with_the_reason(single, nextflow, monkeypatch):
    single.session("run", ".").failed("--tag <string> is missing")
    single.write({"a,b.fq": "", "w/main.nf": "workflow W {\ntake:\nx\nmain:\nx.view()\n}"})
    single.session("run", ".", "--tag", "t", "--reads", "a,b.fq").failed("every comma")
    single.session("run", "./w", "--x", "1").failed("only if it is typed")
    monkeypatch.setenv("NXF_VER", "25.10.4")
    single.session("run", ".", "--tag", "t").failed("requires Nextflow >=26.04.0, and this is 25.10.4")
    assert nextflow() == []


def test_a_new_workflow_module_needs_26_10(pipeline, nextflow, monkeypatch):
    pipeline.session("create", "acme/count", "-kind", "Workflow").passed()
    run = ["./modules/acme/count", "--text", "main.nf"]
    pipeline.session("run", *run).failed("acme/count requires Nextflow >=26.10.0, and this is 26.04.1")
    written = pipeline.read("modules/acme/count/meta.yml")
    (pipeline / "modules/acme/count/meta.yml").unlink()
    pipeline.session("run", *run).failed("a workflow module requires Nextflow >=26.10.0")
    pipeline.session("spec", run[0]).passed()
    for text in (written, pipeline.read("modules/acme/count/meta.yml")):
        assert yaml.safe_load(text)["requires"] == {"nextflow": ">=26.10.0"}
    assert nextflow() == []
    monkeypatch.setenv("NXF_VER", "26.10.0")
    pipeline.session("run", *run).passed()


@pytest.mark.parametrize("declared", ["reads: List<Path>", "tuple(reads: Set<Path>)", "reads: List<String>"])
def test_a_list_cannot_come_from_the_command_line(pipeline, nextflow, declared):
    pipeline.write({"x/main.nf": f"process X {{\ninput:\n{declared}\nscript:\n''\n}}"})
    for args in ([], ["--reads", "main.nf"], ["--reads", "main.nf", "-profile", "x"]):
        pipeline.session("run", "./x", *args).failed("reads is a list, which Nextflow cannot fill", "-params-file")
    assert nextflow() == []
    pipeline.session("run", "./x", "--help").passed("-params-file")
    pipeline.session("run", "./x", "-params-file", "p.json").passed()


def test_an_optional_list_may_be_left_out(pipeline, nextflow):
    pipeline.write({"x/main.nf": "process X {\ninput:\nreads: List<Path>?\nscript:\n''\n}"})
    pipeline.session("run", "./x").passed()


@pytest.mark.parametrize("declared", ["env 'MODE'", "env MODE", "tuple path(db), env('MODE')"])
def test_an_env_input_is_listed_and_demanded(pipeline, nextflow, declared):
    pipeline.write({"x/main.nf": f"process X {{\ninput:\n{declared}\nscript:\n''\n}}"})
    pipeline.session("run", "./x", "--help").passed("--MODE <string>", "required")
    pipeline.session("run", "./x").failed("--MODE <string> is missing", "refuses any `env` input")
    assert "declares no" not in pipeline.session("run", "./x", "--MODE", "a").passed("refuses any `env` input").text


def test_stdin_cannot_be_given(pipeline, nextflow):
    pipeline.write({"x/main.nf": "process X {\ninput:\nstdin\nscript:\n''\n}"})
    pipeline.session("run", "./x").failed("`stdin` input")
