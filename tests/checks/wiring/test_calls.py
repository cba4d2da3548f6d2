"""What is included is used as it is defined, and only what the code proves is reported."""

import json

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from support.pipeline import CLEAN
from support.work import calls_in

LIB = """
process ONE {
    input:
    tuple val(meta), path(reads)
    output:
    tuple val(meta), path('*.bam'), emit: bam
    script:
    ''
}
process TWO {
    input:
    tuple val(meta), path(bam), path(bai)
    path fasta
    output:
    tuple val(meta), path('*.vcf'), emit: vcf
    tuple val('x'), eval('x --version'), topic: versions
    script:
    ''
}
workflow FLOW {
    take:
    a
    b
    main:
    ONE(a)
    emit:
    bam = ONE.out.bam
    b
}
def helper(x) { x }
"""
SHAPES = "tuple-size,not-a-path,conflicting-take"  # which have tests of their own
HEAD = "include { ONE; ONE as AGAIN; TWO; FLOW; helper } from './lib'; include { fromThing } from 'plugin/x'\n"


@pytest.fixture
def lint(pipeline):
    def run(body, before="", after="", ignored=f"unused-include,strict-syntax,{SHAPES}"):
        script = f"{HEAD}{before}workflow W {{ take: ch; x\nmain:\n{body}\n}}\n{after}"
        pipeline.write({"lib.nf": LIB, "main.nf": script})
        return pipeline.lint("--ignore", ignored)

    return run


@pytest.mark.parametrize(
    "body",
    [
        "ONE(ch); TWO(ch, [[:], []]); FLOW(ONE.out.bam, TWO.out[1])",
        "TWO(FLOW(ch, x))",
        "FLOW(TWO(ch, x))",  # an output with only a topic counts
        "r = FLOW(ch, x)\nTWO(r)\nONE(r.bam)",
        "ch | ONE | AGAIN | map { it } | view",
        "FLOW(ch, x) | TWO",
        "ch | (ONE & AGAIN) | mix\nONE.out.view()",
        "ch.branch { m, r ->\n a: m.x ?\n 1 : 2\n return [k: 1]\n b: true\n}.set { y }\nTWO(y)\nONE(y.a)",
        "ch | multiMap { it -> a: it; b: it } | TWO",
        "ch.multiMap(criteria) | TWO",
        "TWO(helper(ch))",
        "TWO(ch.fromThing())",
        "TWO(Utils.make(ch))",
        "TWO(*[ch, x])",
        "TWO(ch, a: 1, b: 2)",
        "y = x ? FLOW(ch, x) : ch\nTWO(y)",
        "y = ch\nif (x) { y = FLOW(ch, x) }\nTWO(y)",
        "m = [:]\nm.k = FLOW(ch, x)\nTWO(m.k)",
        "m = [k: FLOW(ch, x)]\nTWO(m['k'])",
        "(a, b) = FLOW(ch, x)\nTWO(a, b)",
        "r = FLOW(ch, x)\nr = ch\nONE(r.anything)",
        "r = FLOW(ch, x)\nch.map { r -> ONE; r.anything }",
        "if (x) { ONE(ch) } else if (ch) ONE(x)\nelse\n ONE(ch)\nONE.out.bam",
        "if (x) ONE(ch); else ONE(x)",
        "if (x) { ONE(ch) }\nif (!x) { ONE(ch) }",
        "if (x) { ONE(ch)\n return }\nONE(ch)",
        "if (x) { ONE(ch) }\nif (x) { return }\nONE(ch)",
        "y = x ? ONE(ch) : ONE(x)",
        "switch (x) {\ncase 1:\ncase 2:\n ONE(ch)\n break\ndefault:\n ONE(x)\n}",
        "try { ONE(ch) } catch (Exception e) { ONE(x) }",
        "FLOW(ch, x)\nFLOW.out.bam.mix FLOW.out.b",
        "ONE.recurse(ch).times(3)\nONE.out.bam",
        "later = { ONE.out.bam }\nONE(ch)",
        "ONE ch\nTWO ch, x",
        "l = []; l << FLOW(ch, x); TWO(l[0])",
        "l = []; l.add(FLOW(ch, x)); TWO(l[0])",
        "y = ch; [1].each { ch.branch { a: 1; b: 2 }.set { y } }; TWO(y)",
        '"${x}"(ch); ONE.out.bam',
        "KEPT = helper(ch); KEPT.out; Utils.out",
        "def y: Channel<Path> = ch\nList<String> z = []\nTWO(y, z)",
        "ch.map { ONE -> ONE.id }\nSystem.out.println(unknown(ch))",
        "FLOW(ch, x) | mix | ONE",
        "FLOW(ch, x); FLOW.out.concat().view(); FLOW.out.each { it.view() }; FLOW.out[-1]; FLOW.out['b']",
        "ch | (ONE & AGAIN) | TWO",
        "ONE(ch); println(ONE.name); ch.map { ONE.out.bam.val }",
        "channel.value([a: 1]).a.view()",
        "helper(); helper(a: 1, b: 2); helper(*x)",
        "if (x) { FLOW(ch, x) } else { FLOW(x, ch) }",
        "if (x) { def y = ch }; y = x\nemit: y",
        "def y = ch\nemit: z = y",
        "y = null; if (x) y = ch; ONE(y)",
    ],
)
def test_sound_or_unprovable_code_passes(lint, body):
    assert lint(body) == CLEAN


