"""The `.diff` in which the nf-core tool records edits.

It is `difflib`'s output between lines of prose. Real ones have wrong counts and lines whose trailing spaces were
stripped, so each hunk is found by its lines.
"""

import os
import re
from typing import NamedTuple

from ..base.patterns import pattern

_PROSE = pattern(rb"'(.*)' was (created|removed)")


class Hunk(NamedTuple):
    line: int  # roughly where it begins
    rows: list[tuple[bytes, bytes]]  # each a mark (space, + or -) and a line


class Diff(NamedTuple):
    """By path from the module's folder."""

    hunks: dict[str, list[Hunk]]
    created: set[str]  # usually recorded without their content
    removed: set[str]


def has_bare_returns(data: bytes) -> bool:
    """Whether the lines end in CR alone."""
    return b"\r" in data.partition(b"\n")[0].rstrip(b"\r")


def parse_diff(data: bytes, name: str) -> Diff:
    """`name` is the module's, which each path in the file passes through."""

    def relative(path: bytes) -> str:
        text = os.fsdecode(path).partition("\t")[0].strip()
        scoped = re.search(rf"(?:modules|subworkflows)/.+?/{re.escape(name)}/(.*)", text)
        return scoped[1] if scoped else text.rpartition(f"{name}/")[2]

    diff = Diff({}, set(), set())
    end = b"\r" if has_bare_returns(data) else b"\n"
    lines = [*data.removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", end).split(end), b"", b""]
    hunks: list[Hunk] = []
    rows: list[tuple[bytes, bytes]] = []
    at = 0
    while at < len(lines) - 2:
        line = lines[at]
        at += 1
        if line.startswith(b"--- ") and lines[at].startswith(b"+++ ") and lines[at + 1].startswith(b"@@"):
            old, new, at, rows = line[4:], lines[at][4:], at + 1, []
            hunks = diff.hunks.setdefault(relative(old if new.startswith(b"/dev/null") else new), [])
            if old.startswith(b"/dev/null"):
                diff.created.add(relative(new))
            if new.startswith(b"/dev/null"):
                diff.removed.add(relative(old))
        elif header := re.match(rb"@@ -(\d{1,9})", line):
            rows = []
            hunks.append(Hunk(int(header[1]), rows))
        elif line[:1] in (b"", b" ", b"+", b"-"):
            rows.append((line[:1] or b" ", line[1:]))
        elif not line.startswith(b"\\"):
            rows = []
            if prose := _PROSE.fullmatch(line.rstrip()):
                (diff.created if prose[2] == b"created" else diff.removed).add(relative(prose[1]))
    for hunk in (hunk for hunks in diff.hunks.values() for hunk in hunks):
        while hunk.rows and hunk.rows[-1] == (b" ", b""):  # the gap before the next file
            hunk.rows.pop()
    return diff


def originals(edited: bytes, hunks: list[Hunk]) -> list[bytes]:
    """What the file may have been before the edits; none if they are not in it.

    There are several, since the format has no mark for a missing last line end: the next row just runs on.
    """
    readings = [hunks]
    rows = hunks[-1].rows if hunks else []
    last = max((at for at, (mark, _) in enumerate(rows) if mark != b"+"), default=None)
    if last is not None and rows[last][0] == b"-":
        line = rows[last][1]
        for cut in [match.start() for match in re.finditer(rb"\+", line)][:20]:
            parted = [*rows[:last], (b"-", line[:cut]), (b"+", line[cut + 1 :]), *rows[last + 1 :]]
            readings.append([*hunks[:-1], hunks[-1]._replace(rows=parted)])
    found = [text for reading in readings if (text := _replace(edited, reading, present=b"+")) is not None]
    return [form for text in found for form in (text, text.removesuffix(b"\n"), text + b"\n")]


def patched(original: bytes, hunks: list[Hunk]) -> bytes | None:
    return _replace(original, hunks, present=b"-")


def _replace(data: bytes, hunks: list[Hunk], present: bytes) -> bytes | None:
    """Swap the rows marked `present` for those with the other mark."""
    lines = data.split(b"\n")
    bare = [line.rstrip() for line in lines]
    result: list[bytes] = []
    done = 0
    for hunk in hunks:
        sought = [line.rstrip() for mark, line in hunk.rows if mark in (b" ", present)]
        starts = range(done, len(lines) - len(sought) + 1)
        fitting = [at for at in starts if bare[at : at + 1] == sought[:1] and bare[at : at + len(sought)] == sought]
        expected = hunk.line - 1 + (done - len(result) if present == b"+" else 0)
        start = min(fitting if sought else starts, key=lambda at: abs(at - expected), default=None)
        if start is None:
            return None
        result += lines[done:start]
        done = start
        for mark, line in hunk.rows:
            if mark != present:
                result.append(lines[done] if mark == b" " else line)
            done += mark in (b" ", present)
    return b"\n".join(result + lines[done:])
