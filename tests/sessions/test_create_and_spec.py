"""modules-create, modules-spec and validate-meta --fix."""

import re

import pytest
import yaml
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from support import modules
from support.modules import M
from support.pipeline import CLEAN, HOOKS, ROOT

META = f"{M}/meta.yml"
PROCESS = "process TRIM {{\n    input:\n    {}\n\n    output:\n    {}\n\n    script:\n    ''\n}}\n"
OUTPUTS = "tuple val(meta), path('*.fq'), emit: trimmed"
NF_CORE = """\
# yaml-language-server: ours
name: trim
description: Trim reads   # keep these spaces

input:
  # the reads
  - - meta:
        type: map
        description: |
          The sample
          # not a comment
    - reads:  # one or two
        type: file
        description: 'The reads'
        ontologies:
          - edam: http://edamontology.org/format_1930 # FASTQ
  # how strict
  - quality: {type: integer, description: The lowest quality}
output:
  trimmed:
    - - meta: {type: map, description: The sample}
      - "*.fq":
          type: file
          description: The trimmed reads
authors: ["@someone"]
# the end
"""


@pytest.mark.parametrize("flags", [[], ["-legacy"], ["-kind", "Workflow"], ["-kind", "workflow", "-legacy"]])
def test_a_new_module_passes_every_hook_and_publishes_as_it_is(pipeline, tmp_path, flags):
    line = "include { WORD_COUNT } from 'acme/word-count'"
    pipeline.session("create", "acme/word-count", *flags).passed(line, "modules-spec -- acme/word-count")
    pipeline.write({"main.nf": f"{line}\nworkflow {{ WORD_COUNT(channel.fromPath('*')).lines.view() }}"})
    assert ("enable.types" in pipeline.read("modules/acme/word-count/main.nf")) == ("-legacy" not in flags)
    assert [pipeline.hook(hook, "--strict") for hook in HOOKS] == [CLEAN] * 4
    pipeline.session("spec", "word-count").passed("agrees with main.nf")
    assert (
        pipeline.session("publish", "word-count", "-registry", str(tmp_path / "shared")).passed("Published").err == ""
    )


def test_create_never_overwrites(installed):
    before = installed.snapshot()
    installed.session("create", "acme/trim").failed("exists")
    installed.session("create", "acme/trim/inner").failed("vendored")
    installed.session("create", "acme/v1.2").failed("no dot")
    assert installed.snapshot() == before


def test_the_three_commands_of_the_manual(pipeline, tmp_path):
    commands = re.search(r"(?s)```sh\n(.*?)```", (ROOT / "docs/publishing.md").read_text())[1]
    assert commands.count("nox -s") == 3
    pipeline.run("sh", "-ec", commands.replace("/shared/modules", str(tmp_path / "shared"))).passed(
        "Published acme/count"
    )


@pytest.fixture
def changed(pipeline):
    """Gives the nf-core-style spec after its script has changed, by either way of bringing it into step."""

    def change(inputs, outputs=OUTPUTS, meta=NF_CORE):
        results = []
        for run in (
            lambda: pipeline.session("spec", M).passed(),
            lambda: pipeline.printed("validate-meta", "--fix").failed(),
        ):
            pipeline.write({"main.nf": PROCESS.format(inputs, outputs), "meta.yml": meta}, M)
            change.said = run().out
            results.append((pipeline / META).read_bytes())
            assert pipeline.validate("--fix") == CLEAN
        assert results[0] == results[1]
        return results[0].decode()

    return change


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_a_new_input_shifts_no_description_and_no_other_byte(changed, end):
    new = '  - index:\n      type: file\n      description: "TODO: Add description"\n  # how strict\n'
    before, after = (text.replace("\n", end) for text in (NF_CORE, NF_CORE.replace("  # how strict\n", new)))
    assert changed("tuple val(meta), path(reads)\npath index\nval quality", meta=before) == after


def test_a_rename_in_place_keeps_all_that_was_said(changed):
    after = NF_CORE.replace("- reads:", "- fastq:").replace("- quality:", "- lowest:").replace("  trimmed:", "  cut:")
    assert changed("tuple val(meta), path(fastq)\nval lowest", OUTPUTS.replace("trimmed", "cut")) == after


