"""`nox -s modules-publish`."""

from __future__ import annotations

import os
import shutil
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from ..checks.includes.requires import check_requires
from ..checks.meta import check_own
from ..core.base.errors import Failure, Unresolvable
from ..core.base.git import find_top
from ..core.base.remedy import session
from ..core.base.repo import Repo
from ..core.base.wording import did_you_mean, show
from ..core.module.bundle import digest, pack, unpack
from ..core.module.installed import Module
from ..core.module.reference import is_name
from ..core.module.version import Requirement
from ..core.project.bundle_files import bundle_files
from ..core.project.discovery import find_project, find_projects
from ..core.project.project import Project
from ..core.resolve.registries import open_chain
from ..findings.commands import spell
from ..findings.finding import Finding, finding
from ..findings.report import tally
from .runner import Parser
from .terminal import Terminal


def add_arguments(parser: Parser) -> None:
    parser.add_argument("module", metavar="MODULE", help="scope/name, or the path of the module's folder")
    parser.flag("dry-run", "check the module and list its files; needs no token")
    parser.flag(
        "tag", "add a keyword to the bundle's meta.yml (repeatable)", metavar="TAG", action="append", default=[]
    )
    parser.registry_flag("the URL or folder to publish to (default: the first configured registry)")
    parser.project_flag()


def run(args: Namespace, terminal: Terminal) -> None:
    tags = [tag.strip() for text in args.tag for tag in text.split(",")]
    if any(len(tag) < 2 for tag in tags):
        raise Failure("a tag needs two letters or more", "write -tag qc")
    project, module = _locate(args.module, args.project)
    findings = [*_faults(project, module), *_missing_pins(project, module, args)]
    terminal.findings(sorted(findings, key=lambda it: it.place))
    if module.spec is None or any(it.severity == "error" for it in findings):
        raise Failure(f"{show(module.folder)} cannot be published: {tally(findings)}", "mend the errors above")

    name, version = module.spec.name, module.spec.version
    files = bundle_files(project, module, module.spec, tags)
    bundle = pack(files)
    unpack(bundle, f"{name}@{version}")  # publish nothing that an install would refuse
    terminal.table(["File", "Bytes"], [[path, f"{len(file.data):,}"] for path, file in sorted(files.items())])
    total = sum(len(file.data) for file in files.values())
    terminal.say(f"\n{len(files)} files, {total:,} bytes; packed, {len(bundle):,} bytes\n{digest(bundle)}")
    if args.dry_run:
        terminal.say(f"{name} {version} is ready to publish; nothing was sent", "green")
        return
    # Naming a registry to publish to is naming whom the token is for.
    token = os.environ.get("NXF_REGISTRY_TOKEN", "") if args.registry else ""
    registry = open_chain(project, args.registry, token).registries[0]
    with terminal.working(f"Publishing to {registry.label}"):
        registry.publish(name, version, bundle)
    terminal.say(f"Published {name} {version} to {registry.label}", "green")
    terminal.say(spell(session("modules-install", f"{name}@{version}")), "cyan")


def _locate(target: str, folder: str | None) -> tuple[Project, Module]:
    path = Path(os.path.abspath(target))
    if (path / "main.nf").is_file() or (path / "meta.yml").is_file():
        project = (
            find_project(folder)
            if folder and path.is_relative_to(os.path.abspath(folder))
            else find_projects([path])[0]
        )
        return project, project.module(path)
    project = find_project(folder)
    module = project.module(project.root / "modules" / target.removeprefix("@"))
    if is_name(target.removeprefix("@")) and module.exists:
        return project, module
    if named := [it for it in project.modules if not it.from_registry and it.spec and it.spec.name == target]:
        return project, named[0]
    hint = did_you_mean(target, [it.name for it in project.modules], "name a folder that holds main.nf and meta.yml")
    raise Failure(f"there is no module {target} here", hint)


def _faults(project: Project, module: Module) -> Iterator[Finding]:
    """Every publish rule. The ignore settings do not apply: a registry would not honour them."""
    top, main = find_top(module.folder), module.folder / "main.nf"
    if top and shutil.which("git") and Repo(top).ignored([main]):
        message = "git ignores the whole module, so there is no telling which files should stay out of the bundle"
        yield finding(
            "ignored-file", main, message, "un-ignore its folder in .gitignore, or publish from a copy elsewhere"
        )
    if module.spec_path is None:
        yield finding(
            "meta-schema",
            module.folder / "main.nf",
            "there is no meta.yml",
            "write one with name, version, description and license",
        )
    # These are about the pipeline around the module.
    found = check_own(project, module, to_publish=True)
    yield from (it for it in found if it.rule not in ("requires-nextflow", "param-type"))
    yield from check_requires(project, module)


def _missing_pins(project: Project, module: Module, args: Namespace) -> Iterator[Finding]:
    dependencies = module.required
    chain = open_chain(project, args.registry) if dependencies else None
    for name, constraint, place in dependencies:
        try:
            if chain and constraint:
                chain.choose(name, [Requirement(constraint, place)])
        except Unresolvable as failure:
            yield finding("unresolved", place, failure.message, "publish it first, or correct the pin")
        except Failure as failure:
            message = f"cannot tell whether {name}@{constraint} exists: {failure.message}"
            yield finding("unresolved", place, message, failure.hint, harmless=args.dry_run)
