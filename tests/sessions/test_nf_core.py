"""The sessions in a pipeline that the nf-core tool manages."""

import json

import pytest

from support.git_host import nf_core_module
from support.patch_cases import set_key

T = "modules/nf-core/trim"


def test_list_and_info(nf_core, git_host, tool_clone):
    commit = git_host.repo.git("rev-parse", "HEAD").strip()
    nf_core.session("list").passed(f"nf-core/trim     module  {commit[:7]}  unverified", "--remote")
    tool_clone()
    found = json.loads(nf_core.session("list", "-json").out)
    expected = {"name": "nf-core/trim", "kind": "module", "commit": commit, "branch": "master", "remote": git_host.url}
    assert found == {"modules": [], "nf_core": [expected | {"status": "verified", "directory": T}]}
    nf_core.session("info", "trim").passed(
        f"nf-core/trim {commit[:7]}", "Trim reads", f"include {{ TRIM }} from './{T}'"
    )
    assert git_host.requests == []


def test_a_dry_run_says_what_an_update_would_break(nf_core, git_host):
    git_host.install(nf_core, "modules/nf-core/other")
    git_host.publish("modules/nf-core/other", {"tests/main.nf.test": "only a test changes"})
    nf_core.session("update", "-dry-run").passed("2 of 2 nf-core modules are level")
    nf_core.edit(f"{T}/main.nf", "emit: trimmed", "emit: mine")
    git_host.record_diff(nf_core, T)
    set_key(nf_core, f"{T}/trim.diff")
    nf_core.edit("main.nf", "ch, 20)", "channel.empty(), 20).mine")
    git_host.publish(T, {"main.nf": nf_core_module()["main.nf"].replace("input:", "input:\n    val first")})
    before = nf_core.snapshot()
    output = nf_core.session("update", "-dry-run").passed(
        "nf-core/trim is behind master",
        "inputs: (meta, reads), quality -> first, (meta, reads), quality",
        "main.nf:3:5: error [argument-count]",
        "nf-core modules update --all",
    )
    assert output.out.endswith("1 module would be updated; that would break 1 line of this pipeline.\n")
    assert "unknown-output" not in output.out  # the .diff still applies
    nf_core.session("update", "trim", "-dry-run").passed("+    val first", "update trim")
    assert [row["name"] for row in json.loads(nf_core.session("list", "-outdated", "-json").out)["nf_core"]] == [
        "nf-core/trim"
    ]
    git_host.publish(T, {"main.nf": "process TRIM {}"})
    nf_core.session("update", "-dry-run").passed("trim.diff no longer fits main.nf")
    git_host.repo.git("rm", "-rq", T)
    git_host.repo.commit()
    nf_core.session("update", "-dry-run").passed("nf-core/trim is no longer on master")
    assert nf_core.snapshot() == before


def test_a_subworkflow_is_judged_with_the_modules_that_are_updated_with_it(nf_core, git_host):
    script = f"include {{ TRIM }} from '../../../{T}'\nworkflow QC {{ take: a; b\nmain: TRIM(%s) }}"
    git_host.publish("subworkflows/nf-core/qc", {"main.nf": script % "a, b"})
    git_host.install(nf_core, "subworkflows/nf-core/qc")
    nf_core.include("./subworkflows/nf-core/qc")
    git_host.publish(T, {"main.nf": nf_core_module()["main.nf"].replace("val quality", "")})
    git_host.publish("subworkflows/nf-core/qc", {"main.nf": script % "a"})
    nf_core.session("update", "-dry-run").passed("2 modules would be updated; no broken call was found")
    nf_core.session("update", "trim", "-dry-run").passed("subworkflows/nf-core/qc/main.nf:3:7: error [argument-count]")


def test_a_dry_run_with_no_host_claims_nothing(nf_core, git_host):
    git_host.fault = "login"
    assert "level" not in nf_core.session("update", "-dry-run").failed("cannot fetch").out


@pytest.mark.parametrize(
    ("command", "verb"),
    [
        ("install nf-core/trim -force", "update"),
        ("update trim", "update"),
        ("remove trim", "remove"),
        ("patch trim", "patch"),
        (f"patch {T}", "patch"),
    ],
)
def test_whatever_would_write_names_the_tools_command(nf_core, git_host, command, verb):
    before = nf_core.snapshot()
    options = " --no-preview" if verb == "update" else ""
    nf_core.session(*command.split()).failed(
        f"hint: nf-core modules --git-remote {git_host.url} --branch master {verb} trim{options}\n"
    )
    nf_core.session("update").passed("nf-core modules update --all")
    assert nf_core.snapshot() == before
