"""`nox -s modules-publish`."""

from __future__ import annotations

import os
import shutil
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import cache

from ..checks.includes.requires import check_requires
from ..checks.meta import check_own
from ..checks.wiring.files import check_bundled
from ..core.base.errors import Failure, NotFound, Unresolvable
from ..core.base.git import find_top
from ..core.base.remedy import session
from ..core.base.repo import Repo
from ..core.base.wording import show
from ..core.module.bundle import digest, pack, unpack
from ..core.module.compatibility import after_break, announces_break, breaking_changes, predecessor
from ..core.module.component import Component, read_component
from ..core.module.installed import Module
from ..core.module.spec import Spec
from ..core.module.version import Constraint, Requirement
from ..core.project.bundle_files import bundle_files, bundle_names
from ..core.project.project import Project
from ..core.registry.base import Registry
from ..core.registry.chain import Chain
from ..core.registry.folder import FolderRegistry
from ..core.resolve.registries import open_chain
from ..findings.finding import Finding, finding
from ..findings.text import tally
from .runner import Parser, own_module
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
    project, module = own_module(args.module, args.project)
    findings = [*_faults(project, module), *_missing_pins(project, module, args)]
    terminal.findings(sorted(findings, key=lambda found: found.place))
    if module.spec is None or any(found.severity == "error" for found in findings):
        raise Failure(f"{show(module.folder)} cannot be published: {tally(findings)}", "mend the errors above")

    name, version = module.spec.name, module.spec.version
    files = bundle_files(project, module, module.spec, tags)
    bundle = pack(files)
    unpack(bundle, f"{name}@{version}")  # publish nothing that an install would refuse
    terminal.table(["File", "Bytes"], [[path, f"{len(file.data):,}"] for path, file in sorted(files.items())])
    total = sum(len(file.data) for file in files.values())
    terminal.say(f"\n{len(files)} files, {total:,} bytes; packed, {len(bundle):,} bytes\n{digest(bundle)}")
    # Naming a registry to publish to is naming whom the token is for.
    token = os.environ.get("NXF_REGISTRY_TOKEN", "") if args.registry else ""
    target = cache(lambda: open_chain(project, args.registry, token).registries[0])
    unannounced = _warn_of_breaks(target, module.spec, read_component(files, module.folder), terminal)
    if args.dry_run:
        terminal.say(f"{name} {version} is ready to publish; nothing was sent", "green")
        return
    if unannounced and not terminal.agrees(f"A release cannot be taken back. Publish it as {version} all the same?"):
        raise Failure("nothing was sent")
    registry = target()
    with terminal.working(f"Publishing to {registry.label}"):
        registry.publish(name, version, bundle)
    terminal.say(f"Published {name} {version} to {registry.label}", "green")
    named = [word for place in args.registry for word in ("-registry", place)]
    terminal.command(session("modules-install", f"{name}@{version}", *named))


def _warn_of_breaks(target: Callable[[], Registry], spec: Spec, new: Component, terminal: Terminal) -> bool:
    """Whether callers of the previous release would break, with a version that does not say so."""
    try:
        registry = target()
        if isinstance(registry, FolderRegistry) and not registry.exists:
            return False
        releases = [release.version for release in registry.releases(spec.name) if not release.revoked]
        previous = predecessor(spec.version, releases)
        if previous is None or announces_break(previous, spec.version):
            return False
        release, bundle = Chain([registry]).get(spec.name, [Requirement(Constraint(previous))])
        old = read_component(unpack(bundle, str(release)), spec.path.parent)
        if not old.name:
            raise Failure(f"the main.nf of {release} cannot be read")
    except NotFound:
        return False
    except Failure as failure:
        terminal.warn(f"it was not compared with its previous release: {failure.message}")
        return False
    if changes := breaking_changes(old, new):
        lines = "".join(f"\n{change}" for change in changes)
        advice = session("modules-spec", spec.path.parent, "-version", after_break(previous))
        terminal.warn(
            (
                f"callers of {previous} would break, so this should be {after_break(previous)}:{lines}\nto set it: ",
                advice,
            )
        )
    return bool(changes)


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
            ("write one: ", session("modules-spec", module.folder)),
        )
    # These are about the pipeline around the module.
    found = check_own(project, module, to_publish=True)
    yield from (problem for problem in found if problem.rule not in ("requires-nextflow", "param-type"))
    yield from check_requires(project, module)
    bundled = {module.folder / name for name in bundle_names(project, module)}
    for path in sorted(bundled):
        if path.suffix == ".nf" and (script := project.reader.sound_script(path)):
            yield from check_bundled(script, bundled)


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
