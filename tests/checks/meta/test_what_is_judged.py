"""Which meta.yml is judged, by which bytes, and when a fault in it is an error."""

import os

import pytest

from support import modules
from support.modules import M
from support.pipeline import CLEAN

LOCAL = "modules/local/trim"
SCRIPT = modules.process()["main.nf"]
SCHEMA = "$schema: https://schemas.invalid/main/module/%s/schema.json\n"
ITEM = "  - %s: {type: file, description: x}\n"


@pytest.mark.parametrize("version", ["v2", "v1.1", "v10"])
def test_an_unknown_schema_gets_one_note_and_is_never_rewritten(pipeline, version):
    meta = "name: acme/trim\ndescripton: x\ninput:\n  - {type: Tuple, components: [], description: x}\n"
    pipeline.write({"main.nf": SCRIPT, "meta.yml": SCHEMA % version + meta}, M)
    before = pipeline.snapshot()
    for flags in ([], ["--fix", "--strict"]):
        assert pipeline.validate(*flags).only("not-checked", f"schema {version}", code=0)["severity"] == "note"
    for flags in ([], ["-version", "2.0.0"], ["-scope", "acme"]):
        pipeline.session("spec", M, *flags).failed(f"schema {version}", "by hand")
    pipeline.session("publish", M, "-dry-run").failed("error [not-checked]", "nextflow module publish")
    assert pipeline.snapshot() == before


@pytest.mark.parametrize(
    "line", [SCHEMA % "v1", "$schema: https://a.invalid/v3/modules/meta-schema.json\n", "$schema: env2.json\n"]
)
def test_any_other_schema_is_judged(pipeline, line):
    pipeline.write(modules.process(meta=line), M)
    assert pipeline.validate() == CLEAN
    pipeline.edit(f"{M}/main.nf", "val quality", "")
    pipeline.validate().only("interface-mismatch")


def test_an_installed_module_of_an_unknown_schema(pipeline):
    modules.install_like_nextflow(pipeline / M, modules.process(meta=SCHEMA % "v2" + "deprecated: true\n"))
    pipeline.validate().only("not-checked", code=0)


@pytest.mark.parametrize(("name", "old"), [("main.nf", "val quality"), ("meta.yml", "license: MIT")])
@pytest.mark.parametrize("reads", [1, 2])
def test_a_file_that_is_saved_during_a_run_poisons_no_later_one(pipeline, monkeypatch, name, old, reads):
    pipeline.write(modules.process(), M)
    path, opened, real_open = pipeline / M / name, [], os.open
    good = path.read_text()

    def open_then_save(file, *args, **options):
        descriptor = real_open(file, *args, **options)
        opened.append(str(file))
        if str(file) == str(path) and opened.count(str(path)) == reads:
            pipeline.write({"saved": good.replace(old, "")})
            os.replace(pipeline / "saved", path)
        return descriptor

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", open_then_save)
        pipeline.validate()
    assert str(path) in opened
    path.write_text(good)
    assert pipeline.validate() == CLEAN


@pytest.mark.parametrize(
    ("folder", "name", "source", "severity"),
    [
        (LOCAL, "trim", f"./{LOCAL}", "warning"),
        (LOCAL, "acme/trim", f"./{LOCAL}", "warning"),
        ("modules/tools/trim", "trim", "./modules/tools/trim", "warning"),
        (LOCAL, "trim", "local/trim", "error"),
        (M, "trim", "acme/trim", "error"),
        (M, "acme/trim", f"./{M}", "error"),
    ],
)
def test_broken_yaml_is_an_error_only_where_a_run_or_a_publish_reads_it(pipeline, folder, name, source, severity):
    pipeline.write({"main.nf": SCRIPT, "meta.yml": f"name: {name}\ndescription: A tool: it counts\n"}, folder)
    pipeline.validate()  # what is kept must not settle it
    pipeline.include(source)
    found = pipeline.validate().only("bad-file", "quote a value", code=int(severity == "error"))
    assert (found["severity"], found["line"]) == (severity, 2)
    pipeline.session("publish", folder, "-dry-run").failed("error [bad-file]")