@pytest.mark.parametrize(
    ("body", "rule", "words"),
    [
        (
            "TWO(ch)",
            "argument-count",
            "TWO takes 2 inputs, but it is called with 1\nlib.nf:10 declares: (meta, bam, bai), fasta",
        ),
        ("ONE()", "argument-count", "called with 0"),
        ("FLOW(ch, params.x ?: [], file('a').name)", "argument-count", "declares: a, b"),
        ("ch.map { it } | TWO", "argument-count", "the pipe gives it 1"),
        ("ch | (ONE & TWO)", "argument-count", "the pipe gives it 1"),
        ("ONE | view", "argument-count", "the pipe gives it 0"),
        ("TWO(ch, x) | ONE", "argument-count", "the outputs of TWO count as 2"),
        ("FLOW(ch, x).set { r }; TWO(r, x)", "argument-count", "called with 3"),
        ("ONE(ch.branch { a: it; b: true })", "argument-count", "a branch or multiMap count as 2"),
        ("ONE(helper(ch), x)", "argument-count", "at least 2"),
        ("y = channel.empty(); if (x) y = ONE(ch).bam; TWO(y)", "argument-count", "called with 1"),
        ("[1].each { TWO(ch) + 1 }", "argument-count", "called with 1"),
        ("TWO ch", "argument-count", "called with 1"),
        ("ONE(ch); ONE.out.bams", "unknown-output", "ONE has no output bams\ndid you mean bam?"),
        ("ONE(ch).cram.view()", "unknown-output", "lib.nf:2 emits bam"),
        ("def r = FLOW(ch, x); x.mix(r.bai)", "unknown-output", "emits bam, b"),
        ("TWO(ch, x); TWO.out[2]", "unknown-output", "2 outputs, so none at [2]"),
        ("TWO(ch, x); TWO.out.versions.first()", "unknown-output", "now goes to the topic 'versions'"),
        ("ONE(ch).out.bam", "unknown-output", "delete `.out`"),
        ("ONE(ch); emit: y = ONE.out.cram", "unknown-output", "no output cram"),
        ("ONE(ch); AGAIN.out.bam", "not-called", "never calls AGAIN"),
        ("AGAIN(ch); AGAIN2.out.bam", "not-called", "did you mean AGAIN?"),
        ("y = ONE.out.bam; ONE(ch)", "not-called", "before ONE is called"),
        ("ONE(ch); ch | ONE", "called-twice", "already called on line 4"),
        ("ONE(ch); if (x) { ONE(x) }", "called-twice", "as ONE_2"),
        ("if (x) { ONE(x) }; ONE(ch)", "called-twice", "ONE"),
        ("FLOW(ch, x); FLOW(x, ch)", "called-twice", "its processes can run only once"),
        ("if (x) { ONE(ch) } else { ONE.out.bam }", "not-called", "only in another branch"),
        ("ch | (ONE & AGAIN) | map { it }", "several-channels", "choose one: [0], [1]"),
        ("FLOW(ch, x).first()", "several-channels", "choose one: .bam, .b"),
        ("ch.branch { a: it; b: true }.mix(x)", "several-channels", "branch gives several"),
        ("FLOW(ch, x); emit: FLOW.out", "several-channels", "emit each: .bam, .b"),
        ("def y = ch; emit: y", "local-emit", "delete its `def`"),
        ("ONE(ch); ONE.bam", "unknown-output", "write ONE.out.bam"),
        ("ONE(ch); ONE.map { it }", "unknown-output", "write ONE.out.map(...)"),
        ("ONE(ch).bam.out", "unknown-output", "is one channel"),
        ('ONE(ch); println "${ONE.out.cram}"', "unknown-output", "no output cram"),
        ("ONE(ch); ONE.out['cram']", "unknown-output", "no output cram"),
        ("ONE(ch); ONE.out.log.view()", "unknown-output", "no output log"),
        ("ONE(ch); x.mix(ONE.out.log)", "unknown-output", "no output log"),
        ("ch.multiMap { a: b: it }.c", "unknown-label", "it has a, b"),
        ("ch | branch { small: it; large: true } | set { y }; y.larg", "unknown-label", "did you mean large?"),
        ("helper(ch, x)", "argument-count", "helper takes 1 argument, but it is called with 2\nlib.nf:30 declares: x"),
        ("ch.map { helper(it, 1) }", "argument-count", "helper takes 1 argument"),
        ("ONE(null)", "not-a-channel", "ONE is given null"),
        ("def (a, b, c) = FLOW(ch, x); ONE(c)", "not-a-channel", "ONE is given null"),
        ("[1, 2] | ONE", "not-a-channel", "channel.of([1, 2])"),
        ("ONE(ch).val", "not-a-channel", "waits for ONE"),
    ],
)
def test_a_fault_is_an_error_at_its_line(lint, body, rule, words):
    assert lint(body).only(rule, words, code=1)["line"] == 4


