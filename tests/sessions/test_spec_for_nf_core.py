"""What we write where the nf-core tool's lint reads it too."""

import pytest
import yaml

from support.pipeline import CLEAN

FOLDER = "modules/acme/count"
PROCESS = "process WORD_COUNT {\n    input:\n    %s\n\n    output:\n    %s\n\n    script:\n    ''\n}\n"
INPUT, OUTPUT = "tuple val(meta), path(text)", "tuple val(meta), path('*.txt'), emit: counts"
ITEM = "{type: file, description: x}"


@pytest.fixture
def library(pipeline):
    pipeline.write({".nf-core.yml": "repository_type: modules\norg_path: acme\n"})
    return pipeline


def written(library, script, folder=FOLDER):
    library.write({"main.nf": script}, folder)
    assert "misreads" not in library.session("spec", folder).passed("TODO: Add").text
    assert library.validate() == CLEAN
    return yaml.safe_load(library.read(f"{folder}/meta.yml"))


def test_a_new_file_has_the_keys_that_the_tool_demands(library):
    spec = written(library, PROCESS % ("tuple val(meta)", r'eval("wc -v | sed s/x\$//"), emit: version'))
    assert list(spec) == ["name", "description", "keywords", "tools", "input", "output", "authors"]
    assert (spec["name"], spec["keywords"]) == ("word_count", ["word", "count", "TODO: Add keyword 3"])
    assert list(spec["input"][0]) == ["meta"]
    assert list(spec["output"]["version"][0]) == [r"wc -v | sed s/x\$//"]


def test_its_placeholders_cannot_be_published(library):
    written(library, PROCESS % (INPUT, OUTPUT))
    library.session("spec", FOLDER, "-scope", "acme").passed()
    library.session("publish", FOLDER, "-dry-run").failed("homepage is still a placeholder", "keywords", "authors")


def test_a_new_subworkflow_lists_its_components(library):
    script = "include { WORD_COUNT as A } from '../../../modules/acme/count'\ninclude { TEXT_QC } from '../qc'\n"
    spec = written(library, script + "workflow ALL {\ntake:\ntext\nmain:\nA(text)\n}\n", "subworkflows/acme/all")
    assert (spec["components"], spec["output"], "tools" in spec) == (["word/count", "text_qc"], [], False)


@pytest.mark.parametrize(
    ("inputs", "outputs", "line"),
    [
        ("val meta", "tuple val(meta), file('*.txt'), emit: counts", 6),
        ("val meta", "tuple val(meta), stdout, emit: counts", 6),
        ("val meta", "tuple val(meta),\n path('*.txt'), emit: counts", 6),
        ("val meta", "// val(meta), emit: counts", 6),
        ("val meta\nfile text", "val(meta), emit: counts", 4),
    ],
)
def test_a_fix_does_not_fail_the_tools_lint(library, inputs, outputs, line):
    meta = f"name: word_count\ninput:\n  - meta: {ITEM}\noutput:\n  counts:\n    - meta: {ITEM}\n"
    files = {"main.nf": PROCESS % (inputs, outputs), "meta.yml": meta}
    library.write(files, FOLDER)
    library.validate("--fix").only("interface-mismatch", f"misreads line {line}", "modules-spec", code=0)
    assert library.read(f"{FOLDER}/meta.yml") == meta
    library.session("spec", FOLDER).passed("Wrote", f"misreads line {line}")
    assert library.validate() == CLEAN

    library.write(files, FOLDER)
    (library / ".nf-core.yml").unlink()
    assert "misreads" not in library.validate().text
    library.validate("--fix").only("fixed")


def test_the_section_that_it_reads_rightly_is_fixed(library):
    meta = f"name: word_count\ninput: []\noutput:\n  counts:\n    - meta: {ITEM}\n"
    library.write({"main.nf": PROCESS % (INPUT, OUTPUT.replace("path", "file")), "meta.yml": meta}, FOLDER)
    report = library.validate("--fix")
    assert (report.rules, "repaired: input now" in report.text) == (["fixed", "interface-mismatch"], True)


def test_what_stands_where_versions_stood_is_not_described_as_versions(library):
    meta = "name: qc\ncomponents: []\noutput:\n  - versions: {type: file, description: Software versions}\n"
    library.write({"main.nf": "workflow QC {\nmain:\nx = 1\nemit:\nstats = x\n}", "meta.yml": meta}, FOLDER)
    library.validate("--fix").only("fixed", "dropped the output versions, described as: Software versions")
