"""Does the source of an include lead to a file, on every machine and in every clone?"""

from __future__ import annotations

import os
import unicodedata
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from ...core.base.errors import BadFile
from ...core.base.remedy import SYNC, Hint, reinstall, session, shell
from ...core.base.text import mapping, sequence
from ...core.base.wording import near_match, show
from ...core.module.files import on_disk
from ...core.module.installed import Module
from ...core.module.reference import is_name
from ...core.project.includes import Kind, Link, joined, script_at
from ...core.project.project import Project
from ...core.project.undo import bring_back
from ...core.resolve.wants import Wants
from ...findings.finding import Edit, Finding, finding
from .absences import Absences
from .clone import lacking_in_clone, not_in_clone
from .suggest import known_scripts, likely_meant, source_for


class Sources:
    def __init__(self, project: Project, absences: Absences) -> None:
        self.project = project
        self.absences = absences
        self._listings: dict[str, set[str]] = {}

    def check(self, link: Link) -> Iterator[Finding]:
        source, path = link.include.source, link.path
        absent = path if path not in self.project.graph.reached else None
        if absent and (self.absences.explains(absent, link.place) or self._is_from_another_library(link, absent)):
            return
        if link.kind is Kind.INVALID:
            yield self._invalid(link)
        elif link.kind is Kind.UNPREFIXED and path:
            right = (
                f"./{source}"
                if script_at(joined(link.script.path.parent, source)) == path
                else source_for(link.script, path)
            )
            yield _at(
                "missing-dot-slash",
                link,
                f"'{source}' is missing its ./, so Nextflow takes it for a module name",
                right,
            )
        elif link.kind is Kind.NAME and path:
            if source.startswith("@"):
                yield _at("at-scope", link, f"Nextflow does not read the @ in '{source}'", link.name)
            if os.path.isfile(path):
                yield from self._in_git(link, path)
                yield from self._has_spec(link, self.project.module(path.parent))
            else:
                yield self._not_installed(link, path)
        elif link.kind is Kind.PATH and path:
            yield from self._check_path(link, path)

    def _is_from_another_library(self, link: Link, path: Path) -> bool:
        """A library git-ignores the components that its subworkflows list with a `git_remote`."""
        owner, repo = self.project.owner(link.script.path), self.project.repo
        entries = sequence(owner.spec.data.get("components")) if owner and owner.spec else []
        names = [
            name for entry in entries for name, source in mapping(entry).items() if "git_remote" in mapping(source)
        ]
        folder = path.parent if path.name == "main.nf" else path.with_suffix("")
        listed_there = any(folder.as_posix().endswith(f"/{name}") for name in names)
        return listed_there and repo is not None and bool(repo.ignored([folder / "main.nf"]))

    def _has_spec(self, link: Link, module: Module) -> Iterator[Finding]:
        if not module.from_registry and not module.spec_path and not module.is_pipeline:
            message = f"{link.name} has no meta.yml, so Nextflow refuses to include it by name"
            by_path = source_for(link.script, module.folder / "main.nf")
            hint = (f"include it as '{by_path}', or write one: ", session("modules-spec", module.folder))
            yield finding("missing-spec", link.place, message, hint)

    def _check_path(self, link: Link, path: Path) -> Iterator[Finding]:
        source, folder = link.include.source, link.script.path.parent
        # Where the disk minds letter case, a file that is found is spelt rightly.
        is_there = path in self.project.graph.reached
        is_exact = is_there and not os.path.exists(f"{os.path.dirname(path)}/{path.name.swapcase()}")
        spelt = source if is_exact else self._as_on_disk(folder, source)
        released = source.replace("modules/@", "modules/")
        if spelt != source and os.path.isfile(script_at(joined(folder, spelt))):
            yield _at("wrong-case", link, f"'{source}' is spelt '{spelt}' on disk, and case matters on Linux", spelt)
        elif is_there:
            yield from self._in_git(link, path)
            if os.path.isfile(f"{folder}/{source.rstrip('/')}.nf") and os.path.isdir(f"{folder}/{source}"):
                plain = joined(folder, source)
                message = (
                    f"the two parsers disagree on '{source}': strict takes the folder, legacy the file {plain.name}.nf"
                )
                meant = f"'{source}.nf'" + (f" or '{source}/main.nf'" if path.parent == plain else "")
                yield finding("ambiguous-path", link.place, message, f"write {meant}")
        elif released != source and os.path.isfile(script_at(joined(folder, released))):
            yield _at("at-scope", link, f"'{source}' has moved out of the @scope layout", released)
        else:
            yield self._missing(link, path)

    def _missing(self, link: Link, path: Path) -> Finding:
        survey, match = self.project.survey, likely_meant(self.project, self._known, link, path)
        path = next(filter(survey.is_deleted, [path, path.with_suffix("") / "main.nf"]), path)
        hint: Hint = f"did you mean '{match}'?" if match else "correct the path, or bring the file back from git"
        for form in () if match else (path, path.with_suffix("") / "main.nf"):
            if back := bring_back(self.project, form):
                hint = ("correct the path, or bring it back: ", back)
                break
        message = f"'{link.include.source}' leads to {show(path)}, which does not exist"
        return finding("missing-file", link.place, message, hint)

    def _invalid(self, link: Link) -> Finding:
        source, folder = link.include.source, link.script.path.parent
        lower = source.lower().removeprefix("@")
        if is_name(lower) and any(module.name == lower for module in self.project.modules):
            return _at("wrong-case", link, f"a module name is in lower case, unlike '{source}'", lower)
        local = f"./{self._as_on_disk(folder, source)}"
        if source and os.path.isfile(script_at(joined(folder, local))):
            return _at("missing-dot-slash", link, f"'{source}' is missing its ./, and differs in letter case", local)
        hint: Hint = "start a path with ./ or ../; write a module as scope/name, in lower case"
        if "@" in lower and is_name(name := lower.partition("@")[0]):
            hint = (f"write '{name}' with no version, and pin it: ", session("modules-install", lower, "--pin"))
        message = f"'{source}' is neither a file here nor a module name"
        return finding("invalid-source", link.place, message, hint)

    def _not_installed(self, link: Link, path: Path) -> Finding:
        project, place = self.project, link.place
        owner = project.owner(link.script.path)
        hint: Hint = ("install it: ", SYNC)
        if owner and owner.from_registry:
            hint = ("install its parent again: ", reinstall(owner.name))
        if project.module(path.parent).from_registry:
            hint = ("it has lost its main.nf: ", reinstall(link.name))
        at_root = project.root / "modules" / link.name
        if os.path.isfile(at_root / "main.nf"):
            message = (
                f"{link.name} is in {show(at_root)}, but from here Nextflow 26.10 looks only in {show(path.parent)}"
            )
            if not project.is_vendored(link.script.path):
                hint = (
                    f"include it as '{source_for(link.script, at_root / 'main.nf')}', or install a copy there: ",
                    SYNC,
                )
            return finding("misplaced-module", place, message, hint)
        if match := near_match(link.name, {module.name for module in project.modules} - {link.name}, cutoff=0.85):
            hint = (f"did you mean '{match}'? If not, ", hint)
        return finding("not-installed", place, f"{link.name} is not installed in {show(path.parent)}", hint)

    def _in_git(self, link: Link, path: Path) -> Iterator[Finding]:
        lack = lacking_in_clone(self.project, path, link.script.path)
        if lack is None or self._is_from_another_library(link, path):
            return
        owner = self.project.owner(path)
        if (
            owner
            and owner.from_registry
            and (lack == "untracked" or link.kind is Kind.NAME or owner.folder in self._wanted)
        ):
            return  # sync-modules installs it, and sees to its staging
        if lack == "ignored" or self.project.reader.sound_script(path):
            yield not_in_clone(lack, path, link.place)

    @cached_property
    def _known(self) -> dict[Path, list[str]]:
        return known_scripts(self.project)

    @cached_property
    def _wanted(self) -> set[Path]:
        try:
            return {want.folder for want in Wants(self.project).all()}
        except BadFile:  # sync-modules reports it
            return set()

    def _as_on_disk(self, folder: Path, source: str) -> str:
        """The source with the letter case that the disk has, whether or not the disk cares."""
        here, steps = "/" if source.startswith("/") else str(folder), source.split("/")
        for index, step in enumerate(steps):
            if step not in ("", ".", ".."):
                if here not in self._listings:
                    self._listings[here] = set(os.listdir(here)) if os.access(f"{here}/.", os.R_OK) else set()
                names, last = self._listings[here], index == len(steps) - 1
                if on_disk(step) not in names and not (last and on_disk(f"{step}.nf") in names):
                    choices = sorted({*names, *(name.removesuffix(".nf") for name in names if last)})
                    composed = (unicodedata.normalize("NFC", name) for name in choices)
                    steps[index] = next((name for name in composed if name.lower() == step.lower()), step)
            here = os.path.normpath(os.path.join(here, on_disk(steps[index])))
        return "/".join(steps)


def _at(rule: str, link: Link, message: str, right: str) -> Finding:
    """A finding on the source, which has one right spelling."""
    place = link.place
    fix = Edit(*link.include.source_span, right) if not set(right) & set("'\"\\$") else None
    return finding(
        rule, place, message, (f"write '{right}', or run: ", shell("lint-includes", "--fix", place.path)), fix=fix
    )
