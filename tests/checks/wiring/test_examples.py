"""Each example in docs/rules/calls.md: every bad line alone gives its rule, and the good ones give nothing."""

import re

import pytest

from support.pipeline import CLEAN, ROOT

PAGE = (ROOT / "docs/rules/calls.md").read_text(encoding="utf-8")
MODULES = re.search(r"(?s)```groovy\n(.*?)```", PAGE)[1]
EXAMPLES = dict(re.findall(r"(?s)### `([\w-]+)`\n.*?```groovy\n(.*?)```", PAGE))


@pytest.mark.parametrize("rule", EXAMPLES)
def test_an_example(pipeline, rule):
    lines = EXAMPLES[rule].splitlines()

    def lint(chosen):
        body = "\n".join(line for line in lines if line == chosen or not line.endswith(("// bad", "// good")))
        names = "ALIGN; ALIGN as ALIGN_FIRST; STATS; REPORT; TWO_INPUTS"
        script = f"include {{ {names} }} from './lib'\nworkflow W {{\ntake:\nreads\nmain:\n{body}\n}}\n"
        pipeline.write({"lib.nf": MODULES, "main.nf": script})
        return pipeline.lint("--ignore", "unused-include")

    assert {tuple(lint(line).rules) for line in lines if line.endswith("// bad")} == {(rule,)}
    assert [lint(line) for line in lines if line.endswith("// good")] == [CLEAN]
