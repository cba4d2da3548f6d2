"""The groups of `modules-update -dry-run`, `-safe` and `-json`, for both kinds of module."""

import json

import pytest

from nf_module_hooks.checks import updates
from support.pipeline import CLEAN

PROCESS = """process %(name)s {
    label 'small'
    container 'images/%(name)s:%(tool)s'
    input:
    %(inputs)s
    output:
    %(outputs)s
    script:
    "true"
}
"""


def process(name, tool="1.0", inputs="val a", outputs="val a, emit: done"):
    return {
        "main.nf": PROCESS % {"name": name.upper(), "tool": tool, "inputs": inputs, "outputs": outputs},
        "environment.yml": f"dependencies:\n  # - old=0.1\n  - bioconda::{name}={tool}=h1_0\n  - python=3.12\n",
    }


def subworkflow(name, takes="a", **calls):
    includes = "".join(f"include {{ {one.upper()} }} from '../../../modules/nf-core/{one}'\n" for one in calls)
    body = "".join(f"    {one.upper()}({arguments})\n" for one, arguments in calls.items())
    return {"main.nf": f"{includes}workflow {name.upper()} {{\n    take: {takes}\n    main:\n{body}}}\n"}


TWO = "val a\n    val b"


class Shop:
    """Modules of one kind: `stock` installs a first version, and `offer` publishes a second."""

    def __init__(self, pipeline, registry, git_host, kind):
        self.pipeline, self.registry, self.host, self.kind = pipeline, registry, git_host, kind
        self.sources = {}

    def stock(self, name, files=None, folder="modules", installed_by=None):
        if self.kind == "registry":
            self._release(name, "1.0.0", files or process(name))
            self.pipeline.session("install", f"acme/{name}").passed()
            self.sources[name] = f"acme/{name}"
            return
        path = f"{folder}/nf-core/{name}"
        self.host.publish(path, files or process(name))
        self.host.install(self.pipeline, path)
        self.record(name, folder, installed_by=installed_by or [folder])
        self.sources[name] = f"./{path}"

    def record(self, name, folder="modules", **keys):
        listing = json.loads(self.pipeline.read("modules.json"))
        listing["repos"][self.host.url][folder]["nf-core"][name] |= keys
        self.pipeline.write({"modules.json": json.dumps(listing)})

    def patch(self, name):
        self.host.record_diff(self.pipeline, f"modules/nf-core/{name}")
        self.record(name, patch=f"modules/nf-core/{name}/{name}.diff")

    def offer(self, name, files, folder="modules"):
        if self.kind == "registry":
            return self._release(name, "2.0.0", files)
        return self.host.publish(f"{folder}/nf-core/{name}", files)

    def _release(self, name, version, files):
        spec = f"name: acme/{name}\nversion: {version}\ndescription: A tool\n"
        self.registry.add(f"acme/{name}", version=version, files=files | {"meta.yml": spec})

    def call(self, *lines, names=None):
        names = names or [name for name in self.sources if any(name.upper() in line for line in lines)]
        includes = "; ".join(f"include {{ {name.upper()} }} from '{self.sources[name]}'" for name in names)
        self.pipeline.write({"main.nf": "\n".join([includes, "workflow {", *lines, "}\n"])})
        self.pipeline.commit()

    def preview(self, *args):
        found = json.loads(self.pipeline.session("update", "-dry-run", "-json", *args).passed().out)
        return {update["name"].partition("/")[2]: update for update in found["updates"]}, found

    def commands(self):
        commands = self.preview("-safe")[1]["commands"]
        return [command.replace(f" --git-remote {self.host.url} --branch master", "") for command in commands]


@pytest.fixture(params=["registry", "nf-core"])
def shop(request, pipeline, registry, git_host):
    return Shop(pipeline, registry, git_host, request.param)


@pytest.fixture
def tool(pipeline, registry, git_host):
    return Shop(pipeline, registry, git_host, "nf-core")


@pytest.fixture
def ours(pipeline, registry, git_host):
    return Shop(pipeline, registry, git_host, "registry")


def lines(update):
    return [f"{found['path']}:{found['line']}" for found in update["broken"]]


def one_of_each(shop):
    for name in ("calm", "wild"):
        shop.stock(name)
    shop.call("CALM(1)", "WILD(CALM.out.done)")
    shop.offer("calm", process("calm", "1.1"))
    shop.offer("wild", process("wild", "2.0", TWO))


