"""What a person sees: at a commit, and at a terminal."""

import re

import pytest

from support import modules
from support.pipeline import HOOKS

UNUSED = "include {{ {} }} from 'plugin/a'\n"
LONG = "acme/a-name-with-many-hyphens/that-goes-on/and-on-and-on"


def plain(text):
    return re.sub(r"\x1b\[[\d;]*m", "", text)


@pytest.fixture
def at_commit(monkeypatch):
    monkeypatch.setenv("PRE_COMMIT", "1")


def test_a_commit_shows_its_own_warnings_and_counts_the_rest(pipeline, at_commit):
    pipeline.write({"old.nf": UNUSED.format("a") + UNUSED.format("b")})
    pipeline.commit()
    pipeline.write({"new.nf": UNUSED.format("c")})
    pipeline.git("add", "new.nf")
    text = pipeline.printed("lint-includes").passed("new.nf:1:11: warning").out
    assert "old.nf" not in text
    assert text.endswith("2 warnings in other files; to see all: lint-includes\n")
    assert len(pipeline.lint().findings) == 3
    pipeline.printed("lint-includes", "--strict").failed("old.nf:1:11", "old.nf:2:11")
    pipeline.commit()
    pipeline.printed("lint-includes").passed("old.nf:1:11", "new.nf:1:11")


def test_a_commit_shows_every_error(pipeline, at_commit):
    pipeline.include("./gone")
    pipeline.commit()
    pipeline.write({"notes.txt": ""})
    pipeline.git("add", "notes.txt")
    pipeline.printed("lint-includes").failed("missing-file")


@pytest.mark.parametrize("hook", HOOKS)
def test_a_clean_hook_prints_nothing_at_a_commit(installed, at_commit, hook):
    assert installed.printed(hook).out == f"{hook}: no findings\n"
    installed.write({"notes.txt": ""})
    installed.git("add", "notes.txt")
    assert installed.printed(hook) == (0, "", "")


def test_a_finding_has_its_line_with_a_mark(installed):
    installed.edit("main.nf", "    TRIM(ch, 20)", "\tTRIM([])")
    shown = installed.at_terminal("lint-includes")
    assert "\x1b[1;31m^^^^\x1b[0m" in shown
    assert "  --> main.nf:3:2\n   3 |     TRIM([])\n     |     ^^^^\n" in plain(shown)
    assert installed.at_terminal("lint-includes", NO_COLOR="1") == plain(shown)
    piped = installed.run("lint-includes").failed().out
    assert piped.startswith("main.nf:3:2: error [argument-count]")
    assert installed.at_terminal("lint-includes", TERM="dumb") == piped


def test_a_rule_that_repeats_in_a_file_folds(pipeline):
    pipeline.write({"a.nf": "".join(map(UNUSED.format, "abcdef")), "b.nf": UNUSED.format("a")})
    shown = plain(pipeline.at_terminal("lint-includes"))
    assert (shown.count("--> a.nf"), shown.count("--> b.nf")) == (3, 1)
    assert "... and 3 more [unused-include] in a.nf, at lines 4, 5" in shown
    assert pipeline.run("lint-includes").out.count("[unused-include]") == 7


def test_a_long_line_is_cut_around_the_fault(installed):
    installed.edit("main.nf", "TRIM(ch, 20)", f"{'first = second; ' * 8}TRIM([]){'; third = fourth' * 8}")
    rows = plain(installed.at_terminal("lint-includes")).splitlines()
    line, mark = (row for row in rows if " | " in row)
    assert line[mark.index("^") :].startswith("TRIM")
    assert max(map(len, rows)) <= 80


def test_a_long_line_that_is_marked_whole_is_cut_between_words(installed):
    installed.edit(f"{modules.M}/main.nf", "echo one", "echo " + "several " * 20)
    line = next(row for row in plain(installed.at_terminal("verify-checksums")).splitlines() if " | " in row)
    assert re.fullmatch(r" +12 \| +echo (several )+\.\.\.", line)


def test_there_is_room_for_the_indent_of_prek(installed):
    installed.edit("main.nf", "TRIM(ch, 20)", f"TRIM([]) // {'a ' * 60}")
    assert max(map(len, plain(installed.at_terminal("lint-includes", PRE_COMMIT="1")).splitlines())) <= 78


def test_a_file_cannot_steer_the_terminal(installed):
    installed.edit("main.nf", "TRIM(ch, 20)", "TRIM([]) // \x1b[2J")
    assert "\\x1b[2J" in installed.at_terminal("lint-includes")


@pytest.mark.parametrize(
    "command", ["verify-checksums", "nox -s modules", "nox -s modules-list", "nox -s modules-search -- hyphens"]
)
def test_no_name_is_split_at_80_columns(pipeline, registry, command):
    registry.add(LONG, files=modules.process(LONG) | {"main.nf": modules.process()["main.nf"]})
    pipeline.session("install", LONG).passed()
    pipeline.commit()
    pipeline.edit(f"modules/{LONG}/main.nf", "one", "mine")
    rows = [row for row in plain(pipeline.at_terminal(*command.split())).splitlines() if not row.startswith("nox >")]
    assert all(LONG in row for row in rows if "acme/" in row)
    assert LONG in "".join(rows)
    assert max(map(len, rows)) <= 80
