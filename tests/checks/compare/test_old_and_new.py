"""At a commit, which errors are old, and which stop it."""

import os
import shutil

import pytest

from support import modules
from support.modules import M
from support.pipeline import Pipeline

ONE = "process A {\n    input:\n    val x\n\n    script:\n    ''\n}\n"
TWO = ONE.replace("val x", "val x\n    val y")
CALLER = "include { A } from './lib/a'\n\nworkflow W {\n    A(1)\n}\n"
BROKEN = "include { A } from './lib/a'\n\nworkflow OLD {\n    // as it always was\n    A(1, 2)\n}\n"
T = "modules/nf-core/trim"


def at_commit(pipeline, hook="lint-includes", *args, stage=True, printed=False):
    if stage:
        pipeline.git("add", "--all")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PRE_COMMIT", "1")
        patch.setenv("GIT_INDEX_FILE", ".git/index")
        return (pipeline.printed if printed else pipeline.hook)(hook, "--ignore", "unused-module", *args)


def ages(pipeline, *args, **options):
    """The places of the old errors, and of the new."""
    report = at_commit(pipeline, *args, **options)
    placed = list(zip(report.places, report.findings, strict=True))
    new = [place for place, found in placed if found["severity"] == "error"]
    assert report.code == bool(new), report
    return [place for place, found in placed if found.get("old")], new


@pytest.fixture
def sound(pipeline):
    pipeline.write({"lib/a.nf": ONE, "caller.nf": CALLER})
    pipeline.commit()
    return pipeline


@pytest.fixture
def legacy(sound):
    sound.write({"old.nf": BROKEN})
    sound.commit()
    return sound


def test_an_old_error_is_counted_or_shown_and_stops_nothing(legacy):
    legacy.write({"README.md": ""})
    line = at_commit(legacy, printed=True).passed().out
    assert line == "[argument-count] 1 old error in other files; to see all: lint-includes\n"
    legacy.printed("lint-includes").failed("old.nf:5:5: error [argument-count]")
    legacy.edit("old.nf", "always", "ever")
    text = at_commit(legacy, printed=True).passed("old.nf:5:5: warning [argument-count]", "(an old error)").out
    assert "stash" not in text


def test_a_new_error_in_an_untouched_caller(legacy):
    legacy.write({"lib/a.nf": TWO})
    assert ages(legacy) == ([], ["caller.nf:4"])


def test_a_selector_that_a_rename_orphans_is_shown_though_its_config_is_untouched(pipeline):
    script = f"{ONE.replace('A', 'ALIGN')}workflow {{\n    ALIGN(1)\n}}\n"
    selectors = "".join(f"    withName: '{name}' {{ cpus = 2 }}\n" for name in ("ALIGN", "LONG_GONE", "W:ALIGN"))
    pipeline.write({"main.nf": script, "nextflow.config": f"process {{\n{selectors}}}\n"})
    pipeline.commit()
    pipeline.write({"main.nf": script.replace("ALIGN", "MAP")})
    text = at_commit(pipeline, printed=True).passed("withName 'ALIGN' matches no process", "2 warnings in other").out
    assert "LONG_GONE" not in text and "W:ALIGN" not in text


def test_a_selector_that_a_rename_in_a_submodule_orphans(pipeline, tmp_path):
    library = Pipeline(tmp_path / "library")
    library.write({"a.nf": ONE.replace("A", "ALIGN")})
    library.git("init", "-q")
    library.commit()
    pipeline.git("-c", "protocol.file.allow=always", "submodule", "add", "-q", str(library.root), "lib")
    script = "include { ALIGN as A } from './lib/a'\nworkflow { A(1) }\n"
    pipeline.write({"main.nf": f"// ALIGN\n{script}", "nextflow.config": "process { withName: ALIGN { cpus = 2 } }"})
    pipeline.commit()
    pipeline.write({"lib/a.nf": ONE.replace("A", "MAP"), "main.nf": f"// ALIGN\n{script.replace('ALIGN', 'MAP')}"})
    Pipeline(pipeline / "lib").commit()
    at_commit(pipeline, printed=True).passed("withName 'ALIGN' matches no process")


