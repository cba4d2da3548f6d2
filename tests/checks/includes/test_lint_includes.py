import json

import pytest

from support import modules
from support.modules import M
from support.pipeline import CLEAN

LIB = "process TRIM {}\nprocess SORT {}\ndef makeTag(x) { x }\nrecord Sample { id: String }\n"


@pytest.fixture
def lint(pipeline):
    pipeline.write({"lib/trim.nf": LIB})

    def run(text, *args):
        pipeline.write({"main.nf": text})
        return pipeline.lint(*args)

    return run


@pytest.mark.parametrize(
    "text",
    [
        'include {\n  TRIM\n  SORT as S\n} from "./lib/trim.nf"\nworkflow { TRIM(); S() }',
        "include { TRIM; TRIM as TRIM2 } from './lib/../lib/trim'\nworkflow { TRIM(); TRIM2() }",
        "include { fromThing } from 'plugin/nf-schema'\nworkflow { channel.fromThing() }",
        'include { makeTag } from \'./lib/trim\'\nprintln "${ [1].collect { "${makeTag(it)}" } }"',
        "include { Sample } from './lib/trim'\nworkflow W { take: x: Channel<Sample> }",
        '// include { A } from \'./none\'\nprocess P { script: """\ninclude { B } from \'./none\'\n""" }',
    ],
)
def test_sound_includes_pass(lint, text):
    assert lint(text) == CLEAN


def test_a_module_is_found_from_its_path(pipeline):
    modules.install_like_nextflow(pipeline / "modules/acme/qc_sav", {"main.nf": LIB, "meta.yml": "name: acme/qc_sav"})
    pipeline.write({"workflows/qc.nf": "include { makeTag as tagA } from '../modules/acme/qc_sav/main'\ntagA(1)"})
    assert pipeline.lint() == CLEAN


@pytest.mark.parametrize(
    ("include", "rule", "words"),
    [
        ("{ TRIM } from './lib/trimm'", "missing-file", "did you mean './lib/trim'?"),
        ("{ TRIM } from './old/trim'", "missing-file", "did you mean './lib/trim'?"),
        ("{ TRIM } from './lib/greet'", "missing-file", "correct the path"),
        ("{ TRIM } from './lib'", "missing-file", "lib/main.nf"),
        ("{ TRIMM as TRIM } from './lib/trim'", "unknown-name", "did you mean TRIM?"),
        ("{ TRIM } from './lib/Trim'", "wrong-case", "'./lib/trim'"),
        ("{ TRIM } from './LIB/trim.nf'", "wrong-case", "'./lib/trim.nf'"),
        ("{ TRIM } from 'lib/trim'", "missing-dot-slash", "'./lib/trim'"),
        ("{ TRIM } from 'acme/trim@1.0.0'", "invalid-source", "no version"),
        ("{ TRIM } from 'acme/trim'", "not-installed", "nox -s modules"),
        ("{ TRIM, TRIM as T } from './lib/trim'; T()", "include-syntax", "`,`"),
        ("{ TRIM; SORT as TRIM } from './lib/trim'", "duplicate-name", "also included on line 1"),
        ("{ TRIM } from './lib/trim'\nprocess TRIM {}", "duplicate-name", "also defined on line 2"),
    ],
)
def test_errors(lint, include, rule, words):
    lint(f"include {include}\nworkflow {{ TRIM() }}").only(rule, words, code=1)


def test_the_text_format(installed):
    installed.write({"workflows/qc.nf": "\n\ninclude { TRIM; TRIMM } from 'acme/trim'\nTRIM()"})
    assert installed.printed("lint-includes").out == (
        "workflows/qc.nf:3:17: error [unknown-name] TRIMM is not defined in acme/trim\n  hint: did you mean TRIM?\n"
    )


def test_dots_in_a_name_and_a_file_beside_a_folder(pipeline):
    pipeline.write({"bwa/0.7.5a.nf": "process A {}", "x.nf": "process B {}", "x/main.nf": "process B {}"})
    pipeline.write({"main.nf": "include { A } from './bwa/0.7.5a'\ninclude { B } from './x'\nA(); B()"})
    assert pipeline.lint().only("ambiguous-path", "parsers disagree", code=0)["line"] == 2


