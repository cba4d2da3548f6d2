"""What need not change in a meta.yml keeps its spelling, and whatever goes is printed."""

import pytest
import yaml

from support.pipeline import CLEAN

LOCAL = "modules/local/trim"
ODD = "default: 1.10, mode: 0755, flag: yes, none: ~, 'when': 12:30, size: 1_000"


@pytest.fixture
def fix(pipeline):
    def run(meta, inputs):
        script = f"process TRIM {{\ninput:\n{inputs}\nscript:\n''\n}}\n"
        pipeline.write({"main.nf": script, "meta.yml": meta}, LOCAL)
        run.said = pipeline.validate("--fix").text
        assert "interface-mismatch" not in pipeline.validate().rules
        return (pipeline / LOCAL / "meta.yml").read_bytes().decode()

    return run


@pytest.mark.parametrize("mark", ["\u2028", "\u2029", "\x85"])
@pytest.mark.parametrize("form", ['"one%stwo"', "one%s", "|\n        one%s        two", "'one%s' # and%%s"])
def test_a_line_separator_in_a_description(fix, mark, form):
    text = (form % mark).replace("%s", mark)
    meta = f"name: trim\ninput:\n  - a:\n      description: {text}\n      type: file\n  - b:\n      type: file\n"
    meta += "      descripton: x\n"
    after = meta.replace("- b:", "- c:").replace("descripton", "description")
    assert fix(meta, "path a\npath c") == after


def test_a_finding_below_a_line_separator_has_the_editors_line(pipeline):
    meta = 'name: trim\ndescription: "a\u2028b\u2028c"\nautors: [x]\n'
    pipeline.write({"main.nf": "", "meta.yml": meta}, LOCAL)
    assert pipeline.validate().only("misspelt-key")["line"] == 3


@pytest.mark.parametrize(
    "form",
    [
        "\n  - {name: NAME, type: float, description: x, %s}",
        "\n  - {  name: NAME ,  type: float ,  description: x  }  # %s",
        " [{name: NAME, type: float, description: 'x', %s}]",
        " [NAME: {type: float, description: x, %s}]",
        '\n  - {NAME: {"type": float, description: x, %s}}',
    ],
)
def test_a_rename_respells_nothing_else(fix, form):
    meta = f"name: trim\ninput:{form % ODD}\n"
    assert fix(meta.replace("NAME", "ratio"), "val share") == meta.replace("NAME", "share")
    assert "renamed the input ratio to share" in fix.said


@pytest.mark.parametrize("form", [" [ITEM]", " [\n  ITEM,  # a note\n]", "\n  - [ITEM]", "\n  - ITEM"])
@pytest.mark.parametrize("inputs", ["val first\nval ratio", "tuple val(meta), val(ratio)"])
def test_an_item_that_moves_keeps_its_spelling(fix, form, inputs):
    item = f"{{name: ratio, type: float, description: x, {ODD}}}"
    text = fix(f"name: trim\ninput:{form.replace('ITEM', item)}\n", inputs)
    assert item in text
    assert ("# a note" in text) == ("#" in form)


@pytest.mark.parametrize("form", [" {%s}", " {\n      %s}", None])
def test_another_dialect_keeps_each_spelling(pipeline, form):
    pairs = f"type: float, description: 'x, y', {ODD}".replace(", y", " y").split(", ")
    item = form % ", ".join(pairs) if form else "".join(f"\n      {pair}" for pair in pairs)
    files = {"main.nf": "process A {\ninput:\nval ratio\n''\n}", "meta.yml": f"name: a\ninput:\n  - ratio:{item}\n"}
    pipeline.write(files, LOCAL)
    pipeline.session("spec", LOCAL, "-scope", "acme").passed()
    assert pipeline.read(f"{LOCAL}/meta.yml").endswith("  - name: ratio\n" + "".join(f"    {it}\n" for it in pairs))


@pytest.mark.parametrize("line", ["topic: [genomics, qc]", "topic: genomics", "outputs: {format: BAM}", "inputs: [a]"])
def test_a_key_that_is_only_spelt_like_a_section_stays(pipeline, line):
    files = {"main.nf": "process A { script: '' }", "meta.yml": f"name: trim\n{line}\n"}
    pipeline.write(files, LOCAL)
    pipeline.validate("--fix").only("misspelt-key", code=0)
    assert pipeline.read(f"{LOCAL}/meta.yml") == files["meta.yml"]


GONE = """\
name: trim
input:
  - reads:
      type: file
      description: The reads
  - old:
      type: map
      description: | # agreed with the lab
        The old one
        # text
      default: 1.10
      structure:
        - id: {type: string, description: The sample's name}
"""


def test_all_of_a_dropped_item_is_printed(fix):
    assert fix(GONE, "path reads") == GONE.partition("  - old")[0] + "# agreed with the lab\n"
    assert (
        "dropped the input old, described as: The old one # text (type: map; default: 1.10; "
        "structure.id.type: string; structure.id.description: The sample's name)"
    ) in fix.said


def test_what_belongs_to_no_item_is_printed_too(fix):
    meta = "name: trim\ninput:\n  - a: {type: file, description: x}\n    note: Keep it small\n"
    meta += "  - b: {type: file, description: x}\n"
    assert "Keep it small" not in fix(meta, "path a\npath b\npath c")
    assert "dropped input.note: Keep it small (line 4)" in fix.said


def test_a_name_that_yaml_would_take_for_a_date(pipeline):
    script = "process A {\noutput:\npath '2026-13-45', emit: day\nscript:\n''\n}"
    pipeline.write({"main.nf": script, "meta.yml": "name: a\n"}, LOCAL)
    pipeline.session("spec", LOCAL).passed()
    assert yaml.safe_load(pipeline.read(f"{LOCAL}/meta.yml"))["output"][0]["pattern"] == "2026-13-45"
    assert pipeline.validate() == CLEAN
