import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nf_module_hooks.core.base.errors import BadFile
from nf_module_hooks.core.base.text import TextFile
from nf_module_hooks.core.nextflow.interface import read_interface
from nf_module_hooks.core.nextflow.script import Script
from support.work import calls_in

FAKE = "include { FAKE } from 'no/such'"


def parse(text):
    return Script(TextFile(Path("main.nf"), text.encode()))


def outline(text):
    script = parse(text)
    includes = [(it.source, [(a.text, b.text) for a, b in it.bindings], it.dynamic) for it in script.includes]
    return includes, [(it.kind, it.name) for it in script.definitions], script.outline.unused


@pytest.mark.parametrize(
    "code",
    [
        f"// {FAKE}",
        f"/* \n{FAKE}\n */",
        f'x = "{FAKE}"',
        f"x = '''\n{FAKE}\n'''",
        f'x = """\n" ""\n{FAKE}\n\\""" """',
        f'x = """ends in a quote {FAKE}""""',
        f'x = "${{ y.collect {{ "${{it}} }}" }} }} {FAKE}"',
        f"x = /{FAKE} \\/ '/",
        f"x = $/ {FAKE} / $/$ ' /$",
        "x = a / b; y = '/'",
        "x = (1\n /2); y = '/'",
        "x = 1\n$/ ' /$",
        "x = (a\n / b) + f(1) / 2 + [1][0] / 3",
        "x = s.replaceAll(/['\"]/, '')",
        "if (s ==~ /.*'$/) { return /\"/ }",
        "x = 'https://host/*' + \"a \\\n b\"",
        "x = 'it\\'s' + '\\\\'",
        'x = "\\${ not code"',
        "#!/usr/bin/env nextflow",
        "x.include { A } ",
    ],
)
def test_only_code_passes_for_code(code):
    script = parse(f"{code}\ninclude {{ REAL }} from './real'\n")
    assert [include.source for include in script.includes] == ["./real"]
    assert script.source.unclosed is None


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_names_have_a_line_and_a_column(end):
    script = parse(end.join(["// note", "include {", "\tA;", "  B as C", '} from "./x"']))
    places = [tuple(script.place(binding.local.start))[1:] for binding in script.includes[0].bindings]
    assert places == [(3, 2), (4, 8)]


def test_every_kind_of_definition():
    script = parse("""
        process P { script: "process NOT {" }
        workflow W
        {
            def inner(x) { x }
        }
        workflow { W() }
        def f(x = { 1 }, y = g(2)) { x }
        def typed(x: String) -> List<Path> { x }
        String legacy(String x) { x }
        Map<String, List> generic(x) { x }
        record Sample { id: String }
        enum Day { MON }
        agent helper { prompt: "x" }
        if (params.x) { process CONDITIONAL { "x" } } else if (y) { z() }
        println summary(params)
    """)
    names = {"P", "W", "f", "typed", "legacy", "generic", "Sample", "Day", "helper", "CONDITIONAL"}
    assert script.defined == names
    assert script.has_entry_workflow


@pytest.mark.parametrize(
    ("body", "inputs", "outputs", "topics"),
    [
        ("input:\npath db // path to index\nscript:\n''", ["db"], [], []),
        ("output:\npath 'a', emit: a\nx = 1\n'echo'", [], [("a", 1)], []),
        ("input: val x; each path(y)\noutput: stdout\n'echo'", ["x", "y"], [("", 1)], []),
        ("input:\ntuple val(a),\n  path(b, stageAs: 'in/*')\nexec:\nx", ["(a, b)"], [], []),
        ("input:\ntuple(val(a), path(b))\noutput:\npath('x'), emit: x\nscript:\n''", ["(a, b)"], [("x", 1)], []),
        ("output:\npath 'a',\n emit: a,\n topic: t\nval b, topic: u\nshell:\n''", [], [("a", 1)], ["t", "u"]),
        ("script:\nx = [\n input: 1]\n''\noutput:\ntuple val(a), stdout, emit: o", [], [("o", 2)], []),
        (
            "input:\ntuple(m: Map<String,List<Path>>, r: Path?)\npath: Path\nrecord(\n id: String,\n n: Integer\n)\n"
            "output:\nbam: Path = file('x')\nboth = tuple(m, file('y'))\ntopic:\nfile('v') >> 'versions'\nscript:\n''",
            ["(m, r)", "path", "(id, n)"],
            [("bam", None), ("both", 2)],
            ["versions"],
        ),
    ],
)
def test_the_interface_of_a_process(body, inputs, outputs, topics):
    script = parse(f"process P {{ {body}\n}}")
    interface = read_interface(script, script.definitions[0])
    assert [channel.label for channel in interface.inputs] == inputs
    assert [(channel.name, channel.items and len(channel.items)) for channel in interface.outputs] == outputs
    assert [channel.name for channel in interface.topics] == topics


PIECES = ["'", '"', "'''", '"""', "/", "$/", "/$", "//", "/*", "*/", "${", "$", "{", "}", "(", ")", "\\", "\n", " "]
PIECES += ["include", " from ", "process P", "workflow", "def f", "input:", "output:", "tuple", "a", ",", ":", "="]
TEXTS = st.lists(st.sampled_from(PIECES), max_size=30).map("".join)


def read_whole(text):
    with suppress(BadFile):
        script = parse(text)
        assert len(script.source.code) == len(text)
        for definition in script.definitions:
            read_interface(script, definition)


@given(TEXTS, TEXTS)
def test_the_work_is_linear_in_any_text(start, repeated):
    text = start + repeated * 40
    read_whole(text)  # patterns are compiled, and modules loaded, at their first use
    assert calls_in(lambda: read_whole(text)) <= 2000 + 60 * len(text)


@pytest.mark.parametrize(
    "unit", ["include {", "include ", " ", "def f(", "/ \\", '"${', "a ", "{}", "process P\n", "$/$"]
)
@pytest.mark.parametrize("start", ["x", "process P { template"])
def test_no_pattern_backtracks_over_a_long_text(unit, start):
    """A quadratic pattern would need hours for this, and the limit on CPU time would end it."""
    code = (
        "import resource, sys; resource.setrlimit(resource.RLIMIT_CPU, (30, 30))\n"
        "from nf_module_hooks.lint_includes import main; sys.exit(main([]))"
    )
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "main.nf").write_text(start + unit * (600_000 // len(unit)) + "{}" + "}" * ("{" in start))
        done = subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True)
    assert (done.returncode in (0, 1), done.stderr) == (True, b"")


SCRIPT = """include { A ; B as C } from './a' \n process P { input: \n val x \n script: \n "${f(x)}" } \n """
SCRIPT += """def g ( y ) { y / 2 + z . split ( /'/ ) } \n workflow { A | C }"""
WORDS = SCRIPT.split(" ")
COMMENTS = st.lists(st.sampled_from([*PIECES, FAKE]), max_size=8).map(lambda parts: "".join(parts).replace("*/", "* "))


@given(st.dictionaries(st.integers(0, len(WORDS) - 1), COMMENTS, max_size=6))
def test_the_lexer_is_blind_to_comments(comments):
    def commented(index, word):
        if index not in comments:
            return word
        text = comments[index]
        return f"// {text.replace(chr(10), ' ')}{word}" if word == "\n" else f"/* {text} */ {word}"

    assert outline(" ".join(map(commented, range(len(WORDS)), WORDS))) == outline(" ".join(WORDS))
