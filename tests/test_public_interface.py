"""What programs may rely on. Add to these lists; never take from them."""

import json
import re

import pytest
import yaml

from nf_module_hooks.findings.rules import RULES
from support.pipeline import ROOT

COMMON = "--format --strict --ignore --version --help"
HOOK_FLAGS = {
    "sync-modules": f"{COMMON} --check --registry",
    "verify-checksums": f"{COMMON} --remote --registry --since",
    "validate-meta": f"{COMMON} --fix --since",
    "lint-includes": f"{COMMON} --fix --since",
}
SESSION_FLAGS = {
    "modules": "check strict remote ignore format registry since",
    "install": "version force dry-run pin registry project",
    "update": "dry-run safe json force merge registry project",
    "remove": "unused force keep-files project",
    "list": "outdated json registry project",
    "search": "limit json registry project",
    "info": "version json registry project",
    "publish": "dry-run tag registry project",
    "run": "version registry project",
    "patch": "diff drop merge force registry project",
    "create": "kind legacy project",
    "spec": "dry-run scope version license project",
    "mirror": "registry project",
}
RULE_NAMES = """
    cannot-run bad-file unknown-rule installed out-of-sync not-staged unresolved blocked registry-warning
    modified-module formatting-only line-ends stray-file corrupted-module missing-meta ignored-file no-module-info
    patch-not-applied old-layout modules-json forged-checksum changed-bundle revoked-release unknown-release
    unknown-registry missing-file unknown-name wrong-case missing-dot-slash at-scope invalid-source include-syntax
    not-installed misplaced-module ignored-target untracked-target duplicate-name include-cycle requires-mismatch
    strict-syntax ambiguous-path unclosed-text unused-include unused-module nextflow-too-old fixed meta-schema
    meta-file-name misspelt-key duplicate-key deprecated-key deprecated-module interface-mismatch component-count
    name-mismatch invalid-license missing-readme module-size outside-link placeholder old-dialect requires-nextflow
    param-declaration param-type not-checked broken-by-update lfs-pointer two-managers nf-core-modified
    nf-core-formatting nf-core-line-ends nf-core-stray-file nf-core-stale-diff nf-core-not-in-git
    nf-core-unknown-commit nf-core-unrecorded-edit nf-core-unverified argument-count unknown-output not-called
    called-twice not-included missing-template missing-config tuple-size module-binaries unbalanced-brackets
    missing-spec absent-submodule yaml-syntax edam-term not-a-path closure-parameters conflicting-take
    several-channels unknown-label local-emit not-a-channel unmatched-selector invalid-selector always-fails
    missing-environment not-executable nf-core-fragile-diff
"""
JSON_KEYS = {
    "list": "modules name pinned installed latest status outdated revoked integrity directory registry dependencies "
    "nf_core",
    "search trim": "query results name latest description downloads revoked",
    "info acme/trim": "name version source kind component description license keywords authors maintainers requires "
    "nextflow modules tools inputs items type outputs topics params usage include run",
}


def lost(promised, present):
    return sorted(set(promised.split()) - set(present))


def flags_in(usage):
    return re.findall(r"(?<![\w-])--?[a-z-]+", usage)


def keys_in(output):
    return re.findall(r'"(\w+)":', json.dumps(json.loads(output.out)))


@pytest.mark.parametrize("hook", HOOK_FLAGS)
def test_hook_ids_and_flags(pipeline, hook):
    assert hook in [entry["id"] for entry in yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text())]
    assert lost(HOOK_FLAGS[hook], flags_in(pipeline.run(hook, "--help").passed().out)) == []


@pytest.mark.parametrize("name", SESSION_FLAGS)
def test_sessions_and_their_flags_in_both_spellings(pipeline, name):
    promised = " ".join(f"-{flag} --{flag}" for flag in SESSION_FLAGS[name].split())
    assert lost(promised, flags_in(pipeline.session(name, "--help").passed().out)) == []


def test_rule_names():
    assert lost(RULE_NAMES, RULES) == []


@pytest.mark.parametrize("command", JSON_KEYS)
def test_json_keys_of_the_sessions(installed, command):
    assert lost(JSON_KEYS[command], keys_in(installed.session(*command.split(), "-json").passed())) == []


def test_json_keys_of_the_findings(pipeline):
    pipeline.include("./gone")
    output = pipeline.printed("lint-includes", "--format", "json")
    assert lost("findings rule severity path line column message hint", keys_in(output)) == []


def test_the_actions_inputs_and_outputs():
    action = yaml.safe_load((ROOT / "action.yml").read_text())
    assert lost("working-directory strict remote registry token sarif-file since", action["inputs"]) == []
    assert lost("errors warnings", action["outputs"]) == []