@pytest.mark.parametrize(
    "text",
    [
        'include { TRIM } from "${projectDir}/lib/trim"',
        'include { TRIM } from "${projectDir}/x"',
        "include { TRIM } from './lib/' + params.x",
        "include { TRIM } from params.source",
        "include { TRIM } from './lib/trim' addParams(a: 1)",
        "include { TRIM } from './lib/trim' params(params)",
        "if (x) { include { TRIM } from './lib/trim' }\ninclude { SORT as TRIM } from './lib/trim'",
        "include TRIM from './lib/trim'",
        "include { TRIM } from './lib/again'",
    ],
)
def test_legacy_forms_only_warn(pipeline, lint, text):
    pipeline.write({"lib/again.nf": "include { TRIM } from './trim'\n" * ("again" in text)})
    lint(f"{text}\nTRIM()").only("strict-syntax", code=0)


def test_a_cycle_is_shown_whole(pipeline):
    for name, other in ["ab", "bc", "ca"]:
        pipeline.write({f"{name}.nf": f"include {{ {other} }} from './{other}'\ndef {name}() {{ {other}() }}"})
    pipeline.lint().only("include-cycle", "a.nf -> b.nf -> c.nf -> a.nf", code=1)


def test_an_unclosed_string_is_the_only_finding(pipeline, lint):
    pipeline.write({"lib/trim.nf": "x = '''\n" + LIB})
    lint("include { TRIM } from './lib/trim'\nTRIM()").only("unclosed-text", code=1)


def test_a_target_that_git_ignores(pipeline, lint):
    pipeline.write({".gitignore": "lib/"})
    lint("include { TRIM } from './lib/trim'\nTRIM()").only("ignored-target", "lib/trim.nf", code=1)


def test_an_ignored_module_is_fine_if_sync_brings_it_back(pipeline):
    modules.install_like_nextflow(pipeline / M, modules.process())
    pipeline.write({".gitignore": "modules/"})
    pipeline.include(f"./{M}")
    pipeline.lint().only("ignored-target")
    pipeline.pin(trim="1.0.0")
    assert pipeline.lint() == CLEAN


def test_during_a_commit_only_tracked_files_count(pipeline, lint, monkeypatch):
    monkeypatch.setenv("PRE_COMMIT", "1")
    pipeline.write({"scratch.nf": "include { X } from './none'"})
    pipeline.git("add", "main.nf")
    lint("include { TRIM } from './lib/trim'\nTRIM()").only("untracked-target", "git add lib/trim.nf", code=1)


def test_a_module_where_nextflow_will_not_look(installed):
    installed.write({"modules/local/x/main.nf": "include { TRIM } from 'acme/trim'\nworkflow X { TRIM() }"})
    installed.lint("--ignore", "unused-module").only(
        "misplaced-module", f"modules/local/x/{M}", "'../../acme/trim'", code=1
    )


def test_unused_modules(installed):
    installed.include()
    installed.lint().only("unused-module", "modules-remove -- acme/trim", code=0)
    installed.write({"lib/x.nf": 'include { A } from "${params.x}"\nA()'})
    assert installed.lint().rules == ["strict-syntax"]  # it may be the one
    (installed / "lib/x.nf").unlink()
    installed.write({"main.nf": "/* a library of modules */"})
    assert installed.lint() == CLEAN


def test_a_module_that_only_a_pipeline_further_down_uses(installed):
    installed.include()
    installed.include(f"../../{M}", under="tools/x")
    assert installed.lint() == CLEAN


def test_vendored_code_gets_only_what_breaks_the_pipeline_and_is_never_fixed(pipeline):
    listing = {"repos": {"https://git.invalid": {"subworkflows": {"nf-core": {"qc": {}}}}}}
    script = (
        "include { unused } from 'plugin/x'\ninclude { TRIM } from './Lib'\nworkflow QC { take: a; b\nmain: TRIM() }"
    )
    pipeline.write(
        {"main.nf": script, "lib.nf": LIB, "tests/main.nf": "include { X } from './no'"}, "subworkflows/nf-core/qc"
    )
    pipeline.write({"modules.json": json.dumps(listing)})
    pipeline.include("./subworkflows/nf-core/qc")
    before = pipeline.snapshot()
    pipeline.lint("--fix").only("wrong-case", code=1)
    assert pipeline.snapshot() == before


def test_a_workflow_module_against_its_requires(pipeline):
    files = modules.workflow("acme/clean", "1.0.0", "acme/trim@1.0.0")
    files["meta.yml"] = files["meta.yml"].replace("acme/trim", "acme/sort")
    files["main.nf"] += "include { SORT } from '../../../lib'\nSORT()"
    pipeline.write(files, "modules/acme/clean")
    pipeline.write({"lib.nf": LIB})
    report = pipeline.lint("--ignore", "not-installed")
    assert report.rules == ["requires-mismatch"] * 3
    assert report.places == [f"modules/acme/clean/{it}" for it in ("main.nf:1", "main.nf:10", "meta.yml:7")]