def test_an_old_error_of_validate_meta(pipeline):
    for name in ("one", "two"):
        pipeline.write({"main.nf": ONE, "meta.yml": f"name: acme/{name}\nversion: ["}, f"modules/acme/{name}")
        found = ages(pipeline, "validate-meta")
        pipeline.commit()
    assert found == (["modules/acme/one/meta.yml:2"], ["modules/acme/two/meta.yml:2"])


def test_a_first_commit_has_nothing_old(pipeline):
    pipeline.write({"lib/a.nf": ONE, "old.nf": BROKEN})
    assert ages(pipeline) == ([], ["old.nf:5"])


def test_strict(legacy):
    assert at_commit(legacy, "lint-includes", "--strict").only("argument-count", code=1)["severity"] == "error"
    legacy.write({".nf-module-hooks.yml": "strict: true"})
    assert ages(legacy)[1] == ["old.nf:5"]


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("include", "\n\ninclude", (["old.nf:7"], [])),
        ("    A(1, 2)", "    x = A(3, 4) // still wrong", (["old.nf:5"], [])),
        ("A(1, 2)", "A(1, 2, 3)", ([], ["old.nf:5"])),
        ("workflow OLD", "workflow NEW {\n    A(1, 2)\n}\n\nworkflow OLD", (["old.nf:9"], ["old.nf:4"])),
        ("2)\n}\n", "2)\n}\n\nworkflow NEW {\n    A(1, 2)\n}\n", (["old.nf:5"], ["old.nf:9"])),
        ("A(1, 2)\n}\n", "A(5, 6)\n}\n\nworkflow NEW {\n    A(3, 4)\n}\n", (["old.nf:5"], ["old.nf:9"])),
    ],
)
def test_edits_around_an_old_error(legacy, old, new, expected):
    legacy.edit("old.nf", old, new)
    assert ages(legacy) == expected


def test_a_line_number_in_the_message(sound):
    sound.edit("caller.nf", "A(1)", "A(1)\n    A(2)")
    sound.commit()
    sound.edit("caller.nf", "workflow", "\nworkflow")
    assert ages(sound) == (["caller.nf:6"], [])


@pytest.mark.parametrize(
    "command",
    [
        "git mv old.nf new.nf",
        "mkdir sub && git mv old.nf sub/ && sed -i.bak s,./lib,../lib, sub/old.nf",
        "mkdir sub && git mv old.nf sub/ && sed -i.bak s,\\'./,\\'../, sub/old.nf",
        "git mv lib/a.nf lib/b.nf && sed -i.bak s,lib/a,lib/b, old.nf caller.nf",
        "mkdir pipe && git mv *.nf lib nextflow.config pipe/",
    ],
)
def test_renames(legacy, command):
    legacy.edit(
        "old.nf", "\n\n", "\ninclude { B } from './gone'\ninclude { C } from './lib/a'\n" + "// unchanged\n" * 20
    )
    legacy.commit()
    legacy.paste(f"{command} && rm -f *.bak sub/*.bak").passed()
    old, new = ages(legacy)
    assert (len(old), new) == (3, [])


def test_a_copy_of_a_broken_file_and_another_missing_file_are_new(legacy):
    legacy.write({"qc.nf": "include { B } from './one/main'\nB()"})
    legacy.commit()
    legacy.edit("qc.nf", "one", "two")
    legacy.write({"copy.nf": BROKEN})
    assert ages(legacy) == (["old.nf:5"], ["copy.nf:5", "qc.nf:1"])


def test_a_silenced_error_does_not_pass_for_a_new_one(legacy):
    legacy.edit("old.nf", "as it always was", "nf-module-hooks: ignore[argument-count]")
    legacy.write({"old.nf": legacy.read("old.nf") + "workflow NEW {\n    A(1, 2)\n}\n"})
    assert ages(legacy) == ([], ["old.nf:8"])


@pytest.mark.parametrize("before", ["exclude: [old.nf]", "ignore: [argument-count]", "not: [valid"])
def test_both_states_are_judged_by_the_settings_of_the_commit(legacy, before):
    legacy.write({".nf-module-hooks.yml": before})
    legacy.commit()
    legacy.write({".nf-module-hooks.yml": "ignore: [unused-include]"})
    assert ages(legacy) == (["old.nf:5"], [])