def test_the_groups_with_tools_and_lines(shop):
    one_of_each(shop)
    before = shop.pipeline.snapshot()
    out = shop.pipeline.session("update", "-dry-run").passed("-- -safe").out
    harmless, _, rest = out.partition("Needs you: 1 module, 1 line\n")
    assert "Breaks nothing: 1 module\n" in harmless
    assert "  tools: calm 1.0 -> 1.1\n" in harmless
    assert "(wild 1.0 -> 2.0)\n    main.nf:4: WILD takes 2 inputs, but it is called with 1\n" in rest
    assert "+    val b" not in out
    assert out.endswith("2 modules would be updated; that would break 1 line of this pipeline.\n")
    named = shop.pipeline.session("update", "wild", "-dry-run").passed(
        "inputs: a -> a, b", "+    val b", "main.nf:4:1:"
    )
    assert "calm" not in named.out
    assert shop.pipeline.snapshot() == before


def test_json_has_it_all(shop):
    one_of_each(shop)
    found, _ = shop.preview()
    calm, wild = found["calm"], found["wild"]
    assert (calm["group"], calm["safe"], calm["broken"], calm["source"]) == ("breaks-nothing", True, [], shop.kind)
    assert (wild["group"], wild["safe"], lines(wild), wild["updated"]) == ("needs-you", False, ["main.nf:4"], False)
    assert wild["tools"] == [{"name": "wild", "from": "1.0", "to": "2.0"}]
    assert wild["interface"] == ["inputs: a -> a, b"]


def test_safe_writes_only_what_breaks_nothing(ours):
    one_of_each(ours)
    ours.pipeline.session("update", "-safe", "-dry-run").passed("1 module would be updated; 1 left.")
    assert ours.pipeline.version("modules/acme/calm") == "1.0.0"
    ours.pipeline.session("update", "-safe").passed("Updated acme/calm", "WILD takes 2", "1 module updated; 1 left.")
    assert [ours.pipeline.version(f"modules/acme/{name}") for name in ("calm", "wild")] == ["2.0.0", "1.0.0"]
    assert ours.pipeline.lint() == CLEAN
    [wild] = json.loads(ours.pipeline.session("update", "-json").passed("Updated acme/wild").out)["updates"]
    assert (wild["updated"], wild["from"], wild["to"]) == (True, "1.0.0", "2.0.0")


def test_safe_prints_the_tools_commands_and_writes_nothing(tool):
    one_of_each(tool)
    before = tool.pipeline.snapshot()
    tool.pipeline.session("update", "-safe").passed("update calm --no-preview\nThese commands update 1 module; 1 left.")
    assert tool.commands() == ["nf-core modules update calm --no-preview"]
    assert tool.pipeline.snapshot() == before


def test_an_update_that_is_harmless_only_beside_one_that_breaks_is_not_safe(shop):
    pair, triple = "tuple val(a), val(b)", "tuple val(a), val(b), val(c)"
    shop.stock("maker", process("maker", outputs=f"{pair}, emit: done"))
    shop.stock("taker", process("taker", inputs=pair))
    shop.call("MAKER(1)", "TAKER(MAKER.out.done)")
    shop.offer("maker", process("maker", inputs=TWO, outputs=f"{triple}, emit: done"))
    shop.offer("taker", process("taker", inputs=triple))
    taker = shop.preview()[0]["taker"]
    assert (taker["group"], taker["safe"]) == ("breaks-nothing", False)
    shop.pipeline.session("update", "-dry-run").passed("only along with others below: ")


def test_of_two_modules_on_a_line_only_the_one_that_breaks_it_is_blamed(shop):
    pair = "tuple val(a), val(b)"
    shop.stock("maker", process("maker", outputs=f"{pair}, emit: done"))
    shop.stock("taker", process("taker", inputs=pair))
    shop.call("MAKER(1)", "TAKER(MAKER.out.done)")
    shop.offer("maker", process("maker", "1.1", outputs=f"{pair}, emit: done"))
    shop.offer("taker", process("taker", inputs=f"{pair}, val(c)"))
    found, _ = shop.preview()
    assert (lines(found["maker"]), found["maker"]["safe"], lines(found["taker"])) == ([], True, ["main.nf:4"])
    assert found["taker"]["broken"][0]["related"][-1]["path"].endswith("taker/main.nf")
    assert "taker/main.nf:5" not in shop.pipeline.session("update", "taker", "-dry-run").out  # the old line is there


