"""What is in each channel, and whether it fits. In these little programs, a comment gives its line's finding."""

import json
import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from nf_module_hooks.core.flow.factories import FACTORIES
from nf_module_hooks.core.flow.operators import OPERATORS
from support.work import calls_in

LIB = """\
process PAIR { input: tuple val(meta), path(bam)
    output:
    tuple val(meta), path('*.bam'), emit: bam
    path 'a.log', emit: log
    path '*.txt', emit: texts
    script: '' }
process TRIPLE { input: tuple val(meta), path(bam), path(bai)
    output: tuple val(meta), path(bam), path('*.bai')
    script: '' }
process ECHO { input: val x
    output: val x, emit: same; val 'k', emit: word }
process CHANGE { input: val x
    output: val x
    exec: x = x.flatten() }
def grow(list) { list.add(1) }
process FILES { input: path files }
process NINE { input: tuple val(a), val(b), val(c), val(d), val(e), val(f), val(g), val(h), val(i) }
"""
HEAD = """\
include { PAIR; PAIR as PAIR2; TRIPLE; TRIPLE as TRIPLE2; FILES; NINE; ECHO; CHANGE; grow } from './lib'
two = channel.of([[id: 1], file('a')])
three = channel.of([[id: 1], file('a'), file('b')])
"""
STRICT = "manifest.nextflowVersion = '!>=26.04.0'"


@pytest.fixture
def lint(pipeline):
    def run(code, config=STRICT):
        script = HEAD + (code if "workflow" in code else f"workflow {{\n{code}\n}}")
        pipeline.write({"lib.nf": LIB, "main.nf": script, "nextflow.config": config})
        return pipeline.lint("--ignore", "unused-include")

    return run


@pytest.fixture
def check(lint, pipeline):
    def run(code, config=STRICT):
        findings = lint(code, config).findings
        lines = enumerate(pipeline.read("main.nf").splitlines(), 1)
        notes = [(number, re.search(r"// (\w+) \[([\w-]+)\] ?(.*)", line)) for number, line in lines]
        expected = [(number, *note.groups()) for number, note in notes if note]
        assert [(f["line"], f["severity"], f["rule"]) for f in findings] == [row[:3] for row in expected], findings
        for found, row in zip(findings, expected, strict=True):
            assert row[3] in found["message"]

    return run


