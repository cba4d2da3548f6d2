"""A call of a process that can only fail."""

import pytest

from support.pipeline import CLEAN

DEPRECATED = 'def why = """\n  Gone.\n  Use NEW.\n""".stripIndent()\nassert false : why'


@pytest.fixture
def lint(pipeline):
    def run(script, call="A(ch)"):
        lib = f"process OLD {{\ninput:\nval x\noutput:\nstdout\nscript:\n{script}\n}}"
        pipeline.write({"lib.nf": lib, "main.nf": f"include {{ OLD as A }} from './lib'\nworkflow {{\n{call}\n}}"})
        return pipeline.lint("--ignore", "unused-include")

    return run


@pytest.mark.parametrize("call", ["A(ch)", "ch | A | view", "if (params.x) { A(ch) }"])
def test_the_modules_message_is_quoted(lint, call):
    assert lint(DEPRECATED, call).only("always-fails", '"Gone. Use NEW."', code=1)["line"] == 3


@pytest.mark.parametrize(("script", "words"), [("assert false, 'No.'\n''", '"No."'), ("assert false", "assert false")])
def test_other_spellings(lint, script, words):
    lint(script).only("always-fails", words)


@pytest.mark.parametrize(
    "script",
    [
        "if (x) { assert false }\n''",
        "if (x)\n  assert false\n''",
        "if (x) return 'echo'\nassert false",
        "assert false == x\n''",
        "'assert false'",
        "''\nstub:\nassert false",
    ],
)
def test_a_process_that_may_succeed(lint, script):
    assert lint(script) == CLEAN


def test_it_may_be_there_if_nothing_calls_it(lint):
    assert lint(DEPRECATED, call="") == CLEAN