MEMBERS = """\
process COUNT {
    output:
    tuple val(meta), val(sample), path('*.txt'), emit: table
    tuple val(meta), val(total), emit: totals
    path 'log', emit: log

    script:
    ''
}
"""


def flat(names):
    return "name: count\noutput:\n" + "".join(ITEM % name for name in names.split())


@pytest.mark.parametrize(
    "names", ["meta sample table total totals log", "meta sample table total log", "table totals log sample"]
)
def test_a_flat_list_may_name_the_members_of_tuples(pipeline, names):
    pipeline.write({"main.nf": MEMBERS, "meta.yml": flat(names)}, LOCAL)
    assert pipeline.validate() == CLEAN
    pipeline.write({"meta.yml": flat(f"gone {names}")}, LOCAL)
    pipeline.validate("--fix").only("fixed", "dropped the output gone")
    assert pipeline.read(f"{LOCAL}/meta.yml") == flat(names)


def test_a_member_does_not_stand_for_a_file(pipeline):
    pipeline.write({"main.nf": MEMBERS, "meta.yml": flat("meta sample totals log")}, LOCAL)
    assert pipeline.validate().only("interface-mismatch")["message"] == (
        "main.nf has the output table, which meta.yml does not list"
    )


@pytest.mark.parametrize("head", ["name: trim\n", "name: acme/trim\nversion: 1.0.0\ndescription: x\nlicense: MIT\n"])
def test_input_as_a_map(pipeline, head):
    items = "".join(f"  {name}: {{type: file, description: About {name}}}\n" for name in ("quality", "reads", "meta"))
    pipeline.write(modules.process() | {"meta.yml": f"{head}input:\n{items}"}, M)
    pipeline.validate("--fix").only("meta-schema", "input must be a list, not a map")
    assert "dropped" not in pipeline.session("spec", M).passed().out
    assert "  - name: quality\n    type: file\n    description: About quality\n" in pipeline.read(f"{M}/meta.yml")
    assert set(pipeline.validate().rules) <= {"placeholder"}


@pytest.mark.parametrize("key", ["input", "output", "topics", "params"])
@pytest.mark.parametrize(
    "value",
    [
        "[null]",
        "[[], []]",
        "[{}, {}, {}]",
        "[{type: integer, example: x}]",
        "[[{}, {}], '']",
        "{'': 1}",
        "[a: {}, '': {}]",
    ],
)
def test_no_message_has_an_empty_name(pipeline, key, value):
    pipeline.write({"main.nf": SCRIPT, "meta.yml": f"name: trim\n{key}: {value}\n"}, LOCAL)
    messages = [found["message"] for flags in ([], ["--fix"]) for found in pipeline.validate(*flags).findings]
    assert messages
    for line in "\n".join(messages).splitlines():
        assert not any(gap in f" {line} " for gap in ("  ", " ,", "[]", "[,", "(,", " ]", " )")), line


@pytest.mark.parametrize("kind", ["modules", "subworkflows"])
@pytest.mark.parametrize(
    ("files", "is_own"),
    [
        ({}, False),
        ({".nf-core.yml": "repository_type: pipeline\n"}, False),
        ({".nf-core.yml": "repository_type: modules\norg_path: acme\n"}, False),
        ({".nf-core.yml": "org_path: 'nf-core'\nrepository_type: modules\n"}, True),
        ({"modules/nf-core/trim/.module-info": "", "subworkflows/nf-core/trim/.module-info": ""}, True),
    ],
)
def test_what_was_copied_from_nf_core_is_not_the_users_to_rewrite(pipeline, kind, files, is_own):
    stale = {"main.nf": SCRIPT, "meta.yml": "name: trim\ninput: []\n"}
    pipeline.write(stale, f"{kind}/nf-core/trim")
    pipeline.write(files)
    assert pipeline.validate().rules == ["interface-mismatch"] * is_own
    assert pipeline.validate("--fix").rules == ["fixed"] * is_own
