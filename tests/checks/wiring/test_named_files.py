"""The files and programs that a process names."""

import pytest

from support import modules
from support.modules import M
from support.pipeline import CLEAN

CONDA = "profiles { conda { conda.enabled = true } }"


@pytest.fixture(autouse=True)
def _included(pipeline):
    pipeline.write({"main.nf": "include { P } from './lib/p'\nworkflow { P() }", "lib/p.nf": "process P {}"})


def process(directive="", script="echo"):
    return f'process P {{\n{directive}\nscript:\n"""\n{script}\n"""\n}}\n'


@pytest.mark.parametrize(
    ("directive", "path"),
    [
        ('conda "${moduleDir}/environment.yml"', "lib/environment.yml"),
        ('conda("$moduleDir/../envs/a.yaml")', "envs/a.yaml"),
        ('conda "${projectDir}/envs/a.yml"', "envs/a.yml"),
        ('conda "${ task.accelerator ? "${moduleDir}/gpu.yml" : "bioconda::a" }"', "lib/gpu.yml"),
    ],
)
def test_a_conda_environment(pipeline, directive, path):
    pipeline.write({"lib/p.nf": process(directive)})
    pipeline.lint().only("missing-environment", path, code=0)
    pipeline.write({"nextflow.config": CONDA})
    assert pipeline.lint().only("missing-environment", code=1)["line"] == 2
    pipeline.write({path: ""})
    assert pipeline.lint() == CLEAN
    pipeline.write({".gitignore": path})
    pipeline.lint().only("ignored-target", path, code=1)


@pytest.mark.parametrize(
    "directive",
    [
        "conda 'bioconda::samtools=1.2'",
        'conda "${moduleDir}/${params.env}.yml"',
        'conda "${params.envs}/a.yml"',
        "conda 'a' // \"${moduleDir}/environment.yml\"",
    ],
)
def test_an_environment_that_is_no_plain_file(pipeline, directive):
    pipeline.write({"lib/p.nf": process(directive), "nextflow.config": CONDA})
    assert pipeline.lint() == CLEAN


def test_an_environment_with_another_extension(pipeline):
    pipeline.write({"lib/p.nf": process('conda "${moduleDir}/environment.yml"'), "lib/environment.yaml": ""})
    pipeline.lint().only("missing-environment", "did you mean environment.yaml?")


def test_a_template_by_its_whole_path(pipeline):
    pipeline.write({"lib/p.nf": 'process P {\nscript:\ntemplate "${moduleDir}/templates/a.sh"\n}'})
    pipeline.lint().only("missing-template", "lib/templates/a.sh", code=1)
    pipeline.write({"lib/templates/a.sh": ""})
    assert pipeline.lint() == CLEAN


def test_publishing_refuses_a_module_without_its_environment(pipeline):
    pipeline.write(modules.process(), M)
    pipeline.edit(f"{M}/main.nf", "process TRIM {", 'process TRIM {\n    conda "${moduleDir}/environment.yml"')
    pipeline.session("publish", "acme/trim", "-dry-run").failed("missing-environment")
    pipeline.write({"environment.yml": ""}, M)
    pipeline.session("publish", "acme/trim", "-dry-run").passed()


@pytest.mark.parametrize("line", ["plot.py a", "cat a | plot.py", "${projectDir}/bin/plot.py a"])
@pytest.mark.parametrize("is_committed", [False, True])
def test_a_program_that_is_not_executable(pipeline, line, is_committed):
    pipeline.write({"lib/p.nf": process(script=line), "bin/plot.py": ""})
    if is_committed:
        pipeline.commit()
    found = pipeline.lint().only("not-executable", "bin/plot.py", code=1)
    assert found["line"] == 5
    pipeline.paste(found["hint"]).passed()
    assert pipeline.lint() == CLEAN


def test_it_is_gits_mode_that_counts(pipeline):
    pipeline.write({"lib/p.nf": process(script="plot.py"), "bin/plot.py": ""})
    pipeline.commit()
    pipeline.git("config", "core.fileMode", "false")
    (pipeline / "bin/plot.py").chmod(0o755)
    pipeline.paste(pipeline.lint().only("not-executable")["hint"]).passed()
    assert pipeline.git("ls-files", "--stage", "bin").startswith("100755")


@pytest.mark.parametrize(
    "line", ["python ${projectDir}/bin/plot.py", "source plot.py", "./plot.py", "my_plot.py", "chmod +x bin/*\nplot.py"]
)
def test_a_file_of_bin_that_need_not_be_executable(pipeline, line):
    pipeline.write({"lib/p.nf": process(script=line), "bin/plot.py": ""})
    assert pipeline.lint() == CLEAN


def test_a_program_that_a_container_may_also_have(pipeline):
    pipeline.write({"lib/p.nf": process(script="samtools view"), "bin/samtools": ""})
    pipeline.lint().only("not-executable", code=0)


def test_a_module_that_nothing_includes_breaks_no_run(pipeline):
    script = process('conda "${moduleDir}/environment.yml"', "plot.py")
    pipeline.write({"lib/p.nf": script, "bin/plot.py": "", "nextflow.config": CONDA, "main.nf": "workflow {}"})
    report = pipeline.lint()
    assert (report.code, report.rules) == (0, ["missing-environment", "not-executable"])


def test_an_update_that_drops_a_file_which_the_module_names(installed, registry):
    files = modules.process(version="2.0.0")
    script = files["main.nf"].replace("process TRIM {", 'process TRIM {\n    conda "${moduleDir}/environment.yml"')
    registry.add(version="2.0.0", files=files | {"main.nf": script})
    installed.write({"nextflow.config": installed.read("nextflow.config") + CONDA})
    installed.include("acme/trim")
    assert "environment.yml does not exist" in installed.session("update", "-dry-run").text
