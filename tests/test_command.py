"""What the four hooks share: settings, silencing, formats and start-up."""

import json
import os
import sys

import pytest

from support import modules
from support.modules import M
from support.pipeline import CLEAN, HOOKS

UNUSED = "include { a } from 'plugin/a'"


@pytest.fixture
def warned(pipeline):
    pipeline.write({"legacy/old/x.nf": UNUSED})
    return pipeline


def test_strict_and_ignore(warned):
    assert (warned.lint().code, warned.lint("--strict").code) == (0, 1)
    assert warned.lint("--strict", "--ignore", "unused-include") == CLEAN
    warned.lint("--ignore", "unused-includes").only("cannot-run", "did you mean unused-include?", code=2)
    warned.lint("absent.nf").only("cannot-run", "does not exist", code=2)


@pytest.mark.parametrize(
    ("settings", "code"),
    [
        ("", 1),
        ("ignore: [unused-include]", 0),
        ("ignore:\n  - {rule: unused-include, paths: [legacy/]}", 0),
        ("ignore:\n  - {rule: unused-include, paths: [leg]}", 1),
        ("exclude: ['**/old']", 0),
        ("exclude: legacy/*/x.nf", 0),
    ],
)
def test_the_settings_file(warned, settings, code):
    warned.write({".nf-module-hooks.yml": f"strict: true\n{settings}"})
    assert warned.lint().code == code


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("exlude: [x]", "did you mean exclude?"),
        ("ignore: [unused-modul]", "did you mean unused-module?"),
        ("ignore: [{rule: unused-module, path: x}]", "did you mean paths?"),
        ("ignore: [[x]]", "must name a rule"),
        ("strict: maybe", "true or false"),
        ("registry: [1]", "must be text"),
    ],
)
def test_faulty_settings(pipeline, settings, words):
    pipeline.write({".nf-module-hooks.yml": f"# ours\n{settings}"})
    assert pipeline.sync().only("cannot-run", words, code=2)["line"] == 2


@pytest.mark.parametrize(
    ("text", "rules"),
    [
        (f"{UNUSED} // nf-module-hooks: ignore[strict-syntax, unused-include]", []),
        (f"/* nf-module-hooks: ignore[unused-include] */ {UNUSED}", []),
        (f"// nf-module-hooks: ignore[unused-include]\n{UNUSED}", []),
        (f"x = 1 // nf-module-hooks: ignore[unused-include]\n{UNUSED}", ["unused-include"]),
        (f"{UNUSED}; x = '// nf-module-hooks: ignore[unused-include]'", ["unused-include"]),
        ("// nf-module-hooks: ignore[unused]", ["unknown-rule"]),
    ],
)
def test_a_comment_silences_one_line(pipeline, text, rules):
    pipeline.write({"main.nf": text})
    assert pipeline.lint().rules == rules


def test_a_comment_in_meta_yml(pipeline):
    pipeline.write(modules.process(meta="autors: [x]  # nf-module-hooks: ignore[misspelt-key]\n"), M)
    assert pipeline.validate() == CLEAN
    pipeline.edit(f"{M}/meta.yml", "misspelt", "misspelled")
    assert "did you mean misspelt-key?" in pipeline.validate().text


@pytest.mark.parametrize("hook", HOOKS)
def test_every_format_on_every_hook(installed, hook):
    assert installed.printed(hook).out.count("\n") == 1
    installed.include("acme/trim", "acme/none")
    installed.edit(f"{M}/meta.yml", "license: MIT", "deprecated: true")
    [finding] = installed.hook(hook).findings
    assert list(finding) == ["rule", "severity", "path", "line", "column", "message", "hint"]
    severity, path, line, column = (finding[key] for key in ("severity", "path", "line", "column"))
    assert installed.printed(hook).out.startswith(f"{path}:{line}:{column}: {severity} [{finding['rule']}] ")
    [annotation] = installed.printed(hook, "--format", "github").out.splitlines()
    assert annotation.startswith(f"::{severity} file={path},line={line},col={column},title={finding['rule']}::")
    sarif = json.loads(installed.printed(hook, "--format", "sarif").out)
    [run] = sarif["runs"]
    assert (sarif["version"], run["tool"]["driver"]["rules"][0]["id"]) == ("2.1.0", run["results"][0]["ruleId"])
    end = len(installed.read(path).splitlines()[line - 1]) + 1  # each of these faults runs to the end of its line
    assert run["results"][0]["locations"][0]["physicalLocation"] == {
        "artifactLocation": {"uri": path},
        "region": {"startLine": line, "startColumn": column, "endLine": line, "endColumn": end},
    }
    assert f"::{path}:{line}: [{finding['rule']}] " in annotation


def test_sarif_explains_its_rules_and_follows_a_finding_that_moves(pipeline):
    def fingerprints(text):
        pipeline.write({"main.nf": text})
        sarif = json.loads(pipeline.printed("lint-includes", "--format", "sarif").out)
        [rule] = sarif["runs"][0]["tool"]["driver"]["rules"]
        assert "sarif-2.1.0" in sarif["$schema"]
        assert (rule["fullDescription"]["text"], "Remove it" in rule["help"]["text"]) == (
            "The name is never used.",
            True,
        )
        return [result["partialFingerprints"] for result in sarif["runs"][0]["results"]]

    text = "include { a; b } from 'plugin/a'"
    first, second = fingerprints(text)
    assert first != second
    assert fingerprints(f"\n\n{text}") == [first, second]


def test_findings_made_before_a_job_stops_are_shown(installed):
    installed.edit(f"{M}/main.nf", "one", "mine")
    report = installed.verify("--remote", "--registry", "ftp://a")
    assert (report.code, sorted(report.rules)) == (2, ["cannot-run", "modified-module"])


@pytest.mark.parametrize("hook", HOOKS)
def test_a_hook_with_nothing_to_download_stays_light(installed, hook):
    installed.write(modules.process("acme/own"), "modules/acme/own")
    installed.run(hook, "--version").passed(hook)
    imports = installed.run(hook, PYTHONPROFILEIMPORTTIME="1").passed().err
    imported = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert "nf_module_hooks.command" in imported
    assert imported.isdisjoint(["requests", "urllib3", "rich", "nox", "edam_ontology"])


def test_run_output_is_never_walked(installed, monkeypatch):
    for folder in ("work/ab", ".nextflow/x", "runs/work/cd", "modules/local/x/work/ef", "results"):
        installed.write({"main.nf": "include { X } from 'acme/none'"}, folder)
    installed.write({".gitignore": "results"})
    walked, scandir = [], os.scandir
    monkeypatch.setattr(os, "scandir", lambda path: walked.append(os.path.relpath(path)) or scandir(path))
    assert [installed.hook(hook) for hook in HOOKS] == [CLEAN] * 4
    assert M in walked
    assert [
        path for path in walked if path[:2] != ".." and {"work", ".nextflow", ".git", "results"} & set(path.split("/"))
    ] == []


def test_a_closed_pipe_is_no_error(warned):
    script = f"{sys.executable} -m nf_module_hooks.lint_includes | true"
    assert warned.run("sh", "-c", script).err == ""


def test_with_no_output_the_exit_code_still_tells(warned):
    assert warned.run("sh", "-c", "lint-includes --strict >&-") == (1, "", "")


def test_a_misnamed_settings_file_is_not_passed_over(pipeline):
    pipeline.write({".nf-module-hooks.yaml": "registry: private"})
    pipeline.sync().only("cannot-run", "rename it", code=2)
