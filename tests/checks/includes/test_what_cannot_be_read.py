"""Silence is never taken for health, and what Nextflow accepts raises no alarm."""

import pytest

from support import modules
from support.modules import M
from support.pipeline import CLEAN

LIB = "process A {}\nprocess B {}\ndef a$b() {}\nworkflow W {}\n"
CONFLICT = "<<<<<<< HEAD\nx = 1\n=======\nx = 2\n>>>>>>> other\n"


@pytest.fixture
def lint(pipeline):
    def run(text, *args):
        pipeline.write({"a.nf": LIB, "main.nf": text})
        return pipeline.lint(*args)

    return run


@pytest.mark.parametrize(
    ("include", "words"),
    [
        ("{ A } form './a'", "`from` must follow"),
        ("{ A } './a'", "`from` must follow"),
        ("{ A }", "`from` must follow"),
        ("{ A from './a'", "no closing `}`"),
        ("{ } from './a'", "names nothing"),
        ("( A ) from './a'", "in braces"),
        ("* from './a'", "in braces"),
        ("'./a'", "names nothing"),
        ("{ A } from ./a", "in quotes"),
        ("{ A } from ./lib/a.nf", "in quotes"),
        ("{ A } from /lib/a", "in quotes"),
        ("{ A } from acme/trim", "in quotes"),
        ("{ A } from library", "in quotes"),
        ("{ A } from './a' as B", "`as` does not belong"),
    ],
)
def test_whatever_starts_as_an_include_is_understood_or_reported(lint, include, words):
    assert lint(f"include {include}\nworkflow {{ A() }}\n").only("include-syntax", words, code=1)["line"] == 1


@pytest.mark.parametrize(
    "text",
    [
        "include { A; \\\n B } from './a'\nworkflow { A(); B() }",
        "include { A } \\\n from './a'\nworkflow { A() }",
        "include { a$b } from './a'\na$b()",
        "process P {\ninput:\nval include\nscript:\ninclude = include ? 1 : 2\n''\n}\ninclude = 1\ndef include_x",
        'log.info """\n>>>>>>> start\n"""',
    ],
)
def test_legal_spellings(lint, text):
    assert lint(text) == CLEAN


def test_a_joined_line_is_followed(lint):
    lint("include { A } \\\n from './gone'\nA()").only("missing-file", code=1)


@pytest.mark.parametrize(
    "include",
    [
        "{ A\n as B } from './a'",
        "{ A as\n B } from './a'",
        "\n{ B } from './a'",
        "{ B }\n from './a'",
        "{ B } from\n './a'",
    ],
)
def test_line_ends_that_only_the_legacy_parser_allows(lint, include):
    lint(f"include {include}\nworkflow {{ B() }}").only("strict-syntax", "a line end", code=0)


def test_a_whole_pipeline_can_be_included(pipeline, lint):
    text = (
        "include { workflow as QC; params as P } from './pipelines/qc.nf'\nparams { qc: P }\nworkflow { QC(params.qc) }"
    )
    pipeline.write({"pipelines/qc.nf": "params { a: Path }\nworkflow {}"})
    assert lint(text) == CLEAN
    pipeline.write({"pipelines/qc.nf": "workflow NAMED {}"})
    assert lint(text).rules == ["unknown-name"] * 2


@pytest.mark.parametrize(
    ("text", "rule", "line"),
    [
        ("\nprocess B {\n", "unbalanced-brackets", 2),
        ("process B {\n}\n}", "unbalanced-brackets", 3),
        ("process B {\n  x = f(1\n}", "unbalanced-brackets", 2),
        ("process B {\n  x = [f(1]\n}", "unbalanced-brackets", 2),
        ("\n/* process B {}", "unclosed-text", 2),
        (f"\n{CONFLICT}", "bad-file", 2),
        (f'x = """\n{CONFLICT}"""', "bad-file", 2),
        ("x = 1\n>>>>>>> other\n", "bad-file", 2),
    ],
)
def test_nothing_is_concluded_from_a_broken_script(pipeline, text, rule, line):
    pipeline.write({"b.nf": f"include {{ X }} from './gone'; {text}", "main.nf": "include { NO } from './b'\nNO()"})
    finding = pipeline.lint().only(rule, code=1)
    assert (finding["path"], finding["line"]) == ("b.nf", line)


