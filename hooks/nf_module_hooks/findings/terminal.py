"""Findings for a person at a terminal: the line at fault, in colour, wrapped between words."""

from __future__ import annotations

import shutil
import textwrap
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..core.base.errors import Place
from ..core.base.remedy import Hint
from ..core.base.wording import listed, show
from ..core.project.commit import under_pre_commit
from .commands import spell
from .excerpt import Excerpt, Excerpts
from .finding import Finding
from .text import printable, wants_colour

_SHOWN = 3  # of one rule in one file
_STYLES = {"error": "1;31", "warning": "1;33", "note": "1;32", "margin": "34", "bold": "1", "dim": "2", "hint": "36"}
# While a text is wrapped, these stand for the spaces between a command's words, and for those inside one.
_GAP, _SPACE = "\ue000", "\ue001"


def columns() -> int:
    """pre-commit gives its hooks a terminal of no size, and prek indents what they print."""
    return max(shutil.get_terminal_size().columns or 80, 40) - 2 * under_pre_commit()


def wrapped(hint: Hint, project: Path | None = None, first: str = "", rest: str = "") -> str:
    """A command stays on one line if it can, and else goes on after a backslash, so that it can be pasted."""
    text = spell(hint, project, lambda words: _GAP.join(word.replace(" ", _SPACE) for word in words))
    width = columns()
    lines: list[str] = []
    for paragraph in printable(text).split("\n"):
        indent = paragraph[: len(paragraph) - len(paragraph.lstrip(" "))]
        for line in _fill(paragraph, width, rest if lines else first, rest + indent):
            if len(line) > width and _GAP in line:
                margin = line[: len(line) - len(line.lstrip(" "))]
                parts = _fill(line.replace(_GAP, " "), width - 2, "", (margin or rest) + "  ")
                line = " \\\n".join(part if len(part) <= width - 2 else part.lstrip(" ") for part in parts)
            lines.append(line)
    return "\n".join(lines).replace(_GAP, " ").replace(_SPACE, " ")


def _fill(text: str, width: int, first: str, rest: str) -> list[str]:
    options: dict[str, Any] = {"break_long_words": False, "break_on_hyphens": False}
    return textwrap.wrap(text, width, initial_indent=first, subsequent_indent=rest, **options) or [""]


def for_terminal(findings: Sequence[Finding]) -> str:
    groups: dict[tuple[Path, str], list[Finding]] = {}
    for finding in findings:
        groups.setdefault((finding.place.path, finding.rule), []).append(finding)
    excerpts, seen, blocks = Excerpts(), Counter[tuple[Path, str]](), []
    for finding in findings:
        key = finding.place.path, finding.rule
        group = groups[key]
        seen[key] += 1
        if seen[key] <= _SHOWN or len(group) == _SHOWN + 1 or finding.severity == "note":
            blocks.append(_block(finding, excerpts))
        elif seen[key] == _SHOWN + 1:
            lines = listed(dict.fromkeys(str(other.place.line) for other in group[_SHOWN:]), most=20)
            folded = f"... and {len(group) - _SHOWN} more [{finding.rule}] in {show(key[0])}, at lines {lines}"
            blocks.append(_painted("dim", wrapped(folded, rest="    ")))
    return "\n\n".join(blocks)


def _block(finding: Finding, excerpts: Excerpts) -> str:
    label = f"{finding.severity} [{finding.rule}]"
    message = wrapped(finding.message, first=f"{label} ", rest="  ").removeprefix(label)
    rows = [_painted(finding.severity, label) + _painted("bold", message), _where(finding.place, "-->")]
    # At the very start, a finding is about the whole file.
    if finding.place[1:] != (1, 1) and finding.severity != "note":
        rows += _marked(finding.place, excerpts, finding.severity, "^")
    for other in finding.related:
        rows += [_where(other.place, ":::"), *_marked(other.place, excerpts, "margin", "-")]
        rows.append(_painted("margin", "     = ") + wrapped(other.message, first=" " * 7, rest=" " * 7)[7:])
    if finding.hint:
        hint = wrapped(finding.hint, finding.project, "  hint: ", " " * 8)
        rows.append(_painted("hint", hint[:7]) + hint[7:])
    return "\n".join(rows)


def _where(place: Place, arrow: str) -> str:
    where = printable(f"{show(place.path)}:{place.line}:{place.column}").replace("\n", "\\n")
    return f"  {_painted('margin', arrow)} {where}" if len(where) + 6 <= columns() else where


def _marked(place: Place, excerpts: Excerpts, style: str, mark: str) -> list[str]:
    """The line, and below it the mark."""
    excerpt = excerpts.at(place)
    if excerpt is None:
        return []
    margin = f"{place.line:>4} | "
    text, start, length = _window(excerpt, place.column, columns() - len(margin))
    below = _painted("margin", "| ".rjust(len(margin))) + " " * start + _painted(style, mark * length)
    return [_painted("margin", margin) + text, below]


def _window(excerpt: Excerpt, column: int, room: int) -> tuple[str, int, int]:
    """As much of the line as fits, cut between words, with where the mark starts and its length."""
    before, after = (
        printable(part.replace("\t", "    "))
        for part in (excerpt.line[: column - 1], excerpt.line[column - 1 :].rstrip())
    )
    marked = min(excerpt.width, room // 2)
    if len(before + after) > room and len(before) + marked > room - 4:
        kept = before[len(before) - (room - 8 - marked) :]
        before = "... " + kept.partition(" ")[2].lstrip()
    if len(before + after) > room:
        cut = after[: room - len(before) - 3]
        after = (cut.rpartition(" ")[0] if " " in cut.lstrip() else cut[:-1]) + " ..."
    indent = len(after) - len(after.lstrip(" "))
    return before + after, len(before) + indent, max(min(excerpt.width - indent, len(after) - indent), 1)


def _painted(style: str, text: str) -> str:
    return f"\x1b[{_STYLES[style]}m{text}\x1b[0m" if wants_colour() else text
