"""`.module-info`, a Java properties file."""

from __future__ import annotations

import re
from collections.abc import Mapping

from ..base.errors import BadFile
from ..base.patterns import pattern
from ..base.remedy import history
from ..base.text import TextFile

# Nextflow's keys.
CHECKSUM = "checksum"
REGISTRY = "registryUrl"
# Ours. Nextflow keeps keys that it does not know.
VERSION = "version"
BUNDLE = "bundleDigest"
SPEC_VERSION = "specVersion"  # what meta.yml says, where that is not the release's version
GUESTS = "guests"  # other modules that have sat inside this one's folder
OWN_CHECKSUM = "ownChecksum"  # the checksum without any such module

_ENTRY = pattern(r"([^\\=: \t\f]*(?:\\.[^\\=: \t\f]*)*)[ \t\f]*[=:]?[ \t\f]*(.*)", re.DOTALL)
_ESCAPE = pattern(r"(?s)\\(?:u([0-9a-fA-F]{4})|(.))")
_ESCAPES = {"t": "\t", "n": "\n", "r": "\r", "f": "\f"}
_ESCAPED = {char: "\\" + letter for letter, char in _ESCAPES.items()} | {char: "\\" + char for char in "\\=:#! "}


def parse(file: TextFile) -> dict[str, str]:
    file.refuse_conflict_markers()
    entries = {}
    lines = iter(file.text.replace("\r\n", "\n").replace("\r", "\n").split("\n"))
    for line in lines:
        pieces = [line.lstrip(" \t\f")]
        if pieces[0][:1] in ("", "#", "!"):
            continue
        while (len(pieces[-1]) - len(pieces[-1].rstrip("\\"))) % 2:  # continued on the next line
            pieces[-1:] = pieces[-1][:-1], next(lines, "").lstrip(" \t\f")
        if any(pieces) and (entry := _ENTRY.match("".join(pieces))):
            entries[_unescape(entry[1])] = _unescape(entry[2])
    if CHECKSUM in entries:
        entries[CHECKSUM] = entries[CHECKSUM].strip()
        if not re.fullmatch("[0-9a-f]{64}", entries[CHECKSUM]):
            hint = ("take the line back from git; see ", history(file.path))
            raise BadFile("the checksum is not 64 lower-case hex digits", hint, file.find(CHECKSUM))
    return entries


def dump(entries: Mapping[str, str]) -> bytes:
    """Sorted and undated, so that the same install gives the same bytes."""
    return "".join(f"{_escape(key)}={_escape(value)}\n" for key, value in sorted(entries.items())).encode()


def _unescape(text: str) -> str:
    if "\\" not in text:
        return text

    def character(match: re.Match[str]) -> str:
        return chr(int(match[1], 16)) if match[1] else _ESCAPES.get(match[2], match[2])

    units = _ESCAPE.sub(character, text)
    return units if units.isascii() else units.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "surrogatepass")


def _escape(text: str) -> str:
    def character(char: str) -> str:
        if char in _ESCAPED or " " < char <= "~":
            return _ESCAPED.get(char, char)
        return "\\u" + char.encode("utf-16-be", "surrogatepass").hex(" ", 2).upper().replace(" ", "\\u")

    return "".join(map(character, text))
