"""A registry that speaks the protocol of Nextflow's own."""

from __future__ import annotations

import base64
import json
from collections.abc import Callable
from typing import Any
from urllib.parse import quote, urlencode, urlsplit

from ..base import limits
from ..base.errors import Failure, NotFound, Outage
from ..base.offline import is_loopback
from ..base.remedy import session
from ..base.text import mapping, string
from ..module.reference import is_name
from ..module.version import is_version
from .base import Release, Summary, api_url, parse_digest, parse_release, same_origin
from .transport import Answer, Transport

_DIGEST_HEADERS = ("x-nf-module-checksum", "x-checksum", "docker-content-digest")
_HOW_TO_GIVE_A_TOKEN = (
    "set NXF_REGISTRY_TOKEN or registry.apiKey (both are for the first registry in registry.url),\n"
    "or give this host a token in registry.auth"
)


class HttpRegistry:
    def __init__(self, url: str, token: Callable[[], str | None], allow_http: bool) -> None:
        try:
            parts = urlsplit(url)
            valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            valid = False
        if "@" in url or "?" in url:
            raise Failure("a registry's URL may hold no password and no query", _HOW_TO_GIVE_A_TOKEN)
        if not valid:
            raise Failure(f"{url} is not a registry's URL", "write https://HOST/api, or the path of a folder")
        if parts.scheme == "http" and not allow_http and not is_loopback(url):
            raise Failure(f"{url} is plain http", "use https, or set `allow-http: true` in .nf-module-hooks.yml")
        self.label = api_url(url)
        self._token = token
        self._transport = Transport(allow_http)

    def may_serve(self, origin: str) -> bool:
        return same_origin(origin, self.label)

    def module(self, name: str) -> Summary:
        data = self._json(self._url(name), name, "module", dict)
        if data.get("name", name) != name:
            raise Failure(f"{self.label} was asked for {name} and answered for another module", "tell its operator")
        latest = self._release(name, data["latest"]) if data.get("latest") else None
        downloads = data.get("downloadCount")
        downloads = downloads if isinstance(downloads, int) else None
        return Summary(name, string(data.get("description")), downloads, latest, data.get("revoked") is True)

    def releases(self, name: str) -> list[Release]:
        records = self._json(self._url(name, "releases"), name, "releases", list)
        return [self._release(name, record) for record in records if is_version(string(mapping(record).get("version")))]

    def release(self, name: str, version: str) -> Release:
        release = self._release(name, self._json(self._url(name, version), f"{name}@{version}", "release", dict))
        if release.version != version:
            raise Failure(f"{self.label} was asked for {name}@{version} and gave {release}", "tell its operator")
        return release

    def download(self, release: Release) -> tuple[bytes, list[str]]:
        answer = self._get(self._url(release.name, release.version, "download"), str(release), limits.BUNDLE_BYTES)
        digests = [hop[name] for hop in answer.headers for name in _DIGEST_HEADERS if name in hop]
        return answer.body, [parse_digest(digest, self.label) for digest in digests]

    def search(self, query: str, limit: int) -> list[Summary]:
        url = f"{self.label}/v1/modules?{urlencode({'query': query, 'limit': limit}, errors='replace')}"
        hits = [mapping(hit) for hit in self._json(url, "a search", "results", list)]
        return [
            Summary(hit["name"], string(hit.get("description"))) for hit in hits if is_name(string(hit.get("name")))
        ]

    def publish(self, name: str, version: str, bundle: bytes) -> None:
        token = self._token()
        if not token:
            raise Failure(f"there is no token for {self.label}", _HOW_TO_GIVE_A_TOKEN)
        look = (
            "it may have arrived; look before you send it again: ",
            session("modules-info", name, "-version", version),
        )
        try:
            payload = {"version": version, "bundle": base64.b64encode(bundle).decode()}
            answer = self._transport.post(self._url(name), token, payload)
        except Outage as error:
            raise Failure(error.message, look) from None
        said = self._said(answer)
        if answer.status == 409 or (
            answer.status == 400 and any(word in said.lower() for word in ("already", "duplicate"))
        ):
            raise Failure(f"{name}@{version} already exists in {self.label}", "raise the version in meta.yml")
        self._refuse_if_denied(answer, f"publish {name}")
        if answer.status not in (200, 201, 202, 204) or answer.body.lstrip().startswith(b"<"):
            hint = look if answer.status >= 500 else "check the registry's URL and what it said"
            raise Failure(f"{self.label} did not accept {name}@{version}: {answer.status}{said}", hint)

    def _url(self, *segments: str) -> str:
        return "/".join([self.label, "v1/modules", *(quote(segment, safe="") for segment in segments)])

    def _release(self, name: str, data: Any) -> Release:
        return parse_release(name, data, self.label, self.label)

    def _get(self, url: str, subject: str, limit: int = limits.ANSWER_BYTES) -> Answer:
        answer = self._transport.get(url, self._token(), limit)
        if answer.status == 200:
            return answer
        if answer.status == 404:
            raise NotFound(f"{subject} is not in {self.label}")
        host = self.label if answer.url == url else f"{urlsplit(answer.url).netloc}, to which {self.label} redirects,"
        if answer.url == url:
            self._refuse_if_denied(answer, f"read {subject}")
        message = f"{host} answered {answer.status} for {subject}{self._said(answer)}"
        if answer.status == 429 or answer.status >= 500:
            raise Outage(message, "try again later")
        raise Failure(message, "check the registry's URL, or tell its operator")

    def _refuse_if_denied(self, answer: Answer, deed: str) -> None:
        said = self._said(answer)
        if answer.status in (401, 403) and not self._token():
            raise Failure(f"{self.label} wants a token to {deed} ({answer.status}{said})", _HOW_TO_GIVE_A_TOKEN)
        if answer.status == 401:
            raise Failure(f"{self.label} rejected the token (401{said})", "it is wrong or has expired: make a new one")
        if answer.status == 403:
            hint = "ask the owner of the scope for access"
            raise Failure(f"{self.label} does not allow this token to {deed} (403{said})", hint)

    def _json(self, url: str, subject: str, key: str, kind: type) -> Any:
        data = _parsed(self._get(url, subject).body)
        # Not an outage: a login page must not hand the name over to the next registry.
        hint = "check the registry's URL, and whether a proxy or a login page is in the way"
        if not isinstance(data, dict):
            raise Failure(f"{self.label} did not answer with JSON for {subject}", hint)
        value = data.get(key, [] if data.get("totalResults") == 0 else None)
        if not isinstance(value, kind):
            raise Failure(f"the answer of {self.label} for {subject} has no `{key}`", hint)
        return value

    def _said(self, answer: Answer) -> str:
        """The registry's own words, short and with no token in them."""
        data = _parsed(answer.body)
        text = string(data.get("message")) if isinstance(data, dict) else answer.body.decode(errors="replace")
        if token := self._token():
            text = text.replace(token, "[token]")
        text = " ".join(text[:200].split())
        return f": {text}" if text and not text.startswith("<") else ""


def _parsed(body: bytes) -> Any:
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        return None