def test_outputs_spread_in_a_call_only_under_the_legacy_parser(lint):
    lint("FLOW(TWO(ch, x))", ignored="unused-include").only("strict-syntax", "does not spread outputs", code=0)
    assert lint("TWO(ch, x) | FLOW", ignored=f"unused-include,{SHAPES}") == CLEAN


def test_the_count_after_two_processes_side_by_side(lint):
    after = "process THREE { input: val a; val b; val c }"
    lint("ch | (ONE & AGAIN) | THREE", after=after).only("argument-count", "the pipe gives it 2", code=1)


@pytest.mark.parametrize("body", ["SINK(ch); SINK.out", "SINK(ch).view()", "emit: y = SINK(ch)", "NONE(); NONE.out"])
def test_the_outputs_of_what_has_none(lint, body):
    lint(body, after="process SINK { input: val a }\nworkflow NONE { }").only(
        "unknown-output", "has no outputs", code=1
    )


def test_an_output_called_log_is_the_logger(lint):
    lint("ONE(ch); notes = ONE.out.log").only("unknown-output", "Nextflow's logger", code=0)


def test_two_outputs_of_one_name(lint):
    after = "process P { output:\nval 1, emit: a\nval 2, emit: a }"
    lint("P()", after=after).only("duplicate-name", "two outputs called a", code=1)


def test_a_workflow_that_may_run_no_process_can_be_called_again(lint):
    after = "workflow IDLE { take: a\nmain: if (a) { ONE(a) } }"
    assert lint("IDLE(ch); IDLE(x)", after=after) == CLEAN


def test_a_process_with_brackets_after_its_name_is_no_function(lint):
    lint("OLD(ch, x)", after="process OLD() { input: val a }").only("argument-count", "takes 1 input")