K, J = "channel.of(['k', 1])", "channel.of(['k', 2, 3])"
MANY = "channel.fromPath('*').map { f -> ['k', f] }"
# An expression for each operator and factory, with the item that it gives. None is one of an unknown size.
ITEMS = {
    "branch": (f"{J}.branch {{ k, a, b -> x: a\nreturn [k, b]\ny: true }}.x", "[k, b]"),
    "buffer": (f"{K}.buffer(size: 2)", "[['k', 1], ['k', 1]]"),
    "collate": (f"{K}.collate(2).flatMap()", "['k', 1]"),
    "collect": (f"{MANY}.collect()", "['k', f, ...]"),
    "collect one": (f"{K}.collect()", "['k', 1]"),
    "collect two": ("channel.of(1, 2).map { ['k', file('a')] }.collect()", "['k', file, 'k', file]"),
    "collect whole": (f"{MANY}.collect(flat: false).flatMap()", "['k', f]"),
    "collect closure": (f"{J}.collect {{ k, a, b -> [a, b] }}", "[a, b]"),
    "collect several": ("channel.of(1, 2, 3).collect()", "[number, number, number]"),
    "collate evenly": ("channel.of(1, 2, 3, 4).collate(2)", "[number, number]"),
    "of a range": ("channel.of(1..3).map { [it, -it, it + 1] }", "[it, number, it]"),
    "a process that passes a value on": ("ECHO(channel.of([1, 2])).same", "[1, 2]"),
    "a process that changes a value": ("CHANGE(channel.of([1, 2]))", None),
    "a process with a string": ("ECHO(1).word", "'k'"),
    "map hands to a function": (f"{K}.map {{ grow(it); it }}", None),
    "collectFile": (f"{K}.collectFile {{ k, a -> k }}", "a file"),
    "combine": (f"{K}.combine({J})", "['k', 1, 'k', 2, 3]"),
    "combine by": (f"{K}.combine({J}, by: 0)", "['k', 1, 2, 3]"),
    "combine nothing": (f"{K}.combine(channel.value([]))", "['k', 1]"),
    "combine collected": (f"{K}.combine(channel.fromPath('*').collect())", None),
    "concat": (f"channel.empty().concat({K})", "['k', 1]"),
    "count": (f"{K}.count()", "a number"),
    "cross": (f"{K}.cross({J})", "[['k', 1], ['k', 2, 3]]"),
    "flatMap": (f"{K}.flatMap {{ k, a -> [[k, a, 1], [k, a, 2]] }}", "[k, a, number]"),
    "flatten": ("channel.of([file('a'), [file('b')]]).flatten()", "a file"),
    "groupTuple": (f"{J}.groupTuple(by: [0, 1])", "['k', 2, list]"),
    "ifEmpty": ("channel.empty().ifEmpty([1, 2])", "[1, 2]"),
    "ifEmpty error": (f"{K}.ifEmpty {{ error 'none' }}", "['k', 1]"),
    "join": (f"{K}.join({J})", "['k', 1, 2, 3]"),
    "join by": (f"{J}.join({J}, by: [1, 0], failOnMismatch: true)", "['k', 2, 3, 3]"),
    "join one key twice": (f"{K}.join({J}, by: [0, 0])", "['k', 1, 2, 3]"),
    "join bare": ("channel.of('k').join(channel.of('k'))", "'k'"),
    "join remainder": (f"{K}.join({J}, remainder: true)", None),
    "join by a variable": (f"{K}.join({J}, by: params.by)", None),
    "map": (f"{J}.map {{ it -> def (k, a) = it\n[k] + it[1..-1] + [it[0]] }}", "[k, 2, 3, 'k']"),
    "map returns": (f"{K}.map {{ k, a -> if (a) {{ return [k, a] }}\ntuple(k, []) }}", "[k, a]"),
    "map to null": (f"{K}.map {{ k, a -> if (a) [k, a, a] }}", "[k, a, a]"),
    "map by data": (f"{K}.map {{ k, a -> a ? [k] : [k, a] }}", None),
    "map appends": (f"{K}.map {{ it << 2 }}", None),
    "map adds": (f"{K}.map {{ it.add(2); it }}", None),
    "map from elsewhere": (f"{K}.map(params.f)", None),
    "merge": (f"{K}.merge({K})", "['k', 1, 'k', 1]"),
    "mix": (f"{K}.mix(channel.empty())", "['k', 1]"),
    "multiMap": (f"{J}.multiMap {{ k, a, b ->\ndef c = [b, k]\nx: y: c\nz: a }}.y", "[b, k]"),
    "set": (f"{K}.set {{ kept }} ? kept : kept", "['k', 1]"),
    "subscribe": (f"{K}.subscribe {{ k, a -> a }}", None),
    "tap": (f"{K}.tap {{ copy }}", "['k', 1]"),
    "toList": (f"{K}.toList().flatMap()", "['k', 1]"),
    "toSortedList": (f"{K}.toSortedList().flatMap()", "['k', 1]"),
    "transpose no rows": ("channel.of([[], []]).transpose()", None),
    "transpose": (f"{K}.groupTuple().transpose()", "['k', 1]"),
    **{name: (f"{K}.{name}()", "['k', 1]") for name in ("distinct", "dump", "first", "last", "unique")},
    **{name: (f"{K}.{name}()", "[?, 1]") for name in ("max", "min")},
    **{name: (f"{K}.{name} {{ k, a -> a }}", "[?, 1]") for name in ("filter", "until")},
    "view": (f"{K}.view {{ k, a -> a }}", "['k', 1]"),
    **{name: (f"{K}.{name}(1)", "[?, 1]") for name in ("randomSample", "take")},
    **{name: (f"{K}.{name}()", "[?, ?]") for name in OPERATORS if name.startswith("split")},
    **{
        name: (f"{K}.{name}()", None)
        for name in OPERATORS
        if re.match("count.|to[DFI]|toLong|groupBy|mean|red|sum", name)
    },
    "empty": ("channel.empty()", None),
    "from": ("Channel.from([[1, 2]])", "[1, 2]"),
    "fromFilePairs": ("channel.fromFilePairs('*')", "[key, list]"),
    "fromFilePairs flat": ("channel.fromFilePairs('*', flat: true)", None),
    "fromList": ("channel.fromList([[1, 2, 3]])", "[1, 2, 3]"),
    "fromPath": ("channel.fromPath('*')", "a file"),
    "fromSRA": ("channel.fromSRA('x')", "[text, ?]"),
    "of": ("channel.of([a: 1, b: 2])", "a map"),
    "value": ("channel.value([1, 2])", "[1, 2]"),
    "watchPath": ("channel.watchPath('*')", "a file"),
    "a process": ("PAIR(two).bam", "[meta, *.bam]"),
    "a process with a file": ("PAIR(two).log", "a file"),
    "a process with a glob": ("PAIR(two).texts", None),
    "a pipe": (f"({K} | join({J}) | map {{ k, a, b, c -> [c, k] }})", "[c, k]"),
}