@pytest.mark.parametrize("inputs", ["tuple val(a), val(b), val(c)", "tuple val(b), val(a)"])
def test_an_input_that_changes_where_nothing_is_known_of_the_argument_needs_you(shop, inputs):
    shop.stock("taker", process("taker", inputs="tuple val(a), val(b)"))
    shop.call("TAKER(params.rows)", "TAKER.out.done.view()")
    shop.offer("taker", process("taker", inputs=inputs))
    taker = shop.preview()[0]["taker"]
    assert (taker["group"], taker["safe"]) == ("needs-you", False)
    [concern] = taker["concerns"]
    assert concern["message"].startswith("main.nf:3: for TAKER, (a, b) becomes (")


def test_a_wrong_count_does_not_hide_that_a_tuple_changes_too(shop):
    shop.stock("taker", process("taker", inputs="tuple val(a), val(b)"))
    shop.call("TAKER(params.rows)")
    shop.offer("taker", process("taker", inputs="tuple val(a), val(b), val(c)\n    val d"))
    taker = shop.preview()[0]["taker"]
    assert lines(taker) == ["main.nf:3"]
    assert "for TAKER, it now takes (a, b, c), d;" in taker["concerns"][0]["message"]


def test_an_output_that_grows_where_nothing_is_known_of_its_use_needs_you(shop):
    shop.stock("maker", process("maker", outputs="val a, emit: done\n    val a, emit: unused"))
    shop.call("MAKER(1)", "MAKER.out.done.toList().view()")
    pair = "tuple val(a), val(b), emit:"
    shop.offer("maker", process("maker", outputs=f"{pair} done\n    {pair} unused"))
    [concern] = shop.preview()[0]["maker"]["concerns"]
    assert concern["message"].startswith("main.nf:4: MAKER.out.done goes from 1 value to 2;")


def test_a_module_is_mended_only_if_each_of_its_lines_has_a_fix(shop):
    for name in ("calm", "wild"):
        shop.stock(name, process(name, outputs="val a, emit: versions"))
        shop.offer(name, process(name, outputs="val a, topic: versions"))
    uses = [f"{name}(1)\nversions = versions.mix({name}.out.versions)" for name in ("CALM", "WILD")]
    shop.call("versions = channel.topic('versions')", *uses, "WILD.out.versions.view()")
    found, _ = shop.preview()
    assert [(found[name]["group"], found[name]["safe"]) for name in found] == [
        ("fix-mends-it", False),
        ("needs-you", False),
    ]
    assert [line["fixable"] for line in found["wild"]["broken"]] == [True, False]
    said = "`lint-includes --fix` mends it: 1 module, 1 line\n", "\n  lint-includes --fix\n"
    shop.pipeline.session("update", "-dry-run").passed(*said)


def test_a_module_is_blamed_through_a_script_that_passes_its_name_on(tool):
    one_of_each(tool)
    tool.pipeline.write({"all.nf": "include { WILD as OTHER } from './modules/nf-core/wild'\n"})
    tool.sources["other"] = "./all"
    tool.call("CALM(1)", "OTHER(1)")
    found, _ = tool.preview()
    assert (lines(found["calm"]), lines(found["wild"])) == ([], ["main.nf:4"])


def test_many_modules_take_few_analyses_and_few_lines(tool, monkeypatch):
    names = [f"tool{letter}" for letter in "abcdefghijkl"]
    for name in names:
        tool.stock(name, process(name, outputs="val a, emit: versions"))
    tool.call(*(f"{name.upper()}(1); {name.upper()}.out.versions.view()" for name in names))
    tool.offer("toola", process("toola", "1.1", outputs="val a, emit: versions"))
    for name in names[1:]:
        tool.offer(name, process(name, outputs="val a, topic: versions"))
    analyses, real = [], updates.broken_by
    monkeypatch.setattr(updates, "broken_by", lambda project, files: analyses.append(files) or real(project, files))
    out = tool.pipeline.session("update", "-dry-run").passed("Needs you: 11 modules, 11 lines", "for each: ").out
    assert [len(files) for files in analyses if files] == [12, 1]
    assert out.count("has no output") == 1
    assert "main.nf:4,5,6,7,8,9,10,11,12,13,14: TOOLB (like TOOLC, TOOLD and 8 more) has no output versions" in out


def test_nothing_is_safe_while_a_script_cannot_be_read(ours):
    one_of_each(ours)
    ours.pipeline.edit("main.nf", "workflow {", "workflow {{")
    before = ours.pipeline.snapshot()
    ours.pipeline.session("update", "-safe").failed("main.nf:1: this script was not checked")
    assert ours.pipeline.snapshot() == before


