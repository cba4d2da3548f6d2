"""Run each pair side by side as whole processes, and print the median ratio."""

import argparse
import compileall
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from support.git_host import GitHost
from support.pipeline import HOOKS, ROOT, Pipeline
from support.registry import Registry

from . import corpus, shapes

ONE_AT_A_TIME = """
import sys, requests
session = requests.Session()
session.trust_env = False
for name in sys.argv[2:]:
    url = f"{sys.argv[1]}/v1/modules/{name.replace('/', '%2F')}"
    version = session.get(url).json()["module"]["latest"]["version"]
    session.get(f"{url}/{version}/download").raise_for_status()
"""
# From a small process of its own, since a child's peak includes that of the process that it was forked from.
PEAK_MEMORY = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))
"""


class Bench:
    def __init__(self, scratch, runs):
        self.scratch, self.runs = scratch, runs
        self.env = {key: value for key, value in os.environ.items() if not key.startswith(("NXF_", "NF_MODULE"))}
        self.env |= {"NF_MODULE_HOOKS_CACHE": str(scratch / "cache"), "PRE_COMMIT": "1"}
        self.env |= {"XDG_CONFIG_HOME": str(scratch / "config")}  # so that no clone of the nf-core tool is found
        self.env["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"

    def seconds(self, folder, *commands):
        start = time.perf_counter()
        for command in commands:
            done = subprocess.run(command, cwd=folder, env=self.env, capture_output=True, text=True)
            if done.returncode:
                sys.exit(f"{command[0]} failed in {folder}:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
        return time.perf_counter() - start

    def forget(self):
        """All but the originals of the nf-core tool's folders."""
        for folder in set(self.scratch.glob("cache/*")) - {self.scratch / "cache/git"}:
            shutil.rmtree(folder)

    def pair(self, work, ours, theirs, beside, most, before=lambda: None, warm=False):
        times = []
        while len(times) < self.runs or sum(map(sum, times)) < 3 * self.runs:  # short ones are the noisiest
            before()
            times.append([])
            for side in (ours, theirs):
                if not warm:
                    self.forget()
                times[-1].append(self.seconds(*side))
        ratio = statistics.median(a / b for a, b in times)
        a, b = (statistics.median(side) for side in zip(*times, strict=True))
        row(work, f"{a:.2f} s", f"{beside}: {b:.2f} s", f"{ratio:.2f}", f"{most or '-'}", most and ratio <= most)


def row(*cells):
    print(f"| {' | '.join(cells[:-1])} | {({True: 'yes', False: 'NO', None: '-'})[cells[-1]]} |", flush=True)


def fetch_originals(bench, root, library):
    """With git's own means of taking a checkout in place of a URL."""
    rule = {"KEY_0": f"url.{library}.insteadOf", "VALUE_0": "https://github.com/nf-core/modules.git", "COUNT": "1"}
    env = bench.env | {f"GIT_CONFIG_{key}": value for key, value in rule.items() if library}
    env |= {"GIT_ALLOW_PROTOCOL": "file" if library else "http"}
    said = subprocess.run(["verify-checksums", "--remote"], cwd=root, env=env, capture_output=True, text=True).stdout
    if " 0 unverified" not in said:
        sys.exit(f"the originals could not be fetched for {root}:\n{said[-2000:]}")


def all_four(bench, source, library):
    root = bench.scratch / "all"
    if source:
        shutil.copytree(source, root, ignore=shutil.ignore_patterns(".git"), symlinks=True)
        fetch_originals(bench, corpus.committed(root), library)
    else:
        host = GitHost(bench.scratch / "host")
        fetch_originals(bench, corpus.pipeline(root, 160, host), None)
        host.stop()

    def edit():
        with (root / "main.nf").open("a") as script:
            script.write("// an edit\n")
        bench.seconds(root, ["git", "add", "main.nf"])

    ours, theirs, beside = (root, *([hook] for hook in HOOKS)), (root, one_file(root)), "`check-jsonschema`, one file"
    bench.env["GIT_INDEX_FILE"] = ".git/index"  # as git sets it for the hooks of a commit
    bench.pair(f"All four hooks, {size(root)}, first run", ours, theirs, beside, 3, edit)
    bench.pair("`lint-includes` alone, first run", (root, ["lint-includes"]), theirs, beside, 2, edit)
    bench.seconds(*ours)
    bench.pair("All four hooks, each later commit", ours, theirs, beside, 1.5, edit, warm=True)
    del bench.env["GIT_INDEX_FILE"]


def size(root):
    scripts = list(root.rglob("*.nf"))
    return f"{len(scripts)} scripts, {sum(path.stat().st_size for path in scripts) / 1e6:.1f} MB"


def one_file(root):
    return ["check-jsonschema", "--schemafile", corpus.SCHEMA, min(root.glob("**/modules/**/meta.yml"))]


