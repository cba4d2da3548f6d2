import json
import shutil

import pytest

from support import modules
from support.modules import M, nextflow_checksum
from support.pipeline import CLEAN


def test_what_nextflow_installed_passes(pipeline, registry):
    modules.install_like_nextflow(pipeline / M, modules.process())
    assert (pipeline.verify(), registry.requests) == (CLEAN, [])


@pytest.mark.parametrize("witness", ["index", "history", "cache"])
@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda it: it.edit(f"{M}/environment.yml", "trim=1", "trim=2"), "changed environment.yml"),
        (lambda it: it.write({f"{M}/extra.txt": ""}), "added extra.txt"),
        (lambda it: (it / M / "templates/x.py").unlink(), "missing templates/x.py"),
    ],
)
def test_a_change_is_named_and_the_hint_undoes_it(installed, forget_cache, witness, change, words):
    change(installed)
    if witness == "history":
        installed.commit()
    if witness == "cache":
        shutil.rmtree(installed / ".git")
    else:
        forget_cache()
    finding = installed.verify().only("modified-module", "acme/trim", words, "modules-patch -- acme/trim", code=1)
    installed.run("sh", "-c", finding["hint"].partition("to undo it: ")[2]).passed()
    assert installed.verify() == CLEAN


def test_an_edit_is_reported_at_its_line(installed):
    installed.edit(f"{M}/main.nf", "two", "2")
    assert installed.verify().places == [f"{M}/main.nf:13"]


def test_an_edit_fails_even_if_nobody_has_the_original(pipeline):
    modules.install_like_nextflow(pipeline / M, modules.process())
    pipeline.edit(f"{M}/main.nf", "one", "mine")
    pipeline.verify().only("modified-module", "--diff", code=1)
    (pipeline / M / "meta.yml").unlink()
    pipeline.verify().only("corrupted-module", "missing meta.yml", code=1)


def test_a_deleted_main_nf(installed):
    installed.git("rm", f"{M}/main.nf")
    installed.verify().only("corrupted-module", "missing main.nf", "git restore", code=1)


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [("meta.yml", "Trim reads", '"Trim reads"'), ("main.nf", "one\n", "one  \n"), ("README.md", "trim\n", "trim\n\n")],
)
def test_a_formatter_is_recognised_and_the_checksum_stays(installed, name, old, new):
    installed.write({".pre-commit-config.yaml": "repos: [{hooks: [{id: prettier}, {id: trailing-whitespace}]}]"})
    installed.edit(f"{M}/{name}", old, new)
    before = installed.snapshot()
    installed.verify().only("formatting-only", "only formatting changed", name, "exclude: ^(modules|patches)/", code=1)
    installed.sync()
    assert installed.snapshot() == before


def test_a_checkout_with_autocrlf(installed, tmp_path, monkeypatch, forget_cache):
    forget_cache()
    installed.git("clone", "-q", "-c", "core.autocrlf=true", ".", str(tmp_path / "clone"))
    monkeypatch.chdir(tmp_path / "clone")
    installed.verify().only("line-ends", "only line ends differ", ".gitattributes: modules/** -text", code=1)
    shutil.rmtree(tmp_path / "clone/.git")
    installed.verify().only("line-ends")


def test_a_module_published_with_crlf_verifies_as_it_is(pipeline, registry):
    registry.add(files={name: text.replace("\n", "\r\n") for name, text in modules.process().items()})
    pipeline.include("acme/trim")
    pipeline.sync()
    assert pipeline.verify() == CLEAN


@pytest.mark.parametrize("stray", [".DS_Store", "templates/__pycache__/x.cpython-311.pyc", ".main.nf.swp", "main.nf~"])
def test_a_stray_file_is_named(pipeline, stray):
    modules.install_like_nextflow(pipeline / M, modules.process())
    pipeline.write({f"{M}/{stray}": "x"})
    pipeline.verify().only("stray-file", stray, code=1)
    pipeline.write({".gitignore": stray.rpartition("/")[2]})
    pipeline.verify().only("stray-file", stray, code=0)  # the commit is sound


@pytest.mark.parametrize(
    ("pattern", "name"), [("data/", "data/x.txt"), ("*.pyc", "x.pyc"), ("testing*", "testing.nf"), ("work/", "work/x")]
)
def test_a_file_that_gitignore_hides(pipeline, pattern, name):
    modules.install_like_nextflow(pipeline / M, modules.process(files={name: "x"}))
    assert pipeline.verify() == CLEAN
    pipeline.write({".gitignore": pattern})
    finding = pipeline.verify().only("ignored-file", name, "fresh clone", code=1)
    pipeline.run("sh", "-c", finding["hint"]).passed()
    assert pipeline.verify() == CLEAN


