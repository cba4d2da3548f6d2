"""Each example in docs/rules/dependents.md: every bad line alone gives its rule, and the good one gives nothing."""

import re

import pytest

from support.pipeline import CLEAN, ROOT

PAGE = (ROOT / "docs/rules/dependents.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(r"(?s)### `([\w-]+)`\n.*?```groovy\n// (\S+)\n(.*?)```", PAGE)
FILES = {
    "modules/local/sort/main.nf": re.search(r"(?s)```groovy\n(.*?)```", PAGE)[1],
    "modules/local/sort/environment.yml": "",
    "bin/sort.py": "",
    "main.nf": "include { SORT } from './modules/local/sort'\nworkflow QC { SORT(ch) }\nworkflow { QC() }",
}


@pytest.mark.parametrize(("rule", "path", "code"), EXAMPLES, ids=[example[0] for example in EXAMPLES])
def test_an_example(pipeline, rule, path, code):
    lines = code.splitlines()

    def lint(chosen):
        text = "\n".join(line for line in lines if line == chosen or not line.endswith(("// bad", "// good")))
        pipeline.write(FILES | {path: text})
        return pipeline.lint()

    assert {tuple(lint(line).rules) for line in lines if line.endswith("// bad")} == {(rule,)}
    assert [lint(line) for line in lines if line.endswith("// good")] == [CLEAN]
