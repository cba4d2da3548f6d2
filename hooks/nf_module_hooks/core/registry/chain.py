"""Several registries in order, the choice of a version, and the verification of every download."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

from ..base.errors import Failure, NotFound, Outage, Unresolvable
from ..base.remedy import Hint, session
from ..base.wording import listed, near_match
from ..module.bundle import digest
from ..module.version import Requirement, is_commit_version, precedence
from . import cache
from .base import Registry, Release, Summary, newest, same_origin

Result = TypeVar("Result")


class Chain:
    def __init__(self, registries: Sequence[Registry], use_cache: bool = True) -> None:
        self.registries = registries
        self.warnings: dict[str, None] = {}  # an ordered set
        self._use_cache = use_cache
        self._got: dict[tuple[str, ...], tuple[Release, bytes]] = {}

    def _first(self, subject: str, ask: Callable[[Registry], Result], origin: str = "") -> Result:
        registries = [registry for registry in self.registries if not origin or registry.may_serve(origin)]
        outages: list[Outage] = []
        for registry in registries:
            try:
                result = ask(registry)
            except NotFound:
                continue
            except Outage as outage:
                outages.append(outage)
                continue
            for passed in outages:
                self.warnings[f"{passed.message}; {registry.label} was used instead"] = None
            return result
        if outages:  # it may well be there, so this is no "not found"
            raise outages[0]
        raise NotFound(f"{subject} is not in {' or '.join(registry.label for registry in registries)}")

    def preferring(self, origin: str) -> Chain:
        """The same registries, with a module's own first."""
        chain = Chain(sorted(self.registries, key=lambda registry: not registry.may_serve(origin)), self._use_cache)
        chain.warnings = self.warnings
        return chain

    def module(self, name: str, origin: str = "") -> Summary:
        return self._first(name, lambda registry: registry.module(name), origin)

    def releases(self, name: str) -> list[Release]:
        return self._first(name, lambda registry: registry.releases(name))

    def is_revoked(self, name: str, version: str) -> bool:
        try:
            return self._first(name, lambda registry: registry.release(name, version)).revoked
        except NotFound:
            return False

    def choose(self, name: str, requirements: Sequence[Requirement]) -> Release:
        return self._resolve(name, requirements, "", lambda _, release: release)

    def get(self, name: str, requirements: Sequence[Requirement], origin: str = "") -> tuple[Release, bytes]:
        """The release that fits, and its verified bundle. With an `origin`, only that registry's will do."""
        key = (name, origin, *(requirement.constraint.text for requirement in requirements))
        if key not in self._got:
            try:
                self._got[key] = self._resolve(name, requirements, origin, self._download)
            except NotFound as error:
                raise NotFound(error.message, "" if origin else self._advice(name)) from None
        return self._got[key]

    def _resolve(
        self, name: str, requirements: Sequence[Requirement], origin: str, then: Callable[[Registry, Release], Result]
    ) -> Result:
        exact = next(
            (requirement.constraint.exact for requirement in requirements if requirement.constraint.exact), None
        )

        def ask(registry: Registry) -> Result:
            release = registry.release(name, exact) if exact else _best(registry, name, requirements)
            if origin and not same_origin(origin, release.origin):
                raise NotFound(name)
            if not all(requirement.constraint.admits(release.version) for requirement in requirements):
                raise _unsatisfied(name, requirements, [release])
            return then(registry, release)

        return self._first(f"{name}@{exact}" if exact else name, ask, origin)

    def _download(self, registry: Registry, release: Release) -> tuple[Release, bytes]:
        if self._use_cache and (bundle := cache.get(release.checksum)):
            return release, bundle
        try:
            bundle, promised = registry.download(release)
        except (NotFound, Outage) as error:  # this registry has the release, so no other may stand in
            raise Failure(f"the download of {release} failed: {error.message}", "try again later") from None
        promised += filter(None, [release.checksum])
        if not promised:
            message = f"{registry.label} gives no checksum for {release}, so it cannot be verified"
            raise Failure(message, "tell the registry's operator")
        actual = digest(bundle)
        if wrong := [checksum for checksum in promised if checksum != actual]:
            message = (
                f"the download of {release} fails its checksum: {registry.label} promised {wrong[0]}, got {actual}"
            )
            raise Failure(message, "try again; if it fails again, tell the registry's operator")
        cache.put(bundle)
        return release._replace(checksum=actual), bundle

    def search(self, query: str, limit: int) -> list[Summary]:
        """Hits from every registry. As for an install, the first to have a name wins."""
        hits: dict[str, Summary] = {}
        errors = []
        for registry in self.registries:
            try:
                for hit in registry.search(query, limit):
                    hits.setdefault(hit.name, hit)
            except (NotFound, Outage) as error:
                errors.append(error)
        if len(errors) == len(self.registries):
            raise errors[0]
        self.warnings |= dict.fromkeys(error.message for error in errors)
        return list(hits.values())[:limit]

    def _advice(self, name: str) -> Hint:
        """What to try in place of a name or version that was not found."""
        last = name.rpartition("/")[2]
        try:
            try:
                return f"it has {_versions(self.releases(name))}"
            except NotFound:
                for query in dict.fromkeys([last, last[:3], name.partition("/")[0]]):
                    if match := near_match(name, [hit.name for hit in self.search(query, 50)], cutoff=0.6):
                        return f"did you mean {match}?"
        except Failure:
            pass
        return "check the name: ", session("modules-search", last)


def _best(registry: Registry, name: str, requirements: Sequence[Requirement]) -> Release:
    if not requirements:
        summary = registry.module(name)
        if summary.revoked:
            raise Unresolvable(f"{name} was revoked by {registry.label}", "use another module")
        if summary.latest and not summary.latest.revoked:
            return summary.latest
    releases = registry.releases(name)
    fitting = [release for release in releases if all(need.constraint.admits(release.version) for need in requirements)]
    best = newest(fitting)
    if best is None:
        raise _unsatisfied(name, requirements, releases)
    if requirements and is_commit_version(best.version):  # among these, the registry says which is latest
        latest = registry.module(name).latest
        return next(
            (release for release in fitting if latest and release.version == latest.version and not release.revoked),
            best,
        )
    return best


def _unsatisfied(name: str, requirements: Sequence[Requirement], releases: list[Release]) -> Unresolvable:
    if not requirements:
        return Unresolvable(f"{name} has no release that can be installed", "tell its publisher")
    message = f"no version of {name} satisfies: {'; '.join(map(str, requirements))}"
    return Unresolvable(message, f"it has {_versions(releases)}")


def _versions(releases: list[Release]) -> str:
    ordered = sorted(releases, key=lambda release: (precedence(release.version), release.created), reverse=True)
    return listed(release.version + " (revoked)" * release.revoked for release in ordered) or "no releases"
