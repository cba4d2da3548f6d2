"""An error is claimed only where a run breaks, and its message points at the cause."""

import json

import pytest

from support.pipeline import CLEAN


@pytest.mark.parametrize("quote", "'\"")
def test_a_name_in_quotes(pipeline, quote):
    pipeline.write({"lib.nf": f"\nprocess {quote}greet{quote} {{\ninput:\nval x\n'echo'\n}}"})
    pipeline.write({"main.nf": "include { greet } from './lib'\nworkflow { greet(1) }"})
    assert pipeline.lint().only("strict-syntax", "`process greet`", code=0)["line"] == 2
    pipeline.edit("main.nf", "greet(1)", "greet(1, 2)")
    assert "argument-count" in pipeline.lint().rules


@pytest.mark.parametrize("first", ["./a", "./gone"])
def test_a_doubled_from_leads_to_the_last(pipeline, first):
    pipeline.write(
        {"a.nf": "process A {}", "main.nf": f"include {{ A }} from '{first}' from './a'\nworkflow {{ A() }}"}
    )
    pipeline.lint().only("strict-syntax", "a second `from`", code=0)


@pytest.mark.parametrize(
    "more",
    [
        {"main.nf": "include { PART } from './src/part/main'\nworkflow { PART() }"},
        {"src/part/meta.yml": "name: part"},
        {"solo.nf": "workflow { tidy(1) }"},
    ],
)
def test_a_fragment_that_a_build_joins_to_its_functions(pipeline, more):
    pipeline.write({"helpers.nf": "def tidy(x) { x }", "src/part/main.nf": "workflow PART { tidy(1) }"})
    assert pipeline.lint("--fix") == CLEAN
    pipeline.write(more)
    pipeline.lint().only("not-included", code=1)


@pytest.mark.parametrize(
    "line",
    ["source lib.sh", ". lib.sh", "cat ${moduleDir}/resources/usr/bin/lib.sh", "awk -f \\\\\n lib.sh", "# lib.sh"],
)
def test_a_file_in_a_modules_bin_that_is_only_read(pipeline, line):
    script = f'process X {{\ninput: val a; val b\nscript:\n"""\n{line}\n"""\n}}'
    pipeline.write({"main.nf": script, "resources/usr/bin/lib.sh": ""}, "modules/local/x")
    pipeline.include("./modules/local/x")
    assert pipeline.lint() == CLEAN


def test_a_config_that_nothing_includes_may_name_paths_from_the_root(pipeline):
    pipeline.write({"sites/x.config": "includeConfig 'conf/a.config'"})
    pipeline.lint().only("missing-config", code=0)
    pipeline.write({"conf/a.config": ""})
    assert pipeline.lint() == CLEAN


def test_a_config_that_is_a_folder(pipeline):
    pipeline.write({"nextflow.config": "includeConfig 'conf'", "conf/a.config": ""})
    pipeline.lint().only("missing-config", "which is a folder", code=1)


PROCESS = 'process %s {\nscript:\n"""\n%s\ncat /tmp/${x} > \'b\'\n"""\nstub:\n"""\ntouch ${x}\n"""\n}\n'


@pytest.mark.parametrize("line", ["echo ${x", "echo ${x > ${y}.txt", "echo '${x' > out/a", "echo ${x.collect { it }"])
@pytest.mark.parametrize("more", ["", PROCESS % ("B", "echo ${x.collect {\nit }}")])
def test_an_unclosed_interpolation_is_found_where_it_opens(pipeline, line, more):
    pipeline.write({"main.nf": more + PROCESS % ("A", line) + more})
    found = pipeline.lint().only("unclosed-text", "`${` is never closed", code=1)
    assert (found["line"], found["column"]) == (4 + more.count("\n"), line.index("${") + 1)


def test_an_interpolation_of_several_lines_is_not_blamed_for_another_fault(pipeline):
    pipeline.write({"main.nf": PROCESS % ("B", "echo ${x.collect {\nit }}") + "workflow {"})
    pipeline.lint().only("unbalanced-brackets")


@pytest.mark.parametrize("owner", ["nf-core", "local"])
def test_an_unused_subworkflow_is_named_and_not_its_module(pipeline, owner):
    listing = {"modules": {"nf-core": {"a": {}}}, "subworkflows": {"nf-core": {"qc": {}}}}
    script = "include { A } from '../../../modules/nf-core/a'\nworkflow QC { A() }"
    pipeline.write({"modules.json": json.dumps({"repos": {"https://git.invalid": listing}})})
    pipeline.write({"modules/nf-core/a/main.nf": "process A {}", f"subworkflows/{owner}/qc/main.nf": script})
    assert pipeline.lint().only("unused-module")["path"] == f"subworkflows/{owner}/qc/main.nf"


@pytest.mark.parametrize(("name", "hint"), [("a2", "'./a2'?"), ("a_v2", "'./a_v2'?"), ("other", "correct the path")])
def test_a_short_name_that_was_renamed(pipeline, name, hint):
    pipeline.write({f"{name}.nf": "process A {}", "a1.nf": "process B {}"})
    pipeline.write({"main.nf": "include { A } from './a'\nworkflow { A() }"})
    pipeline.lint().only("missing-file", hint)


@pytest.mark.parametrize(
    ("config", "versions", "code"),
    [
        ("profiles { a { includeConfig 'gone.config' } }", ">=25.10.0", 0),
        ("profiles { a { includeConfig 'gone.config' } }", "!>=26.04.0", 1),
        ("profiles { standard { includeConfig 'gone.config' } }", ">=25.10.0", 1),
        ("profiles { a { includeConfig 'b.config' }\nstandard { includeConfig 'b.config' } }", ">=25.10.0", 1),
        ("if (x) { includeConfig 'gone.config' }", ">=26.04.0", 0),
    ],
)
def test_a_missing_config_is_an_error_only_if_it_ends_every_run(pipeline, config, versions, code):
    pipeline.write({"nextflow.config": f"manifest.nextflowVersion = '{versions}'\n{config}"})
    pipeline.write({"b.config": "includeConfig 'gone.config'"} if "b.config" in config else {})
    pipeline.lint().only("missing-config", code=code)
