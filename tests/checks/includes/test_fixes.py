"""`--fix` works on whole statements with their comments, in one pass, and only where it is sure."""

from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from nf_module_hooks.core.base.text import TextFile
from support.pipeline import CLEAN
from support.work import calls_in

LIB = "".join(f"process {name} {{}}\n" for name in "ABCD")
A, B, C = (f"include {{ {name} }} from './lib'" for name in "ABC")
IGNORE = "// nf-module-hooks: ignore[unused-include]"


@pytest.fixture
def fixed(pipeline):
    def run(text):
        pipeline.write({"lib.nf": LIB, "main.nf": text})
        pipeline.lint("--fix")
        return (pipeline / "main.nf").read_bytes().decode()

    return run


@pytest.mark.parametrize(
    "text",
    [
        f"if (params.x)\n  {A}\nelse\n  {B}\nworkflow {{ B() }}",
        f"if (params.x) {B}\nelse {A}\nworkflow {{ B() }}",
        f"if (f(params.x)) // why\n  {A}\nprintln 1",
        f"for (x in [1])\n  {A}\nprintln 1",
        f"params.x &&\n  {A}\nprintln 1",
        f"{A}\n  .addParams(a: 1)",
        f"// nf-module-hooks: ignore[strict-syntax]\n{A}\nprintln 1",
        f"{A} // nf-module-hooks: ignore[strict-syntax]\nprintln 1",
    ],
)
def test_an_unused_include_stays_where_more_would_change(pipeline, fixed, text):
    assert fixed(text) == text
    report = pipeline.lint()
    assert "unused-include" in report.rules
    assert "--fix" not in report.text


def test_branches_without_braces_may_bind_one_name(pipeline, fixed):
    fixed(f"if (params.x)\n  {A}\nelse\n  include {{ B as A }} from './lib'\nworkflow {{ A() }}")
    assert pipeline.lint().rules == ["strict-syntax"] * 2


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (f"{IGNORE}\n{A}\n", f"{IGNORE}\n{A}\n{B}\n"),
        (f"// why\n  {A} {IGNORE}\n// the entry\n", f"// why\n  {A} {IGNORE}\n  {B}\n// the entry\n"),
        (f"{A} /* a\nb */\n", f"{B}\n /* a\nb */\n"),
        (f"if (x)\n  {A}\n", f"{B}\nif (x)\n  {A}\n"),
        (f"f()\n{A}\n{C}\n", f"f()\n{B}\n"),
        (f"{A} {IGNORE}\n{C}\n", f"{A} {IGNORE}\n{B}\n"),
        ("nextflow.enable.dsl = 2 // why\n// the entry\n", f"nextflow.enable.dsl = 2 // why\n{B}\n// the entry\n"),
        (f"include {{\n A {IGNORE}\n C\n}} from './lib'\n", f"include {{\n A {IGNORE}\n}} from './lib'\n{B}\n"),
        ("include {\n A\n C\n D\n} from './lib'\n", f"{B}\n"),
    ],
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_whole_lines_go_in_and_out(fixed, before, after, end):
    entry = "workflow { B() }\n"
    assert fixed((before + entry).replace("\n", end)) == (after + entry).replace("\n", end)


def test_every_comma_is_one_repair(fixed):
    names = [f"A as A{number}" for number in range(30)]
    calls = "".join(f"A{number}()\n" for number in range(30))
    text = "include {{ {} }} from './lib'\nworkflow {{\n" + calls + "}}"
    assert fixed(text.format(", ".join(names))) == text.format("; ".join(names))


def test_the_work_is_linear_in_the_missing_includes(pipeline):
    def work(count):
        names = [f"P{number}" for number in range(count)]
        pipeline.write({f"lib/{name}.nf": f"process {name} {{}}" for name in names})
        entry = "workflow {\n" + "".join(f"{name}()\n" for name in names) + "}"
        pipeline.write({"main.nf": entry})
        calls = calls_in(lambda: pipeline.lint("--fix"))
        assert pipeline.read("main.nf") == "".join(f"include {{ {it} }} from './lib/{it}'\n" for it in names) + entry
        return calls

    _, small, large = work(2), work(20), work(200)  # the first run imports, and compiles patterns
    assert large < 12 * small


LINES = [A, f"  {B}", f"{A}; {C}", "include { C; D } from './lib'", "include {\n  B\n  D\n} from './lib'", "x = 1", ""]


@settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.tuples(st.sampled_from(LINES), st.booleans()), max_size=5), st.sets(st.sampled_from("ABCD")))
def test_no_comment_is_lost_and_no_fault_is_left(pipeline, fixed, lines, called):
    head = "".join(f"{line}{f' // note {at}' * noted}\n" for at, (line, noted) in enumerate(lines))
    entry = "workflow { " + "; ".join(f"{name}()" for name in sorted(called)) + " }"
    after = fixed(head + entry)
    assert after.endswith(entry)
    assert (after.count("// note"), after.count("x = 1")) == (head.count("// note"), head.count("x = 1"))
    assert pipeline.lint("--ignore", "duplicate-name") == CLEAN


@pytest.mark.parametrize(
    ("edits", "after"),
    [
        ([(6, 7, "D"), (0, 1, "AA"), (4, 4, "+")], "AA\n b+c\nD"),
        ([(3, 4, ""), (4, 5, "")], "a\nd"),
        ([(3, 5, ""), (2, 2, "new\n")], "a\nnew\nd"),
        ([(3, 5, ""), (5, 5, "x")], "a\n x\nd"),
        ([(0, 0, "2"), (0, 0, "1")], "21a\n bc\nd"),
    ],
)
def test_many_edits_at_once(edits, after):
    assert TextFile(Path("x"), b"a\n bc\nd").edited(edits) == after
