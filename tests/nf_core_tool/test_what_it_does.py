"""What we say that an update will do, against what the tool then does."""

import json

import pytest

from support import patch_cases
from support.git_host import nf_core_module
from support.patch_cases import DIFF, SCRIPT, T
from support.pipeline import CLEAN

QC = "subworkflows/nf-core/qc"


def counted(pipeline):
    files = {name.removeprefix(f"{T}/"): data for name, data in pipeline.snapshot(T).items() if name != DIFF}
    return {name: data for name, data in files.items() if not name.startswith("tests/") and ".config" not in name}


@pytest.mark.parametrize("case", patch_cases.CASES)
def test_the_fate_of_a_patch(nf_core, git_host, case):
    outcome = patch_cases.foreseen(nf_core, git_host, case)
    done = nf_core.run("nf-core", "modules", "update", "trim", "--no-preview")
    if done.code:
        fate = "crashes"
    elif not (nf_core / DIFF).exists():
        fate = "deleted"
    else:
        fate = "applied" if "patched successfully" in done.text else "dropped"
    assert fate == outcome.fate.value, done.text
    assert counted(nf_core) == {name: file.data for name, file in outcome.files.items() if ".config" not in name}


def workflow(*names):
    includes = "".join(f"include {{ {it.upper()} }} from '../../../modules/nf-core/{it}/main'\n" for it in names)
    calls = "".join(f"    {it.upper()}(reads, quality)\n" for it in names)
    script = f"{includes}workflow QC {{\n    take:\n    reads\n    quality\n    main:\n{calls}}}\n"
    return {"main.nf": script, "meta.yml": f"name: qc\ncomponents: [{', '.join(names)}]\n"}


@pytest.fixture
def behind(nf_core, git_host):
    """The update of trim breaks a call, and `held` is held. qc keeps `other`, drops `old` and takes up `new`."""
    for name in ("old", "new", "held", "alone"):
        git_host.publish(f"modules/nf-core/{name}", nf_core_module(name))
    git_host.publish(QC, workflow("other", "old"))
    nf_core.paste("nf-core subworkflows install qc && nf-core modules install held && nf-core modules install alone")
    nf_core.include(f"./{T}", f"./{QC}", "./modules/nf-core/held", "./modules/nf-core/alone")
    nf_core.edit("main.nf", "(ch,", "(channel.empty(),")
    holds = {"update": {git_host.url: {"nf-core": {"held": False}}}}
    nf_core.write({".nf-core.yml": json.dumps({"repository_type": "pipeline"} | holds)})
    nf_core.commit()
    for name in ("other", "held", "alone"):
        git_host.publish(f"modules/nf-core/{name}", {"main.nf": nf_core_module(name, "2.0.0")["main.nf"]})
    git_host.publish(T, {"main.nf": SCRIPT.replace("val quality", "val quality\n    val more")})
    git_host.publish(QC, workflow("other", "new"))
    return nf_core


def changed_folders(pipeline):
    pipeline.git("add", "--all")
    names = pipeline.git("diff", "--cached", "--name-only", "--no-renames", "modules", "subworkflows").splitlines()
    return {"/".join(name.split("/")[:3]) for name in names}


def errors(findings):
    return {(found["path"], found["line"], found["rule"]) for found in findings if found["severity"] == "error"}


@pytest.mark.parametrize("arguments", [[], ["qc"], ["other"]])
def test_the_preview_names_what_changes_and_what_breaks(behind, arguments):
    preview = json.loads(behind.session("update", *arguments, "-dry-run", "-json").passed().out)
    for command in preview["commands"]:
        behind.paste(command).passed()
    # With --all the tool writes a removed module's entry back by mistake, and its next command installs it again.
    back = set() if arguments else {"modules/nf-core/old"}
    assert changed_folders(behind) == {update["directory"] for update in preview["updates"]} - back
    broken = errors(found for update in preview["updates"] for found in update["broken"])
    assert (errors(behind.lint().findings), len(broken)) == (broken, 0 if arguments else 1)
    assert behind.verify() == CLEAN


def test_the_safe_commands_break_nothing(behind):
    preview = json.loads(behind.session("update", "-safe", "-json").passed().out)
    for command in preview["commands"]:
        behind.paste(command).passed()
    safe = {update["directory"] for update in preview["updates"] if update["safe"]}
    assert (changed_folders(behind), {QC, "modules/nf-core/alone"} <= safe, T in safe) == (safe, True, False)
    assert behind.lint() == behind.verify() == CLEAN


def test_a_patched_module_that_the_update_would_remove_can_be_kept(behind):
    behind.edit("modules/nf-core/old/main.nf", "one", "mine")
    behind.paste("nf-core modules patch old").passed()
    preview = json.loads(behind.session("update", "qc", "-dry-run", "-json").out)
    [concern] = [concern for update in preview["updates"] for concern in update["concerns"]]
    behind.paste(concern["hint"].partition(": ")[2])  # it ends with 1, though it has done what is needed
    behind.paste("nf-core subworkflows update qc --no-preview --update-deps").passed()
    assert "mine" in behind.read("modules/nf-core/old/main.nf")
