from pathlib import Path

import pytest

from support import modules
from support.modules import M
from support.pipeline import CLEAN

BROKEN = ["main.nf:3:5: error [argument-count] TRIM takes 1 input", "main.nf:4:14: error [unknown-output]"]


@pytest.fixture
def calling(installed, registry):
    """2.0.0 drops an input and renames the output. Line 5 is broken already."""
    files = modules.process(version="2.0.0")
    files["main.nf"] = files["main.nf"].replace("val quality", "").replace("emit: trimmed", "emit: cut")
    registry.add(version="2.0.0", files=files)
    installed.edit("main.nf", "20)\n", "20)\n    TRIM.out.trimmed\n    TRIM.out.never\n")
    return installed


@pytest.mark.parametrize("command", [["update"], ["install", "acme/trim@2.0.0"]])
@pytest.mark.parametrize("dry_run", [[], ["-dry-run"]])
def test_the_broken_lines_and_one_summary_come_last(calling, command, dry_run):
    output = calling.session(*command, *dry_run).passed(*BROKEN).out
    assert "main.nf:5" not in output
    assert output.endswith(f"that {'would break' if dry_run else 'breaks'} 2 lines of this pipeline.\n")
    assert calling.version() == ("1.0.0" if dry_run else "2.0.0")


def test_a_step_back_and_a_harmless_step(calling, registry):
    calling.session("update").passed()
    calling.write({"main.nf": "include { TRIM } from 'acme/trim'\nworkflow { TRIM(1) }"})
    calling.session("install", "acme/trim@1.0.0").passed("main.nf:2:12: error [argument-count]", "breaks 1 line")
    registry.add(version="3.0.0")
    assert calling.session("update").out.endswith("1 module updated; no broken call was found.\n")


def test_sync_says_it_and_the_main_job_says_it_once(calling):
    calling.pin(trim="2.0.0")
    report = calling.sync("--ignore", "not-staged")
    assert list(zip(report.rules, report.places, strict=True))[1:] == [
        ("broken-by-update", f"main.nf:{line}") for line in (3, 4)
    ]
    calling.git("checkout", M)
    assert calling.session("modules").failed(*BROKEN).out.count("main.nf:3:") == 1


def test_a_renamed_process_and_a_script_that_is_gone(pipeline, registry):
    registry.add(files=modules.process(files={"lib.nf": "def f() {}"}))
    pipeline.write({"main.nf": f"include {{ TRIM }} from 'acme/trim'\ninclude {{ f }} from './{M}/lib'\nTRIM; f()"})
    pipeline.sync()
    files = modules.process(version="2.0.0")
    registry.add(version="2.0.0", files=files | {"main.nf": files["main.nf"].replace("TRIM", "CUT")})
    pipeline.session("update", "-dry-run").passed(
        "main.nf:1:11: error [unknown-name]", "main.nf:2:20: error [missing-file]"
    )


@pytest.fixture
def conflicting(installed, registry):
    installed.edit(f"{M}/main.nf", "one", "mine")
    installed.write({"logo.png": b"\0mine", "new.txt": "mine\n", "environment.yml": "mine\n"}, M)
    installed.session("patch", "acme/trim").passed()
    installed.commit()
    files = modules.process(version="2.0.0", files={"logo.png": b"\0theirs", "new.txt": "theirs\n"})
    registry.add(version="2.0.0", files=files | {"main.nf": files["main.nf"].replace("one", "theirs")})
    return installed


def test_merge_leaves_markers_and_the_hooks_fail_until_it_is_recorded(conflicting):
    before, patch = conflicting.snapshot(), conflicting.read("patches/acme/trim.patch")
    conflicting.session("update").failed("modules-update -- acme/trim -merge")
    conflicting.session("update", "-merge").failed("name")
    conflicting.session("update", "acme/trim", "-merge", "-dry-run").passed("+<<<<<<< patch")
    assert conflicting.snapshot() == before

    conflicting.session("update", "acme/trim", "-merge").passed(
        f"conflict in {M}/main.nf:12", "logo.png: a binary file"
    )
    assert "<<<<<<< patch\n    echo mine\n=======\n    echo theirs\n>>>>>>> update\n" in conflicting.read(
        f"{M}/main.nf"
    )
    assert (conflicting.read("patches/acme/trim.patch"), conflicting.version()) == (patch, "2.0.0")
    assert [(conflicting / M / name).read_bytes() for name in ("logo.png", "environment.yml")] == [b"\0mine", b"mine\n"]
    conflicting.verify().only("bad-file", "merge-conflict", code=1)
    assert "git add" not in conflicting.sync().text
    conflicting.session("patch", "acme/trim").failed("merge-conflict")

    conflicting.write({"main.nf": modules.process(version="2.0.0")["main.nf"], "new.txt": "both\n"}, M)
    conflicting.verify().only("modified-module", "modules-patch -- acme/trim", code=1)
    conflicting.session("patch", "acme/trim").passed()
    conflicting.commit()
    assert conflicting.verify() == conflicting.sync() == conflicting.lint() == CLEAN


def test_the_hint_of_a_sync_that_conflicts_works(conflicting):
    conflicting.pin(trim="2.0.0")
    hint = conflicting.sync().only("blocked", "-merge")["hint"]
    conflicting.run("sh", "-c", hint.splitlines()[0].partition(": ")[2]).passed("with conflicts")


def test_a_merge_that_keeps_none_of_the_edits_retires_the_patch(conflicting):
    conflicting.session("update", "acme/trim", "-merge").passed()
    conflicting.write(modules.process(version="2.0.0", files={"logo.png": b"\0theirs", "new.txt": "theirs\n"}), M)
    conflicting.edit(f"{M}/main.nf", "one", "theirs")
    (conflicting / M / "environment.yml").unlink()
    conflicting.verify().only("patch-not-applied", "none of them: nox -s modules-patch", code=1)
    output = conflicting.session("patch", "acme/trim").passed("has none of its edits")
    assert "echo mine" in Path(output.out.partition("copied to ")[2].strip(), "trim.patch").read_text()
    assert conflicting.verify() == CLEAN


def test_a_conflict_in_one_file_leaves_the_patch_to_count_in_another(installed, registry):
    installed.edit(f"{M}/main.nf", "val quality", "val quality\n    val mine")
    installed.write({f"{M}/environment.yml": "mine\n"})
    installed.edit("main.nf", "20", "20, 1")
    installed.session("patch", "acme/trim").passed()
    registry.add(version="2.0.0", files=modules.process(version="2.0.0", files={"environment.yml": "theirs\n"}))
    installed.session("update", "acme/trim", "-merge").passed("no broken call was found.")


def test_a_script_that_cannot_be_read_is_said_to_be_unchecked(calling):
    calling.edit("main.nf", "workflow {", "workflow {{")
    calling.session("update").passed("main.nf:1:1: note [not-checked]", "in the scripts that could be read")


def test_a_tuple_that_grows(pipeline, registry):
    registry.add()
    script = "include { TRIM } from 'acme/trim'\nworkflow CUT { take: reads\nmain: TRIM(reads, 20) }\n"
    pipeline.write({"main.nf": script + "workflow { CUT(channel.fromFilePairs('*')) }"})
    pipeline.sync()
    files = modules.process(version="2.0.0")
    files["main.nf"] = files["main.nf"].replace("path(reads)", "path(reads), path(adapters)")
    registry.add(version="2.0.0", files=files)
    pipeline.session("update", "-dry-run").passed("main.nf:4", "TRIM, in CUT, takes a tuple of 3", "break 1 line")
