"""What every kind of registry offers."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple, Protocol

from ..base.errors import Failure
from ..base.text import mapping, string
from ..module.version import is_version, precedence


class Release(NamedTuple):
    name: str
    version: str
    checksum: str  # of the bundle, as sha256:HEX; empty if the registry gave none
    created: str
    revoked: bool
    origin: str  # the registry that published it

    def __str__(self) -> str:
        return f"{self.name}@{self.version}"


class Summary(NamedTuple):
    name: str
    description: str = ""
    downloads: int | None = None
    latest: Release | None = None
    revoked: bool = False


class Registry(Protocol):
    """Look-ups raise `NotFound` or `Outage` to let the next registry try. Any other `Failure` is final."""

    @property
    def label(self) -> str: ...

    def may_serve(self, origin: str) -> bool:
        """Whether it is, or might mirror, the registry that a .module-info names. Makes no request."""

    def module(self, name: str) -> Summary: ...

    def releases(self, name: str) -> list[Release]: ...

    def release(self, name: str, version: str) -> Release: ...

    def download(self, release: Release) -> tuple[bytes, list[str]]:
        """The bundle, not yet verified, and the digests that came with it."""

    def search(self, query: str, limit: int) -> list[Summary]: ...

    def publish(self, name: str, version: str, bundle: bytes) -> None: ...


def parse_digest(text: str, source: str) -> str:
    digest = text.strip().lower().removeprefix("sha256:")
    if not re.fullmatch("[0-9a-f]{64}", digest):
        raise Failure(f"{source} gave a checksum that is not SHA-256: {text[:80]!r}", "tell its operator")
    return f"sha256:{digest}"


def parse_release(name: str, data: Any, origin: str, source: str) -> Release:
    """The name is the one we asked for, and the version is checked: neither can lead out of a folder."""
    record = mapping(data)
    version, checksum = string(record.get("version")), record.get("checksum")
    if not is_version(version):
        raise Failure(f"{source} gave a release of {name} with no valid version: {version[:80]!r}", "tell its operator")
    digest = parse_digest(str(checksum), source) if checksum else ""
    return Release(name, version, digest, string(record.get("createdAt")), record.get("status") == "REVOKED", origin)


def newest(releases: Iterable[Release]) -> Release | None:
    """The highest version that is not revoked. Commit versions tie, so their age decides."""

    def key(release: Release) -> tuple[Any, ...]:
        # Timestamps have any number of fraction digits.
        seconds, _, fraction = release.created.rstrip("Z").partition(".")
        return precedence(release.version), seconds, fraction.ljust(9, "0")

    return max((release for release in releases if not release.revoked), key=key, default=None)


def api_url(url: str) -> str:
    """One spelling for a registry's URL, whether it was written with or without `/api`."""
    scheme, _, rest = url.partition("://")
    host, _, path = rest.partition("/")
    host = host.lower().removesuffix(":443" if scheme.lower() == "https" else ":80")
    path = f"/{path}".partition("/v1/modules")[0].rstrip("/").removesuffix("/api")
    return f"{scheme.lower()}://{host}{path}/api"


def same_origin(one: str, other: str) -> bool:
    return one == other or ("://" in one and api_url(one) == api_url(other))