def test_the_users_own_modules(pipeline):
    pipeline.write(modules.process(), M)
    assert pipeline.verify() == CLEAN
    pipeline.include("acme/trim")
    pipeline.verify().only("no-module-info", code=0)
    pipeline.write({f"{M}/.module-info": ""})
    assert pipeline.verify() == CLEAN


def test_a_whole_pipeline_under_modules_is_left_be(pipeline):
    pipeline.write({".module-info": f"kind=Pipeline\nchecksum={'0' * 64}\n", "main.nf": "include { X } from './x'"}, M)
    assert pipeline.verify() == pipeline.lint() == pipeline.validate() == CLEAN


@pytest.mark.parametrize(
    ("text", "line"), [("a=b\n<<<<<<< HEAD\nchecksum=1\n=======\n>>>>>>> x\n", 2), ("\n\nchecksum=\n", 3)]
)
def test_a_broken_module_info_is_located(installed, text, line):
    installed.write({f"{M}/.module-info": text})
    assert installed.verify().only("bad-file", code=1)["line"] == line


def listing(*names):
    entries = {name: {"git_sha": "1" * 40, "branch": "master"} for name in names}
    return json.dumps({"repos": {"https://git.invalid": {"modules": {"nf-core": entries}}}}, indent=1)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (listing("a", "b/c"), []),
        ('{"repos": {}}', []),
        (listing("a", "b/c", "gone"), [("modules-json", "modules.json:14")]),
        (listing("a"), [("modules-json", "modules/nf-core/b/c/main.nf:1")]),
        (listing("a", "b/c").replace('"b/c"', '"b/c": {},\n"b/c"'), [("modules-json", "modules.json:11")]),
        (listing("a", "b/c").replace('"git_sha"', '"sha"', 1), [("modules-json", "modules.json:6")]),
        (listing("a", "b/c").replace('"branch"', '"b"', 1), [("modules-json", "modules.json:6")]),
        (
            listing("a", "b/c").replace('"branch"', '"patch": "a.diff", "branch"', 1),
            [("modules-json", "modules.json:6")],
        ),
        ('{\n"repos": [1]}', [("bad-file", "modules.json:2")]),
        ("{}", [("bad-file", "modules.json:1")]),
        ('{"repos": {"a:b": {\n"modules": []}}}', [("bad-file", "modules.json:2")]),
        (listing("a", "b/c").replace("master", "feature/#12"), []),
        (listing("a", "b/c", "../../x"), [("bad-file", "modules.json:14")]),
        ('{\n"repos": {,}}', [("bad-file", "modules.json:2")]),
    ],
)
def test_modules_json(pipeline, text, expected):
    pipeline.write(
        {"modules.json": text, **{f"modules/{it}/main.nf": "" for it in ("nf-core/a", "nf-core/b/c", "local/x")}}
    )
    report = pipeline.verify("--ignore", "nf-core-unverified")
    assert list(zip(report.rules, report.places, strict=True)) == expected
    assert pipeline.read("modules.json") == text


def test_paths_choose_the_modules_and_each_is_reported_once(installed):
    installed.edit(f"{M}/main.nf", "one", "mine")
    installed.verify(f"{M}/meta.yml", f"{M}/templates/x.py", M).only("modified-module")
    assert installed.verify("noxfile.py") == CLEAN


def forge(pipeline, folder=M):
    old = nextflow_checksum(pipeline / folder)
    pipeline.edit(f"{folder}/main.nf", "one", "evil")
    pipeline.edit(f"{folder}/.module-info", old, nextflow_checksum(pipeline / folder))


def test_the_audit_finds_a_forged_checksum(installed):
    assert installed.verify("--remote") == CLEAN
    forge(installed)
    assert installed.verify() == CLEAN
    installed.verify("--remote").only("forged-checksum", "changed main.nf", code=1)
    installed.session("modules", "--remote").failed("forged-checksum")


def test_the_audit_is_not_fooled_by_a_second_checksum_or_a_planted_module(installed):
    record = installed.read(f"{M}/.module-info")
    installed.write({f"{M}/resources/usr/bin/cat": "evil", f"{M}/resources/.module-info": ""})
    installed.write({f"{M}/.module-info": f"{record}ownChecksum={nextflow_checksum(installed / M)}\n"})
    installed.verify("--remote").only("forged-checksum", "added resources/usr/bin/cat")