@pytest.mark.parametrize("name", ITEMS)
def test_the_item_that_comes_out(lint, name):
    code, item = ITEMS[name]
    findings = lint(f"NINE({code})").findings
    assert [found["related"][0]["message"] for found in findings] == ([f"the item is {item}"] if item else [])


def test_every_operator_and_factory_has_its_row():
    assert {*OPERATORS, *FACTORIES} <= ITEMS.keys()


FITS = """
PAIR(three) // error [tuple-size] PAIR takes a tuple of 2, but gets a tuple of 3
---
PAIR(file('a')) // error [tuple-size] gets a file
---
PAIR([]) // error [tuple-size] gets []
---
PAIR([[], []]); FILES([]); PAIR2(channel.of([id: 1, bam: file('a')])); TRIPLE(channel.empty())
---
FILES(two) // error [not-a-path] FILES takes a path for files, but gets a tuple of 2
---
FILES(PAIR(samples).bam.collect()) // error [not-a-path] collected end to end
---
FILES(PAIR(two).bam.collect { it[1] }); PAIR2(PAIR.out.bam.collect())
---
FILES([id: 1]) // error [not-a-path] gets a map
---
FILES(channel.of([file('a'), '/b', 's3://c', "${params.d}"]))
---
PAIR([[:], 'a.bam']) // error [not-a-path] gets 'a.bam'
---
PAIR(two.map { meta, bam -> [bam, meta] }) // error [not-a-path] for bam, but gets a map
---
two.map { meta, bam, bai -> bam } // error [closure-parameters] takes 3 elements, but gets a tuple of 2
---
channel.of([a: 1, b: 2]).filter { a, b -> a } // error [closure-parameters] gets a map
---
two.map { meta, bam, bai = [] -> bam }; three.map { meta, bam, bai = [] -> bam }; two.map { a, b = 1 -> a }
---
two.reduce { a, b -> a }; three.toSortedList { a, b -> a }; [[1, 2]].collect { a, b -> a }
---
channel.of(1).groupTuple() // error [tuple-size] groupTuple takes a tuple
---
def pick(a, b) { a }
workflow { two.map { pick(it) }
three.map { pick(it) } } // error [closure-parameters] pick takes 2 elements, but gets a tuple of 3
"""
ROUTES = """
ch = three
if (params.old) { ch = two }
TRIPLE(ch) // warning [tuple-size] gets a tuple of 2 if params.old
---
ch = channel.empty()
if (params.a == 'x') { ch = two }
TRIPLE(ch) // warning [tuple-size] if params.a == 'x'
if (params.a == 'x') { TRIPLE2(ch) } // error [tuple-size]
---
switch (params.a) { case 'x': ch = two; break
default: ch = three }
TRIPLE(ch) // warning [tuple-size] if params.a == 'x'
---
TRIPLE(params.a ? two : two.map { it }) // error [tuple-size]
---
TRIPLE(three.mix(PAIR(params.x).bam)) // warning [tuple-size] from lib.nf:3
---
TRIPLE(three.mix(two)) // error [tuple-size]
---
ch = params.a ? two : three
if (params.a) { PAIR(ch) } else { TRIPLE(ch) }
---
ch = params.a == 'x' ? two : three
if (params.a in ['x']) { PAIR(ch) }
is_long = params.a != 'x'
if (is_long) { TRIPLE(ch) }
---
if (params.a) { ch = two; kind = 'short' } else { ch = three; kind = 'long' }
if (kind == 'long') { TRIPLE(ch) }
---
ch = two
if (params.a) { ch = three }
if (!params.a) { error 'a is needed' }
TRIPLE(ch)
---
ch = two
if (params.a == 'x') { ch = three } else if (params.a == 'y') { ch = three }
TRIPLE(ch)
---
flag = params.a
ch = flag ? two : three
flag = !flag
if (flag) { TRIPLE(ch) }
---
ch = []; value = channel.value([]); name = 'none'
if (params.a) { ch = two; value = three; name = file('a') }
PAIR(ch); TRIPLE(value); FILES(name); PAIR2(two.ifEmpty([]))
---
sorted = two.mix(three).branch { short_ones: it[0].is_short; long_ones: true }
PAIR(sorted.short_ones); TRIPLE(sorted.long_ones)
---
TRIPLE(two.filter { it.size() == 3 })
---
PAIR(two.map { meta, bam -> [meta, null] }.filter { meta, bam -> bam })
---
list = [[:]]
params.files.each { list << file(it) }
PAIR(list)
---
FILES(params.f !== null ? file(params.f) : [])
big = params.n > .5 ? two : []
PAIR(big)
---
if (!params.a && !params.b) { error 'one is needed' }
ch = params.a ? three : two
if (!params.b) { TRIPLE(ch) }
---
PAIR(channel.of([[id: 1]]).map { item -> def copy = item; copy << file('a'); item })
---
PAIR(channel.of(['a', [id: 1]]).map { id, meta, bam -> [id, meta] }) // error [closure-parameters]
---
PAIR(channel.value([]).filter { it }); PAIR2(channel.of([[:], 'NO_FILE']).filter { meta, bam -> bam != 'NO_FILE' })
TRIPLE(two.filter { it[2] != null })
---
def fasta = null
if (fasta) { FILES(fasta) }
skip = true
if (!skip) { PAIR(two) }
PAIR(two)
---
if (params.a) { PAIR(two) }
if (!params.a) { PAIR.out.bam } // error [not-called]
if (params.a) { PAIR(two) } // error [called-twice]
---
FILES(two.flatten()) // error [not-a-path] gets a map
PAIR(two.flatten().collate(2))
---
two.join(PAIR(two)) // error [several-channels]
[1, 2].map { it } // error [not-a-channel]
two.mix(file('a')) // error [not-a-channel]
PAIR[0] // error [unknown-output] PAIR[0] lacks its `.out`
---
none = []
if (!none.isEmpty()) { PAIR(none); two.join(none) }
---
if (false) { PAIR(three) }
---
NINE(two.map { two -> [two] }.map { it }); PAIR(two) // error [tuple-size] NINE
"""
TAKES = """
workflow INNER { take: ch
main: TRIPLE(ch) }
workflow OUTER { take: ch; more
main: INNER(ch.join(more)) }
workflow { OUTER(two, three) } // error [tuple-size] TRIPLE, in OUTER, takes a tuple of 3, but gets a tuple of 4
---
workflow { TRIPLE(SAME(two).kept) } // error [tuple-size]
workflow SAME { take: ch
emit: kept = ch.map { it } }
---
workflow S { take: ch
main: FILES(ch.map { meta, bam -> bam })
PAIR(ch.map { meta, bam -> [meta, bam, []] }) } // error [tuple-size]
workflow { S(two.map { meta, bam -> [bam, meta] }) } // error [not-a-path] FILES, in S,
---
workflow S { take: ch
main: ch.map { a, b -> a } }
workflow { S(three) } // error [closure-parameters] the closure of map, in S,
---
workflow S { take: ch; kind
main: if (kind == 'short') { PAIR(ch) } else { TRIPLE(ch) } }
workflow A { S(two, 'short') }
workflow B { S(two, 'long') } // error [tuple-size] TRIPLE, in S,
workflow C { S(two, params.kind) } // warning [tuple-size] if kind != 'short'
workflow D { if (params.kind == 'short') { S(two, params.kind) } }
workflow E { S(params.kind == 'short' ? two : three, params.kind) }
---
workflow S { take: ch; options
main: if (options.long) { TRIPLE(ch) } }
workflow { S(two, params.options + [long: false]) }
---
workflow S { take: ch; extra
main: if (extra) { PAIR(extra) }
if (params.x) { TRIPLE(ch) } }
workflow { S([], []) }
---
workflow S { take: ch
main: PAIR(ch.filter { it[0].is_short }); TRIPLE(ch.filter { !it[0].is_short }) }
workflow { S(two) }
---
workflow S { take: ch
main: TRIPLE(ch.filter { it[0].ok }) }
workflow { S(two) } // warning [tuple-size] if any item gets there
---
workflow S { take: ch
main: if (params.tool == 'a' || params.all) { TRIPLE(ch) } }
workflow { if (params.tool == 'b' || params.more) { S(two) } } // warning [tuple-size] if (
---
workflow S { take: ch
main: if (params.all || params.some && !params.setup) { TRIPLE(ch) } }
workflow { if (!params.all && !params.some) { S(two) } }
---
workflow S { take: ch; kind
main: if ("${kind}" == 'long') { TRIPLE(ch) } }
workflow { S(two, 'short') }
---
workflow S { take: ch; reference
main: TRIPLE(ch); PAIR(reference) }
workflow { S(channel.empty(), []) }
---
workflow S { take: ch; fasta
main: fasta && FILES(fasta)
TRIPLE(ch.unique().first()) }
workflow { S(two, false) } // error [tuple-size]
---
workflow S { take: list
main: PAIR(list.first()) }
workflow { S([[[:], file('a')], [[:], file('b')], [[:], file('c')]]) }
---
workflow S { take: ch
main: PAIR(ch)
TRIPLE(ch) } // error [conflicting-take] no item of the take ch fits both its uses
---
workflow S { take: ch
main: ch.map { meta, bam -> bam }
if (params.a) { INNER(ch) } } // error [conflicting-take] TRIPLE, in INNER,
workflow INNER { take: ch
main: TRIPLE(ch) }
---
workflow S { take: ch
main: if (params.a) { PAIR(ch) }
if (params.b) { TRIPLE(ch) } }
"""


