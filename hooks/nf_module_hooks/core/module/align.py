"""Matching what a spec documents with what a script declares, by name."""

import re
from collections.abc import Collection, Sequence
from itertools import groupby, takewhile
from typing import NamedTuple

from ..base.wording import near_match
from ..nextflow.interface import Channel
from .spec import is_meta


class Match(NamedTuple):
    old: int  # the index
    renamed: bool


def align(old: Sequence[Collection[str]], new: Sequence[Collection[str]]) -> list[Match | None]:
    """For each new thing, the old one that it is. Each is given as the names that it may go by; none will do too."""
    found: list[Match | None] = [None] * len(new)
    free = dict.fromkeys(range(len(old)))

    def take(index: int, at: int, renamed: bool) -> None:
        found[index] = Match(at, renamed)
        del free[at]

    for spelling, renamed in ((str, False), (_bare, True)):
        for index, names in enumerate(new):
            wanted = set(map(spelling, names)) if found[index] is None else set()
            shared = {at: len(wanted.intersection(map(spelling, old[at]))) for at in free}
            if any(shared.values()):
                take(index, max(shared, key=shared.__getitem__), renamed)

    # A rename in place: between two that are matched, as many are left over on the one side as on the other.
    previous = -1
    for is_gap, group in groupby(range(len(new)), lambda index: found[index] is None):
        indexes = list(group)
        if is_gap:
            left = list(takewhile(free.__contains__, range(previous + 1, len(old))))
            if len(left) != len(indexes):
                indexes = [index for index in indexes if not new[index]]
            for index, at in zip(indexes, left, strict=False):
                # nf-core is retiring that output, so whatever stands in its place is new.
                if set(old[at]) != {"versions"} or any("version" in name for name in new[index]):
                    take(index, at, renamed=True)
        elif match := found[indexes[-1]]:
            previous = match.old

    for index, names in enumerate(new):  # `report` for `reports`, or `bam` for `ch_bam_bai`
        alike = (at for at in free for had in old[at] for has in names if _is_alike(_bare(had), _bare(has)))
        if found[index] is None and (near := next(alike, None)) is not None:
            take(index, near, renamed=True)
    return found


def other_names(channel: Channel) -> set[str]:
    """What a flat list may call an output, besides its emit name: a pattern such as "*.gff", or its last member."""
    items = channel.items or []
    last = [item.name for item in items[-1:] if len(items) == 1 or not is_meta(item.name)]
    return {*(item.text for item in items), *last} - {""}


def mere_members(labels: Collection[str], names: Sequence[str], channels: Sequence[Channel]) -> set[str]:
    """The entries of a flat list that describe a member of a tuple, as `meta` does, and stand for no channel."""
    members = {label for label in labels if is_meta(label)}
    members.update(item.name for channel in channels for item in channel.items or [] if item.name)
    for name, channel in zip(names, channels, strict=True):
        if not name or name not in labels:
            members -= other_names(channel)
    return members.difference(names)


def _is_alike(had: str, has: str) -> bool:
    return has.startswith(f"{had}_") or near_match(had, [has], cutoff=0.9) is not None


def _bare(name: str) -> str:
    return re.sub("^(?:ch|val)_", "", name)
