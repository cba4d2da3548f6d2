import io
import os
import pty
import subprocess
import sys
import tarfile

import pytest
import yaml

from support import modules
from support.modules import M
from support.pipeline import CLEAN


@pytest.fixture
def author(pipeline, registry, monkeypatch):
    registry.token = "s3cret"
    monkeypatch.setenv("NXF_REGISTRY_TOKEN", "s3cret")
    pipeline.write(modules.process(), M)
    return pipeline


def published(registry):
    with tarfile.open(fileobj=io.BytesIO([*registry.blobs.values()][-1])) as tar:
        return {member.name: tar.extractfile(member).read() for member in tar}


def posts(registry):
    return sum(request.method == "POST" for request in registry.requests)


def test_what_the_bundle_holds(author, registry):
    left_out = [".module-info", "modules/acme/x/main.nf", "secret.env", ".DS_Store", "work/ab/x"]
    left_out += ["fast/main.nf", "fast/meta.yml", "noxfile.py", ".pre-commit-config.yaml", ".github/workflows/ci.yml"]
    left_out += [".nf-module-hooks.yml"]
    author.write(dict.fromkeys([*left_out, "lib/main.nf", "templates/x.py", ".conda-lock/a.txt"], ""), M)
    author.write({".gitignore": "*.env"})
    (author / M / "meta.yml").rename(author / M / "meta.yaml")
    before = author.snapshot()
    author.session("publish", "acme/trim", "-tag", "qc", "--tag", "rna,qc").passed("Published acme/trim 1.0.0")
    files = published(registry)
    assert list(files) == [".conda-lock/a.txt", "README.md", "lib/main.nf", "main.nf", "meta.yml", "templates/x.py"]
    assert yaml.safe_load(files["meta.yml"])["keywords"] == ["qc", "rna"]
    assert author.snapshot() == before


def test_a_dry_run_needs_no_token_and_the_bundle_is_reproducible(author, registry, monkeypatch):
    monkeypatch.delenv("NXF_REGISTRY_TOKEN")
    first = author.session("publish", M, "-dry-run").passed("README.md", "3 files", "sha256:", "nothing was sent")
    os.utime(author / M / "main.nf", (1, 1))
    (author / M / "main.nf").chmod(0o600)
    assert (author.session("publish", M, "-dry-run").out, posts(registry)) == (first.out, 0)


def test_every_failing_rule_is_listed_whatever_is_ignored(author, registry):
    author.write(modules.workflow("acme/trim", "1.0", "acme/none@1.0.0"), M)
    author.edit(f"{M}/main.nf", "acme/none", "acme/other")
    (author / M / "README.md").unlink()
    author.write({".nf-module-hooks.yml": "ignore: [missing-readme]"})
    author.session("publish", M).failed(
        "meta-schema", "missing-readme", "requires-mismatch", "acme/none@1.0.0 is not in"
    )
    assert posts(registry) == 0


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda it: it.edit(f"{M}/meta.yml", "acme/trim", "trim"), "scope/name"),
        (lambda it: (it / M / "meta.yml").unlink(), "no meta.yml"),
        (lambda it: (it / M / "main.nf").unlink(), "main.nf"),
        (lambda it: it.edit(f"{M}/main.nf", "process", "include { f } from './lib'\nprocess"), "not be in the bundle"),
        (lambda it: it.write({f"{M}/readme.md": ""}), "collide"),
    ],
)
def test_what_cannot_be_published(author, registry, change, words):
    change(author)
    author.session("publish", M).failed(words)
    assert posts(registry) == 0


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ((401, {}, b""), "rejected the token"),
        (
            (403, {}, {"message": "not your scope"}),
            "does not allow this token to publish acme/trim (403: not your scope)",
        ),
        ((409, {}, b""), "already exists"),
        ((400, {}, b"Version already exists"), "raise the version"),
        ((503, {}, b""), "it may have arrived"),
        ((302, {"Location": "/login"}, b""), "did not accept"),
        (lambda socket: None, "it may have arrived"),
    ],
)
def test_each_refusal_has_its_message_and_the_post_is_sent_once(author, registry, answer, words):
    registry.fail("", answer)
    author.session("publish", "acme/trim").failed(words)
    assert posts(registry) == 1


def test_no_token(author, registry, monkeypatch):
    monkeypatch.delenv("NXF_REGISTRY_TOKEN")
    author.session("publish", "acme/trim").failed("no token", "NXF_REGISTRY_TOKEN")
    assert posts(registry) == 0