@pytest.mark.parametrize("code", "---".join([FITS, ROUTES, TAKES]).split("---"), ids=lambda code: code.strip()[:60])
def test_a_program(check, code):
    check(code)


def test_before_26_04_a_size_is_an_error_only_where_a_path_would_be_null(check):
    check(
        "PAIR(three) // warning [tuple-size]\nNINE(two) // warning [tuple-size]\nTRIPLE(two) // error [tuple-size]", ""
    )
    check("workflow S { take: ch\nmain: PAIR(ch)\nTRIPLE(ch) } // warning [conflicting-take]", "")
    check("PAIR(three) // warning [tuple-size]", "manifest.nextflowVersion = '>=25.10.0'")
    check("PAIR(three) // error [tuple-size]", "nextflow.enable.strict = true")


def test_typed_code(pipeline):
    typed = """nextflow.enable.types = true
process P { input: tuple(id: String, a: Path, b: Path)
    output: tuple(id, file('a'))
    script: '' }
process Q { input: tuple(id: String, a: Path, b: Path) }
workflow {
    Q(P(channel.of(tuple('k', file('a'))).combine(channel.of([1, 2]))))
}
"""
    pipeline.write({"main.nf": typed})
    pipeline.lint().only("tuple-size", "Q takes a tuple of 3, but gets a tuple of 2", code=1)


