"""`--remote`: each installed module against what its registry serves. Its .module-info is not trusted."""

from __future__ import annotations

from collections.abc import Iterator

from ...core.base.errors import Failure, NotFound
from ...core.base.parallel import each
from ...core.base.remedy import Hint, reinstall, session
from ...core.module import info
from ...core.module.files import INFO, checksum, content, describe_differences
from ...core.module.installed import Module
from ...core.module.reference import is_name
from ...core.module.version import Constraint, Requirement, is_version
from ...core.project.project import Project
from ...core.project.state import inspect
from ...core.registry.chain import Chain
from ...core.resolve.fetch import Fetched, fetch
from ...core.resolve.registries import open_chain
from ...findings.finding import Finding, finding, from_failure


def check_remote(project: Project, registries: list[str], token: str = "") -> Iterator[Finding]:
    modules = [module for module in project.installed if project.selects(module.folder) and not module.info_problem]
    if not modules:
        return
    chain = open_chain(project, registries, token, use_cache=False)
    for module, result in zip(modules, each(lambda module: list(_audit(project, chain, module)), modules), strict=True):
        yield from [from_failure(result, module.folder / INFO)] if isinstance(result, Failure) else result
    for warning in chain.warnings:
        yield finding("registry-warning", modules[0].folder / INFO, warning)


def _audit(project: Project, chain: Chain, module: Module) -> Iterator[Finding]:
    name, record = module.name, module.folder / INFO
    again = ("look at `git log` for the folder, then: ", reinstall(name))
    origins = {}
    for member in reversed(module.with_dependencies()):
        origin = origins[member.name] = member.info.get(info.REGISTRY, "")
        if origin and not any(registry.may_serve(origin) for registry in chain.registries):
            message = f"{member.name} says that it came from {origin}, which is not a configured registry"
            yield finding(
                "unknown-registry", member.folder / INFO, message, ("configure it if you trust it; else ", again)
            )
            return
    try:
        if not is_name(name) or not is_version(module.version):
            raise NotFound(f"{name} has no valid name and version to look up")
        fetched = fetch(chain, name, module.folder, [Requirement(Constraint(module.version))], origins)
    except NotFound as error:
        # A folder may mirror any registry, so only its answer tells whether this one is configured.
        by_url = any(
            registry.label.startswith("http") and registry.may_serve(origins[name]) for registry in chain.registries
        )
        if origins[name] and not by_url:
            message = f"no configured registry has {name}@{module.version} from {origins[name]}"
            yield finding("unknown-registry", record, message, ("configure or mirror it if you trust it; else ", again))
        else:
            yield finding("unknown-release", record, error.message, again)
        return

    hint = (session("modules-update", name), "\nif there is no newer release, ask its publisher for one")
    for node in fetched.with_dependencies():
        if node.release.revoked or chain.module(node.release.name, node.release.origin).revoked:
            yield finding("revoked-release", record, f"{node.release} was revoked", hint)
    changed = fetched.changed_since(module.with_dependencies())
    for member, _ in changed:
        message = f"the bundle of {member.name}@{member.version} has changed: it is not the one that {INFO} records"
        yield finding(
            "changed-bundle", member.folder / INFO, message, "ask the registry's operator why, before you reinstall"
        )
    if not changed:
        yield from _compare(project, module, fetched, again)


def _compare(project: Project, module: Module, fetched: Fetched, hint: Hint) -> Iterator[Finding]:
    inspection = inspect(project, module)
    # A module inside this one takes the place of the bundle's copy of it, even if it is gone now.
    gone = [guest for guest in module.recorded_guests if not (module.folder / guest).exists()]
    published = content(
        fetched.files, [guest for guest in [*module.guests, *gone] if f"{guest}/main.nf" in fetched.files]
    )
    if inspection.fails_checksum:  # the offline check has reported the edit
        if module.recorded & {checksum(published), checksum(fetched.files)}:
            return
        detail = ""
    else:
        found = describe_differences(published, inspection.unpatched or module.read())
        if not found:
            return
        detail = f": {found}"
    # Nextflow records no digest of the bundle, and without one the two causes look alike.
    cause = "is forged" if info.BUNDLE in module.info else "is forged, or the registry's bundle has changed"
    message = f"the checksum of {module.name} {cause}; it differs from {fetched.release} as published{detail}"
    yield finding("forged-checksum", module.folder / INFO, message, hint)
