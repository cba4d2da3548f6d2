"""However a file was saved, the result is that of a clean one, or a message that names the cause."""

import json

import pytest

from support import modules
from support.modules import M
from support.pipeline import CLEAN, HOOKS

SAVED = {
    "byte-order mark": lambda text, comment: text.encode("utf-8-sig"),
    "CRLF": lambda text, comment: text.replace("\n", "\r\n").encode(),
    "CR": lambda text, comment: text.replace("\n", "\r").encode(),
    "no last newline": lambda text, comment: text.rstrip("\n").encode(),
    "Latin-1 comment": lambda text, comment: (text + (comment and f"{comment} café\n")).encode("latin-1"),
    "UTF-16": lambda text, comment: text.encode("utf-16"),
    "UTF-16 big-endian": lambda text, comment: ("\ufeff" + text).encode("utf-16-be"),
    "tabs": lambda text, comment: (text if comment == "#" else text.replace(" ", "\t")).encode(),
}
REFUSED_BY_NEXTFLOW = {
    "byte-order mark": {"strict-syntax"},
    "UTF-16": {"strict-syntax"},
    "UTF-16 big-endian": {"strict-syntax"},
    "Latin-1 comment": {"yaml-syntax"},
}


@pytest.fixture
def faulty(installed):
    """Every kind of file, each with something in it that a finding depends on."""
    installed.write(
        modules.process("acme/own", meta="autors: [x]\nparams: [{name: n, type: integer}]\n"), "modules/acme/own"
    )
    installed.edit("modules/acme/own/main.nf", "val quality", "val depth")
    installed.edit("main.nf", "workflow", "include { gone } from 'plugin/x'\nworkflow")
    installed.write(
        {
            "nextflow.config": "params {\n n = 'x'\n}\nmanifest.nextflowVersion = '>=25'\n",
            "nextflow_spec.json": json.dumps({"modules": {"acme/sort": "1.0.0"}}, indent=1) + "\n",
            "modules.json": json.dumps({"repos": {"a:b": {"modules": {"x": {"y": {}}}}}}, indent=1) + "\n",
            ".nf-module-hooks.yml": "ignore:\n  - unused-module\n",
        }
    )
    return installed


def reports(pipeline):
    return [pipeline.hook(hook, *["--check"] * (hook == "sync-modules")) for hook in HOOKS]


@pytest.mark.parametrize("way", SAVED)
def test_the_same_findings(faulty, way):
    clean = reports(faulty)
    assert [len(report.findings) for report in clean] == [1, 2, 3, 2]
    comments = {
        "//": ["main.nf", "nextflow.config", "modules/acme/own/main.nf"],
        "": ["nextflow_spec.json", "modules.json"],
    }
    comments["#"] = ["modules/acme/own/meta.yml", f"{M}/.module-info", ".nf-module-hooks.yml"]
    for comment, names in comments.items():
        faulty.write({name: SAVED[way](faulty.read(name), comment) for name in names})
    faulty.commit()
    saved = reports(faulty)
    refused = {finding["rule"] for report in saved for finding in report.findings} & {"strict-syntax", "yaml-syntax"}
    assert refused == REFUSED_BY_NEXTFLOW.get(way, set())
    others = [[finding for finding in report.findings if finding["rule"] not in refused] for report in saved]
    assert others == [report.findings for report in clean]


def test_utf_16_without_a_mark_is_named(pipeline):
    pipeline.write({"main.nf": "workflow {}".encode("utf-16-le")})
    pipeline.lint().only("bad-file", "UTF-16")


def test_a_no_break_space_in_yaml_is_named(pipeline):
    pipeline.write(modules.process(), M)
    pipeline.edit(f"{M}/meta.yml", "name: acme", "name:\xa0acme")
    assert pipeline.validate().only("bad-file", "no-break space")["line"] == 1


def test_accents_and_spaces_under_the_c_locale(pipeline, registry):
    registry.add(files=modules.process(files={"données 1.txt": "é"}))
    pipeline.write({"métier/a b.nf": "process A {}", "qc.nf": "include { A; É } from './métier/a b'\nA()"})
    pipeline.include("acme/trim")
    bare = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    pipeline.run("sync-modules", **bare).failed("installed acme/trim")
    pipeline.run("verify-checksums", **bare).passed()
    assert pipeline.verify() == CLEAN
    assert pipeline.run("lint-includes", **bare).failed("unknown-name").out.count("error") == 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"modules": {\n"acme/a": "1.0.0",\n}}', "trailing comma"),
        ('{"a":\n[1, ]}', "trailing comma"),
        ('{\n// ours\n"modules": {}}', "no comments"),
        ('{"modules": {}\n/* ours */}', "no comments"),
    ],
)
def test_what_json_does_not_allow_is_named(pipeline, text, words):
    pipeline.write({"nextflow_spec.json": text})
    assert pipeline.sync().only("bad-file", words, code=1)["line"] == 2