@pytest.mark.parametrize(
    ("item", "hint"),
    [
        ("meta, bam", "add the 1 element that it lacks"),
        ("meta, log, bam, bai", "reshape it, as in .map { meta, log, bam, bai -> [meta, bam, bai] }"),
        ("meta, log, bam, csi", "leave out 1 element"),
    ],
)
def test_a_hint_holds_code_only_if_every_name_in_it_is_bound(lint, item, hint):
    lint(f"TRIPLE(params.rows.map {{ {item} -> [{item}] }})").only("tuple-size", hint, code=1)


def test_both_ends_are_marked(lint, pipeline):
    [found] = lint("ch = PAIR(two).bam\nTRIPLE(ch)").findings
    assert (found["line"], found["column"]) == (6, 8)
    assert [(end["path"], end["line"], end["message"]) for end in found["related"]] == [
        ("lib.nf", 3, "the item is [meta, *.bam]"),
        ("lib.nf", 7, "TRIPLE takes [meta, bam, bai]"),
    ]
    [result] = json.loads(pipeline.printed("lint-includes", "--format", "sarif", "--ignore", "unused-include").out)[
        "runs"
    ][0]["results"]
    assert [end["physicalLocation"]["region"]["startLine"] for end in result["relatedLocations"]] == [3, 7]
    shown = pipeline.at_terminal("lint-includes", "--ignore", "unused-include", NO_COLOR="1")
    assert "  ::: lib.nf:3:5\n   3 |     tuple val(meta), path('*.bam'), emit: bam\n     |     -----\n" in shown
    assert "     = TRIPLE takes [meta, bam, bai]\n" in shown