@pytest.mark.parametrize(
    ("call", "severities"),
    [
        ("f(1, 2); f(1, 2, 3); f(1, 2, 3, 4, 5); f([1, 2]); ch.map { f(it) }; g(); g(1, 2, 3)", []),
        ("f(1, 2, 3, 4)", ["error"]),
        ("f(channel.of(1))", ["error"]),
        ("try { f() } catch (e) { }", ["warning"]),
        ("workflow.onComplete { f() }", ["warning"]),
        ("workflow.onError = { f() }", ["warning"]),
    ],
)
def test_the_arguments_of_a_function(lint, call, severities):
    after = "def f(a, Map<String, Path> b, c = [1, 2]) { a }\ndef f(a, b, c, d, e) { a }\ndef g(String... a) { a }"
    assert [found["severity"] for found in lint(call, after=after).findings] == severities


def test_globals_and_functions(lint):
    lint("TWO(fasta)", before="fasta = params.f ? file(params.f) : []\n").only("argument-count")
    assert lint("run(ch); ONE.out.bam", after="def run(y) { ONE(y) }") == CLEAN
    assert lint("", after="def run(y) { TWO(y) }") == CLEAN
    lint("", after="def run(y) { ONE(y).cram }").only("unknown-output")
    lint("ONE(ch)", after="workflow { ONE.out.bam }").only("not-called")


def test_a_name_with_two_meanings_is_left_alone(pipeline):
    script = (
        "if (x) { include { ONE as P } from './lib' } else { include { TWO as P } from './lib' }\nworkflow { P(1) }"
    )
    pipeline.write({"lib.nf": LIB, "main.nf": script})
    assert pipeline.lint("--ignore", "strict-syntax") == CLEAN


TYPED = """nextflow.enable.types = true
process A {
    input:
    record(id: String, reads: Path)
    n: Integer
    output:
    %s
    topic:
    file('v') >> 'versions'
    script:
    ''
}
workflow {
    r = A(channel.empty(), %s)
    r.bam.view()
}
"""


@pytest.mark.parametrize(
    ("outputs", "argument", "rules"),
    [
        ("bam: Path = file('a')\nbai = file('b')", "1", []),
        ("record(id: id, bam: file('a'))", "1", ["unknown-output"]),  # a lone output is the channel itself
        ("cram: Path = file('a')\nbai = file('b')", "1", ["unknown-output"]),
        ("bam = file('a')", "1, 2", ["argument-count", "unknown-output"]),
    ],
)
def test_typed_code(pipeline, outputs, argument, rules):
    pipeline.write({"main.nf": TYPED % (outputs, argument)})
    assert pipeline.lint().rules == rules


def test_a_vendored_subworkflow_breaks_this_pipeline_too(pipeline):
    listing = {"repos": {"https://git.invalid": {"subworkflows": {"nf-core": {"qc": {}}}}}}
    script = "include { TWO } from '../../../lib'\nworkflow QC { take: a; b\nmain: TWO(a)\nONE(b) }"
    pipeline.write({"subworkflows/nf-core/qc/main.nf": script, "lib.nf": LIB, "modules.json": json.dumps(listing)})
    pipeline.include("./subworkflows/nf-core/qc")
    before = pipeline.snapshot()
    assert pipeline.lint("--fix").rules == ["argument-count", "not-included"]
    assert pipeline.snapshot() == before


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (
            "nextflow.enable.dsl =\n 2\nworkflow { ONE(x1) }",
            "nextflow.enable.dsl =\n 2\ninclude { ONE } from './lib'\nworkflow { ONE(x1) }",
        ),
        ("workflow { ONE(x1) }", "include { ONE } from './lib'\nworkflow { ONE(x1) }"),
        (
            "#!/usr/bin/env nextflow\r\nworkflow { ch | ONE }",
            "#!/usr/bin/env nextflow\r\ninclude { ONE } from './lib'\r\nworkflow { ch | ONE }",
        ),
        (
            "// ours\ninclude { ONE as A } from './lib.nf'\nworkflow { A(x); ONE(y) }",
            "// ours\ninclude { ONE as A } from './lib.nf'\ninclude { ONE } from './lib.nf'\nworkflow { A(x); ONE(y) }",
        ),
    ],
)
def test_a_missing_include_is_given_and_added(pipeline, before, after):
    pipeline.write({"lib.nf": LIB, "main.nf": before})
    pipeline.lint().only("not-included", "include { ONE } from './lib", code=1)
    pipeline.lint("--fix").only("fixed", code=1)
    assert ((pipeline / "main.nf").read_bytes().decode(), pipeline.lint()) == (after, CLEAN)


