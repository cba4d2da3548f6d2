"""Any interface, in any legal spelling, is read back as it was written."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nf_module_hooks.core.base.text import TextFile
from nf_module_hooks.core.nextflow.interface import read_interface
from nf_module_hooks.core.nextflow.script import Script


def read(text):
    script = Script(TextFile(Path("main.nf"), text.encode()))
    assert script.source.fault is None
    return read_interface(script, script.definitions[0])


def shapes(channels):
    return [(channel.name, channel.items and [item.name for item in channel.items]) for channel in channels]


@pytest.mark.parametrize(
    ("body", "inputs", "outputs"),
    [
        (
            "input:\ninput: Path\nprompt: String\noutput: Path\noutput:\nscript: Path = file('x')",
            "input prompt output",
            "script",
        ),
        ("input:\na: List<List<Path>>\nb: String\nc: Path?\nd: int", "a b c d", ""),
        ("input:\ntuple val(a), \\\n path(b)", "(a,b)", ""),
        ("input:\npath(arity: '1', b)\ntuple val(c), path(stageAs: 'x', d)", "b (c,d)", ""),
        ("input:\nval a\ncontainer 'x'\npublishDir(params.out)\nval b\noutput:\nval a, emit: o\nlabel 'y'", "a b", "o"),
        ("input:\noutput: URI\nb: BAM?\nc: int", "output b c", ""),
        ("input: val a\ninput: val b\noutput: stdout", "a b", "stdout"),
        ("output:\npath = file('x')\nval: String = 'y'\nfile", "", "path val file"),
    ],
)
def test_declarations_of_a_process(body, inputs, outputs):
    interface = read(f"process P {{\n{body}\nscript:\n''\n}}")
    assert [channel.label.replace(" ", "") for channel in interface.inputs] == inputs.split()
    assert [channel.label for channel in interface.outputs] == outputs.split()


def test_a_sum_of_records_has_no_known_shape():
    assert shapes(read("process P {\noutput:\nrecord(a: 1) + r\nscript:\n''\n}").outputs) == [("", None)]


@pytest.mark.parametrize(
    ("body", "takes", "emits"),
    [
        ("take: a\ntake: b\nmain: X(a)\nemit: c = X.out\nemit: BAM", "a b", "c BAM"),
        ("take:\nmain: Channel<Path>\nemit: String\nmain:\nx = 1\nemit:\ntake: Channel<Path> = x", "main emit", "take"),
        ("take: reads\nmain: Foo reads", "reads", ""),
        ("main:\nx = 1\nemit:\na = x ?\n y : z\nb = x\n ? y\n : z", "", "a b"),
    ],
)
def test_declarations_of_a_workflow(body, takes, emits):
    interface = read(f"workflow W {{\n{body}\n}}")
    assert [[channel.label for channel in side] for side in interface[:2]] == [takes.split(), emits.split()]


def one_of(*choices):
    return st.sampled_from(choices)


NAMES = one_of(
    "a", "reads", "meta2", "_x", "a$b", "input", "output", "prompt", "main", "emit", "topic", "script", "path"
)
PLAIN_NAMES = NAMES.filter(lambda name: name != "path")
TYPES = one_of("Path", "Path?", "List<List<Path>>", "Map<String, ?>", "java.nio.file.Path", "int", "Set<Path>?", "BAM?")
ENDS = one_of("\n", "\r\n", "; ", ";\n", " // input: x\n", "\n\n  /* output:\n */\n")
COMMAS = one_of(",", ", ", ",\n  ", ", \\\n  ", " /* , */ ,", ", // }\n", "\n  , ")
LABELLED = one_of(" ", "\n", " // note\n    ")
DIRECTIVES = one_of(
    "", 'tag "${x}"\n', "container 'a'\n", "publishDir 'x', saveAs: { y ? 1 : 2 }\n", "ext(\ninput: 1)\n"
)
VALUES = one_of(
    "x", "x ?\n y : z", "x\n  .map { a, b ->\n emit: a }", "f(\n  emit: 1\n)", "x |\n y", "x\n | y", "x +\n y", "[a: 1]"
)


def section(draw, label, lines):
    return f"{label}:{draw(LABELLED)}" + "".join(line + draw(ENDS) for line in lines) if lines else ""


def legacy(draw, names, options=()):
    def item(name):
        return (
            draw(one_of("val(%s)", "path(%s)", "file( %s )", "path(%s, stageAs: 'a,b')", "path(arity: '1', %s)")) % name
        )

    if len(names) > 1:
        form = draw(one_of("tuple %s", "tuple(%s)", "tuple (\n%s\n)"))
        declaration = form % draw(COMMAS).join(map(item, names))
    else:
        declaration = draw(one_of(item(names[0]), f"val {names[0]}", f"path {names[0]}, stageAs: 'x'"))
    return draw(COMMAS).join([declaration, *options])


def typed(draw, names):
    pairs = [f"{name}: {draw(TYPES)}" for name in names]
    return draw(one_of("tuple(%s)", "record(\n%s,\n)")) % draw(COMMAS).join(pairs) if len(names) > 1 else pairs[0]


def assigned(draw, name):
    return name + draw(one_of("", f" = {draw(VALUES)}", f" =\n {draw(VALUES)}", f": {draw(TYPES)} = {draw(VALUES)}"))


def channels(names):
    return st.lists(st.lists(names, min_size=1, max_size=3), max_size=4)


@given(st.data(), channels(PLAIN_NAMES), channels(PLAIN_NAMES))
def test_a_legacy_process(data, inputs, outputs):
    draw = data.draw
    declared = [legacy(draw, names) + draw(one_of("", "\ncontainer 'x'")) for names in inputs]
    emitted = [legacy(draw, names, [f"emit: o{index}", "optional: true"]) for index, names in enumerate(outputs)]
    first, last, script = (
        section(draw, "input", declared),
        section(draw, "output", emitted),
        'script:\n"""\noutput:\n"""\n',
    )
    body = draw(one_of(first + last + script, first + script + last, first + last + '"""\necho\n"""'))
    interface = read(f"process P{draw(LABELLED)}{{\n{draw(DIRECTIVES)}{body}}}")
    assert shapes(interface.inputs) == [("", names) for names in inputs]
    assert shapes(interface.outputs) == [(f"o{index}", names) for index, names in enumerate(outputs)]


@given(st.data(), channels(NAMES), st.lists(NAMES, max_size=4))
def test_a_typed_process(data, inputs, outputs):
    draw = data.draw
    body = section(draw, "input", [typed(draw, names) for names in inputs])
    body += section(draw, "output", [assigned(draw, name) for name in outputs])
    interface = read(f"process P {{\n{draw(DIRECTIVES)}{body}script:\n''\n}}")
    assert shapes(interface.inputs) == [("", names) for names in inputs]
    assert [channel.name for channel in interface.outputs] == outputs


@given(st.data(), st.lists(NAMES, max_size=4), st.lists(NAMES, max_size=4))
def test_a_workflow(data, takes, emits):
    draw = data.draw
    body = section(draw, "take", [draw(one_of(name, typed(draw, [name]))) for name in takes])
    body += section(draw, "main", [f"y = {draw(VALUES)}", "if (y)\n  P(y)\nelse { Q(y) }"])
    interface = read(f"workflow W {{\n{body}{section(draw, 'emit', [assigned(draw, name) for name in emits])}}}")
    assert [[channel.label for channel in side] for side in interface[:2]] == [takes, emits]
