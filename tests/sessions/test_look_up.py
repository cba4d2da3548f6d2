"""modules-list, modules-search and modules-info."""

import json

import pytest

from support import modules

HOSTILE = "[bold]x[/bold] :smile: \x1b]0;owned\x07\x9b2J"


def listed(pipeline, *args):
    return {it["name"]: it for it in json.loads(pipeline.session("list", "-json", *args).passed().out)["modules"]}


def test_every_status(pipeline, registry):
    names = [f"acme/{it}" for it in ("current", "old", "edited", "revoked", "broken")]
    for name in [*names, "acme/absent", "acme/trim"]:
        registry.add(name)
    registry.add("acme/clean", files=modules.workflow("acme/clean", "1.0.0", "acme/trim@1.0.0"))
    pipeline.session("install", *names, "acme/clean").passed()
    pipeline.pin(absent="1.0+")
    pipeline.write({"modules/acme/edited/x": ""})
    registry.add("acme/old", "1.1.0")
    registry.add("acme/revoked", "1.1.0")
    registry.releases["acme/revoked"]["1.0.0"]["status"] = "REVOKED"
    registry.fail("broken", (500, {}, b""))
    output = pipeline.session("list").passed("latest is unknown")
    assert output.out.splitlines() == [
        "Module        Pinned  Installed  Latest   Status",
        "acme/absent   1.0+    -          1.0.0    missing",
        "acme/broken   -       1.0.0      unknown  installed",
        "acme/clean    -       1.0.0      1.0.0    up to date",
        "`- acme/trim  1.0.0   1.0.0      1.0.0    up to date",
        "acme/current  -       1.0.0      1.0.0    up to date",
        "acme/edited   -       1.0.0      1.0.0    modified",
        "acme/old      -       1.0.0      1.1.0    outdated",
        "acme/revoked  -       1.0.0      1.1.0    revoked, outdated",
    ]
    assert list(listed(pipeline, "-outdated")) == ["acme/old", "acme/revoked"]
    found = listed(pipeline)
    assert (found["acme/edited"]["integrity"], found["acme/clean"]["dependencies"][0]["name"]) == (
        "MODIFIED",
        "acme/trim",
    )


def test_list_without_a_network(installed, registry):
    registry.stop()
    installed.session("list").passed("acme/trim", "latest is unknown", "refused")
    assert listed(installed)["acme/trim"]["latest"] is None


def test_search(pipeline, registry):
    for number in range(12):
        registry.add(f"acme/trim{number}")
    registry.fail("trim1$", (500, {}, b""))
    output = pipeline.session("search", "trim").passed("acme/trim0  1.0.0    1,234      About acme/trim0", "unknown")
    assert len(output.out.splitlines()) == 11
    results = json.loads(pipeline.session("search", "trim", "-limit", "2", "-o", "json").out)["results"]
    assert [(it["latest"], it["downloads"]) for it in results] == [("1.0.0", 1234), (None, None)]
    pipeline.session("search", "nothing").passed("No module matches")


def test_info_from_the_installed_copy_or_the_registry(installed, registry):
    more = "tools:\n  - cutter: {description: Cuts, homepage: 'https://a.invalid'}\n"
    more += "params:\n  - {name: fast, type: boolean}\n"
    registry.add(version="2.0.0", files=modules.process(version="2.0.0", meta=more))
    run = "nox -s modules-run -- acme/trim --meta.id <id> --reads <file> --quality <integer>"
    installed.session("info", "acme/trim").passed(
        "acme/trim 1.0.0", "MIT", "The trimmed reads", "include { TRIM }", run
    )
    assert registry.requests == []
    installed.session("info", "acme/trim", "-version", "2.0.0").passed("Cuts https://a.invalid", "fast")
    facts = json.loads(installed.session("info", "acme/trim@2.0.0", "--json").out)
    assert (facts["source"], [it["name"] for it in facts["inputs"][0]["items"]]) == (registry.url, ["meta", "reads"])
    assert installed.version() == "1.0.0"


@pytest.mark.parametrize(("env", "coloured"), [({}, True), ({"NO_COLOR": "1"}, False)])
def test_text_from_a_registry_is_shown_as_text(pipeline, registry, env, coloured):
    registry.fail("query=", (200, {}, {"results": [{"name": "acme/trim", "description": HOSTILE}]}))
    output = pipeline.at_terminal("nox", "--nocolor", "-s", "modules-search", "--", "trim", **env)
    assert "[bold]x[/bold] :smile:" in output
    assert ("\x1b]" in output, "\x9b" in output, "\x1b[" in output) == (False, False, coloured)