def test_a_kept_summary_follows_an_edit_far_below(pipeline):
    files = {f"s{n}.nf": _link(n) for n in range(1, 4)}
    pipeline.write(files | {"s0.nf": "process S0 { input: tuple val(a), path(b) }"})
    pipeline.write({"main.nf": "include { S3 } from './s3'\nworkflow { S3([1, []]) }"})
    assert pipeline.lint().rules == []
    pipeline.edit("s0.nf", "path(b)", "path(b), path(c)")
    assert pipeline.lint().only("tuple-size", "S0, in S3,", code=1)["path"] == "main.nf"
    pipeline.edit("main.nf", "[]", "[], []")
    assert pipeline.lint().rules == []


def _link(n):
    return f"include {{ S{n - 1} }} from './s{n - 1}'\nworkflow S{n} {{ take: ch\nmain: S{n - 1}(ch) }}"


def test_a_long_chain_of_workflows_is_linear_and_followed_to_its_end(pipeline):
    def work(length):
        pipeline.write(
            {f"s{n}.nf": _link(n).replace("main:", "main: ch.view { a, b -> a }\n") for n in range(1, length)}
        )
        pipeline.write({"s0.nf": "workflow S0 { take: ch }"})
        pipeline.write({"main.nf": _link(length).replace("take: ch\nmain:", "ch = channel.of(1)\n")})
        reports = []
        calls = calls_in(lambda: reports.append(pipeline.lint()))
        assert set(reports[0].rules) == {"closure-parameters"}
        return calls

    _, small, large = work(2), work(60), work(600)
    assert large < 13 * small


@pytest.mark.parametrize(
    "unit",
    [
        "if (params.p@) { two = two.map { a, b -> [a, b] } }\nPAIR(two)\n",
        "if (params.p@) { two = two.mix(three.map { a, b, c -> [a, @] }) }\n",
        "two = two.combine(two).map { [it, it] }\n",
        "two = two.combine(two)\n",
        "y = x || y; x = x && y\n",
        "if (params.p == @) { two = three } else ",
    ],
)
def test_the_work_is_linear_in_the_branches(lint, unit):
    def work(times):
        return calls_in(lambda: lint("".join(unit.replace("@", str(number)) for number in range(times)) + "x"))

    _, small, large = work(2), work(30), work(300)
    assert large < 12 * small


STEPS = st.sampled_from(
    [
        (".map { it + [file('x')] }", lambda size: size + 1),
        (".map { it[0..1] }", lambda size: 2),
        (".join(three)", lambda size: size + 2),
        (".combine(two)", lambda size: size + 2),
        (".combine(two, by: 0)", lambda size: size + 1),
        (".groupTuple().transpose()", lambda size: size),
        (".view()", lambda size: size),
    ]
)


@settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(STEPS, max_size=3), st.lists(STEPS, max_size=3))
def test_a_summary_gives_what_the_code_gives_in_place(lint, inside, outside):
    size = 2
    for _, grown in [*inside, *outside]:
        size = grown(size)
    first, second = ("".join(code for code, _ in part) for part in (inside, outside))
    split = f"workflow S {{ take: ch\nemit: ch{first} }}\nworkflow {{ NINE(S(two){second}) }}"
    expected = [] if size == 9 else [f"NINE takes a tuple of 9, but gets a tuple of {size}"]
    for code in (f"NINE(two{first}{second})", split):
        assert [found["message"] for found in lint(code).findings] == expected