def test_what_moves_takes_its_lines_along(changed):
    text = changed("val quality\nval meta\npath reads")
    assert [next(iter(entry)) for entry in yaml.safe_load(text)["input"]] == ["quality", "meta", "reads"]
    assert "  - reads:  # one or two\n      type: file\n      description: 'The reads'\n" in text
    assert re.findall("#.*", text).count("# not a comment") == 1
    assert sorted(re.findall("#.*", text)) == sorted(re.findall("#.*", NF_CORE))


def test_what_is_dropped_is_printed_and_its_comment_stays(changed):
    assert changed("tuple val(meta), path(reads)") == re.sub("  - quality.*\n", "", NF_CORE).replace("  # how", "# how")
    assert "dropped the input quality, described as: The lowest quality" in changed.said


@pytest.mark.parametrize(
    ("output", "after"),
    [
        ("  - trimmed:\n      - meta: X\n      - '*.fq': X\n", [{"trimmed": ["meta", "*.fq"]}, {"log": ["a.log"]}]),
        ("  - meta: X\n  - trimmed: X\n", [{"meta": None}, {"trimmed": None}, {"log": None}]),
    ],
)
def test_older_dialects_stay_what_they_are(changed, output, after):
    meta = f"name: trim\ndescription: x\ninput: []\noutput:\n{output.replace('X', '{type: file, description: x}')}"
    entries = yaml.safe_load(changed("", f"{OUTPUTS}\npath 'a.log', emit: log", meta))["output"]
    assert [
        {
            name: [next(iter(item)) for item in value] if isinstance(value, list) else None
            for name, value in entry.items()
        }
        for entry in entries
    ] == after


def test_from_nothing(pipeline):
    inputs = "tuple val(meta), path(reads)\nval quality"
    pipeline.write({"main.nf": PROCESS.format(inputs, f"{OUTPUTS}\neval 'x -v', topic: versions")}, M)
    pipeline.session("spec", "acme/trim", "-dry-run").passed("+name: acme/trim")
    assert not (pipeline / META).exists()
    pipeline.session("spec", "acme/trim").passed("Fill in the 9 places")
    spec = yaml.safe_load(pipeline.read(META))
    assert [
        (item["name"], item["type"])
        for item in (*spec["input"][0], spec["input"][1], *spec["output"][0], *spec["topics"])
    ] == [
        ("meta", "map"),
        ("reads", "file"),
        ("quality", "TODO: Add type"),
        ("meta", "map"),
        ("trimmed", "file"),
        ("versions", "string"),
    ]
    assert set(pipeline.validate().rules) == {"placeholder"}


def test_an_nf_core_style_module_is_made_ready_for_a_registry(pipeline, tmp_path):
    tools = 'tools:\n  - trim:\n      description: x\n      homepage: https://a.invalid\n      doi: ""\n'
    files = {"main.nf": modules.process()["main.nf"], "meta.yml": NF_CORE.replace("input:", f"{tools}input:")}
    pipeline.write(files, "modules/local/trim")
    pipeline.session("spec", "trim", "-scope", "acme", "-version", "1.2.0", "-license", "MIT").passed()
    text = pipeline.read("modules/local/trim/meta.yml")
    assert "    - name: reads\n" in text
    assert sorted(re.findall("#.*", text)) == sorted(re.findall("#.*", NF_CORE))
    output = pipeline.session("publish", "acme/trim", "-registry", str(tmp_path / "shared"))
    assert "warning" not in output.passed("Published acme/trim 1.2.0").text


def test_a_workflow_modules_pins_come_from_its_includes(installed, registry):
    registry.add("acme/sort", "2.1.0")
    files = modules.workflow("acme/clean", "1.0.0", "acme/trim@1.0.0", "acme/sort@2.1.0")
    meta = files["meta.yml"].replace("acme/trim@1.0.0, acme/sort@2.1.0", "acme/gone@1.0.0")
    installed.write(files | {"meta.yml": meta}, "modules/acme/clean")
    installed.session("spec", "acme/clean").passed("dropped the pin acme/gone@1.0.0", "an exact pin")
    installed.sync()
    installed.session("spec", "acme/clean").passed()
    assert "  modules: [acme/trim@1.0.0, acme/sort@2.1.0]\n" in installed.read("modules/acme/clean/meta.yml")