def test_a_patch_that_conflicts_needs_you_and_does_not_fail_safe(ours):
    one_of_each(ours)
    ours.pipeline.edit("modules/acme/calm/main.nf", "CALM:1.0", "mine:1")
    ours.pipeline.edit("modules/acme/wild/main.nf", '"true"', '"mine"')
    for name in ("calm", "wild"):
        ours.pipeline.session("patch", name).passed()
    before = ours.pipeline.snapshot()
    said = ("conflict in modules/acme/calm/main.nf:3", "acme/calm -merge", "its patch is carried over")
    ours.pipeline.session("update", "-dry-run").failed(*said)
    ours.pipeline.session("update", "-safe").passed(*said, "0 modules updated; 2 left.")
    assert ours.pipeline.snapshot() == before


def test_a_pin_holds_a_module_back(ours):
    one_of_each(ours)
    ours.pipeline.pin(wild="1.0.0")
    ours.pipeline.session("update", "-dry-run").passed("Held back: 1 module\n  acme/wild is pinned to 1.0.0")
    assert [held["name"] for held in ours.preview()[1]["held"]] == ["acme/wild"]


@pytest.mark.parametrize(
    ("selector", "is_hit"),
    [
        ("withName: CALM", True),
        ("withName: 'ALIAS'", True),
        ("withName: '.*:SUB:(OTHER|CAL.*)'", False),
        ("withName: 'SUB:.*'", True),
        ("withName: '!WILD'", True),
        ("withLabel: small", True),
        ("withName: 'CALMER'", False),
        ("withName: '.*:CALM:.*'", False),
        ("withName: '('", False),
    ],
)
def test_a_config_that_overrides_a_container_that_changes(ours, selector, is_hit):
    one_of_each(ours)
    config = f"process {{\n  withName: CALM {{ cpus = 1 }}\n  {selector} {{\n    container = 'mine'\n  }}\n}}\n"
    generated = "process { withName: 'CALM' { container = 'theirs' } }\n"
    ours.pipeline.write({"conf/arm.config": config, "conf/containers_docker_arm64.config": generated})
    ours.pipeline.write({"more.nf": "include { CALM as ALIAS } from 'acme/calm'\nworkflow SUB { ALIAS(1) }\n"})
    assert ours.preview()[0]["calm"]["overrides"] == [{"path": "conf/arm.config", "line": 4}] * is_hit
    assert ("  conf/arm.config: acme/calm" in ours.pipeline.session("update", "-dry-run").out) == is_hit


def test_an_override_of_a_container_that_stays_is_no_news(ours):
    ours.stock("calm")
    ours.offer("calm", process("calm", outputs="val a"))
    ours.pipeline.write({"arm.config": "process { withName: CALM { container = 'mine' } }"})
    assert ours.preview()[0]["calm"]["overrides"] == []


@pytest.mark.parametrize(
    ("hold", "held"),
    [
        ("{nf-core: {wild: False}}", ["wild"]),
        ("{nf-core: {wild: '%s', calm: True}}", ["wild"]),
        ("{nf-core: {wild: 'abc1234'}}", ["wild"]),
        ("{nf-core: False}", ["calm", "wild"]),
        ("False", ["calm", "wild"]),
    ],
)
def test_nf_core_yml_holds_modules_back(tool, hold, held):
    one_of_each(tool)
    commit = tool.host.repo.git("rev-parse", "HEAD~2").strip()
    tool.pipeline.write({".nf-core.yml": f"update:\n  {tool.host.url}: {hold.replace('%s', commit)}\n"})
    found, whole = tool.preview()
    assert [one["name"] for one in whole["held"]] == [f"nf-core/{name}" for name in held]
    assert sorted({*found, *held}) == sorted([*found, *held]) == ["calm", "wild"]
    assert "WILD takes" not in tool.pipeline.session("update", "-dry-run").passed("held by .nf-core.yml").out


def test_a_hold_at_another_commit_is_an_update_to_it(tool):
    tool.stock("wild")
    tool.call("WILD(1)")
    commit = tool.offer("wild", process("wild", inputs=TWO))
    tool.offer("wild", process("wild", "3.0"))
    tool.pipeline.write({".nf-core.yml": f"update: {{'{tool.host.url}': '{commit}'}}\n"})
    wild = tool.preview()[0]["wild"]
    assert (wild["to"], lines(wild)) == (commit, ["main.nf:3"])


@pytest.fixture
def nested(tool):
    tool.stock("inner", installed_by=["qc"])
    tool.stock("qc", subworkflow("qc", inner="a"), "subworkflows")
    tool.call("QC(1)")
    return tool


