import json

import jsonschema
import jsonschema_rs
import pytest
import yaml

from nf_module_hooks.checks.meta import schema
from support import modules
from support.modules import M
from support.pipeline import CLEAN, ROOT

META = f"{M}/meta.yml"
ALIGN = """\
process ALIGN {
    input:
    tuple val(meta), path(reads)
    path db // path to index

    output:
    tuple val(meta), path('*.bam'), emit: bam
    tuple val('x'), eval('x --version'), emit: versions_x, topic: versions

    script:
    ''
}
"""
INPUTS = """\
name: align
description: Align reads
input:
  - - meta: {type: map, description: The sample}
    - reads:
        type: file
        description: The reads
        pattern: "*.fq"
  - db: {type: directory, description: The index}
"""
BAM = '[[{meta: {type: map, description: x}}, {"*.bam": {type: file, description: x}}]]'
VERSIONS = "[[{x: {type: string, description: x}}, {x --version: {type: eval, description: x}}]]"
NF_CORE = f"{INPUTS}output:\n  bam: {BAM}\n  versions_x: {VERSIONS}\ntopics:\n  versions: {VERSIONS}\n"
ITEM = "  - %s: {type: file, description: x}\n"
TAKES = (
    "workflow QC {\n  take:\n  reads // a note\n  db: Path\n  main:\n  x = 1\n  emit:\n  bam = a\n    .mix(b)\n  log\n}"
)
SUBWORKFLOW = "name: qc\ncomponents: [align]\ninput:\n  - reads: {structure: []}\n  - db: {type: any}\noutput:\n"
SUBWORKFLOW += ITEM % "bam" + ITEM % "log"


SCHEMA = json.loads((ROOT / "hooks/nf_module_hooks/meta.schema.json").read_text())


def faults(validator, spec):
    return {
        tuple(map(str, getattr(error, "instance_path", None) or getattr(error, "path", ())))
        for error in validator.iter_errors(spec)
    }


@pytest.fixture(autouse=True)
def both_validators_agree(monkeypatch):
    """On every spec that these tests give the hook, good or bad, in every dialect. jsonschema is the reference."""
    check_schema = schema.check_schema

    def compared(spec, dialect):
        for part in ("registry", "module", "subworkflow"):
            rules = {"$defs": SCHEMA["$defs"], "$ref": f"#/$defs/{part}"}
            ours, reference = jsonschema_rs.Draft202012Validator(rules), jsonschema.Draft202012Validator(rules)
            assert faults(ours, spec.data) == faults(reference, spec.data)
        return check_schema(spec, dialect)

    monkeypatch.setattr(schema, "check_schema", compared)


def test_the_schema_is_a_valid_one():
    jsonschema.Draft202012Validator.check_schema(SCHEMA)


@pytest.fixture
def own(pipeline):
    pipeline.write(modules.process(), M)
    return pipeline


@pytest.fixture
def simple(pipeline):
    def validate(meta, script=ALIGN):
        pipeline.write({"main.nf": script, "meta.yml": meta}, "modules/local/align")
        return pipeline.validate()

    return validate


@pytest.mark.parametrize(
    ("meta", "script"),
    [
        (NF_CORE, ALIGN),
        (f"{INPUTS}output:\n  - bam: {BAM[1:-1]}\n  - versions_x: {VERSIONS[1:-1]}\n", ALIGN),
        (
            "name: a\ninput:\n"
            + "".join(ITEM % it for it in ("meta", "reads", "db"))
            + "output:\n"
            + "".join(ITEM % it for it in ("meta", "bam", "versions_x")),
            ALIGN,
        ),
        (SUBWORKFLOW, TAKES),
        ("name: a\ninput: []\nnotes: anything\nlicence: [MIT]\n", "process A { script: '' }"),
        ("name: helpers\n", "def f() { 1 }"),
        ("name: a\nx: &x {type: file, description: x}\ninput:\n  - db: {<<: *x}\n", "process A { input: path db\n'' }"),
    ],
)
def test_each_dialect_passes(simple, meta, script):
    assert simple(meta, script) == CLEAN


def test_the_schema_chooses_the_dialect_for_an_editor():
    validator = jsonschema_rs.validator_for(SCHEMA)
    texts = [NF_CORE, SUBWORKFLOW, modules.process()["meta.yml"], "name: acme/a", NF_CORE.replace("directory", "dir")]
    assert [validator.is_valid(yaml.safe_load(text)) for text in texts] == [True, True, True, False, False]


