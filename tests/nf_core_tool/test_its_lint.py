"""What we write in meta.yml, against the tool's own reading of main.nf."""

import json

import pytest

PROCESS = "process %s {\ninput:\ntuple val(meta)\noutput:\n%s\nwhen:\ntrue\nscript:\n''\n}\n"
GOOD = r"""tuple val(meta), path("*.txt"), emit: text
    tuple val("wc"), eval("wc --version | sed 's/ .*\$//'"), emit: version, topic: versions"""
MISREAD = {"file": "tuple val(meta), file('*.txt'), emit: text", "stdout": "tuple val(meta), stdout, emit: text"}
META = "{meta: {type: map, description: x}}"


@pytest.fixture
def lint(pipeline, git_host):
    """The tool takes its schema from the remote. This one asks only for the keys."""
    schema = {"required": ["name", "description", "keywords", "authors", "tools", "output"]}
    git_host.publish("modules", {"meta-schema.json": json.dumps(schema), "nf-core/README.md": ""})
    pipeline.write({".nf-core.yml": "repository_type: modules\norg_path: nf-core\n"})
    return lambda: pipeline.run("nf-core", "modules", "lint", "--all", "--key", "meta_yml")


def test_it_takes_a_new_file(pipeline, lint):
    pipeline.write({"main.nf": PROCESS % ("COUNT", GOOD)}, "modules/nf-core/count")
    pipeline.session("spec", "modules/nf-core/count").passed()
    lint().passed("0 Tests Failed")


def test_it_fails_only_after_we_said_so(pipeline, lint):
    for name, output in MISREAD.items():
        meta = f"name: {name}\ndescription: x\nkeywords: []\nauthors: []\ntools: []\n"
        meta += f"input: [{META}]\noutput: {{text: [{META}]}}\n"
        pipeline.write({"main.nf": PROCESS % (name.upper(), output), "meta.yml": meta}, f"modules/nf-core/{name}")
    assert pipeline.validate("--fix").rules == ["interface-mismatch"] * 2
    lint().passed("0 Tests Failed")
    for name in MISREAD:
        pipeline.session("spec", f"modules/nf-core/{name}").passed("its lint fails")
    lint().failed("2 Tests Failed", "correct_meta_outputs")
