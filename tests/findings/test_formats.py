"""The parts of a finding that not every one has, in each format."""

import json

from nf_module_hooks.core.base.errors import Place
from nf_module_hooks.core.base.remedy import shell
from nf_module_hooks.findings.finding import Related, finding
from nf_module_hooks.findings.report import render
from nf_module_hooks.findings.terminal import wrapped


def test_the_other_end(pipeline):
    other = Related(Place(pipeline / "lib/a.nf", 7, 3), "it is made here")
    found = [finding("tuple-size", Place(pipeline / "main.nf", 2), "no fit", "mend it")._replace(related=(other,))]
    assert render(found, "text").splitlines()[1:] == ["  lib/a.nf:7: it is made here", "  hint: mend it"]
    assert render(found, "github").endswith("no fit%0Alib/a.nf:7: it is made here%0Ahint: mend it")
    assert json.loads(render(found, "json"))["findings"][0]["related"] == [
        {"path": "lib/a.nf", "line": 7, "column": 3, "message": "it is made here"}
    ]
    [related] = json.loads(render(found, "sarif"))["runs"][0]["results"][0]["relatedLocations"]
    assert (related["message"]["text"], related["physicalLocation"]["region"]["startLine"]) == ("it is made here", 7)


def test_commands_that_are_joined_can_be_pasted_at_any_width(pipeline, monkeypatch):
    hint = (shell("echo", "a" * 30), " && ", shell("echo", "b" * 30))
    for columns in range(40, 80):
        monkeypatch.setenv("COLUMNS", str(columns))
        assert pipeline.paste(wrapped(hint)).passed().out.split() == ["a" * 30, "b" * 30]
