"""From what a user types to the module that they mean."""

from __future__ import annotations

from ..base.errors import Blocked, Failure, Place
from ..base.wording import listed, near_match, show
from ..module.reference import parse_name
from .modules_json import Entry
from .project import Project


def full_name(project: Project, text: str) -> str:
    """`fastqc` stands for `nf-core/fastqc`, if that is the only module here whose name ends so."""
    text = text.removeprefix("@")
    known = {module.name for module in project.modules if module.folder.is_relative_to(project.root / "modules")}
    known |= {member.name for module in project.installed for member in module.with_dependencies()}
    known |= {entry.label for entry in project.modules_json.entries.values()}
    if text in known:
        return text
    matches = sorted(name for name in known if name.endswith(f"/{text}"))
    # `fastqc` is `nf-core/fastqc` sooner than `nf-core/custom/fastqc`.
    matches = [name for name in matches if name.partition("/")[2] == text] or matches
    if len(matches) > 1:
        raise Failure(f"{text} may be any of {listed(matches)}", "write the whole name")
    if not matches and "/" not in text and (match := near_match(text, {name.rpartition("/")[2] for name in known})):
        raise Failure(f"no module here is called {text}", f"did you mean {match}?")
    return matches[0] if matches else parse_name(text)


def full_reference(project: Project, text: str) -> tuple[str, str]:
    """The same for `NAME[@CONSTRAINT]`."""
    name, _, constraint = text.removeprefix("@").partition("@")
    return full_name(project, name), constraint.strip()


def nf_core_entry(project: Project, name: str) -> Entry | None:
    """Unless the tool has only adopted a module that came from a registry."""
    entries = (entry for entry in project.modules_json.entries.values() if entry.label == name)
    return next((entry for entry in entries if not project.module(entry.folder).from_registry), None)


def not_ours(project: Project, entry: Entry, verb: str, place: Place | None = None) -> Blocked:
    from .nf_core_hints import tools_way  # a clean run need not load it

    message = f"{show(entry.folder)} belongs to the nf-core tool (see modules.json)"
    return Blocked(message, tools_way(project, entry, verb), place)