def test_what_is_no_module_spec_is_left_alone(own):
    own.write(
        {"recipe/meta.yaml": "{% set x = 1 %}", "modules/local/a/main.nf": ALIGN, "modules/local/f.nf": "def f() {}"}
    )
    assert own.validate() == CLEAN


@pytest.mark.parametrize(
    ("old", "new", "rule", "line", "words"),
    [
        ("  bam:", "  cram:", "interface-mismatch", 11, ["cram", "bam"]),
        ("- db:", "- index:", "interface-mismatch", 9, ["index", "db"]),
        ("  - db: {type: directory, description: The index}\n", "", "interface-mismatch", 3, ["1 input", "has 2"]),
        (', {"*.bam": {type: file, description: x}}', "", "interface-mismatch", 11, ["1 value in meta.yml and 2"]),
        ("  versions: ", "  logs: ", "interface-mismatch", 14, ["topic logs", "topic versions"]),
        ("\n        ", "\n      ", "meta-schema", 6, ["level with reads", "indent"]),
        ("pattern:", "patten:", "misspelt-key", 8, ["did you mean pattern?"]),
        ("topics:", "topic:", "misspelt-key", 13, ["did you mean topics?"]),
        ("input:", "description: Again\ninput:", "duplicate-key", 3, ["description"]),
        ("type: directory", "type: directry", "meta-schema", 9, ["did you mean directory?"]),
        ("input:", "keywords: qc\ninput:", "meta-schema", 3, ["must be a list", "keywords: [qc]"]),
        ("db: {type: directory,", "db: {", "meta-schema", 9, ["db has no type"]),
    ],
)
def test_with_a_simple_name_faults_only_warn(simple, old, new, rule, line, words):
    assert simple(NF_CORE.replace(old, new)).only(rule, *words, code=0)["line"] == line


def test_take_and_emit(simple):
    report = simple(SUBWORKFLOW.replace("db", "index").replace("log", "html"), TAKES)
    assert report.rules == ["interface-mismatch"] * 2
    assert all(word in report.text for word in ("index", "db", "html", "log"))


def test_a_typed_process(own):
    script = "process TRIM {\ninput:\nrecord(meta: Map, reads: Path)\nquality: Integer\noutput:\n%s\nscript:\n''\n}"
    own.write({f"{M}/main.nf": script % "tuple(meta, file('x'))"})
    assert own.validate() == CLEAN
    own.write({f"{M}/main.nf": script % "a = file('x')\nb = stdout()"})
    own.validate().only("interface-mismatch", "1 output", "[a, b]", code=1)


def test_all_faults_come_in_one_run(pipeline):
    for name, meta in {
        "a": "",
        "b": "- name: b\n",
        "c": "name: c\ndescription: [1]\n",
        "d": "name: d\n\tx: [\n",
    }.items():
        pipeline.write({"main.nf": "", "meta.yml": meta}, f"modules/acme/{name}")
    report = pipeline.validate()
    assert (report.code, report.rules) == (1, ["meta-schema"] * 3 + ["bad-file"])
    assert all(words in report.text for words in ("is empty", "holds a list", "must be text", "tab"))


def test_an_empty_meta_yml_beside_local_code_only_warns(pipeline):
    pipeline.write({"main.nf": TAKES, "meta.yml": ""}, "subworkflows/local/qc")
    pipeline.validate().only("meta-schema", code=0)


@pytest.mark.parametrize(
    ("old", "new", "rule", "words"),
    [
        ("version: 1.0.0", "version: 1.10", "meta-schema", "MAJOR.MINOR.PATCH: 1.10.0"),
        ("version: 1.0.0", "version: v1", "meta-schema", "MAJOR.MINOR.PATCH"),
        ("version: 1.0.0\n", "", "meta-schema", "has no version"),
        ("description: Trim reads\n", "", "meta-schema", "has no description"),
        ("license: MIT\n", "", "meta-schema", "has no license"),
        ("MIT", "Apache 2", "invalid-license", "did you mean Apache-2.0?"),
        ("acme/trim", "acme/trimmer", "name-mismatch", M),
        ("Trim reads", "'TODO: Add description'", "placeholder", "description"),
        ("type: integer", "type: 'TODO: Add type'", "placeholder", "type"),
        ("type: integer", "type: eval", "meta-schema", "must be string"),
        ("name: quality", "name: quality\n    enum: [1, 1]", "meta-schema", "no repeats"),
        ("MIT", "MIT\ntools:\n  - trim: {description: x}", "meta-schema", "one of homepage"),
        ("MIT", "MIT\ntools:\n  - trim: {description: x, doi: x}", "meta-schema", "a DOI"),
        ("MIT", "MIT\nrequires: {modules: ['acme/x@>=1']}", "meta-schema", "an exact pin"),
        ("MIT", "MIT\nrequires: {nextflow: newest}", "meta-schema", "not a version"),
        ("MIT", "MIT\nrequires: {java: '17'}", "meta-schema", "nextflow and modules"),
        ("MIT", "MIT\nkind: Workflow", "component-count", "one workflow"),
        ("MIT", "MIT\nparams: [{name: n, type: int}]", "meta-schema", "integer"),
        ("input:", "unused:", "interface-mismatch", "lists 0 inputs"),
    ],
)
def test_with_a_scoped_name_what_breaks_a_publish_is_an_error(own, old, new, rule, words):
    own.edit(META, old, new)
    own.validate().only(rule, words, code=1)


