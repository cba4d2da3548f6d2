"""Output: tables, colour and progress on a terminal; plain text anywhere else."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, redirect_stdout
from pathlib import Path
from typing import TextIO

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..command import write
from ..core.base.errors import Failure
from ..core.base.remedy import Hint
from ..core.base.wording import counted
from ..findings.commands import spell
from ..findings.finding import Finding
from ..findings.report import for_people
from ..findings.terminal import columns, wrapped
from ..findings.text import is_terminal, printable, wants_colour, with_hint

_COLOURS = {
    "red": ("error", "missing", "modified", "corrupted", "revoked"),
    "yellow": ("warning", "outdated", "patch not applied", "unverified"),
    "green": ("note", "up to date", "patched", "verified"),
}


def _colour(word: str) -> str:
    return next((colour for colour, words in _COLOURS.items() if word.startswith(words)), "")


def _console(stream: TextIO) -> Console | None:
    if is_terminal(stream) and wants_colour():
        return Console(file=stream, markup=False, emoji=False, highlight=False)
    return None


class Terminal:
    """Every string is shown as it is: never as markup, and with control characters made visible."""

    def __init__(self) -> None:
        self._out, self._err = _console(sys.stdout), _console(sys.stderr)
        self.project = Path.cwd()  # the one that hints are about

    def say(self, text: Hint = "", style: str = "") -> None:
        if self._out:
            self._out.print(Text(wrapped(text, self.project), style), soft_wrap=True)
        else:
            write(printable(spell(text, self.project)))

    def verbatim(self, text: str, style: str = "") -> None:
        """Code, which must not be wrapped."""
        if self._out:
            self._out.print(Text(printable(text), style), soft_wrap=True)
        else:
            write(printable(text))

    def command(self, hint: Hint) -> None:
        self.say(hint, "cyan")

    def heading(self, text: str, style: str) -> None:
        self.say()
        self.say(text, style)

    def flow(self, lead: str, items: Sequence[str], style: str = "") -> None:
        """A list in as few lines as it takes, with no item split. Nothing if it is empty."""
        line, indent, width = lead, " " * (len(lead) - len(lead.lstrip()) + 2 * bool(lead.strip())), columns()
        for at, item in enumerate(items, 1):
            if len(line) + len(item) >= width and line != lead:
                self.verbatim(line.rstrip(), style)
                line = indent
            line += item if at == len(items) else f"{item}, "
        if items:
            self.verbatim(line, style)

    @contextmanager
    def leaving_room_for_json(self) -> Iterator[None]:
        """Meanwhile, what is said goes to standard error."""
        out, self._out = self._out, self._err
        try:
            with redirect_stdout(sys.stderr):
                yield
        finally:
            self._out = out

    def agrees(self, question: str) -> bool:
        """Only a person at a terminal is asked. A script goes on."""
        if not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()):
            return True
        try:
            return input(f"{question} [y/N] ").strip().lower() in ("y", "yes")
        except EOFError:
            return False

    def json(self, data: object) -> None:
        write(json.dumps(data, indent=2))

    def warn(self, *messages: Hint) -> None:
        for message in messages:
            self._aside("warning", message)

    def error(self, failure: Failure) -> None:
        self._aside("error", f"{failure.place}: {failure.message}" if failure.place else failure.message, failure.hint)

    def _aside(self, label: str, message: Hint, hint: Hint = "") -> None:
        if self._err:
            text = Text(wrapped(message, self.project, f"{label}: ", "  "))
            text.stylize(f"bold {_colour(label)}", 0, len(label) + 1)
            text.append(f"\n{wrapped(hint, self.project, '  hint: ', ' ' * 8)}" if hint else "")
            self._err.print(text, soft_wrap=True)
        else:
            print(
                f"{label}: {with_hint(spell(message, self.project), spell(hint, self.project))}",
                file=sys.stderr,
                flush=True,
            )

    def findings(self, findings: Iterable[Finding]) -> None:
        if shown := [finding._replace(project=finding.project or self.project) for finding in findings]:
            write(for_people(shown) + "\n" * bool(self._out))

    def breaks(self, broken: Sequence[Finding], done: str, dry_run: bool) -> None:
        """The last word after an update: what was `done`, and the lines that it breaks."""
        self.say()
        self.findings(broken)
        self.verdict(broken, done, dry_run)

    def verdict(self, broken: Sequence[Finding], done: str, dry_run: bool) -> None:
        places = {found.place[:2] for found in broken if found.rule != "not-checked"}
        lines = counted(len(places), "line")
        verdict = (
            f"that {'would break' if dry_run else 'breaks'} {lines} of this pipeline"
            if places
            else "no broken call was found"
        )
        if broken and not places:
            verdict += " in the scripts that could be read"
        self.say(f"{done}; {verdict}.", "bold red" if places else "bold")

    def diff(self, diff: bytes) -> None:
        for line in diff.decode(errors="replace").splitlines():
            self.verbatim(line, {"+": "green", "-": "red", "@": "cyan", "d": "bold"}.get(line[:1], ""))

    def saved(self, backup: Path | None) -> None:
        if backup:
            self.say(f"  what was overwritten was copied to {backup}", "dim")

    def table(self, headers: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        """The last column is the one that gives way on a narrow terminal."""
        cells = [[printable(cell).replace("\n", " ") for cell in row] for row in rows]
        widths = [max(len(row[column]) for row in [headers, *cells]) for column in range(len(headers))]
        if not self._out:
            for row in [headers, *cells]:
                write("  ".join(map(str.ljust, row, widths)).rstrip())
            return
        styles = [
            [_colour(cell) if header == "Status" else "" for header, cell in zip(headers, row, strict=True)]
            for row in cells
        ]
        longest_word = max(len(word) for row in [headers, *cells] for word in row[-1].split(" "))
        if sum(widths[:-1]) + 2 * (len(headers) - 1) + max(min(widths[-1], 20), longest_word) > self._out.width:
            for row, row_styles in zip(cells, styles, strict=True):  # too narrow for columns that split no name
                self.say(row[0], "bold")
                details = (
                    f"{header}: {cell}"
                    for header, cell in zip(headers[1:], row[1:], strict=True)
                    if cell not in ("", "-")
                )
                self.say(f"  {'; '.join(details)}", row_styles[-1])
            return
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for header, width in zip(headers, [*widths[:-1], None], strict=True):
            table.add_column(header, overflow="fold", width=width)
        for row, row_styles in zip(cells, styles, strict=True):
            table.add_row(*map(Text, row, row_styles))
        self._out.print(table)

    def working(self, text: str) -> AbstractContextManager[object]:
        return self._err.status(Text(printable(text))) if self._err else nullcontext()
