"""What a project asks for: its includes by name, its pins, and its own modules' `requires.modules`."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ..base.errors import Place
from ..module.version import Constraint, Requirement
from ..project.includes import Kind, base_of
from ..project.pins import read_pins
from ..project.project import Project


class Want(NamedTuple):
    name: str
    folder: Path
    requirements: tuple[Requirement, ...] = ()
    place: Place | None = None  # where it is first asked for

    def requiring(self, constraint: str) -> "Want":
        return self._replace(requirements=(*self.requirements, Requirement(Constraint(constraint))))

    def overriding_pins(self, constraints: Sequence[str]) -> "Want":
        """What the user asks for now takes the place of a pin, which is then moved."""
        kept = tuple(requirement for requirement in self.requirements if not (constraints and requirement.pin))
        return self._replace(requirements=(*kept, *(Requirement(Constraint(text)) for text in constraints)))

    def admits(self, version: str) -> bool:
        return all(requirement.constraint.admits(version) for requirement in self.requirements)

    @property
    def constraint(self) -> str:
        return ", ".join(dict.fromkeys(str(requirement.constraint) for requirement in self.requirements))


class Wants:
    def __init__(self, project: Project) -> None:
        self.project = project
        self.pins = read_pins(project.root, project.config)

    def of(self, name: str, base: Path | None = None, place: Place | None = None) -> Want:
        """A module with every requirement that the project puts on it."""
        base = base or self.project.root
        requirements = list(self.pins.get(name, [])) if base == self.project.root else []
        parent = self.project.module(base)
        for dependency in parent.spec.dependencies if parent.spec and parent in self.project.modules else []:
            if dependency.name == name and dependency.constraint:
                requirements.append(Requirement(dependency.constraint, dependency.place))
        place = place or next((requirement.place for requirement in requirements), None)
        return Want(name, base / "modules" / name, tuple(requirements), place)

    def at(self, folder: Path) -> Want:
        name = self.project.module(folder).name
        return self.of(name, folder.parents[name.count("/") + 1])

    def all(self) -> list[Want]:
        project, graph = self.project, self.project.graph
        asked: list[tuple[Want, Path]] = []
        for path in graph.naming_scripts:
            if project.survey.left_out_of_commit(path):
                continue
            for link in graph.links(path):
                if link.kind is Kind.NAME:
                    place = link.place
                    asked.append((self.of(link.name, base_of(project.root, path), place), path))
        asked += [(self.of(name), pin.place.path) for name, pins in self.pins.items() for pin in pins if pin.place]
        wanted: dict[Path, Want] = {}
        for want, asker in asked:
            excluded = any(project.settings.matches(path, project.settings.exclude) for path in (asker, want.folder))
            if not excluded and (project.selects(asker) or project.selects(want.folder)):
                wanted.setdefault(want.folder, want)
        return sorted(wanted.values(), key=lambda want: want.folder)
