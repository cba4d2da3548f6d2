"""EDAM terms, against the edition that the edam-ontology package carries."""

import csv
import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from ...core.base.patterns import pattern
from ...core.base.text import mapping, sequence, string
from ...core.module.spec import Spec
from ...findings.finding import Finding, finding

_BASE = "http://edamontology.org/"
_KINDS = ("format", "data", "operation", "topic")
_TERM = pattern(rf"{re.escape(_BASE)}((?:{'|'.join(_KINDS)})_\d{{4}})")
_OBO = "http://www.geneontology.org/formats/oboInOwl#"


class Term(NamedTuple):
    id: str
    label: str
    obsolete: bool
    successors: list[str]

    def __str__(self) -> str:
        return f"{self.id} ({self.label})"


def check_terms(spec: Spec) -> Iterator[Finding]:
    for field in spec.fields:
        for index, entry in enumerate(sequence(field.attributes.get("ontologies"))):
            if (url := mapping(entry).get("edam")) and (fault := _fault(str(url))):
                place = spec.yaml.place(*field.path, "ontologies", index, "edam")
                line = spec.yaml.line_at(place)
                clues = [
                    line.partition(" #")[2],
                    *re.findall(r"\.\{?(\w+)", string(field.attributes.get("pattern")))[-1:],
                ]
                yield finding("edam-term", place, fault, _likely_fix(str(url), clues))


@cache
def _fault(url: str) -> str:
    match = _TERM.fullmatch(url)
    if match is None:
        return f"{url.removeprefix(_BASE)[:100]} is not the form of an EDAM term"
    if term := _term(match[1]):
        return f"the EDAM term {term} is obsolete" if term.obsolete else ""
    # A higher number may be from a later edition.
    return f"EDAM has no term {match[1]}" if match[1][-4:] <= max(name[-4:] for name in _rows()) else ""


def _likely_fix(url: str, clues: list[str]) -> str:
    """`clues` are words that may name the format: the comment beside the term, and the extension in its pattern."""
    found = re.search(r"(?i)(format|data|operation|topic)[_:](\d{4})", url)
    kind, number = (found[1].lower(), found[2]) if found else ("", "")
    term = _term(f"{kind}_{number}")
    if term and term.obsolete:
        candidates = list(map(_term, term.successors))
    else:  # a number belongs to one kind of term only, and formats are mistaken for data
        candidates = [term, *(_term(f"{other}_{number}") for other in ("data", "format")), *map(_labelled, clues)]
    fix = next((candidate for candidate in candidates if candidate and not candidate.obsolete), None)
    return (
        f"did you mean {fix}? Write {_BASE}{fix.id}"
        if fix
        else f"look the term up in EDAM; its form is {_BASE}format_NNNN"
    )


def _labelled(clue: str) -> Term | None:
    label = clue.strip().lower().removesuffix(" format")
    terms = (_term(name) for name in _rows() if name.startswith("format_"))
    return next(
        (term for term in terms if term and label and term.label.lower().removesuffix(" format") == label), None
    )


@cache
def _term(name: str) -> Term | None:
    if name not in _rows():
        return None
    header, row = csv.reader([_rows()[""].decode(), _rows()[name].decode()], delimiter="\t")
    cells = dict(zip(header, row, strict=False))
    successors = "|".join(cells.get(_OBO + column, "") for column in ("replacedBy", "consider"))
    return Term(name, cells["Preferred Label"], cells["Obsolete"] == "TRUE", _TERM.findall(successors))


@cache
def _rows() -> dict[str, bytes]:
    """By term, with the header under the empty name. Parsing all the rows would take longer than the whole hook."""
    from edam_ontology.streams import tabular_stream  # type: ignore[import-untyped]

    with tabular_stream() as stream:
        header, *lines = stream.buffer.read().split(b"\n")
    start, base = len(_BASE), _BASE.encode()
    return {"": header} | {line[start : line.find(b"\t")].decode(): line for line in lines if line.startswith(base)}