def each_hook(bench, source, library):
    def build(name, times):
        root = bench.scratch / name
        return corpus.real_pipeline(root, source, 2 * times) if source else corpus.pipeline(root, 200 * times)

    usual, large = build("usual", 1), build("large", 10)
    if source:
        fetch_originals(bench, usual, library)
    theirs = usual, one_file(usual)
    for hook in HOOKS:
        most = 2 if hook == "lint-includes" else 1
        bench.pair(f"`{hook}`, {size(usual)}", (usual, [hook]), theirs, "`check-jsonschema`, one file", most)
    for hook in HOOKS:
        bench.pair(f"`{hook}`, ten times the size", (large, [hook]), (usual, [hook]), "the usual size", 12)
    peak(bench, "Peak memory of any hook at that size", large, HOOKS)


def hard_shapes(bench):
    for work, build in (
        ("one workflow with 200 `if`s", corpus.branches),
        ("a chain of 200 subworkflows", corpus.chain),
    ):
        large, small = (build(bench.scratch / f"{build.__name__}{count}", count) for count in (200, 20))
        bench.pair(f"`lint-includes`, {work}", (large, ["lint-includes"]), (small, ["lint-includes"]), "with 20", 12)
        peak(bench, "Its peak memory", large, ["lint-includes"])


def peak(bench, work, folder, hooks):
    bench.forget()
    command = [sys.executable, "-c", PEAK_MEMORY]
    most = max(float(subprocess.check_output([*command, hook], cwd=folder, env=bench.env)) for hook in hooks)
    row(work, f"{most:.0f} MB", "-", "-", "200 MB", most < 200)


def known_sizes(pipelines):
    print("\n| Pipeline | Tuple arguments | Size known | At least | Met |\n|---|---|---|---|---|")
    for root in pipelines:
        known = shapes.sites(root).values()
        share = sum(known) / len(known)
        row(root.name, str(len(known)), f"{share:.0%}", "75%", share >= 0.75)


def library(bench, source):
    source = source or corpus.library(bench.scratch / "library", 2000)
    specs = sorted(path.relative_to(source) for path in source.glob("modules/**/meta.yml"))
    theirs = ["check-jsonschema", "--schemafile", "modules/meta-schema.json", *specs]
    work = f"`validate-meta`, a library of {len(specs):,} modules"
    bench.pair(work, (source, ["validate-meta"]), (source, theirs), "`check-jsonschema`", 0.2)

    root = corpus.installed(bench.scratch / "installed", source)
    files = [str(path.relative_to(root)) for path in root.glob("modules/**/*") if path.is_file()]
    (bench.scratch / "files").write_text("\0".join(files))
    theirs = ["sh", "-c", "xargs -0 sha256sum < ../files"]
    bench.pair(
        f"`verify-checksums`, {len(specs):,} installed", (root, ["verify-checksums"]), (root, theirs), "`sha256sum`", 2
    )

    peak(bench, "Peak memory of any hook on the library", source, HOOKS)


def downloads(bench):
    registry, project = Registry(), Pipeline(bench.scratch / "downloads")
    names = [f"acme/m{number}" for number in range(40)]
    for name in names:
        registry.add(name, files=corpus.module(name))
    registry.api.delay = registry.store.delay = 0.1
    project.include(*names)
    project.write({"nextflow.config": f"registry.url = '{registry.url}'", ".gitignore": "modules/"})
    corpus.committed(project.root)

    def reset():
        shutil.rmtree(project / "modules", ignore_errors=True)

    theirs = project.root, [sys.executable, "-c", ONE_AT_A_TIME, registry.url, *names]
    work = "`sync-modules`, 40 missing, 100 ms a request"
    bench.pair(work, (project.root, ["sync-modules"]), theirs, "one request at a time", 0.2, reset)
    reset()
    bench.forget()
    registry.requests.clear()
    registry.limit = (100, 60)
    bench.seconds(project.root, ["sync-modules"])
    used = len(registry.requests)
    row("Its requests against the rate limit", str(used), "-", "-", "100", used <= 100 and not registry.refused)
    registry.stop()


def main():
    parser = argparse.ArgumentParser(prog="nox -s benchmark --", description=__doc__)
    parser.add_argument(
        "--pipeline", type=Path, help="a checkout of a pipeline, such as nf-core/rnaseq; used twice over"
    )
    parser.add_argument("--whole", type=Path, help="one to run all four hooks on, such as nf-core/sarek")
    parser.add_argument("--library", type=Path, help="a checkout of nf-core/modules")
    parser.add_argument("--shapes", type=Path, nargs="+", help="pipelines in which to count the known tuple sizes")
    parser.add_argument("--runs", type=int, default=5, help="pairs for the median, at the least (default: 5)")
    args = parser.parse_args()
    if (args.pipeline or args.whole) and not args.library:
        parser.error("a real pipeline needs --library, which holds the originals of its modules")
    originals = args.library and args.library.resolve()
    compileall.compile_dir(ROOT / "hooks", quiet=1)  # as pip does for an installed package
    print("| Work | Ours | Beside | Ratio | At most | Met |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Path(scratch), args.runs)
        all_four(bench, args.whole, originals)
        each_hook(bench, args.pipeline, originals)
        hard_shapes(bench)
        library(bench, originals)
        downloads(bench)
        known_sizes(args.shapes or [bench.scratch / "all"])


if __name__ == "__main__":
    main()
