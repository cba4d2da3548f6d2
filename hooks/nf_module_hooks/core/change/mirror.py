"""Copying the releases that projects use into a folder registry."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from ..base.errors import Failure, NotFound
from ..base.parallel import each
from ..base.remedy import session
from ..module import info
from ..module.bundle import digest
from ..module.patch import load_patch
from ..module.reference import is_name
from ..module.version import is_version
from ..project.project import Project
from ..registry.base import Release
from ..registry.chain import Chain
from ..registry.folder import FolderRegistry
from ..resolve.fetch import Fetched, fetch
from ..resolve.plan import Action, plan
from ..resolve.wants import Want


class Mirror(FolderRegistry):
    """Put first in a chain, it answers for the exact versions that it holds intact and for nothing else."""

    def releases(self, name: str) -> list[Release]:
        raise NotFound(name)

    def release(self, name: str, version: str) -> Release:
        release = self.intact(name, version)
        if release is None:
            raise NotFound(name)
        return release

    def intact(self, name: str, version: str) -> Release | None:
        try:
            release = super().release(name, version)
            return release if digest(self.download(release)[0]) == release.checksum else None
        except Failure:
            return None

    def add(self, node: Fetched) -> bool:
        """False if it was there already."""
        held = self.intact(node.release.name, node.release.version)
        if held and held.checksum != node.release.checksum:
            hint = "find out why they differ; to replace it, delete its .json there"
            raise Failure(f"{self.label} holds another bundle as {node.release}", hint)
        if held is None:
            self.store(node.release, node.bundle)
        return held is None


def used_by(project: Project) -> list[Want]:
    """What is installed, what a sync would install, and the versions that patches were made against."""
    steps = plan(project)
    wants = [step.want for step in steps if step.action is not Action.KEEP]
    wants += [
        Want(module.name, module.folder).requiring(module.version)
        for module in project.installed
        if is_name(module.name) and is_version(module.version)
    ]
    patches = [(want, load_patch(project.root, want.folder)) for want in wants]
    return wants + [Want(want.name, want.folder).requiring(patch.version) for want, patch in patches if patch]


def fill(
    folder: Path, project: Project, chain: Chain, wants: Sequence[Want]
) -> Iterator[tuple[Release, bool] | Failure]:
    """Each release with whether it is new to the mirror, and each failure."""
    mirror = Mirror(folder)
    mirror.create()
    chain.registries = [mirror, *chain.registries]

    def get(want: Want) -> Fetched:
        members = project.module(want.folder).with_dependencies()
        origins = {member.name: origin for member in members if (origin := member.info.get(info.REGISTRY))}
        fetched = fetch(chain, want.name, want.folder, want.requirements, origins)
        for member, node in fetched.changed_since(members):
            hint = ("see what changed: ", session("modules", "--remote"))
            raise Failure(f"the bundle of {node.release} is not the one that {member.name} was installed from", hint)
        return fetched

    for result in each(get, wants):
        if isinstance(result, Failure):
            yield result
        else:
            # Dependencies first, so that a run that is cut short leaves no release without its own.
            yield from ((node.release, mirror.add(node)) for node in reversed(result.with_dependencies()))
