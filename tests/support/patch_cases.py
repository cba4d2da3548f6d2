"""Patches of nf-core/trim, each with an update that the nf-core tool treats in another way."""

import json

from nf_module_hooks.core.project.discovery import find_project
from nf_module_hooks.core.resolve.nf_core import counted_among, files_on_disk, upstreams
from nf_module_hooks.core.resolve.nf_core_patch import after_update, files_at

from .git_host import nf_core_module

T = "modules/nf-core/trim"
DIFF = f"{T}/trim.diff"
TEST = "tests/main.nf.test"
SCRIPT = nf_core_module()["main.nf"]
FAR = {"main.nf": SCRIPT.replace("1.0.0", "2.0.0")}
NEAR = {"main.nf": SCRIPT.replace("path(reads)", "path(reads), path(index)")}


def set_key(pipeline, value):
    listing = json.loads(pipeline.read("modules.json"))
    [repo] = listing["repos"].values()
    record = repo["modules"]["nf-core"]["trim"]
    record.pop("patch", None)
    record.update({"patch": value} if value else {})
    pipeline.write({"modules.json": json.dumps(listing, indent=4)})


def patch(pipeline, git_host, files=None):
    """Edit a line that has a blank one near it, write or delete `files`, and record it all."""
    pipeline.edit(f"{T}/main.nf", "val quality\n", "val quality // mine\n")
    for name, content in (files or {}).items():
        if content is None:
            (pipeline / T / name).unlink()
        else:
            pipeline.write({name: content}, T)
    git_host.record_diff(pipeline, T)


def _then(mishap):
    return lambda pipeline, git_host: (patch(pipeline, git_host), mishap(pipeline))


def _with(files):
    return lambda pipeline, git_host: patch(pipeline, git_host, files)


def _of_a_test(pipeline, git_host):
    git_host.publish(T, {TEST: "first\n"})
    git_host.install(pipeline, T)
    patch(pipeline, git_host, {TEST: "mine\n"})


# How the patch is made, the files that the update changes, the fate, and words of the summary.
CASES = {
    "fits": (patch, FAR, "applied", "applies trim.diff"),
    "CR line ends": (_then(lambda it: it.edit(DIFF, "\n", "\r")), FAR, "applied", "applies trim.diff"),
    "a line nearby changed": (patch, NEAR, "dropped", "no longer fits main.nf"),
    "stripped": (_then(lambda it: it.edit(DIFF, "\n \n", "\n\n")), FAR, "dropped", "no longer fits main.nf"),
    "one of two files": (
        _with({"meta.yml": "name: trim\ndescription: Mine\n"}),
        {"meta.yml": "name: trim\ndescription: Theirs\n"},
        "dropped",
        "no longer fits meta.yml",
    ),
    "a hunk in tests fits": (_of_a_test, FAR, "applied", "applies trim.diff"),
    "a hunk in tests does not": (_of_a_test, {TEST: "theirs\n"}, "dropped", f"no longer fits {TEST}"),
    "no key": (_then(lambda it: set_key(it, None)), FAR, "deleted", "no `patch` key"),
    "no file": (_then(lambda it: (it / DIFF).unlink()), FAR, "crashes", "no patch here"),
    "UTF-16": (_then(lambda it: it.write({DIFF: it.read(DIFF).encode("utf-16")})), FAR, "crashes", "not UTF-8"),
    "git's prefixes": (_then(lambda it: it.edit(DIFF, "--- modules", "--- a/modules")), FAR, "crashes", "is not in"),
    "creates": (_with({"new.txt": "new\n", "own.config": ""}), FAR, "applied", "deletes new.txt, which"),
    "removes": (_with({"environment.yml": None}), FAR, "applied", "brings back environment.yml"),
}


def foreseen(pipeline, git_host, case):
    """Commit the patch, publish the update, and ask what will become of the one in the other."""
    make, update, _, _ = CASES[case]
    make(pipeline, git_host)
    pipeline.commit()
    tip = git_host.publish(T, update)
    project = find_project(None)
    entry = project.modules_json.entries[pipeline / T]
    [(upstream, _)] = upstreams(project, [entry], online=True)
    upstream.refresh("master")
    names = counted_among(project, entry, upstream.folders([(tip, T)])[tip, T])
    return after_update(upstream, entry, files_on_disk(project, entry), tip, files_at(upstream, entry, tip, names))
