"""The edits that add, remove or respell an include. None is offered where what stands around it is in doubt."""

from __future__ import annotations

from ...core.base.patterns import pattern
from ...core.nextflow.include import Binding, Include, Slip
from ...core.nextflow.script import Script
from ...findings.finding import Edit
from ...findings.policy import IGNORE_MARK

_SEPARATOR = pattern(r"[ \t]*;[ \t]*")
_GOES_ON = pattern(r"\s*(?:[.|&?:*{]|else\b)")  # a line that starts so continues the one before
_LEADS_ON = tuple(".,|&?:=+-*<>!([")  # and so does the line after one that ends so
_FLAGS = pattern(r'(?:[\s;]*nextflow\.[\w.]+\s*=\s*[\w"]+)+')
_LINE_END = pattern(r"\r\n?|\n")


def insertion(script: Script, line: str, used_at: int) -> Edit | None:
    """A whole line below the last include before the use, or else below any feature flags and `#!`."""
    file = script.file
    if set(line) & set('"\\$') or line.count("'") != 2:
        return None
    line += line_end.group() if (line_end := _LINE_END.search(file.text)) else "\n"
    for include in reversed(script.includes):
        if _is_plain(include) and include.end < used_at and (at := _line_after(script, include.end)):
            before = file.text[file.line_start(include.start) : include.start]
            return Edit(at, at, before + line if before.isspace() else line)
    if flags := _FLAGS.match(script.source.code):
        at = _line_after(script, flags.end())
        return Edit(at, at, line) if at else None
    at = file.next_line(0) if file.text.startswith("#!") else 0
    return Edit(at, at, line)


def _line_after(script: Script, end: int) -> int | None:
    """The start of the next line, if the statement that ends at `end` is the last thing to reach it."""
    code, at = script.source.code, script.file.next_line(end)
    # Within a comment, or after a `\`, the code has no line end.
    ends_line = code[end:at].lstrip(" \t\r;") == "\n"
    return at if ends_line and not _GOES_ON.match(code, at) else None


def removals(script: Script, include: Include, unused: list[Binding]) -> dict[Binding, Edit]:
    """The edits for those of one include's names that can go with nothing else. Any choice of them is sound."""
    if not _is_plain(include) or not _stands_alone(script, include):
        return {}
    is_one_line = "\n" not in script.source.text[include.start : include.end]
    if len(unused) < len(include.bindings):
        spans = {binding: _with_separator(script, include, binding) for binding in unused}
    elif is_one_line or len(unused) == 1:
        after = _SEPARATOR.match(script.source.code, include.end)
        spans = dict.fromkeys(unused, (include.start, after.end() if after else include.end))
    else:  # an ignore comment may keep some of its lines, so the statement goes only once one name is left
        spans = {binding: _with_separator(script, include, binding) for binding in unused[1:]}
    return {binding: Edit(*span, "") for binding, span in spans.items() if not _bears_comment(script, *span)}


def _with_separator(script: Script, include: Include, binding: Binding) -> tuple[int, int]:
    start, end = binding.name.start, binding.local.end
    if after := _SEPARATOR.match(script.source.text, end):
        return start, after.end()
    before = script.source.code[include.start : start].rstrip(" \t")
    return include.start + len(before) - 1 if before.endswith(";") else start, end


def _bears_comment(script: Script, start: int, end: int) -> bool:
    """One that would go too, or an ignore comment that would pass to another line."""
    file = script.file
    above = file.line_start(max(file.line_start(start) - 1, 0))
    for first, last in script.source.comments:
        if start <= first < end:
            return True
        if IGNORE_MARK in file.text[first:last] and above <= first < file.next_line(end):
            is_of_line_above = first < file.line_start(start) and file.text[above:first].strip()
            if not is_of_line_above:
                return True
    return False


def _is_plain(include: Include) -> bool:
    return not (include.dynamic or include.option or include.fault or include.in_block)


def _stands_alone(script: Script, include: Include) -> bool:
    code = script.source.code
    return not code[: include.start].rstrip().endswith(_LEADS_ON) and not _GOES_ON.match(code, include.end)


def respelling(script: Script, include: Include, slip: Slip) -> Edit:
    """Every comma or no-break space before the source, at once."""
    code, text = script.source.code, script.file.text
    wrong = code[slip.offset]
    end = max(code.rfind(wrong, slip.offset, include.source_start), slip.offset) + 1
    right = (slip.repair if code[at] == wrong else text[at] for at in range(slip.offset, end))
    return Edit(slip.offset, end, "".join(right))
