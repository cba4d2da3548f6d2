"""A release and its dependencies, downloaded, verified and assembled in memory."""

import threading
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from ..base import limits
from ..base.errors import BadFile, Failure, Unresolvable
from ..base.parallel import all_of
from ..module import info
from ..module.bundle import refused, unpack
from ..module.files import INFO, File, Files, checksum, outside, prefixed
from ..module.installed import Module
from ..module.spec import Spec, readable_spec
from ..module.version import Requirement
from ..registry.base import Release
from ..registry.chain import Chain


class Fetched(NamedTuple):
    release: Release
    bundle: bytes
    spec: Spec | None
    files: Files  # with the dependencies under modules/, and without its own .module-info
    dependencies: list["Fetched"]

    def with_dependencies(self) -> list["Fetched"]:
        return [self, *(node for dependency in self.dependencies for node in dependency.with_dependencies())]

    def record(self, digest: str) -> dict[str, str]:
        """The entries of its .module-info."""
        release = self.release
        entries = {
            info.CHECKSUM: digest,
            info.REGISTRY: release.origin,
            info.VERSION: release.version,
            info.BUNDLE: release.checksum,
        }
        if self.spec and self.spec.version not in ("", release.version):
            entries[info.SPEC_VERSION] = self.spec.version
        return entries

    def changed_since(self, installed: Sequence[Module]) -> list[tuple[Module, "Fetched"]]:
        """The modules that were installed from another bundle than the one now served for their version."""
        nodes = {(node.release.name, node.release.version): node for node in self.with_dependencies()}
        pairs = [
            (module, nodes[module.name, module.version])
            for module in installed
            if (module.name, module.version) in nodes
        ]
        return [
            (module, node)
            for module, node in pairs
            if module.info.get(info.BUNDLE) not in (None, node.release.checksum)
        ]

    @property
    def warnings(self) -> list[str]:
        found = []
        for node in self.with_dependencies():
            if node.spec is None:
                found.append(f"{node.release} has no readable meta.yml, so no dependencies were installed for it")
            if node.release.revoked:
                found.append(f"{node.release} was revoked by its registry")
        return found


def fetch(
    chain: Chain, name: str, folder: Path, requirements: Sequence[Requirement], origins: Mapping[str, str] = {}
) -> Fetched:
    """`folder` is where it is meant to go. A module named in `origins` comes from that registry alone."""
    return _Tree(chain, origins).fetch(name, folder, requirements, ())


class _Tree:
    def __init__(self, chain: Chain, origins: Mapping[str, str]) -> None:
        self.chain = chain
        self.origins = origins
        self._lock = threading.Lock()
        self._modules = self._bytes = 0

    def fetch(self, name: str, folder: Path, requirements: Sequence[Requirement], trail: tuple[str, ...]) -> Fetched:
        trail = (*trail, name)
        if name in trail[:-1]:
            raise Unresolvable(f"the dependencies go in a cycle: {' -> '.join(trail)}", "tell their publisher")
        self._spend(trail, modules=1)
        release, bundle = self.chain.get(name, requirements, self.origins.get(name, ""))
        files = unpack(bundle, str(release))
        self._spend(trail, size=sum(len(file.data) for file in files.values()))
        spec = _spec(release, files, folder)
        needs = _needs(release, spec)
        # In sorted order, a dependency that sits inside another is laid down after it.
        nodes = all_of(
            lambda needed: self.fetch(needed, folder / "modules" / needed, needs[needed], trail), sorted(needs)
        )
        for node in nodes:
            inside = f"modules/{node.release.name}"
            files = {path: files[path] for path in outside(files, [inside])} | prefixed(node.files, inside)
        for node in nodes:
            inside = f"modules/{node.release.name}/"
            below = {path.removeprefix(inside): file for path, file in files.items() if path.startswith(inside)}
            files[inside + INFO] = File(info.dump(node.record(checksum(below))))
        return Fetched(release, bundle, spec, files, nodes)

    def _spend(self, trail: tuple[str, ...], modules: int = 0, size: int = 0) -> None:
        with self._lock:
            self._modules += modules
            self._bytes += size
        if (
            len(trail) > limits.DEPENDENCY_DEPTH
            or self._modules > limits.DEPENDENCY_COUNT
            or self._bytes > limits.UNPACKED_BYTES
        ):
            bounds = f"{limits.DEPENDENCY_DEPTH} levels, {limits.DEPENDENCY_COUNT} modules"
            bounds += f" or {limits.UNPACKED_BYTES // limits.MIB} MiB"
            raise Failure(f"the dependencies of {trail[0]} pass the limit of {bounds}", "tell its publisher")


def _spec(release: Release, files: Files, folder: Path) -> Spec | None:
    spec = readable_spec(files, folder)
    if spec and spec.scoped and spec.name != release.name:
        raise refused(str(release), f"its meta.yml names {spec.name}")
    return spec


def _needs(release: Release, spec: Spec | None) -> dict[str, list[Requirement]]:
    needs: dict[str, list[Requirement]] = {}
    try:
        for name, constraint, place in spec.dependencies if spec else []:
            needs.setdefault(name, []).extend([Requirement(constraint, place)] if constraint else [])
    except BadFile as error:
        raise refused(str(release), error.message) from None
    return needs
