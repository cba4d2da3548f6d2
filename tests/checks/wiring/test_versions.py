"""`lint-includes --fix` takes out the uses of a `versions` output that now goes to the topic."""

import pytest

from support.pipeline import CLEAN

LIB = """\
process NEW { output: tuple val('x'), eval('x -v'), topic: versions, emit: versions_x }
process OLD { output: path 'versions.yml', emit: versions }
workflow SUB { main: NEW()
emit: done = 1 }
"""
READ = "channel.topic('versions').view()"


@pytest.fixture
def write(pipeline):
    def script(code, read=READ):
        calls = "NEW(); OTHER(); OLD(); SUB(); versions = channel.empty()"
        return f"include {{ NEW; NEW as OTHER; OLD; SUB }} from './lib'\nworkflow {{\n  {calls}\n{code}  {read}\n}}\n"

    def run(code, read=READ):
        pipeline.write({"lib.nf": LIB, "main.nf": script(code, read)})
        return script

    return run


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("  versions = versions.mix(NEW.out.versions)\n", ""),
        ("  versions = versions.mix( SUB.out.versions.first().ifEmpty(null) )\n", ""),
        ("  versions = versions\n    .mix(NEW.out.versions)\n    .mix(OTHER.out.versions, SUB.out.versions)\n", ""),
        ("  if (params.x) {\n    versions = versions.mix(NEW.out.versions)\n  }\n", "  if (params.x) {\n  }\n"),
        (
            "  if (params.x)\n    versions = versions.mix(NEW.out.versions)\n",
            "  if (params.x)\n    versions = versions\n",
        ),
        (
            "  versions = versions.mix(NEW.out.versions, OLD.out.versions)\n",
            "  versions = versions.mix(OLD.out.versions)\n",
        ),
        (
            "  versions = versions.mix(\n    OLD.out.versions,\n    NEW.out.versions,\n    SUB.out.versions\n  )\n",
            "  versions = versions.mix(\n    OLD.out.versions\n  )\n",
        ),
        (
            "  versions = versions.mix(NEW.out.versions).mix(OLD.out.versions)\n",
            "  versions = versions.mix(OLD.out.versions)\n",
        ),
        ("  all_versions = versions?.mix(NEW.out.versions)?.mix(x)\n", "  all_versions = versions?.mix(x)\n"),
        ("  emit:\n  versions = versions.mix(NEW.out.versions)\n", "  emit:\n  versions = versions\n"),
        ("  all_versions = versions.mix(NEW.out.versions)\n", "  all_versions = versions\n"),
        ("  versions = NEW.out.versions // all\n", "  versions = channel.empty() // all\n"),
    ],
)
def test_what_is_certain_is_mended(pipeline, write, before, after):
    script = write(before)
    assert all("lint-includes --fix main.nf" in found["hint"] for found in pipeline.lint().findings)
    assert set(pipeline.lint("--fix").rules) == {"fixed"}
    assert (pipeline.read("main.nf"), pipeline.lint()) == (script(after), CLEAN)


@pytest.mark.parametrize(
    "code",
    [
        "  tool_version = NEW.out.versions.first()\n",
        "  report = channel.empty().mix(NEW.out.versions)\n",
        "  versions = versions.mix(NEW.out.versions.map { it.text })\n",
        "  versions = versions.mix(NEW.out.versions) // only NEW has one\n",
        "  versions = versions.mix((NEW.out.versions), OLD.out.versions)\n",
    ],
)
def test_the_rest_is_left_to_a_person(pipeline, write, code):
    script = write(code)
    assert "--fix" not in pipeline.lint("--fix").only("unknown-output", "now goes to the topic", code=1)["hint"]
    assert pipeline.read("main.nf") == script(code)


@pytest.mark.parametrize("read", ["", f"// {READ}", "channel.topic('other')"])
def test_nothing_is_removed_while_nothing_reads_the_topic(pipeline, write, read):
    code = "  versions = versions.mix(NEW.out.versions)\n"
    script = write(code, read)
    pipeline.lint("--fix").only("unknown-output", "add channel.topic('versions')", code=1)
    assert pipeline.read("main.nf") == script(code, read)


def test_a_call_is_never_removed(pipeline):
    script = f"include {{ NEW }} from './lib'\nworkflow {{\nversions = versions.mix(NEW().versions)\n{READ}\n}}"
    pipeline.write({"lib.nf": LIB, "main.nf": script})
    pipeline.lint("--fix").only("unknown-output")
    assert pipeline.read("main.nf") == script


def test_an_output_that_was_renamed_is_suggested_and_not_guessed(pipeline, write):
    script = write("  OLD.out.version.view()\n")
    pipeline.lint("--fix").only("unknown-output", "did you mean versions?")
    assert pipeline.read("main.nf") == script("  OLD.out.version.view()\n")