def test_a_team_needs_no_server(pipeline, tmp_path, monkeypatch):
    team = str(tmp_path / "team")
    modules.write_files(tmp_path / "source", modules.process())
    pipeline.session("publish", str(tmp_path / "source"), "-registry", team).passed()
    pipeline.session("publish", str(tmp_path / "source"), "-registry", team).failed("already exists")
    monkeypatch.setenv("NF_MODULE_HOOKS_REGISTRY", team)
    pipeline.session("search", "TRIM", "reads").passed("acme/trim")
    pipeline.session("install", "acme/trim").passed()
    assert str(tmp_path) not in pipeline.read(f"{M}/.module-info")
    assert pipeline.verify("--remote") == CLEAN


def test_a_module_that_git_ignores_whole_is_refused(author):
    author.write({".gitignore": "/modules/\n.env\n", f"{M}/.env": "secret"})
    author.session("publish", M, "-dry-run").failed("ignored-file")


def test_a_single_module_is_found_by_its_name(pipeline):
    pipeline.write(modules.process())
    pipeline.session("publish", "acme/trim", "-dry-run").passed()


def test_a_hosts_own_token_comes_first(author, registry, monkeypatch):
    monkeypatch.setenv("NXF_REGISTRY_TOKEN", "for-another")
    author.write({"nextflow.config": "registry.auth.'127.0.0.1' = 's3cret'"})
    author.session("publish", M, "-registry", registry.url).passed()


def next_release(author, registry, previous, version, old="val quality", new="val quality\n    val more"):
    registry.add(version=previous)
    author.edit(f"{M}/main.nf", old, new)
    author.session("spec", M, "-version", version).passed()
    author.write(
        {f"{M}/meta.yml": author.read(f"{M}/meta.yml").replace("TODO: Add type", "string").replace("TODO: ", "")}
    )


@pytest.mark.parametrize(
    ("previous", "version", "old", "new", "words"),
    [
        ("1.0.0", "1.1.0", "val quality", "", ["should be 2.0.0", "inputs: (meta, reads), quality -> (meta, reads)"]),
        ("0.3.1", "0.3.2", "emit: trimmed", "emit: cut", ["should be 0.4.0", "output removed: trimmed"]),
        ("1.0.0", "1.0.1", "val(meta), path('*.fq')", "val(meta), val(n), path('*.fq')", ["2 values -> 3"]),
        ("1.0.0", "1.0.1", "val(meta), path(reads)", "path(reads), val(meta)", ["inputs:"]),
        ("1.0.0", "1.0.1", "process TRIM", "process CUT", ["name: TRIM -> CUT"]),
        ("1.0.0", "2.0.0-beta", "val quality", "", []),
        ("1.0.0", "1.1.0", "val quality", "val lowest", []),
        ("1.0.0", "1.1.0", "emit: trimmed", "emit: trimmed\n    path 'log', emit: log", []),
    ],
)
def test_a_version_that_hides_a_break(author, registry, previous, version, old, new, words):
    registry.add(version="3.0.0", files={"main.nf": "process OTHER {}"})  # a later line is not where callers come from
    next_release(author, registry, previous, version, old, new)
    for dry_run in (["-dry-run"], []):  # in a script it stays a warning
        assert ("would break" in author.session("publish", M, *dry_run).passed(*words).err) == bool(words)
    assert posts(registry) == 1


@pytest.mark.parametrize(("answer", "sent"), [(b"\n", 0), (b"y\n", 1)])
def test_at_a_terminal_it_asks_first(author, registry, answer, sent):
    next_release(author, registry, "1.0.0", "1.1.0")
    ours, theirs = pty.openpty()
    os.write(ours, answer)
    command = [sys.executable, "-m", "nox", "-s", "modules-publish", "--", M]
    done = subprocess.run(
        command, stdin=theirs, stdout=theirs, stderr=theirs, env=os.environ | {"NO_COLOR": "1"}, timeout=60
    )
    assert b"all the same? [y/N]" in os.read(ours, 65536)
    assert (done.returncode, posts(registry)) == (1 - sent, sent)
    os.close(ours)
    os.close(theirs)


def test_a_comparison_that_cannot_be_made_is_said(author, registry):
    registry.stop()
    author.session("publish", M, "-dry-run").passed("not compared with its previous release")


def test_a_template_must_be_in_the_bundle(author):
    author.edit(f"{M}/main.nf", "    script:\n", "    script:\n    template 'x.py'\n    stub:\n")
    author.write({"templates/x.py": ""})
    author.session("publish", M, "-dry-run").failed("missing-template", "would not be in the bundle")
    author.write({f"{M}/templates/x.py": ""})
    author.session("publish", M, "-dry-run").passed()
