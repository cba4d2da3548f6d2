"""A file of nf-test is held to the rules of calls. What fails it is an error, what passes wrongly a warning."""

import json

import pytest

from support import modules
from support.modules import M
from support.pipeline import CLEAN

LIB = """
process SORT {
    input:
    tuple val(meta), path(bam)
    path fasta
    output:
    tuple val(meta), path('*.bam'), emit: bam
    tuple val(meta), path('*.bam'), path('*.bai'), emit: indexed
    script:
    ''
}
process FETCH {
    output:
    path 'a.fa', emit: fasta
    script:
    ''
}
workflow QC {
    take:
    reads
    main:
    SORT(reads, [])
    emit:
    bam = SORT.out.bam
}
def label(meta, suffix) { meta.id + suffix }
"""
FIRST = "input[0] = [[id: 'a'], file(\"${projectDir}/a.bam\")]"
INPUTS = f"{FIRST}\ninput[1] = []"
TEST = "tools/sort/tests/main.nf.test"


def suite(inputs=INPUTS, then="", setup="", kind="process", name="SORT", script="../main.nf"):
    return f'''nextflow_{kind} {{
    script "{script}"
    {kind} "{name}"
    autoSort false
    test("it runs") {{
        setup {{ {setup} }}
        when {{
            params {{ outdir = "$outputDir" }}
            {kind} {{
                """
{inputs}
                """
            }}
        }}
        then {{
            {then}
        }}
    }}
}}
'''


def run(name, inputs="", script="../main.nf"):
    return f'run({name}) {{ script "{script}"; process {{ """{inputs}""" }} }}\n'


@pytest.fixture
def lint(pipeline):
    pipeline.write({"tools/sort/main.nf": LIB})

    def check(*args, **parts):
        pipeline.write({TEST: suite(*args, **parts)})
        return pipeline.lint()

    return check


@pytest.mark.parametrize(
    "parts",
    [
        {"then": "assert snapshot(process.out.bam, process.out[1], process.out.get(0), process.out).match()"},
        {"then": "assert process.out.findAll { key, value -> key }; assert !process.out.gone"},
        {"script": "tools/sort/main.nf"},
        {"script": "${somewhere}/main.nf"},
        {"inputs": 'def meta = [id: \\"a\\"]\ninput = [channel.of([meta, file(\\"\\${meta.id}.bam\\")]), []]'},
        {"inputs": f"{FIRST}\nif (x) {{ input[1] = [] }}"},
        {"inputs": f"{FIRST}\ninput << []"},
        {"inputs": FIRST + "\ninput[1] = '${projectDir}/a.fa'"},
        {"inputs": FIRST + '\ninput[1] = "$baseDir/a.fa"'},
        {"inputs": "${more}", "name": "FETCH"},
        {"inputs": f"{FIRST}\n${{more}}"},
        {"inputs": f"{FIRST}\ninput[1] = FETCH.out.fasta", "setup": run('"FETCH"', script="../main")},
        {"inputs": f"{FIRST}\ninput[1] = FETCH.out.fasta", "setup": "prepare()"},
        {"inputs": "input[0] = ONE.out.bam\ninput[1] = []", "setup": run('"SORT", alias: "ONE"', INPUTS)},
        {"inputs": FIRST, "kind": "workflow", "name": "QC", "then": "assert workflow.out.bam.size() == 1"},
        {"inputs": "input[0] = [:]\ninput[1] = 'a'", "kind": "function", "name": "label"},
    ],
)
def test_a_sound_test(lint, parts):
    assert lint(**parts) == CLEAN