def test_what_is_vendored_or_unclear_is_never_touched(installed, git_host):
    git_host.publish("modules/nf-core/x", modules.process("x"))
    git_host.install(installed, "modules/nf-core/x")
    for folder in (M, "modules/nf-core/x"):
        installed.edit(f"{folder}/main.nf", "val quality", "")
    installed.write(
        {"main.nf": PROCESS.format("val a", ""), "meta.yml": "name: a\ninput: []\nname: b\n"}, "modules/local/twice"
    )
    installed.write({"main.nf": "process A {", "meta.yml": "name: a\ninput: [x]\n"}, "modules/local/broken")
    before = installed.snapshot()
    for name, words in (
        ("acme/trim", "vendored"),
        ("x", "nf-core tool"),
        ("twice", "stands twice"),
        ("broken", "never closed"),
    ):
        installed.session("spec", name).failed(words)
    assert "fixed" not in installed.validate("--fix").rules
    assert installed.snapshot() == before


@pytest.mark.parametrize(
    ("old", "new", "is_clear"),
    [("ontologies:", "ontology:", True), ("authors:", "author:", True), ('authors: ["@someone"]', "author: me", False)],
)
def test_a_misspelt_key_is_repaired_where_the_match_is_clear(pipeline, old, new, is_clear):
    pipeline.write({"main.nf": modules.process()["main.nf"], "meta.yml": NF_CORE.replace(old, new)}, M)
    pipeline.validate("--fix").only("fixed" if is_clear else "misspelt-key", code=int(is_clear))
    assert pipeline.read(META) == (NF_CORE if is_clear else NF_CORE.replace(old, new))


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig", "latin-1"])
def test_the_encoding_stays(pipeline, encoding):
    text = f"# é\n{NF_CORE}".rstrip("\n")
    pipeline.write(
        {"main.nf": modules.process()["main.nf"].replace("quality", "q"), "meta.yml": text.encode(encoding)}, M
    )
    pipeline.validate("--fix").only("fixed")
    assert (pipeline / META).read_bytes() == text.replace("- quality", "- q").encode(encoding)


NAMES = st.lists(st.sampled_from(["meta", "reads", "bam", "bai", "fasta", "index"]), unique=True, min_size=1)
SHAPES = st.builds(
    lambda names, cut: [part for part in (names[:cut], *([name] for name in names[cut:])) if part],
    NAMES,
    st.integers(0, 3),
)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=60)
@given(
    SHAPES,
    SHAPES,
    st.booleans(),
    st.sampled_from([{}, {"indent": 4}, {"default_flow_style": None}, {"default_flow_style": True}]),
)
def test_any_change_of_inputs_keeps_each_description(pipeline, before, after, keyed, style):
    def item(name):
        said = {"type": "file", "description": f"About {name}"}
        return {name: said} if keyed else {"name": name} | said

    entries = [[item(name) for name in names] if len(names) > 1 else item(names[0]) for names in before]
    lines = [("tuple " if len(names) > 1 else "") + ", ".join(f"path({name})" for name in names) for names in after]
    meta = yaml.safe_dump({"name": "trim", "description": "x", "input": entries}, sort_keys=False, **style)
    pipeline.write({"main.nf": PROCESS.format("\n".join(lines), ""), "meta.yml": meta}, M)
    pipeline.session("spec", M).passed()
    assert pipeline.validate() == CLEAN
    entries = yaml.safe_load(pipeline.read(META))["input"]
    items = [item for entry in entries for item in (entry if isinstance(entry, list) else [entry])]
    said = {name: value for item in items for name, value in (item.items() if keyed else [(item["name"], item)])}
    for name in {name for names in before for name in names} & {name for names in after for name in names}:
        assert said[name]["description"] == f"About {name}"