@pytest.mark.parametrize("ignore", ["", "lib/"])
def test_a_file_that_leaves_git_and_stays_on_disk(sound, ignore):
    sound.write({".gitignore": ignore})
    sound.git("rm", "-q", "--cached", "lib/a.nf")
    assert ages(sound, stage=False) == ([], ["caller.nf:1"])


def test_several_projects(pipeline):
    for name in "ab":
        pipeline.write({"nextflow.config": "", "lib/a.nf": ONE, "caller.nf": CALLER}, f"pipes/{name}")
    pipeline.write({"old.nf": BROKEN}, "pipes/a")
    pipeline.commit()
    pipeline.write({"old.nf": BROKEN}, "pipes/b")
    assert ages(pipeline) == (["pipes/a/old.nf:5"], ["pipes/b/old.nf:5"])


@pytest.mark.parametrize("how", ["link to the file", "link to the folder", "absolute link", "absolute include"])
def test_no_way_leads_from_the_earlier_state_back_to_the_work_tree(pipeline, how):
    pipeline.write({"real/a.nf": ONE, "deep/caller.nf": CALLER})
    if how == "link to the file":
        (pipeline / "deep/lib").mkdir()
        (pipeline / "deep/lib/a.nf").symlink_to("../../real/a.nf")
    elif how == "absolute include":
        pipeline.edit("deep/caller.nf", "./lib", str(pipeline / "real"))
    else:
        (pipeline / "deep/lib").symlink_to(pipeline / "real" if how == "absolute link" else "../real")
    pipeline.commit()
    pipeline.write({"real/a.nf": TWO})
    assert ages(pipeline) == ([], ["deep/caller.nf:4"])
    pipeline.commit()
    assert ages(pipeline) == (["deep/caller.nf:4"], [])


def test_a_link_that_becomes_a_folder_and_the_reverse(legacy):
    legacy.paste("git mv lib real && ln -s real lib").passed()
    assert ages(legacy) == (["old.nf:5"], [])
    legacy.commit()
    legacy.paste("rm lib && cp -r real lib").passed()
    assert ages(legacy) == (["old.nf:5"], [])


def test_includes_that_lead_out_of_the_repository(pipeline):
    pipeline.write(
        {"../lib/a.nf": ONE, "old.nf": BROKEN.replace("./", "../"), "qc.nf": "include { B } from '/no/b'\nB()"}
    )
    pipeline.commit()
    assert ages(pipeline) == (["old.nf:5", "qc.nf:1"], [])


def test_a_submodule_that_the_commit_moves_on_or_removes(pipeline, tmp_path):
    library = Pipeline(tmp_path / "library")
    library.write({"a.nf": ONE})
    library.git("init", "-q")
    library.commit()
    pipeline.git("-c", "protocol.file.allow=always", "submodule", "add", "-q", str(library.root), "lib")
    pipeline.write({"caller.nf": CALLER, "old.nf": "include { NONE } from './lib/a'\nNONE()"})
    pipeline.commit()
    pipeline.write({"lib/a.nf": TWO})
    Pipeline(pipeline / "lib").commit()
    assert ages(pipeline) == (["old.nf:1"], ["caller.nf:4"])
    pipeline.git("rm", "-qf", "lib")
    assert ages(pipeline) == ([], ["caller.nf:1", "old.nf:1"])


def test_a_git_ignored_module_whose_pin_the_commit_moves(pipeline, registry):
    files = modules.process(version="2.0.0")
    registry.add()
    registry.add(version="2.0.0", files=files | {"main.nf": files["main.nf"].replace("val quality", "")})
    pipeline.write({".gitignore": "modules/", "old.nf": "include { NONE } from 'acme/trim'\nNONE()"})
    pipeline.include("acme/trim")
    pipeline.pin(trim="1.0.0")
    pipeline.sync()
    pipeline.commit()
    assert ages(pipeline) == (["old.nf:1"], [])
    pipeline.pin(trim="2.0.0")
    pipeline.sync()
    assert "main.nf:3" in ages(pipeline)[1]


def test_an_edited_or_missing_registry_module_always_stops_it(installed):
    installed.edit(f"{M}/main.nf", "one", "mine")
    installed.commit()
    at_commit(installed, "verify-checksums").only("modified-module", code=1)
    shutil.rmtree(installed / "modules")
    installed.commit()
    at_commit(installed).only("not-installed", code=1)