@pytest.mark.parametrize(
    ("old", "new", "rule"),
    [
        ("MIT", "MIT OR LicenseRef-Ours\ncomponents: [a]", "deprecated-key"),
        ("MIT", "MIT\nparams: [{name: n, type: integer, example: many}]", "param-declaration"),
        ("MIT", "MIT\nparams: [{name: n}, {name: n}]", "param-declaration"),
        ("name: quality\n", "quality:\n      type: integer\n      description: x\nunused:\n", "old-dialect"),
    ],
)
def test_with_a_scoped_name_the_rest_warns(own, old, new, rule):
    own.edit(META, old, new)
    own.validate().only(rule, code=0)


def test_the_files_of_a_module_to_publish(own, tmp_path):
    (own / M / "README.md").unlink()
    (own / META).rename(own / M / "meta.yaml")
    (tmp_path / "key").write_text("x")
    (own / M / "key").symlink_to(tmp_path / "key")
    own.write({f"{M}/big.bin": b"x" * 2**20})
    assert sorted(own.validate().rules) == ["meta-file-name", "missing-readme", "module-size", "outside-link"]
    own.write({".gitignore": "*.bin"})
    assert "module-size" not in own.validate().rules


def test_a_repository_that_is_a_single_module(pipeline):
    pipeline.write(modules.process(files={"work/ab/big.bin": b"x" * 2**21}))
    assert pipeline.validate() == CLEAN
    pipeline.edit("main.nf", "val quality", "")
    assert pipeline.validate("main.nf").only("interface-mismatch", code=1)["path"] == "meta.yml"


def test_a_vendored_module_gets_no_style_findings(pipeline):
    files = {"main.nf": ALIGN, "meta.yml": "name: acme/trim\ninput: [{type: list or string, patten: x}]\n"}
    modules.install_like_nextflow(pipeline / M, files)
    assert pipeline.validate() == CLEAN
    modules.install_like_nextflow(pipeline / M, {"meta.yml": "name: acme/trim\ndeprecated: true\n"})
    assert pipeline.validate().only("deprecated-module", code=0)["line"] == 2


@pytest.mark.parametrize(
    ("manifest", "chosen", "severities"),
    [
        ("!>=25.10.0", "", []),
        ("", "", []),
        (">=24.04.0", "", ["warning"]),
        ("24.04+", "", ["error"]),
        ("", "25.04.7", ["error"]),
        ("", "25.10.0-edge", []),
    ],
)
def test_requires_nextflow(pipeline, monkeypatch, manifest, chosen, severities):
    modules.install_like_nextflow(pipeline / M, modules.process(meta="requires:\n  nextflow: '>=25.10.0'\n"))
    pipeline.write({"nextflow.config": manifest and f"manifest.nextflowVersion = '{manifest}'"})
    monkeypatch.setenv("NXF_VER", chosen)
    report = pipeline.validate("nextflow.config")
    assert [(it["rule"], it["severity"]) for it in report.findings] == [("requires-nextflow", it) for it in severities]


def test_params_against_the_config(pipeline):
    kinds = {"threads": "integer", "ratio": "float", "fast": "boolean", "db": "file", "late": "integer"}
    params = json.dumps([{"name": name, "type": kind} for name, kind in kinds.items()])
    modules.install_like_nextflow(pipeline / M, modules.process(meta=f"params: {params}\n"))
    config = "params {\n threads = 'many'\n ratio = -1\n db = null\n late = a * 2\n}\n"
    config += "profiles { x { includeConfig 'x.config' } }"
    pipeline.write({"nextflow.config": config, "x.config": "params.fast = 'yes'\nparams.threads = 4"})
    report = pipeline.validate("x.config")
    assert (report.code, report.rules, report.places) == (1, ["param-type"] * 2, ["nextflow.config:2", "x.config:1"])
    assert "'many'" in report.text