@pytest.mark.parametrize(
    ("parts", "rule", "words", "line"),
    [
        ({"script": "../mian.nf"}, "missing-file", "did you mean '../main.nf'?", 2),
        ({"script": "../main"}, "missing-file", "does not exist", 2),
        ({"script": "main2.nf", "kind": "pipeline"}, "missing-file", "leads to main2.nf", 2),
        ({"setup": run('"FETCH"', script="../../fetch/main.nf")}, "missing-file", "tools/fetch/main.nf", 6),
        ({"name": "SORTS"}, "unknown-name", "did you mean SORT?", 3),
        ({"name": "lable", "kind": "function"}, "unknown-name", "did you mean label?", 3),
        ({"setup": run('"GET"')}, "unknown-name", "GET is not defined", 6),
        ({"inputs": FIRST}, "argument-count", "takes 2 inputs", 9),
        ({"inputs": f"{INPUTS}\ninput[2] = 1"}, "argument-count", "with 3", 9),
        ({"inputs": INPUTS, "kind": "workflow", "name": "QC"}, "argument-count", "takes 1 input", 9),
        ({"inputs": "input = [1, 2, 3]", "kind": "function", "name": "label"}, "argument-count", "2 arguments", 9),
        ({"setup": run('"FETCH"', "input[0] = 1")}, "argument-count", "FETCH takes 0", 6),
        ({"inputs": "input[1] = []"}, "not-a-channel", "null", 9),
        ({"inputs": f"{FIRST}\ninput[1] = [[id: 'a'], file('a.fa')]"}, "not-a-path", "fasta", 12),
        (
            {"inputs": f"{FIRST}\ninput[1] = FETCH.out.fa", "setup": run('"FETCH"')},
            "unknown-output",
            "no output fa",
            13,
        ),
        ({"inputs": f"{FIRST}\ninput[1] = FETCH.out.fasta"}, "not-called", "never runs FETCH", 12),
        ({"then": "assert (process.out).bams"}, "unknown-output", "did you mean bam?", 17),
        ({"then": "assert process.out.bam$s"}, "unknown-output", "did you mean bam?", 17),
        ({"then": "-> assert process.out.bams"}, "unknown-output", "did you mean bam?", 17),
        ({"then": "assert process.out.bams"}, "unknown-output", "did you mean bam?", 17),
        ({"then": "assertAll({ assert snapshot(process.out.log[0]).match() })"}, "unknown-output", "log", 17),
        ({"then": "assert process.out.get(2).size() == 1"}, "unknown-output", "none at [2]", 17),
    ],
)
def test_what_fails_the_test(lint, parts, rule, words, line):
    found = lint(**parts).only(rule, words, code=1)
    assert (found["path"], found["line"]) == (TEST, line)


@pytest.mark.parametrize(
    "then",
    [
        "assert snapshot(process.out.versions).match()",
        "assert snapshot(process.out.bam, process.out?.versions).match()",
        "assert snapshot(process.out /* bam */\n.versions).match()",
        "assert snapshot(process.out['versions']).match()",
        "assert snapshot((process.out)[3]).match()",
        "assert snapshot(((process.out) ) /* all */\n?.versions).match()",
        'assert snapshot("${process.out.versions}").match()',
        "assert snapshot(process.out.versions.collect { it }).match()",
        "assert snapshot(process.out.versions?.size()).match()",
        "if (process.out.versions) { assert process.out.versions[0] }",
    ],
)
def test_an_output_that_is_read_as_null(lint, then):
    report = lint(then=then)
    assert (report.code, set(report.rules)) == (0, {"unknown-output"})
    assert "reads null" in report.text


@pytest.mark.parametrize("kind", ["process", "workflow"])
def test_a_tuple_of_another_size_fails_where_a_call_would(pipeline, lint, kind):
    inputs = "input[0] = [[id: 'a'], file('a.bam'), file('a.bai')]" + "\ninput[1] = []" * (kind == "process")
    name = "SORT" if kind == "process" else "QC"
    assert lint(inputs, kind=kind, name=name).only("tuple-size", "a tuple of 3", code=0)["line"] == 11
    pipeline.write({"nextflow.config": "manifest.nextflowVersion = '>=26.04.0'"})
    pipeline.lint().only("tuple-size", code=1)


def test_a_test_that_expects_a_failure_passes_for_the_wrong_reason(lint):
    lint(FIRST, then="assert process.failed").only("argument-count", "expects a failure", code=0)


def test_a_process_that_can_only_fail(pipeline, lint):
    pipeline.write({"tools/old.nf": "process OLD {\nscript:\nassert false : 'Gone.'\n}"})
    lint(setup=run('"OLD"', script="tools/old.nf")).only("always-fails", "Gone.", code=1)
    assert lint("", name="OLD", script="tools/old.nf", then="assert process.failed") == CLEAN


