"""Seeded random edits under real pre-commit. Whichever hint is pasted, every edit can still be had."""

import itertools
import os
import random
import re
import shutil

import pytest

from support import modules, runners
from support.modules import M
from support.pipeline import Pipeline

T = "modules/nf-core/trim"
VENDORED = [f"{folder}/{name}" for folder in (M, T) for name in ("main.nf", "environment.yml")]
NEW = [f"{folder}/{name}" for folder in (M, T) for name in ("extra.txt", "main.nf.orig")] + ["new.txt"]
MAIN = """\
include { TRIM } from 'acme/trim'
include { TRIM as CUT } from './modules/nf-core/trim'
include { SORT } from './lib/sort'
workflow {
    TRIM(ch, 20)
    CUT(ch, 20)
    SORT(ch, 20)
}
"""
# Each stops with a conflict in notes.txt, so that the commit which ends it runs the hooks.
STARTS = {
    "commit": "true",
    "merge": "git merge theirs",
    "cherry-pick": "git cherry-pick theirs",
    "rebase": "git rebase main theirs",
}
COMMAND = re.compile(r"(?m)(?<=: )(?:mkdir|git|rm|mv|cp|touch|nox|nf-core|lint-includes) .*")


class Editor:
    """Each edit leaves a mark that stands nowhere else."""

    def __init__(self, pipeline, seed):
        self.pipeline, self.random, self._numbers = pipeline, random.Random(seed), itertools.count()

    def change(self, name):
        path = self.pipeline / name
        text = path.read_text() if path.exists() else ""
        line = f"{'//' if name.endswith('.nf') else '#'} mark{next(self._numbers)}x\n"
        if name == "main.nf":
            text = text.replace("SORT(ch, 20)", "SORT([])")
        if self.random.random() < 0.5:  # over an earlier edit, of which the index may then have the only copy
            text = re.sub(r".* mark\d+x\n", "", text)
        self.pipeline.write({name: text + line})

    def any_edit(self, names):
        name, kind = self.random.choice(names), self.random.random()
        if kind < 0.15 and name in VENDORED and (self.pipeline / name).exists():
            self.pipeline.write({name: self.pipeline.read(name) + "\n"})
        elif kind < 0.3 and name != "main.nf":
            (self.pipeline / name).unlink(missing_ok=True)
        else:
            self.change(name)
        return name


def marks(text):
    return set(re.findall(r"mark\d+x", text))


def in_files(*folders):
    paths = (path for folder in folders for path in folder.rglob("*") if path.is_file())
    return marks("".join(path.read_text(errors="replace") for path in paths if "objects" not in path.parts))


def in_index(pipeline):
    return marks(pipeline.run("git", "grep", "--cached", "-h", "mark").out)


def to_be_had(pipeline, saved):
    stashed = pipeline.run("git", "log", "--all", "-m", "-p").out
    return in_files(pipeline.root, saved) | in_index(pipeline) | marks(stashed)


@pytest.fixture
def hooked(installed, git_host, tool_clone, tmp_path, monkeypatch):
    git_host.publish(T, modules.process(files={"environment.yml": "dependencies: []\n"}))
    git_host.install(installed, T)
    tool_clone()
    installed.write({"main.nf": MAIN, "lib/sort.nf": modules.process("sort")["main.nf"], "notes.txt": ""})
    runners.install(installed, "pre-commit", monkeypatch, "verify-checksums", "lint-includes")
    # It does the worst that the real one may.
    modules.write_files(tmp_path, {"bin/nf-core": f'#!/bin/sh\ncase "$*" in *patch*) ;; *) rm -rf {T};; esac\n'})
    (tmp_path / "bin/nf-core").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}")
    return installed


@pytest.mark.parametrize(
    ("operation", "seed"), [*(("commit", seed) for seed in range(5)), ("merge", 5), ("cherry-pick", 6), ("rebase", 7)]
)
def test_every_edit_can_still_be_had(hooked, tmp_path, operation, seed):
    editor = Editor(hooked, seed)
    hooked.git("checkout", "-qb", "theirs")
    for name in ("notes.txt", "main.nf", editor.random.choice(VENDORED)):
        editor.change(name)
    hooked.commit()
    hooked.git("checkout", "-q", "main")
    hooked.write({"notes.txt": "ours\n"})
    hooked.commit()
    hooked.paste(f"{STARTS[operation]}; git add notes.txt").passed()
    theirs = in_index(hooked)

    names = [*VENDORED, *NEW, "main.nf", "lib/sort.nf"]
    first = editor.random.choice(VENDORED)
    editor.change(first)
    staged = [first, *(editor.any_edit(names) for _ in range(3))]
    hooked.git("add", "--all")
    for _ in range(3):
        editor.any_edit(staged + names[:4])
    saved = tmp_path / "cache/overwritten"
    edits, theirs = to_be_had(hooked, saved), theirs & in_index(hooked)

    options = editor.random.choice(["", "", "-a"])
    commands = COMMAND.findall(hooked.paste(f"git commit {options} -m Edit").failed().text)
    assert commands
    for number, command in enumerate(dict.fromkeys(commands)):
        copy = Pipeline(shutil.copytree(hooked.root, tmp_path / f"copy{number}"))
        shutil.rmtree(saved, ignore_errors=True)
        copy.paste(command)
        assert edits - to_be_had(copy, saved) == set(), command
        assert theirs - in_index(copy) == set(), command
