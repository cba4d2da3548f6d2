"""The conditions under which a line is reached, or an item arrives."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from ..nextflow import tree

LONGEST = 8  # facts in a route
WRITTEN = "[:]"  # the source of a subject that holds a map that is written out
_FALSY = ("false", "null", "''", "0", "[]")


class Subject(NamedTuple):
    """What a condition tests. Two that are equal have the same value."""

    name: str
    sources: frozenset[str] = frozenset()  # the params, and the takes as `#0`, that it is computed from
    constant: str = ""  # as it is spelt


class Fact(NamedTuple):
    subject: Subject
    equals: str  # a constant; with none, the subject is tested for truth
    holds: bool
    text: str  # the subject, as the code spells it

    def __str__(self) -> str:
        text = self.text if len(self.text) <= 80 else f"{self.text[:70]} ..."
        if self.equals:
            return f"{text} {'==' if self.holds else '!='} {self.equals}"
        if self.holds:
            return f"({text})" if "||" in self.text else text
        return f"!({text})" if " " in text else f"!{text}"


Route = tuple[Fact, ...]
NEVER: Route = (Fact(Subject(""), "", False, ""),)


def facts(condition: tree.Node, holds: bool, subject: Callable[[tree.Node], Subject]) -> Route:
    """What follows if the condition comes out as `holds`."""
    match condition:
        case tree.Unary("!", operand):
            return facts(operand, not holds, subject)
        case tree.Binary(operator, left, right) if operator == ("&&" if holds else "||"):
            return both(facts(left, holds, subject), facts(right, holds, subject))
        case tree.Binary("==" | "!=" as operator, left, tree.Literal() as right):
            return _decided(Fact(subject(left), tree.spelt(right), holds == (operator == "=="), tree.spelt(left)))
    return _decided(Fact(subject(condition), "", holds, tree.spelt(condition)))


def _decided(fact: Fact) -> Route:
    constant = fact.subject.constant
    if not constant:
        return (fact,)
    is_true = constant == fact.equals if fact.equals else constant not in _FALSY
    return () if is_true == fact.holds else NEVER


@lru_cache(maxsize=4096)  # the same few routes meet again and again
def both(one: Route, other: Route) -> Route:
    """`NEVER` if they contradict each other."""
    if NEVER in (one, other):
        return NEVER
    for fact in other:
        related = [known for known in one if known.subject == fact.subject]
        if not related:
            one += (fact,)
        elif any(_excludes(known, fact) for known in related):
            return NEVER
        elif not any(_implies(known, fact) for known in related):
            one = (*(known for known in one if known not in related or not _implies(fact, known)), fact)
    return one


def _implies(one: Fact, other: Fact) -> bool:
    if one.equals == other.equals:
        return one.holds == other.holds
    return bool(one.equals and other.equals) and one.holds and not other.holds


def _excludes(one: Fact, other: Fact) -> bool:
    if one.equals == other.equals:
        return one.holds != other.holds
    return bool(one.equals and other.equals) and one.holds and other.holds


def may_be_taken(route: Route) -> bool:
    """Not if constants alone decide it, in a way that we cannot follow, as in `x = []; if (!x.isEmpty())`."""
    return all(fact.subject.sources for fact in route)


@lru_cache(maxsize=4096)
def beyond(route: Route, given: Route) -> Route:
    """Those of its facts that do not follow from `given`."""
    return tuple(fact for fact in route if both(given, (fact,)) != given)


def may_exclude(one: Route, other: Route) -> bool:
    """Whether the two may exclude each other, by conditions that are written differently and share a source."""
    if not one:
        return False
    ours, theirs = beyond(one, other), beyond(other, one)
    return any(
        fact is not second and not fact.subject.sources.isdisjoint(second.subject.sources)
        for fact in ours
        for second in (*ours, *theirs)
    )


def for_caller(fact: Fact, arguments: Sequence[Subject]) -> Route:
    """A workflow's fact in its caller's terms. One that cannot be shown to hold counts as `NEVER`."""
    name, sources, _ = fact.subject
    takes = {source for source in sources if source[:1] == "#"}
    passed = [arguments[int(take[1:])] for take in takes]
    if name.startswith("#"):
        subject = passed[0]
    elif any(not argument.sources or WRITTEN in argument.sources for argument in passed):
        return NEVER  # a constant may decide it, in a way that we cannot follow
    else:
        subject = Subject(name, (sources - takes).union(*(argument.sources for argument in passed)))
    return _decided(Fact(subject, *fact[1:]))