def test_the_setup_of_the_suite_runs_before_each_test(pipeline, lint):
    lint(f"{FIRST}\ninput[1] = FETCH.out.fasta")
    pipeline.edit(TEST, "autoSort false", "setup { " + run('"FETCH"') + "}")
    assert pipeline.lint() == CLEAN


def test_a_change_of_the_module_alone_is_seen(pipeline, lint):
    assert lint(then="assert process.out.indexed") == CLEAN
    pipeline.edit("tools/sort/main.nf", "emit: indexed", "emit: both")
    pipeline.lint("tools/sort/main.nf").only("unknown-output")
    assert pipeline.lint("noxfile.py") == CLEAN


def test_a_path_starts_where_nf_test_is_configured(pipeline, lint):
    lint(script="sort/main.nf").only("missing-file")
    pipeline.write({"tools/nf-test.config": "config {}"})
    assert pipeline.lint() == CLEAN


@pytest.mark.parametrize(
    "files",
    [
        {"nf-test.config": "config {\n ignore 'a/*', 'tools/**/tests/*'\n}"},
        {"nf-test.config": "config {\n def slow = ['tools/{sort,cut}/**']\n ignore = slow\n}"},
        {".gitignore": "*.nf.test"},
    ],
)
def test_a_test_that_is_not_run(pipeline, lint, files):
    lint(name="GONE").only("unknown-name")
    pipeline.write(files)
    assert pipeline.lint() == CLEAN


def test_a_vendored_test_is_not_the_users_to_mend(pipeline):
    listing = {"repos": {"https://git.invalid": {"modules": {"nf-core": {"sort": {}}}}}}
    pipeline.write({"main.nf": LIB, "tests/main.nf.test": suite(name="GONE")}, "modules/nf-core/sort")
    assert "unknown-name" in pipeline.lint().rules
    pipeline.write({"modules.json": json.dumps(listing)})
    assert pipeline.lint("--ignore", "unused-module") == CLEAN


def test_a_script_that_the_commit_leaves_out(pipeline, lint, monkeypatch):
    lint()
    pipeline.git("add", TEST)
    monkeypatch.setenv("PRE_COMMIT", "1")
    pipeline.lint().only("untracked-target", "git add tools/sort/main.nf")


@pytest.mark.parametrize(
    ("text", "rule"), [("nextflow_process {", "unbalanced-brackets"), ("f(" * 2000 + ")" * 2000, "not-checked")]
)
def test_a_test_that_cannot_be_read_is_said_to_be_unchecked(pipeline, text, rule):
    pipeline.write({TEST: text})
    pipeline.lint().only(rule, "checked", code=0)


def test_an_ignore_comment(lint):
    assert lint(then="assert process.out.gone // nf-module-hooks: ignore[unknown-output]") == CLEAN


def test_an_update_lists_the_tests_that_it_breaks(installed, registry):
    test = suite(f"{FIRST}\ninput[1] = 20", "assert process.out.trimmed", name="TRIM", script=f"{M}/main.nf")
    installed.write({"tests/trim.nf.test": test})
    assert installed.lint() == CLEAN
    files = modules.process(version="2.0.0")
    registry.add(version="2.0.0", files=files | {"main.nf": files["main.nf"].replace("emit: trimmed", "emit: cut")})
    assert "tests/trim.nf.test:17" in installed.session("update", "-dry-run").text


@pytest.mark.parametrize(
    ("old", "new", "rule"),
    [
        ("input[1] = []", "", "argument-count"),
        ('test("it runs") {', 'test("it runs") { process "FETCH"', "argument-count"),
        (run('"FETCH"'), "", "not-called"),
        (run('"FETCH"'), run('"FETCH"', script="../other.nf"), "unknown-output"),
    ],
)
def test_a_test_that_nearly_repeats_a_sound_one(pipeline, old, new, rule):
    sound = suite(INPUTS.replace("[]", "[]\nFETCH.out.fasta.view()"), setup=run('"FETCH"'))
    start, end = sound.index('    test("'), sound.rindex("}")
    second = sound[start:end].replace(old, new)
    pipeline.write({"tools/sort/main.nf": LIB, "tools/sort/other.nf": LIB.replace("emit: fasta", "emit: genome")})
    pipeline.write({TEST: sound[:end] + second + second + "}"})
    assert pipeline.lint().rules.count(rule) == 2