def test_the_users_own_module_without_its_main_nf(own):
    own.write({f"{M}/.module-info": ""})
    (own / M / "main.nf").unlink()
    assert own.validate().only("bad-file", code=1)["path"] == f"{M}/main.nf"


ALIASES = "x: &x [1]\ny: [" + ", ".join(["*x"] * 51) + "]\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (b"# caf\xe9\n", "not UTF-8"),
        (b"x:\tvalue\n", "tab"),
        (b"x: [a,\tb]\n", "tab"),
        (b"x: [a]\t\n", "tab"),
        (b"x: 'a'\t# note\n", "tab"),
        (b"x: !thing a\n", "the tag !thing"),
        (b'x: "a\\/b"\n', "the escape"),
        (b"x: {url: https://a.invalid/?q=1}\n", "`?`"),
        (ALIASES.encode(), "50 aliases"),
    ],
)
def test_what_nextflows_yaml_parser_refuses(own, text, words):
    own.write({META: own.read(META).encode() + text})
    own.validate().only("yaml-syntax", words, code=1)
    own.session("publish", "acme/trim", "-dry-run").failed("yaml-syntax")
    own.session("info", "acme/trim").passed("Trim reads")


def test_what_only_looks_like_it(own):
    more = "é: a\tb\t# c\td\nurl: https://a.invalid/?q\nq: ['?', \"\\\\/\", 'a\tb']\nt: !!str 1\nb: |\n  a\n  \tb!\n"
    own.write({META: own.read(META) + more + ALIASES.replace("*x, ", "", 1)})
    assert own.validate() == CLEAN


def test_below_local_the_publish_rules_wait_for_a_publish(pipeline):
    meta = "name: pivot/longer\ndescription: Pivot\ninput: []\n"
    pipeline.write({"main.nf": ALIGN, "meta.yml": meta}, "modules/local/pivot/longer")
    pipeline.validate().only("interface-mismatch", code=0)
    pipeline.session("publish", "modules/local/pivot/longer", "-dry-run").failed("error [interface-mismatch]", "README")


@pytest.mark.parametrize(
    ("meta", "script"),
    [
        (SUBWORKFLOW.replace("- log: {", '- log: {"*.log": x, '), TAKES),
        (f"{NF_CORE}tools: [bwa]\n", ALIGN),
        (f"{NF_CORE}tools:\n  - bwa:\n      description: x\n      identifier:\n", ALIGN),
        (f"{INPUTS}output:\n" + ITEM % "meta" + ITEM % '"*.bam"' + ITEM % "versions_x", ALIGN),
        (f"{INPUTS}output:\n" + ITEM % "meta" + ITEM % "bam" + f"  - versions_x: {VERSIONS[1:-1]}\n", ALIGN),
        (SUBWORKFLOW.replace("input:\n", "input:\n" + ITEM % "meta"), TAKES),
        (SUBWORKFLOW.replace("input:\n", "input:\n" + ITEM % "meta"), TAKES.replace("reads", "ch_reads")),
    ],
)
def test_the_habits_of_simple_named_specs_pass(simple, meta, script):
    assert simple(meta, script) == CLEAN


@pytest.mark.parametrize(
    ("typed", "hint"), [("val", "string, integer"), ("path", "file or directory"), ("evl", "one of")]
)
def test_the_hint_names_a_type_that_is_accepted(own, typed, hint):
    own.edit(META, "type: integer", f"type: {typed}")
    assert "eval" not in own.validate().only("meta-schema", hint)["hint"]


@pytest.mark.parametrize(
    ("term", "words"),
    [
        ("http://edamontology.org/format_1930", []),
        ("http://edamontology.org/format_9000", []),  # perhaps from a later edition
        ("http://edamontology.org/format_3671", ["no term format_3671", "data_3671 (Text)"]),
        ("http://edamontology.org/format_3473 # YAML", ["format_3750"]),
        ("http://edamontology.org/format_25722", ["not the form", "format_2572"]),
        ("format:1930", ["not the form", "http://edamontology.org/format_1930"]),
        ("http://edamontology.org/data_1678", ["obsolete", "data_3106"]),
        ("http://edamontology.org/format_1922", ["look the term up"]),
    ],
)
def test_edam_terms(simple, term, words):
    report = simple(NF_CORE.replace('"*.fq"\n', f'"*.fq"\n        ontologies:\n          - edam: {term}\n'))
    assert report.only("edam-term", *words, code=0)["line"] == 10 if words else report == CLEAN