def test_with_two_candidates_or_a_built_in_name_nothing_is_added(pipeline):
    script = "workflow { ONE(x1) | merge; error('x') }"
    pipeline.write({"a.nf": LIB, "b.nf": LIB + "process merge {}\nprocess error {}", "main.nf": script})
    pipeline.lint("--fix").only("not-included", "from './a'", "from './b'")
    assert pipeline.read("main.nf") == script


@pytest.mark.parametrize("code", ["AGAIN(1)", "AGAIN (1)\nAGAIN.out.bam", "if (x) { AGAIN(1) }"])
def test_an_alias_whose_include_was_deleted(pipeline, code):
    pipeline.write({"main.nf": f"include {{ ONE as NOT_AGAIN }} from './lib'\nworkflow {{ NOT_AGAIN(ch1); {code} }}"})
    pipeline.write({"lib.nf": LIB})
    pipeline.lint().only("not-included", "nothing called AGAIN is defined", code=1)


@pytest.mark.parametrize(
    ("code", "rules"),
    [
        ("tidy(1)", ["not-included"]),
        ("ch.map { row -> tidy(row) }", ["not-included"]),
        ("def tidy = { it }; ch.map { tidy(it) }", []),
        ("ch.map { tidy -> tidy(1) }", []),
        ("Lib.tidy(1); ch.map { it.tidy() }", []),
        ("unheard(1); URL address; x = new URL('a')", []),
    ],
)
def test_a_function_of_the_project_that_is_not_included(pipeline, code, rules):
    pipeline.write({"lib.nf": "def tidy(row) { row }", "main.nf": f"workflow {{ {code} }}"})
    assert pipeline.lint().rules == rules


def test_a_file_is_one_argument_whatever_its_options(lint):
    lint('def f = file("$projectDir/a", checkIfExists: true)\nTWO(f)').only("argument-count")


def test_a_registry_module_is_added_by_name_where_others_are(installed, registry):
    registry.add("acme/sort")
    installed.session("install", "acme/sort").passed()
    installed.edit("main.nf", "workflow {", "workflow { SORT(1, 2)")
    assert "include { SORT } from 'acme/sort'" in installed.lint().text


def test_a_registry_module_is_added_by_name(installed):
    installed.write({"workflows/qc.nf": "workflow QC { TRIM(1, 2) }"})
    installed.lint().only("not-included", "include { TRIM } from 'acme/trim'")


@pytest.mark.parametrize("call", ["template 'sum.py'", 'template("sum.py")'])
def test_templates(pipeline, call):
    pipeline.write(
        {"lib/p.nf": f'process P {{\nscript:\n{call}\nstub:\ntemplate "${{x}}.py"\n}}', "lib/templates/sums.py": ""}
    )
    assert pipeline.lint().only("missing-template", "did you mean sums.py?", code=1)["line"] == 3
    for folder in ("templates", "lib/templates"):
        pipeline.write({f"{folder}/sum.py": ""})
        assert pipeline.lint() == CLEAN
        (pipeline / folder / "sum.py").unlink()


@pytest.mark.parametrize(
    ("config", "severities"),
    [
        ("includeConfig 'conf/gone.config'", ["error"]),
        ('process { includeConfig("${projectDir}/gone.config") }', ["error"]),
        ("includeConfig 'conf/base.config'", ["error"]),  # which includes another
        ("profiles { a { includeConfig 'gone.config' } }", ["warning"]),
        ("if (x) includeConfig 'a.config'\nelse includeConfig 'b.config'", ["warning"] * 2),
        ("if (x)\n  includeConfig 'gone.config'", ["warning"]),
        ("try { includeConfig 'gone.config' } catch (e) {}", ["warning"]),
        ("includeConfig 'secret.config'", ["warning"]),
        ("includeConfig 'https://a.invalid/x.config'\nincludeConfig x ? 'gone.config' : '/dev/null'", []),
    ],
)
def test_include_config(pipeline, config, severities):
    pipeline.write({"nextflow.config": config, ".gitignore": "secret.config"})
    pipeline.write({"conf/base.config": "includeConfig 'gone.config'"} if "base" in config else {})
    found = [(finding["rule"], finding["severity"]) for finding in pipeline.lint().findings]
    assert found == [("missing-config", severity) for severity in severities]


