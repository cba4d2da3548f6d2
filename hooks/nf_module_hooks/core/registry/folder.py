"""A registry that is a folder: a team's own, or a mirror. The format is in `docs/registries.md`."""

from __future__ import annotations

import json
import os
import time
from pathlib import Path
from typing import Any

from ..base import limits
from ..base.errors import BadFile, Failure, NotFound, Outage, Place
from ..base.remedy import session
from ..base.text import TextFile, sequence, string
from ..base.user_cache import replace_file
from ..base.wording import show
from ..module.bundle import digest, unpack
from ..module.files import list_files
from ..module.reference import is_name
from ..module.spec import readable_spec
from ..module.version import is_version
from .base import Release, Summary, newest, parse_release

FORMAT = 1
MARKER = "nf-module-registry.json"


class FolderRegistry:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.label = show(folder)

    def _open(self) -> str:
        """Check the format. The id stands for the registry in a .module-info, where a local path would not."""
        path = self.folder / MARKER
        if not os.path.isfile(path):
            hint = ("check the path; `", session("modules-mirror"), "` and `", session("modules-publish"), "` make one")
            raise Outage(f"{self.label} is not a folder registry: it has no {MARKER}", hint)
        marker = TextFile.read(path).json_object()
        if marker.get("format") != FORMAT or not string(marker.get("id")):
            message = f"this folder registry has format {marker.get('format')}, and we read format {FORMAT}"
            raise BadFile(message, "upgrade nf-module-hooks", Place(path))
        return string(marker["id"])

    @property
    def exists(self) -> bool:
        return os.path.isfile(self.folder / MARKER)

    def create(self) -> None:
        if not self.exists:
            if any(os.path.isfile(self.folder / name) for name in ("main.nf", "nextflow.config", "noxfile.py")):
                raise Failure(f"{self.label} holds a pipeline or a module", "give the registry a folder of its own")
            _write_json(self.folder / MARKER, {"format": FORMAT, "id": f"folder:{os.urandom(8).hex()}"})
        self._open()

    def may_serve(self, origin: str) -> bool:
        return True

    def module(self, name: str) -> Summary:
        latest = newest(self.releases(name))
        description = string(self._record(name, latest.version).get("description")) if latest else ""
        return Summary(name, description, None, latest)

    def releases(self, name: str) -> list[Release]:
        self._open()
        paths = sorted((self.folder / name).glob("*.json"))
        if found := [self.release(name, path.stem) for path in paths if is_version(path.stem)]:
            return found
        raise NotFound(f"{name} is not in {self.label}")

    def release(self, name: str, version: str) -> Release:
        record = self._record(name, version)
        origin = string(record.get("origin")) or self._open()
        return parse_release(name, record | {"version": version}, origin, self.label)

    def download(self, release: Release) -> tuple[bytes, list[str]]:
        path = self._path(release.name, release.version, ".tar.gz")
        if not os.path.isfile(path):
            raise Failure(
                f"{show(path)} is missing", ("copy the folder again, or run `", session("modules-mirror"), "` on it")
            )
        with open(path, "rb") as stream:
            return stream.read(limits.BUNDLE_BYTES), []  # a larger one fails its checksum

    def search(self, query: str, limit: int) -> list[Summary]:
        self._open()
        records = [
            path.removesuffix(".json").rpartition("/")
            for path in list_files(self.folder, [".git"])
            if path.endswith(".json")
        ]
        hits = []
        for name in sorted({name for name, _, version in records if is_name(name) and is_version(version)}):
            summary = self.module(name)
            keywords = self._record(name, summary.latest.version).get("keywords") if summary.latest else []
            text = " ".join([name, summary.description, *map(str, sequence(keywords))]).lower()
            if all(word in text for word in query.lower().split()):
                hits.append(summary)
        return sorted(hits, key=lambda hit: query.lower() not in hit.name)[:limit]

    def publish(self, name: str, version: str, bundle: bytes) -> None:
        self.create()
        if os.path.isfile(self._path(name, version, ".json")):
            raise Failure(f"{name}@{version} already exists in {self.label}", "raise the version in meta.yml")
        now = time.time()
        created = time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime(now)) + f".{int(now % 1 * 1e6):06}Z"
        self.store(Release(name, version, digest(bundle), created, False, self._open()), bundle)

    def store(self, release: Release, bundle: bytes) -> None:
        """The record goes last: a release exists only once its bundle is whole."""
        spec = readable_spec(unpack(bundle, str(release)), self.folder)
        record = {
            "checksum": release.checksum,
            "createdAt": release.created,
            "status": "REVOKED" if release.revoked else "PUBLISHED",
            "origin": release.origin,
            "description": spec.description if spec else "",
            "keywords": sequence(spec.data.get("keywords")) if spec else [],
        }
        replace_file(self._path(release.name, release.version, ".tar.gz"), bundle)
        _write_json(self._path(release.name, release.version, ".json"), record)

    def _path(self, name: str, version: str, suffix: str) -> Path:
        return self.folder / name / f"{version}{suffix}"

    def _record(self, name: str, version: str) -> dict[str, Any]:
        self._open()
        path = self._path(name, version, ".json")
        if not os.path.isfile(path):
            raise NotFound(f"{name}@{version} is not in {self.label}")
        return TextFile.read(path).json_object()


def _write_json(path: Path, data: dict[str, Any]) -> None:
    replace_file(path, (json.dumps(data, indent=2) + "\n").encode())