def test_a_doubt_about_a_slash_is_only_a_warning(lint):
    lint("if (x) y\nelse /a(\n/ + (").only("unbalanced-brackets", code=0)


@pytest.mark.parametrize(("ending", "rule"), [("", "unbalanced-brackets"), ("}\n/*", "unclosed-text")])
def test_publishing_refuses_a_broken_script(pipeline, ending, rule):
    files = modules.process()
    pipeline.write(files | {"main.nf": files["main.nf"].removesuffix("}\n") + ending}, M)
    pipeline.session("publish", "acme/trim", "-dry-run").failed(rule)


def test_sync_says_when_a_script_may_ask_for_modules_and_cannot_be_read(pipeline, registry):
    pipeline.write({"main.nf": "include { TRIM } from 'acme/trim'\nworkflow {", "other.nf": "workflow {"})
    assert pipeline.sync().only("bad-file", "not synced", code=1)["path"] == "main.nf"
    assert registry.requests == []


@pytest.mark.parametrize("name", ["nextflow.config", "conf/unused.config"])
def test_conflict_markers_in_a_config(pipeline, name):
    pipeline.write({name: CONFLICT})
    assert pipeline.lint().only("bad-file", "merge-conflict", code=1)["path"] == name


def test_an_own_module_included_by_name_needs_its_meta_yml(pipeline):
    pipeline.write({"main.nf": modules.process()["main.nf"], ".module-info": ""}, M)
    pipeline.include("acme/trim")
    pipeline.lint().only("missing-spec", f"'./{M}'", code=1)


@pytest.mark.parametrize(
    ("wanted", "hint"),
    [
        ("nf-core/cooler/merge", "correct the path"),
        ("nf-core/fastq", "did you mean './modules/nf-core/fastqc'?"),
        ("nf-core/samtols/merge", "did you mean './modules/nf-core/samtools/merge'?"),
        ("local/cat/fastq", "did you mean './modules/nf-core/cat/fastq'?"),
    ],
)
def test_no_far_fetched_suggestion(pipeline, wanted, hint):
    names = ("samtools/merge", "cooler/digest", "cat/fastq", "fastqc")
    pipeline.write({f"modules/nf-core/{name}/main.nf": "" for name in names})
    pipeline.include(f"./modules/{wanted}")
    pipeline.lint().only("missing-file", hint)


@pytest.mark.parametrize("source", ["../../../modules/nf-core/a", "../../../modules/nf-core/a/main"])
def test_a_library_may_ignore_what_it_takes_from_another(pipeline, source):
    script = f"include {{ A }} from '{source}'\nworkflow QC {{ A() }}"
    meta = "name: qc\ncomponents:\n  - a:\n      git_remote: https://git.invalid/modules.git\n"
    pipeline.write({"main.nf": script, "meta.yml": meta}, "subworkflows/acme/qc")
    pipeline.lint().only("missing-file")
    pipeline.write({".gitignore": "modules/nf-core\n"})
    assert pipeline.lint() == CLEAN
    pipeline.write({"modules/nf-core/a/main.nf": LIB})
    assert pipeline.lint() == CLEAN


def test_fix_keeps_a_workflow_that_entry_may_name(pipeline, lint):
    lint("include { W; A } from './a'\nworkflow {}", "--fix")
    assert pipeline.read("main.nf") == "include { W } from './a'\nworkflow {}"
    pipeline.lint("--fix").only("unused-include", "-entry W", code=0)


def test_what_a_test_runs_is_not_unused(installed):
    installed.include()
    installed.write({"modules/local/x.nf": LIB, "modules/local/y/main.nf": LIB})
    assert installed.lint().places == [f"{M}/main.nf:1", "modules/local/x.nf:1", "modules/local/y/main.nf:1"]
    installed.write(
        {
            "tests/x.nf.test": f'script "modules/local/x.nf"\nrun("TRIM") {{ script "../{M}/main.nf" }}',
            "modules/local/y/tests/main.nf.test": "nextflow_process { script '../main.nf' }",
        }
    )
    assert installed.lint() == CLEAN


@pytest.mark.parametrize("text", ["process {", "process { cpus = 'a }", "manifest {"])
def test_an_included_config_that_is_broken_whatever_it_sets(pipeline, text):
    pipeline.write({"nextflow.config": "includeConfig 'conf/a.config'", "conf/a.config": text})
    assert pipeline.lint().only("bad-file", "never closed", code=1)["path"] == "conf/a.config"
