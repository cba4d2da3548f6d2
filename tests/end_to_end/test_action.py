"""The steps of action.yml, run with the environment that a runner gives them."""

import json
import re

import pytest
import yaml

from support import modules
from support.modules import M
from support.pipeline import ROOT, Pipeline

ACTION = yaml.safe_load((ROOT / "action.yml").read_text())
INSTALL, CHECK = ACTION["runs"]["steps"]
BASH = ("bash", "--noprofile", "--norc", "-eo", "pipefail", "-c")


@pytest.fixture(scope="session")
def runner_temp(tmp_path_factory, checkout, offline_pip):
    temp = Pipeline(tmp_path_factory.mktemp("runner"))
    temp.write({"venv.py": "raise SystemExit('a file of the checkout was imported')"})
    temp.run(
        *BASH, INSTALL["run"], RUNNER_TEMP=str(temp.root), GITHUB_ACTION_PATH=str(checkout.root), **offline_pip
    ).passed()
    assert (temp / "nf-module-hooks/bin/sync-modules").is_file()
    return temp.root


@pytest.fixture
def action(pipeline, runner_temp, tmp_path):
    (pipeline / "noxfile.py").unlink()

    def run(**given):
        inputs = {name: given.get(name.replace("-", "_"), it["default"]) for name, it in ACTION["inputs"].items()}
        env = {name: inputs[re.fullmatch(r"\$\{\{ inputs\.(\S+) }}", it)[1]] for name, it in CHECK["env"].items()}
        files = {name: tmp_path / name for name in ("GITHUB_OUTPUT", "GITHUB_STEP_SUMMARY")}
        for file in files.values():
            file.write_text("")
        env |= {
            name: str(path)
            for name, path in (files | {"RUNNER_TEMP": runner_temp, "GITHUB_WORKSPACE": pipeline.root}).items()
        }
        output = pipeline.run(*BASH, CHECK["run"], CI="true", GITHUB_ACTIONS="true", **env)
        written = dict(line.split("=") for line in files["GITHUB_OUTPUT"].read_text().splitlines())
        keys = {
            name: re.fullmatch(rf"\$\{{\{{ steps\.{CHECK['id']}\.outputs\.(\w+) }}}}", it["value"])[1]
            for name, it in ACTION["outputs"].items()
        }
        return output, {name: written.get(key) for name, key in keys.items()}, files["GITHUB_STEP_SUMMARY"].read_text()

    return run


def test_annotations_summary_outputs_and_sarif(pipeline, action):
    modules.install_like_nextflow(pipeline / "pipes/a" / M, modules.process())
    pipeline.write({"nextflow.config": "", "main.nf": "\ninclude { TRIM } from 'acme/trim'"}, "pipes/a")
    pipeline.write({"broken.nf": "include { A } from './elsewhere'"})
    pipeline.commit()
    output, counts, _ = action(working_directory="pipes/a")
    assert (output.code, counts) == (0, {"errors": "0", "warnings": "1"})
    assert action(working_directory="pipes/a", strict="true")[0].code == 1

    pipeline.edit(f"pipes/a/{M}/main.nf", "two", "mine")
    output, counts, summary = action(working_directory="pipes/a", sarif_file="out/modules.sarif")
    assert (output.code, counts) == (1, {"errors": "1", "warnings": "1"})
    assert re.findall(r"(?m)^::(.*?)::", output.out) == [
        "warning file=pipes/a/main.nf,line=2,col=11,title=unused-include",
        f"error file=pipes/a/{M}/main.nf,line=13,col=1,title=modified-module",
    ]
    assert f"| error | `modified-module` | pipes/a/{M}/main.nf:13 |" in summary
    results = json.loads(pipeline.read("out/modules.sarif"))["runs"][0]["results"]
    assert results[0]["locations"][0]["physicalLocation"]["artifactLocation"]["uri"] == "pipes/a/main.nf"


def test_registry_token_and_remote(pipeline, action, new_registry):
    private = new_registry()
    private.add()
    private.private, private.token = True, "s3cret"
    pipeline.include("acme/trim")
    action(registry=private.url, token="s3cret")[0].failed("title=out-of-sync")
    pipeline.write({".gitignore": "modules/"})
    output, _, summary = action(registry=private.url, token="s3cret")
    assert "s3cret" not in output.passed("::notice ").text + summary
    private.releases["acme/trim"]["1.0.0"]["status"] = "REVOKED"
    action(registry=private.url, token="s3cret", remote="true")[0].failed("title=revoked-release")


def test_inputs_file_names_and_messages_are_inert(pipeline, action):
    assert "${{" not in INSTALL["run"] + CHECK["run"]
    action(working_directory='"; touch pwned; $(touch pwned)')[0].failed("does not exist")
    action(strict="$(touch pwned)")[0].failed("true or false")
    assert not (pipeline / "pwned").exists()
    pipeline.write(
        {"a,b%\n::stop-commands::x|<img>.nf": "include { A } from './[x](y)\\n::error::z'\nA()", "json.py": "1/0"}
    )
    output, _, summary = action()
    assert [line.partition(",line")[0] for line in output.out.splitlines() if line.startswith("::")] == [
        "::error file=a%2Cb%25%0A%3A%3Astop-commands%3A%3Ax|<img>.nf"
    ]
    row = summary.splitlines()[-1]
    assert (row.count("|"), "<img>" in row, "[x]" in row) == (6, False, False)


@pytest.mark.parametrize("since", ["main", "origin/main", "the commit", "HEAD~60", "nowhere"])
def test_since_on_the_default_checkout_of_one_commit(pipeline, action, tmp_path, since):
    origin = Pipeline(tmp_path / "origin")
    origin.write({"main.nf": "workflow {}", "old.nf": "include { A } from './gone'\nA()"})
    origin.git("init", "-q")
    origin.commit()
    since = origin.git("rev-parse", "HEAD").strip() if since == "the commit" else since
    origin.paste("git checkout -qb work; for n in $(seq 59); do git commit -q --allow-empty -m $n; done").passed()
    origin.write({"new.nf": "include { B } from './lost'\nB()"})
    origin.commit()
    pipeline.git("remote", "add", "origin", origin.root.as_uri())
    pipeline.paste("git fetch -q --depth=1 origin work && git checkout -qf FETCH_HEAD").passed()

    output, counts, _ = action(since=since)
    if since == "nowhere":
        assert output.failed("::error", "cannot fetch", "nowhere").code == 2
    else:
        assert (output.code, counts) == (1, {"errors": "1", "warnings": "1"})
        assert re.findall(r"(?m)^::(\w+ file=\S+?),", output.out) == ["error file=new.nf"]
