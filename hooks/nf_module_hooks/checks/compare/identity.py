"""When a finding of one state is the same as one of another, though lines have moved and files were renamed."""

import os
import re
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from ...core.base.patterns import pattern
from ...core.base.wording import show
from ...core.project.variant import Variant
from ...findings.finding import Finding

_LINE_NUMBERS = pattern(r"\blines? \d+(?:(?:, | and )\d+)*|(?<=\w):\d+\b")
_SOURCE = pattern(r"'(\.\.?/[^']*)'")
_PATH = pattern(r"[^\s,']*(?:/|\.(?:nf|config|ya?ml)\b)[^\s,']*")


class Seen(NamedTuple):
    variant: Variant
    findings: Sequence[Finding]


def new_findings(later: Seen, earlier: Seen) -> list[Finding]:
    """Each earlier finding accounts for one later one, so a second that is just like it is new."""
    now, then = _Side(later.variant), _Side(earlier.variant)
    new, left = list(dict.fromkeys(later.findings)), list(dict.fromkeys(earlier.findings))
    for identity in (_Side.by_words, _Side.by_line):
        groups: dict[Hashable, tuple[list[Finding], list[Finding]]] = {}
        for found in new:
            groups.setdefault(identity(now, found), ([], []))[0].append(found)
        for found in left:
            groups.setdefault(identity(then, found), ([], []))[1].append(found)
        pairs = dict(pair for group in groups.values() for pair in _pairs(*group, now, then))
        taken = set(pairs.values())
        new, left = [found for found in new if found not in pairs], [found for found in left if found not in taken]
        if not new or not (later.variant.renames or earlier.variant.renames):
            break
    return new


class _Side:
    """The findings of one state, in the names that the work tree has for its files."""

    def __init__(self, variant: Variant) -> None:
        self._names = {own: path for path, own in variant.renames.items()}
        self._renamed = _replacer({show(own): show(path) for own, path in self._names.items()})
        self.lines = cache(lambda path: [line.strip() for line in variant.read(path).splitlines()])

    def by_words(self, found: Finding) -> Hashable:
        path = found.place.path
        message = _SOURCE.sub(lambda source: show(os.path.join(path.parent, source[1])), found.message)
        return self._names.get(path, path), found.rule, found.severity, _LINE_NUMBERS.sub("", self._renamed(message))

    def by_line(self, found: Finding) -> Hashable:
        """A line that moves to another folder is the same line, though its paths lead elsewhere."""
        path, message = found.place.path, _LINE_NUMBERS.sub("", _PATH.sub("", found.message))
        return self._names.get(path, path), found.rule, found.severity, self.text(found), message

    def text(self, found: Finding) -> bytes:
        return b"".join(self.lines(found.place.path)[found.place.line - 1 : found.place.line])


def _replacer(names: Mapping[str, str]) -> Callable[[str], str]:
    if not names:
        return str
    choices = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    whole = re.compile(rf"(?<![\w./-])(?:{choices})(?![\w/-])")
    return lambda text: whole.sub(lambda match: names[match[0]], text)


def _pairs(later: list[Finding], earlier: list[Finding], now: _Side, then: _Side) -> Iterator[tuple[Finding, Finding]]:
    """Of findings that are alike. Where there are more than before, the diff of their file tells which were there."""
    if len(later) <= len(earlier) or not earlier:
        yield from zip(later, earlier, strict=False)
        return
    moved = _moved_lines(then.lines(earlier[0].place.path), now.lines(later[0].place.path))

    def distance(one: Finding, other: Finding) -> tuple[bool, int, int]:
        line = moved.get(other.place.line, other.place.line)
        return now.text(one) != then.text(other), abs(one.place.line - line), abs(one.place.column - other.place.column)

    free = list(later)
    # Those whose line is still there choose first.
    for other in sorted(earlier, key=lambda other: min(distance(one, other) for one in later)):
        nearest = min(free, key=lambda one: distance(one, other))
        free.remove(nearest)
        yield nearest, other


def _moved_lines(before: list[bytes], after: list[bytes]) -> dict[int, int]:
    """Where each line went, or what took its place."""
    import difflib

    return {
        start + step + 1: new_start + min(step, new_end - new_start) + 1
        for _, start, end, new_start, new_end in difflib.SequenceMatcher(None, before, after).get_opcodes()
        for step in range(end - start)
    }
