"""Which findings the user wants to hear of, and which of them fail the run."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from ..core.base.errors import BadFile, Failure, Place
from ..core.base.patterns import pattern
from ..core.base.text import TextFile
from ..core.base.wording import counted, did_you_mean, listed
from ..core.nextflow.lexer import Source
from ..core.project.project import Project
from ..core.project.survey import Survey
from .finding import Finding, finding
from .rules import RULES

_SEE_RULES = "a rule's name stands in square brackets in each finding"
IGNORE_MARK = "nf-module-hooks:"
_COMMENT = pattern(IGNORE_MARK + r"[ \t]*ignore\[([^\]\n]{0,500})\]")
_END_OF_LINE = pattern(r"[ \t]*(?:[\r\n]|\Z)")


class Policy:
    """Collects the findings of a run, project by project."""

    def __init__(self, ignore: Iterable[str] = (), strict: bool = False) -> None:
        self._ignore = {rule.strip() for rules in ignore for rule in rules.split(",")}
        self._strict = strict
        self._surveys: set[Survey] = set()
        self._elsewhere: set[Finding] = set()  # warnings in files that the commit does not touch
        self._forgiven: set[Finding] = set()  # old errors, as the warnings that they became
        self._kept: dict[Finding, bool] = {}  # with whether it fails the run
        for rule in sorted(self._ignore):
            _check_rule(rule, None)

    def wanted(self, project: Project, findings: Iterable[Finding]) -> list[Finding]:
        silenced = cache(_silenced_lines)
        settings = project.settings
        return [
            found
            for found in findings
            if found.rule in ("cannot-run", "fixed")
            or not (
                found.rule in self._ignore
                or settings.ignores(found.rule, found.place.path)
                or settings.matches(found.place.path, settings.exclude)
                # A comment in a vendored file is not the user's word, and could hide the edit that added it.
                or (
                    (found.place.line, found.rule) in silenced(found.place.path)
                    and not project.is_vendored(found.place.path)
                )
            )
        ]

    def add(self, project: Project, findings: Iterable[Finding]) -> None:
        strict = self._strict or project.settings.strict
        self._surveys.add(project.survey)
        for found in self.wanted(project, findings):
            found = found._replace(project=project.root)
            if found.severity == "error" and found.old and not strict:
                found = found._replace(severity="warning", message=f"{found.message} (an old error)")
                self._forgiven.add(found)
            is_warning = found.severity == "warning"
            self._kept[found] = found.severity == "error" or (is_warning and strict) or found.rule == "fixed"
            commit = project.survey.commit if is_warning and not strict and found.old is not False else None
            if commit and commit.paths.isdisjoint(str(end.path) for end in found.ends):
                self._elsewhere.add(found)

    def abort(self, failure: Failure) -> None:
        self._kept[finding("cannot-run", failure.place or Path.cwd(), failure.message, failure.hint)] = True

    @property
    def findings(self) -> list[Finding]:
        return sorted(self._kept, key=lambda found: (found.severity != "note", found.place, found.rule, found.message))

    @property
    def in_commit(self) -> bool:
        return any(survey.in_commit for survey in self._surveys)

    @property
    def for_this_commit(self) -> list[Finding]:
        """All but the warnings that stop nothing and lie in other files."""
        return [found for found in self.findings if found not in self._elsewhere]

    @property
    def rest(self) -> str:
        """The count of those that `for_this_commit` leaves out. Empty if there are none."""
        counts = {"old error": len(self._elsewhere & self._forgiven), "warning": len(self._elsewhere - self._forgiven)}
        words = " and ".join(counted(count, noun) for noun, count in counts.items() if count)
        rules = Counter(found.rule for found in self._elsewhere)
        # What the commit caused is likely among the rare ones.
        rarest_first = sorted(rules, key=lambda rule: (rules[rule], rule))
        return words and f"[{listed(rarest_first, most=4)}] {words} in other files"

    @property
    def exit_code(self) -> int:
        return 2 if any(found.rule == "cannot-run" for found in self._kept) else int(any(self._kept.values()))


def _silenced_lines(path: Path) -> set[tuple[int, str]]:
    try:
        return {(line, rule) for line, rule, _ in _comments(TextFile.read(path))}
    except BadFile:
        return set()


def check_settings(project: Project) -> None:
    for entry in project.settings.ignore:
        _check_rule(entry.rule, entry.place)


def _check_rule(rule: str, place: Place | None) -> None:
    if rule not in RULES:
        raise Failure(f"there is no rule {rule}", did_you_mean(rule, RULES, _SEE_RULES), place)


def _comments(file: TextFile) -> Iterator[tuple[int, str, Place]]:
    """The line that each ignore comment silences, its rule, and the comment's own place."""
    if IGNORE_MARK not in file.text:
        return
    if file.path.name.endswith((".nf", ".config", ".nf.test")):
        spans = Source(file).comments
    else:
        spans = [match.span() for match in re.finditer(r"(?<!\S)#[^\r\n]*", file.text)]
    for span in spans:
        for match in _COMMENT.finditer(file.text, *span):
            place = file.place(match.start())
            before = file.text[match.start() - place.column + 1 : span[0]]
            alone = not before.strip() and _END_OF_LINE.match(file.text, span[1])
            for rule in match[1].split(","):
                yield place.line + bool(alone), rule.strip(), place


def unknown_rules(file: TextFile) -> Iterator[Finding]:
    for _, rule, place in _comments(file):
        if rule not in RULES:
            yield finding("unknown-rule", place, f"there is no rule {rule}", did_you_mean(rule, RULES, _SEE_RULES))
