"""Run each pair side by side as whole processes, with an empty cache, and print the median ratio."""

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

from support.pipeline import HOOKS, ROOT, Pipeline
from support.registry import Registry

from . import corpus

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
        self.env["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"

    def seconds(self, folder, command):
        shutil.rmtree(self.scratch / "cache", ignore_errors=True)
        start = time.perf_counter()
        done = subprocess.run(command, cwd=folder, env=self.env, capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"{command[0]} failed in {folder}:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
        return time.perf_counter() - start

    def pair(self, work, ours, theirs, beside, most, before=lambda: None):
        times = []
        for _ in range(self.runs):
            before()
            times.append((self.seconds(*ours), self.seconds(*theirs)))
        ratio = statistics.median(a / b for a, b in times)
        a, b = (statistics.median(side) for side in zip(*times, strict=True))
        row(work, f"{a:.2f} s", f"{beside}: {b:.2f} s", f"{ratio:.2f}", f"{most:g}", ratio <= most)


def row(*cells):
    print(f"| {' | '.join(cells[:-1])} | {'yes' if cells[-1] else 'NO'} |", flush=True)


def commits(bench, source):
    def build(name, times):
        root = bench.scratch / name
        return corpus.real_pipeline(root, source, 2 * times) if source else corpus.pipeline(root, 200 * times)

    usual, large = build("usual", 1), build("large", 10)
    scripts = list(usual.rglob("*.nf"))
    size = f"{len(scripts)} scripts, {sum(path.stat().st_size for path in scripts) / 1e6:.1f} MB"
    one_file = ["check-jsonschema", "--schemafile", corpus.SCHEMA, min(usual.glob("**/modules/**/meta.yml"))]
    for hook in HOOKS:
        bench.pair(f"`{hook}`, {size}", (usual, [hook]), (usual, one_file), "`check-jsonschema`, one file", 1)
    for hook in HOOKS:
        bench.pair(f"`{hook}`, ten times the size", (large, [hook]), (usual, [hook]), "the usual size", 12)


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

    peaks = [
        float(subprocess.check_output([sys.executable, "-c", PEAK_MEMORY, hook], cwd=source, env=bench.env))
        for hook in HOOKS
    ]
    row("Peak memory of any hook on the library", f"{max(peaks):.0f} MB", "-", "-", "200 MB", max(peaks) < 200)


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
    parser.add_argument("--library", type=Path, help="a checkout of nf-core/modules")
    parser.add_argument("--runs", type=int, default=5, help="pairs to take the median of (default: 5)")
    args = parser.parse_args()
    compileall.compile_dir(ROOT / "hooks", quiet=1)  # as pip does for an installed package
    print("| Work | Ours | Beside | Ratio | At most | Met |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Path(scratch), args.runs)
        commits(bench, args.pipeline)
        library(bench, args.library and args.library.resolve())
        downloads(bench)


if __name__ == "__main__":
    main()