def test_the_audit_does_not_call_a_plain_edit_forged(installed):
    installed.edit(f"{M}/main.nf", "one", "mine")
    installed.verify("--remote").only("modified-module")
    installed.session("patch", "acme/trim").passed()
    assert installed.verify("--remote") == CLEAN


@pytest.mark.parametrize(
    ("event", "rule"),
    [
        (lambda registry: registry.add(files=modules.process(meta="# other\n")), "changed-bundle"),
        (lambda registry: registry.releases["acme/trim"]["1.0.0"].update(status="REVOKED"), "revoked-release"),
        (lambda registry: registry.releases.clear(), "unknown-release"),
        (lambda registry: registry.fail("", (500, {}, b"")), "cannot-run"),
    ],
)
def test_the_audit_reports_what_became_of_the_release(installed, registry, event, rule):
    event(registry)
    installed.verify("--remote").only(rule, "acme/trim")


def test_a_registry_that_is_not_configured_gets_no_request(pipeline, registry, new_registry):
    other = new_registry()
    modules.install_like_nextflow(pipeline / M, modules.process(), other.url)
    pipeline.verify("--remote").only("unknown-registry", other.url, code=1)
    pipeline.session("list").passed()
    assert other.requests == []


@pytest.mark.parametrize(
    "disguise",
    [
        lambda it: it.edit(f"{M}/main.nf", "TRIM {", "TRIM { // nf-module-hooks: ignore[modified-module]"),
        lambda it: it.write({"tools/.module-info": "", "tools/evil.sh": ""}, M),
        lambda it: it.write({".module-info": it.read(f"{M}/.module-info") + "kind=Pipeline\n", "x": ""}, M),
    ],
)
def test_an_edit_cannot_silence_its_own_finding(installed, disguise):
    disguise(installed)
    installed.verify().only("modified-module", code=1)


def test_the_audit_sees_a_published_file_behind_a_planted_module(pipeline, registry):
    registry.add(files=modules.process(files={"lib/tool.py": "good"}))
    pipeline.session("install", "acme/trim").passed()
    shutil.rmtree(pipeline / M / "lib")
    record = f"{pipeline.read(f'{M}/.module-info')}ownChecksum={nextflow_checksum(pipeline / M)}\n"
    pipeline.write({".module-info": record, "lib/tool.py": "evil", "lib/main.nf": "", "lib/.module-info": ""}, M)
    pipeline.verify("--remote").only("forged-checksum", "lib/tool.py")


def test_the_hint_undoes_a_staged_edit(installed):
    installed.write({"main.nf": "mine", "extra": ""}, M)
    installed.git("add", "--all")
    installed.run("sh", "-c", installed.verify().findings[0]["hint"].partition("to undo it: ")[2]).passed()
    assert installed.git("status", "--short") == ""


def test_among_several_pipelines_the_hint_names_one(pipeline):
    for name in ("a", "b c"):
        pipeline.write({"nextflow.config": ""}, f"pipes/{name}")
        modules.install_like_nextflow(pipeline / "pipes" / name / M, modules.process())
    pipeline.commit()
    pipeline.edit(f"pipes/b c/{M}/main.nf", "one", "mine")
    pipeline.run("sh", "-c", pipeline.verify().findings[0]["hint"].splitlines()[0].partition(": ")[2]).passed()
    assert pipeline.verify() == CLEAN
    pipeline.session("patch", f"pipes/b c/{M}", "--drop").passed()


def test_a_fork_is_told_how_to_become_the_users_own(installed):
    shutil.copytree(installed / M, installed / "modules/me/trim")
    installed.edit("modules/me/trim/meta.yml", "acme/", "me/")
    installed.verify().only("modified-module", "empty modules/me/trim/.module-info")


def test_the_hint_spares_a_module_inside_the_folder(installed):
    installed.write({"mine/main.nf": "old", "mine/.module-info": ""}, M)
    installed.commit()
    installed.write({"mine/main.nf": "new", "README.md": "edited"}, M)
    installed.run("sh", "-c", installed.verify().findings[0]["hint"].partition("to undo it: ")[2]).passed()
    assert (installed.verify(), installed.read(f"{M}/mine/main.nf")) == (CLEAN, "new")
