"""A file that code names must be in a fresh clone, not only on this disk."""

import pytest

from support.pipeline import CLEAN

TEMPLATE = {"main.nf": "process P {\nscript:\ntemplate 'sum.py'\n}"}, "templates/sum.py"
CONFIG = {"nextflow.config": "includeConfig 'conf/a.config'"}, "conf/a.config"
PROFILE = {"nextflow.config": "profiles { a { includeConfig 'conf/a.config' } }"}, "conf/a.config"


@pytest.mark.parametrize(("files", "named"), [TEMPLATE, CONFIG, PROFILE])
def test_a_file_that_the_commit_leaves_out(pipeline, monkeypatch, files, named):
    pipeline.write(files)
    pipeline.git("add", "--all")
    pipeline.write({named: ""})
    assert pipeline.lint() == CLEAN
    monkeypatch.setenv("PRE_COMMIT", "1")
    pipeline.paste(pipeline.lint().only("untracked-target", f"git add {named}", code=1)["hint"]).passed()
    assert pipeline.lint() == CLEAN


def test_a_template_that_git_ignores(pipeline):
    script = TEMPLATE[0]["main.nf"]
    pipeline.write({"lib/p.nf": script, "lib/templates/sum.py": "", ".gitignore": "/lib/templates/"})
    pipeline.lint().only("ignored-target", "lib/templates/sum.py", code=1)
    pipeline.write({"templates/sum.py": ""})  # which a clone would take instead
    assert pipeline.lint() == CLEAN


@pytest.mark.parametrize(("files", "rule"), [({"conf/a.config": ""}, "ignored-target"), ({}, "missing-config")])
def test_an_ignored_config_is_each_sites_own(pipeline, files, rule):
    pipeline.write({**CONFIG[0], **files, ".gitignore": "a.config"})
    assert "delete" not in pipeline.lint().only(rule, "each site's own", code=0)["hint"]


def test_an_ignored_config_may_include_another(pipeline):
    pipeline.write(
        {**CONFIG[0], "conf/a.config": "includeConfig 'b.config'", "conf/b.config": "", ".gitignore": "conf"}
    )
    assert pipeline.lint().places == ["nextflow.config:1"]
