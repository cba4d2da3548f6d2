"""Does each item fit the input or closure that gets it? A finding marks both ends."""

from __future__ import annotations

from collections.abc import Iterator

from ...core.base.wording import counted
from ...core.flow.fit import Conflict, Demand, Feed, Verdict, judge, size
from ...core.flow.shapes import Shape, describe
from ...core.flow.uses import Use
from ...core.nextflow.script import Script
from ...core.project.project import Project
from ...findings.finding import Finding, Related, finding

_TOLERATED = "\nNextflow before 26.04 only warns, and drops or pads the elements"


def shape_faults(project: Project, script: Script, uses: list[Use], is_strict: bool) -> Iterator[Finding]:
    """`is_strict` is for a Nextflow that fails on a wrong size."""
    for use in uses:
        if isinstance(use, Conflict):
            yield _conflict(project, script, use, is_strict)
        elif isinstance(use, Feed) and (verdict := judge(use)):
            yield _misfit(project, script, use, verdict, is_strict)


def _misfit(project: Project, script: Script, feed: Feed, verdict: Verdict, is_strict: bool) -> Finding:
    demand, option, position = feed.demand, verdict.option, verdict.misfit.position
    shape, owner = option.shape, _owner(feed)
    if position is not None:
        part = shape if demand.kind == "path" else shape.parts[position]
        rule, message = "not-a-path", f"{owner} takes a path for {demand.names[position]}, but gets {_kind(part)}"
        hint = "pass only the files, as in .map { meta, file -> file }" if part.parts else "pass a file, or [] for none"
    elif demand.kind == "closure":
        rule, message = "closure-parameters", f"{owner} takes {_wanted(demand)}, but gets {_kind(shape)}"
        hint = "name one parameter for each element, or one for the whole item"
    else:
        rule, message = "tuple-size", f"{owner} takes {_wanted(demand)}, but gets {_kind(shape)}"
        hint = _reshaping(shape, demand)
    message += "" if verdict.is_certain else _route(project, verdict)
    is_fatal = verdict.misfit.is_fatal or is_strict
    hint += "" if is_fatal else _TOLERATED
    found = finding(rule, script.place(feed.start), message, hint, harmless=not (is_fatal and verdict.is_certain))
    made = [Related(project.reader.place(*option.origin), f"the item is {describe(shape)}")] if option.origin else []
    return found._replace(related=(*made, _asked(project, demand)))


def _route(project: Project, verdict: Verdict) -> str:
    if verdict.route:
        return f" if {' && '.join(map(str, dict.fromkeys(verdict.route)))}"
    if verdict.none_fits or not verdict.option.origin:
        return " if any item gets there"
    return f" from {project.reader.place(*verdict.option.origin)}"


def _owner(feed: Feed) -> str:
    demand = feed.demand
    owner = f"the closure of {demand.owner}" if demand.kind == "closure" and not demand.is_function else demand.owner
    return f"{owner}, in {feed.through}," if feed.through else owner


def _wanted(demand: Demand) -> str:
    if demand.kind == "list":
        return "a tuple"
    count = len(demand.names)
    if demand.kind == "tuple":
        return f"a tuple of {count}"
    return (f"{demand.fewest} to " if demand.fewest < count else "") + counted(count, "element")


def _kind(shape: Shape) -> str:
    """With no names in it, so that renaming one makes no new finding of an old one."""
    if shape.kind == "tuple":
        return f"a tuple of {len(shape.parts)}" if shape.parts else "[]"
    if shape.kind == "repeats":
        return f"tuples of {len(shape.parts)}, collected end to end"
    if shape.kind == "list":
        return "a list of lists" if shape.parts[0].parts else describe(shape)
    return f"a map of {size(shape)}" if shape.kind == "map" and shape.numbers else describe(shape)


def _reshaping(shape: Shape, demand: Demand) -> str:
    """Code only where it works as it stands: a name that the item lacks would be undefined."""
    if demand.kind != "tuple" or shape.kind != "tuple" or not shape.parts:
        return "reshape it with `map`"
    names, lacking = [part.label for part in shape.parts], len(demand.names) - len(shape.parts)
    if lacking > 0:
        return f"add the {counted(lacking, 'element')} that it lacks: where the item is made, or with `join` or `map`"
    if all(map(str.isidentifier, names)) and len(set(names)) == len(names) and set(demand.names) <= set(names):
        return f"reshape it, as in .map {{ {', '.join(names)} -> [{', '.join(demand.names)}] }}"
    return f"leave out {counted(-lacking, 'element')}: where the item is made, or with `map`"


def _asked(project: Project, demand: Demand) -> Related:
    names = ", ".join(demand.names)
    what = {"tuple": f"[{names}]", "path": f"the path {names}", "closure": names, "list": "a tuple"}[demand.kind]
    return Related(project.reader.place(*demand.at), f"{demand.owner} takes {what}")


def _conflict(project: Project, script: Script, conflict: Conflict, is_strict: bool) -> Finding:
    first, second = conflict.first, conflict.second
    message = (
        f"no item of the take {conflict.take} fits both its uses: "
        f"{_owner(second)} takes {_wanted(second.demand)}, and {_owner(first)} takes {_wanted(first.demand)}"
    )
    if second.inner:
        message += f"; the first of them runs if {' && '.join(map(str, second.inner))}"
    is_fatal = conflict.is_fatal or is_strict
    hint = "reshape it with `map` for one of them" + ("" if is_fatal else _TOLERATED)
    found = finding(
        "conflicting-take", script.place(second.start), message, hint, harmless=not is_fatal or bool(second.inner)
    )
    return found._replace(related=(_asked(project, second.demand), _asked(project, first.demand)))