def test_module_binaries(pipeline):
    files = {
        "main.nf": "process X { input: val a; val b\n'tool.sh' }",
        "resources/usr/bin/tool.sh": "",
        "resources/usr/bin/lib.py": "",
    }
    pipeline.write(files, "modules/local/x")
    pipeline.include("./modules/local/x")
    assert pipeline.lint().rules == ["module-binaries"] * 2
    pipeline.write({"nextflow.config": "nextflow.enable.moduleBinaries = true"})
    pipeline.run("sh", "-c", pipeline.lint().only("module-binaries", "not executable", code=0)["hint"]).passed()
    assert pipeline.lint() == CLEAN
    tool = pipeline / "modules/local/x/resources/usr/bin/tool.sh"
    tool.symlink_to(tool.rename(pipeline / "tool.sh"))
    pipeline.lint().only("module-binaries", "is a link")


def test_code_that_nests_too_deeply_is_said_to_be_unchecked(lint):
    lint("ONE(" * 2000 + ")" * 2000).only("not-checked", "nests too deeply", code=0)


@pytest.mark.parametrize(
    "unit",
    [
        "v@ = ch\nif (x) { v@ = x }\n",
        "if (x) y = 1 else ",
        "y = x ? 1 : ",
        "ch.map { it } | ",
        "if (x) return\n",
        "FLOW(ch, x)\n",
    ],
)
def test_the_work_is_linear_in_the_script(lint, unit):
    def work(times):
        return calls_in(lambda: lint("".join(unit.replace("@", str(number)) for number in range(times)) + "x"))

    _, small, large = work(10), work(100), work(1000)  # the first run imports, and compiles patterns
    assert large < 10 * small


WORDS = "ONE TWO FLOW ch . out bam | & ? : = , ; \n if else switch case for def return set branch new * 1 'a' -> as"
CODE = st.recursive(
    st.sampled_from(WORDS.split(" ")),
    lambda inner: st.builds(
        lambda form, parts: form % " ".join(parts),
        st.sampled_from(["%s", "%s", "(%s)", "[%s]", "{%s}"]),
        st.lists(inner, max_size=7),
    ),
    max_leaves=25,
)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(CODE)
def test_any_balanced_code_is_read_to_its_end(lint, code):
    report = lint(code, after="workflow { TWO(1) }")
    assert report.findings[-1]["message"] == "TWO takes 2 inputs, but it is called with 1"


@pytest.mark.parametrize(
    "code",
    ["def f(x) { ONE(x) }", "workflow { [1].each { ONE(it) } }", "workflow { ONE | view }", "workflow { ONE 1 }"],
)
def test_a_missing_include_in_any_place(pipeline, code):
    pipeline.write({"lib.nf": LIB, "main.nf": code})
    pipeline.lint().only("not-included")


@pytest.mark.parametrize(
    "script",
    [
        "include { ONE } from './lib'\ndef go(n) { \"${n}\"(1) }\nworkflow { go('ONE') }",
        "include { ONE; go } from './lib'\nworkflow { go(); ONE.out.bam }",
    ],
)
def test_a_call_that_cannot_be_seen_is_not_missed(pipeline, script):
    pipeline.write({"lib.nf": LIB + "def go() { ONE(x1) }", "main.nf": script})
    assert pipeline.lint("--fix") == CLEAN


def test_a_template_is_sought_in_no_folder_in_between(pipeline):
    pipeline.write({"a/b/p.nf": "process P { template './././././././././././././x.py' }", "a/templates/x.py": ""})
    pipeline.lint().only("missing-template")


def test_a_config_that_is_used_through_a_link(pipeline):
    pipeline.write({"sub/site.config": "includeConfig 'conf/a.config'", "conf/a.config": ""})
    (pipeline / "local.config").symlink_to("sub/site.config")
    assert pipeline.lint() == CLEAN