def test_a_subworkflow_and_its_modules_are_safe_or_left_together(nested):
    nested.offer("inner", process("inner", "1.1"))
    assert nested.commands() == ["nf-core modules update inner --no-preview --update-deps"]
    nested.offer("qc", subworkflow("qc", inner="2"), "subworkflows")
    assert nested.commands() == ["nf-core subworkflows update qc --no-preview --update-deps"]
    nested.offer("qc", subworkflow("qc", "a; b", inner="a"), "subworkflows")
    assert nested.commands() == []
    inner = nested.preview("inner")[0]["inner"]
    assert (inner["group"], inner["safe"], inner["with"]) == ("breaks-nothing", False, ["nf-core/qc"])


def test_a_module_that_a_newer_subworkflow_brings_is_judged(nested):
    nested.offer("fresh", process("fresh", inputs=TWO))
    nested.offer("qc", subworkflow("qc", inner="a", fresh="a, 2"), "subworkflows")
    nested.pipeline.session("update", "-dry-run").passed("fresh (new), qc", "no broken call was found")
    nested.offer("qc", subworkflow("qc", inner="a", fresh="a"), "subworkflows")
    nested.pipeline.session("update", "-dry-run").passed("FRESH takes 2 inputs")
    nested.offer("qc", subworkflow("qc", inner="a", absent="a"), "subworkflows")
    nested.pipeline.session("update", "-dry-run").passed("it needs nf-core/absent")
    assert nested.commands() == []


def test_a_module_that_a_newer_subworkflow_drops_is_missed_by_those_who_include_it(nested):
    nested.call("QC(1)", "INNER(1)")
    nested.offer("qc", subworkflow("qc"), "subworkflows")
    inner = nested.preview()[0]["inner"]
    assert (inner["to"], [found["rule"] for found in inner["broken"]]) == (None, ["missing-file"])
    nested.record("inner", installed_by=["modules", "qc"])
    assert list(nested.preview()[0]) == ["qc"]


def test_where_one_file_of_a_patch_no_longer_fits_the_plain_files_are_judged(tool):
    tool.stock("calm")
    tool.pipeline.edit("modules/nf-core/calm/main.nf", "emit: done", "emit: mine")
    tool.pipeline.edit("modules/nf-core/calm/environment.yml", "3.12", "3.13")
    tool.patch("calm")
    tool.call("CALM(1).mine")
    tool.offer("calm", {"README.md": "new"})
    calm = tool.preview()[0]["calm"]
    assert (calm["safe"], calm["patch"]) == (True, "the tool applies calm.diff")
    tool.offer("calm", {"environment.yml": "dependencies: []\n"})
    assert lines(tool.preview()[0]["calm"]) == ["main.nf:3"]
    tool.pipeline.session("update", "-dry-run").passed("no longer fits environment.yml", "modules-patch -- calm -merge")


@pytest.mark.parametrize("change", [{"README.md": "new"}, {"tests/main.nf.test": "only a test"}])
def test_no_command_is_given_that_would_overwrite_an_edit(tool, change):
    one_of_each(tool)
    tool.stock("mine")
    tool.pipeline.edit("modules/nf-core/mine/main.nf", '"true"', '"mine"')
    tool.offer("mine", change)
    assert "--all" not in tool.pipeline.session("update", "-dry-run").passed("no .diff records your edits").out
    assert tool.preview()[1]["commands"] == []
    assert tool.commands() == ["nf-core modules update calm --no-preview"]


@pytest.mark.parametrize(("key", "fate"), [(None, "tool deletes calm.diff"), ("elsewhere.diff", "the tool crashes")])
def test_a_patch_that_the_tool_would_delete_or_crash_on_comes_first(tool, key, fate):
    one_of_each(tool)
    tool.stock("calm")
    tool.pipeline.edit("modules/nf-core/calm/main.nf", '"true"', '"mine"')
    tool.patch("calm")
    tool.record("calm", patch=key)
    tool.offer("calm", {"README.md": "new"})
    assert "--all" not in tool.pipeline.session("update", "-dry-run").passed(fate, "first settle nf-core/calm").out
    assert tool.commands() == []


def test_an_edit_to_a_test_is_to_be_committed_first(tool):
    one_of_each(tool)
    assert "Commit first" not in tool.pipeline.session("update", "-safe").out
    tool.pipeline.write({"modules/nf-core/calm/tests/main.nf.test": "mine"})
    tool.pipeline.session("update", "-safe").passed("Commit first", "overwrite modules/nf-core/calm/tests")