def test_an_old_edit_of_the_nf_core_tools_folder_and_a_further_one(nf_core, tool_clone):
    tool_clone()
    nf_core.edit(f"{T}/main.nf", "one", "mine")
    nf_core.commit()
    os.utime(nf_core / T / "meta.yml", (0, 0))
    assert at_commit(nf_core, "verify-checksums", stage=False).only("nf-core-modified", code=0)["old"]
    nf_core.edit(f"{T}/main.nf", "two", "more")
    at_commit(nf_core, "verify-checksums").only("nf-core-modified", code=1)


def test_what_either_parent_of_a_merge_had_is_old(legacy):
    legacy.git("checkout", "-qb", "theirs", "HEAD~")
    legacy.write({"theirs.nf": BROKEN})
    legacy.commit()
    legacy.git("checkout", "-q", "main")
    legacy.git("merge", "--no-commit", "theirs")
    legacy.write({"neither.nf": "include { B } from './gone'\nB()"})
    assert ages(legacy) == (["old.nf:5", "theirs.nf:5"], ["neither.nf:1"])


@pytest.mark.parametrize("option", ["--depth=1", "--filter=blob:none", "--filter=tree:0"])
def test_a_shallow_or_partial_clone_with_no_origin(legacy, tmp_path, monkeypatch, option):
    legacy.git("config", "uploadpack.allowFilter", "true")
    legacy.git("clone", "-q", option, legacy.root.as_uri(), str(tmp_path / "clone"))
    clone = Pipeline(tmp_path / "clone")
    monkeypatch.chdir(clone.root)
    shutil.rmtree(legacy.root)
    clone.edit("old.nf", "include", "\ninclude")
    clone.edit("caller.nf", "A(1)", "A()")
    assert ages(clone) == (["old.nf:6"], ["caller.nf:4"])


def test_nothing_is_touched_and_nothing_is_left(legacy, tmp_path):
    def state():
        return {path: (path.lstat().st_mtime_ns, path.lstat().st_ctime_ns) for path in legacy.root.rglob("*")}

    legacy.edit("caller.nf", "A(1)", "A()")
    legacy.git("add", "--all")
    before = state()
    output = legacy.run("lint-includes", PRE_COMMIT="1", GIT_INDEX_FILE=".git/index")
    output.failed("1 old error", "git stash")
    assert (state(), os.listdir(tmp_path / "cache/scratch")) == (before, [])


def test_with_a_cache_that_cannot_be_written(legacy, tmp_path):
    (tmp_path / "cache").write_text("")
    assert ages(legacy) == (["old.nf:5"], [])


def test_where_the_earlier_state_cannot_be_read_every_error_counts(legacy, monkeypatch):
    def refuse(*_):
        raise PermissionError(1, "Operation not permitted")

    monkeypatch.setattr(os, "symlink", refuse)
    legacy.edit("old.nf", "always", "ever")
    report = at_commit(legacy)
    assert (report.code, report.rules) == (1, ["not-checked", "argument-count"])


def test_an_error_is_old_at_no_cost_only_while_the_commit_spares_all_that_decides_it(legacy, monkeypatch):
    with monkeypatch.context() as patch:
        patch.delattr(os, "symlink")
        legacy.write({"other.nf": "workflow OTHER {\n}\n"})
        assert ages(legacy) == (["old.nf:5"], [])
    legacy.write({"lib/a.nf": "include { A } from './b'", "lib/b.nf": ONE})
    legacy.commit()
    legacy.write({"lib/b.nf": TWO})
    assert (
        at_commit(legacy, "lint-includes", "--ignore", "strict-syntax").only("argument-count", code=1)["old"] is False
    )


def test_a_deletion_that_redirects_an_include_brings_a_new_error(sound):
    sound.write({"lib/a.nf": TWO, "lib/a/main.nf": ONE})
    sound.commit()
    shutil.rmtree(sound / "lib/a")
    assert ages(sound) == ([], ["caller.nf:4"])


def test_a_commit_with_no_error_loads_none_of_this(sound):
    sound.write({"qc.nf": "include { A } from './lib/a'"})
    sound.git("add", "--all")
    output = sound.run("lint-includes", PRE_COMMIT="1", GIT_INDEX_FILE=".git/index", PYTHONPROFILEIMPORTTIME="1")
    assert "checks.compare" not in output.passed("unused-include", "checks.lint").err
