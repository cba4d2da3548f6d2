"""Repositories to measure on: made up in the proportions of real ones, or built from real ones."""

import shutil
import subprocess

from support import modules
from support.pipeline import ROOT, Pipeline

SCHEMA = ROOT / "hooks/nf_module_hooks/meta.schema.json"
CONFIG = "manifest.nextflowVersion = '>=26.04.0'\nparams {\n" + "".join(f"    p{n} = {n}\n" for n in range(150)) + "}\n"
SHELL = '    tool --threads ${task.cpus} ${args ?: ""} --out ${prefix}.txt \\\\\n'
STEP = """    // Step {0}
    ch_{0} = ch.map {{ meta, reads -> [meta + [id: "${{meta.id}}_{0}"], reads] }}
"""


def committed(root):
    identity = ["-c", "user.name=Benchmark", "-c", "user.email=benchmark@example.invalid", "-c", "gc.auto=0"]
    for args in (["init", "-q"], ["add", "--all", "--force"], [*identity, "commit", "-qm", "Corpus", "--no-verify"]):
        subprocess.run(["git", *args], cwd=root, check=True, capture_output=True)
    return root


def module(name):
    """About 27 kB in six files, as in nf-core/modules."""
    tools = "tools:\n  - tool:\n      description: Does things\n      homepage: https://example.invalid\n"
    files = modules.process(name, meta=f"keywords: [reads, trimming, quality]\nauthors: ['@someone']\n{tools}")
    files["main.nf"] = files["main.nf"].replace("    echo one\n", SHELL * 35)
    files["meta.yml"] = files["meta.yml"].replace("description: The", "description: |\n        " + "word " * 60)
    return files | {
        "environment.yml": "x" * 300,
        "tests/main.nf.test": "x" * 6000,
        "tests/main.nf.test.snap": "x" * 15000,
    }


def pipeline(root, scripts, host=None):
    """A tenth of the scripts are workflows, and a tenth the user's own modules. The rest come from a registry, or
    with the nf-core tool from a `host`."""
    groups = scripts // 10
    for group in range(groups):
        names = [f"{'nf-core' if host and number else 'acme'}/g{group}m{number}" for number in range(9)]
        modules.write_files(root / "modules" / names[0], module(names[0]) | {".module-info": ""})
        for name in names[1:]:
            if host:
                host.publish(f"modules/{name}", module(name))
                host.install(Pipeline(root), f"modules/{name}")
            else:
                modules.install_like_nextflow(root / "modules" / name, module(name))
        start = "../modules/" if host else ""
        text = "".join(f"include {{ {modules.component(name)} }} from '{start}{name}'\n" for name in names)
        steps = "".join(STEP.format(number) for number in range(90))
        steps += "".join(f"    ch = {modules.component(name)}(ch_0, 20).trimmed\n" for name in names)
        modules.write_files(root, {f"workflows/w{group}.nf": f"{text}workflow W{group} {{\n{steps}}}\n"})
    includes = "".join(f"include {{ W{group} }} from './workflows/w{group}'\n" for group in range(groups))
    calls = "".join(f"    W{group}()\n" for group in range(groups))
    modules.write_files(root, {"main.nf": f"{includes}workflow {{\n{calls}}}\n", "nextflow.config": CONFIG})
    return committed(root)


def branches(root, count):
    """One workflow, in which each `if` may run a module and change the channel."""
    names = "; ".join(f"TRIM as TRIM{number}" for number in range(count))
    step = "    if (params.p{0}) {{\n        ch = ch.mix(TRIM{0}(ch, 20).trimmed.map {{ a, b -> [a, b] }})\n    }}\n"
    body = "    ch = channel.fromFilePairs('*')\n" + "".join(map(step.format, range(count)))
    script = f"include {{ {names} }} from './trim'\nworkflow {{\n{body}}}\n"
    modules.write_files(root, {"main.nf": script, "trim.nf": modules.process()["main.nf"]})
    return committed(root)


def chain(root, count):
    """Each subworkflow runs a module, and hands its take on to the next."""
    files = {"trim.nf": modules.process()["main.nf"], "s0.nf": "workflow S0 {\n    take: ch\n    emit: reads = ch\n}\n"}
    for number in range(1, count + 1):
        files[f"s{number}.nf"] = (
            f"include {{ TRIM }} from './trim'\ninclude {{ S{number - 1} as NEXT }} from './s{number - 1}'\n"
            f"workflow S{number} {{\n    take: ch\n    main: TRIM(ch, 20)\n"
            "    emit: reads = NEXT(ch.view()).reads.mix(TRIM.out.trimmed)\n}\n"
        )
    files["main.nf"] = (
        f"include {{ S{count} }} from './s{count}'\nworkflow {{ S{count}(channel.fromFilePairs('*')) }}\n"
    )
    modules.write_files(root, files)
    return committed(root)


def real_pipeline(root, source, copies):
    for number in range(copies):
        shutil.copytree(source, root / f"pipeline{number}", ignore=shutil.ignore_patterns(".git"), symlinks=True)
    return committed(root)


def library(root, count):
    for number in range(count):
        modules.write_files(root / f"modules/acme/m{number}", module(f"acme/m{number}"))
    shutil.copy(SCHEMA, root / "modules/meta-schema.json")
    return committed(root)


def installed(root, source):
    """Every module of a library, as Nextflow would have installed it."""
    shutil.copytree(source / "modules", root / "modules", ignore=shutil.ignore_patterns("meta-schema.json"))
    for meta in root.glob("modules/**/meta.yml"):
        modules.install_like_nextflow(meta.parent, {})
    return committed(root)
