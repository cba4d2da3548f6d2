"""Short names, near matches, and an install with no name."""

import pytest

from support.modules import M
from support.pipeline import CLEAN


@pytest.mark.parametrize(
    "arguments",
    [["info"], ["update"], ["install"], ["patch"], ["remove", "-force"], ["run"], ["mirror", "../mirror"]],
    ids=" ".join,
)
def test_a_short_name_is_as_good_as_the_whole(installed, nextflow, arguments):
    name, *rest = arguments
    if name == "patch":
        installed.edit(f"{M}/main.nf", "one", "mine")
    values = ["--reads", "main.nf", "--quality", "1", "--meta.id", "a"] if name == "run" else []
    installed.session(name, *rest, "trim", *values).passed("" if name in ("run", "mirror") else "acme/trim")
    assert name != "run" or "acme/trim" in " ".join(nextflow()[0])


def test_a_short_name_that_is_ambiguous_or_mistyped(installed, registry):
    installed.session("update", "trimm").failed("did you mean trim?")
    registry.add("other/trim")
    installed.session("install", "other/trim").passed()
    installed.session("remove", "trim").failed("acme/trim", "other/trim", "write the whole name")


@pytest.mark.parametrize("commit", ["6d46786", "6d46786420b4d7bc88eba026eb389c0c5535d120", "1234567"])
def test_a_bare_commit(pipeline, registry, commit):
    registry.add(version=f"0.0.0-{commit[:7]}")
    pipeline.session("install", f"acme/trim@{commit}").failed(f"did you mean 0.0.0-{commit[:7]}?")


def test_a_mistyped_flag(installed):
    installed.session("update", "-dryrun").failed("did you mean -dry-run?")
    installed.session("modules", "--remot").failed("did you mean --remote?")
    installed.run("lint-includes", "--stirct").failed("did you mean --strict?")


def test_install_with_no_name(pipeline, registry):
    for name, version in (("trim", "1.0.0"), ("sort", "1.0.0"), ("sort", "2.0.0")):
        registry.add(f"acme/{name}", version)
    pipeline.include("acme/trim")
    pipeline.pin(sort="1.0.0")
    pipeline.session("install").passed("acme/trim", "acme/sort")
    assert (pipeline.version("modules/acme/sort"), pipeline.verify()) == ("1.0.0", CLEAN)
    pipeline.session("install").passed("All that the includes and pins ask for is installed")
    pipeline.session("install", "-force").failed("for the modules that you name")