@pytest.mark.parametrize(
    ("constraint", "too_old"),
    [("!>=25.04.0", True), ("<27", True), (">25.10.9", True), ("26.04+", False), ("!>=26.04.0", False)],
)
def test_a_manifest_that_admits_too_old_a_nextflow(installed, constraint, too_old):
    installed.write({"nextflow.config": f"manifest {{\n nextflowVersion = '{constraint}'\n}}"})
    report = installed.lint()
    assert (report.rules, report.places) == (["nextflow-too-old"] * too_old, ["nextflow.config:2"] * too_old)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("include { TRIM } from 'lib/trim' // x\n", "include { TRIM } from './lib/trim' // x\n"),
        ('include { TRIM } from "./Lib/TRIM"\n', 'include { TRIM } from "./lib/trim"\n'),
        ("include { TRIM, SORT } from 'Lib/Trim'\n", "include { TRIM } from './lib/trim'\n"),
        ("include { SORT; TRIM; makeTag as m } from './lib/trim'\n", "include { TRIM } from './lib/trim'\n"),
        ("include {\n  SORT;\n  TRIM\n  makeTag\n} from './lib/trim'\n", "include {\n  TRIM\n} from './lib/trim'\n"),
        ("a = 1\n  include { SORT; makeTag } from './lib/trim';\nb = 2\n", "a = 1\nb = 2\n"),
        ("include { SORT } from './lib/trim' // why\n", " // why\n"),
        ("include { a } from 'plugin/a'; include { b } from 'plugin/b'\n", ""),
    ],
)
@pytest.mark.parametrize(("encoding", "end"), [("latin-1", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")])
def test_fix_changes_no_other_byte_and_a_second_run_nothing(pipeline, lint, before, after, encoding, end):
    before, after = (f"// é\n{text}TRIM()".replace("\n", end).encode(encoding) for text in (before, after))
    arguments = ["--fix", *["--ignore", "strict-syntax"] * (encoding != "latin-1")]  # for the byte-order mark
    report = lint(before, *arguments)
    assert (report.code, set(report.rules)) == (1, {"fixed"})
    assert pipeline.lint(*arguments) == CLEAN
    assert (pipeline / "main.nf").read_bytes() == after


def test_fix_of_no_break_spaces(pipeline, lint):
    assert lint("include {\xa0TRIM } from './lib/trim'\xa0\nTRIM()", "--fix").rules == ["fixed"] * 2
    assert pipeline.read("main.nf") == "include { TRIM } from './lib/trim' \nTRIM()"


def test_fix_of_at_scope_and_of_a_path_from_the_root(installed):
    lines = ["{ TRIM } from '@acme/trim'", "{ TRIM as A } from '../modules/@acme/trim'", f"{{ TRIM as B }} from '{M}'"]
    installed.write({"workflows/x.nf": "".join(f"include {line}\n" for line in lines) + "TRIM | A | B"})
    assert installed.lint().rules == ["at-scope", "at-scope", "missing-dot-slash"]
    installed.lint("--fix")
    assert installed.read("workflows/x.nf").split("'")[1::2] == ["acme/trim", f"../{M}", f"../{M}"]


@pytest.mark.parametrize(
    ("text", "rules"),
    [
        ("include { /* keep me */ SORT } from './lib/trim'", ["unused-include"]),
        ("include { SORT } from './lib/trim' addParams(a: 1)", ["strict-syntax", "unused-include"]),
        ("include { Trim } from './lib/trim'\nTRIM()", ["unknown-name"]),
        ("include { SORT } from './lib/trim' // nf-module-hooks: ignore[unused-include]", []),
    ],
)
def test_fix_leaves_what_is_not_clear(pipeline, lint, text, rules):
    assert lint(text, "--fix").rules == rules
    assert pipeline.read("main.nf") == text


def test_fix_does_not_write_through_a_link(pipeline, tmp_path):
    (tmp_path / "outside.nf").write_text("include { a } from 'plugin/a'")
    (pipeline / "linked.nf").symlink_to(tmp_path / "outside.nf")
    pipeline.lint("--fix").only("unused-include")
    assert pipeline.read("linked.nf") == "include { a } from 'plugin/a'"


def test_naming_a_target_checks_those_who_include_it(pipeline, lint):
    lint("include { GONE } from './lib/trim'\nGONE()", "lib/trim.nf").only("unknown-name")
    assert pipeline.lint("noxfile.py") == CLEAN
