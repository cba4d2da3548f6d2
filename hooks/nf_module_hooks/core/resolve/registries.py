"""Which registries a project uses, and which token belongs to which."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import unquote, urlsplit

from ..base.errors import Failure
from ..base.patterns import pattern
from ..base.wording import show
from ..nextflow.config import Assignment, Config, Unreadable
from ..project.project import Project
from ..registry.base import Registry, api_url, same_origin
from ..registry.chain import Chain
from ..registry.folder import FolderRegistry

DEFAULT_URL = "https://registry.nextflow.io/api"
_LIKE_A_HOST = pattern(r"(?:[\w.-]+:\d+|[\w-]+(?:\.[\w-]+)+)(?:/|$)")
_OVERRIDE = "name it with --registry, NF_MODULE_HOOKS_REGISTRY, or `registry:` in .nf-module-hooks.yml"


def open_chain(project: Project, named: Sequence[str] = (), token: str = "", use_cache: bool = True) -> Chain:
    """Call this only when a request is needed. `named` and `token` are what the user gave for this run."""
    home = Path(os.environ.get("NXF_HOME") or os.path.expanduser("~/.nextflow"))
    # A pipeline in a subfolder is launched from the top, where Nextflow reads that config too.
    above = [parent for parent in reversed(project.root.parents) if parent.is_relative_to(project.survey.top)]
    configs = [Config(home / "config"), *(Config(parent / "nextflow.config") for parent in above), project.config]
    if chosen := os.environ.get("NXF_CONFIG_FILE"):
        if not os.path.isfile(path := project.root / os.path.expanduser(chosen)):
            raise Failure(f"NXF_CONFIG_FILE names {show(path)}, which is not a file", "correct or unset it")
        configs.append(Config(path))
    named = named or split_list(os.environ.get("NF_MODULE_HOOKS_REGISTRY", ""))
    start = Path.cwd() if named else project.settings.folder if project.settings.registry else project.root
    places = named or project.settings.registry or _configured_urls(configs) or _default(project)

    def registry(place: str) -> Registry:
        if place.startswith("file://"):
            return FolderRegistry(Path(unquote(re.sub(r"^file://(/(?=\w:))?", "", place))))
        if "://" not in place:
            folder = start / os.path.expanduser(place)
            if _LIKE_A_HOST.match(place) and not os.path.isdir(folder):
                raise Failure(f"{place} is neither a URL nor a folder", f"write https://{place}, or ./{place}")
            return FolderRegistry(folder)
        from ..registry.http import HttpRegistry  # requests is slow to import

        def find_token() -> str | None:
            is_first = place == places[0]
            return _checked(
                _host_token(configs, place) or (token if is_first else "") or _key(configs, place, is_first)
            )

        return HttpRegistry(place, find_token, project.settings.allow_http)

    return Chain([registry(place) for place in places], use_cache)


def split_list(text: str) -> list[str]:
    return [part.strip() for part in re.split(r"[,\n]", text) if part.strip()]


def _setting(configs: Sequence[Config], name: str) -> tuple[Assignment, object] | None:
    """The last word on `registry.NAME`, also where the scope is written as a map."""
    for config in reversed(configs):
        if found := config.last("registry", name):
            return found, found.value
        if found := config.last("registry"):
            value = found.value
            if not isinstance(value, dict) or name in value:
                return found, value[name] if isinstance(value, dict) else Unreadable()
    return None


def _configured_urls(configs: Sequence[Config]) -> list[str]:
    """Never an empty list when a URL might be set: that would fall back to the public registry."""
    setting = _setting(configs, "url")
    if setting is None:
        for config in configs:
            for problem in config.gaps:
                message = f"cannot tell which registry to use: {problem.message}"
                raise Failure(message, (problem.hint, f", or {_OVERRIDE}"), problem.place)
            for found in _url_settings(config):
                raise Failure(f"registry.url is set only in the profile {found.profile}", _OVERRIDE, found.place)
        return []
    found, value = setting
    urls = value if isinstance(value, list) else [value]
    for url in urls or [None]:
        if not url or not isinstance(url, str):
            reason = url.reason if isinstance(url, Unreadable) else "it is empty, or uses a variable that is not set"
            raise Failure(
                f"registry.url cannot be read: {reason}", f"write it as plain text, or {_OVERRIDE}", found.place
            )
    return list(map(str, urls))


def _url_settings(config: Config) -> list[Assignment]:
    return [found for found in config.under("registry") if found.key[1:] in ((), ("url",))]


def _default(project: Project) -> list[str]:
    """The public registry, unless a config whose path is computed might name another."""
    for path in project.configs if project.config.has_computed_includes else ():
        for found in _url_settings(Config(path)):
            raise Failure("registry.url is set here, and a computed includeConfig may read it", _OVERRIDE, found.place)
    return [DEFAULT_URL]


def _host_token(configs: Sequence[Config], url: str) -> str | None:
    for config in reversed(configs):
        for found in reversed(config.under("registry", "auth")):
            if found.profile in ("", "standard") and _names(".".join(found.key[2:]), url) and found.value:
                return _secret(found, found.value)
    return None


def _key(configs: Sequence[Config], url: str, is_first: bool) -> str | None:
    def is_primary(among: Sequence[Config]) -> bool | None:
        """None if these configs name no registry."""
        try:
            urls = _configured_urls(among)
        except Failure:  # the user has named it for us, and it is surely not the public one
            return is_first and not same_origin(url, DEFAULT_URL)
        return same_origin(url, urls[0]) if urls else None

    from_env, primary = os.environ.get("NXF_REGISTRY_TOKEN"), is_primary(configs)
    for config in reversed(configs):
        # A key belongs to the URL written beside it, and otherwise to the one that Nextflow would use.
        key = _setting([config], "apiKey")
        verdicts = is_primary([config]), primary, same_origin(url, DEFAULT_URL)
        if key and key[1] and next(verdict for verdict in verdicts if verdict is not None):
            if isinstance(key[1], Unreadable) and (from_env or len(key[0].key) == 1):
                break
            return _secret(*key)
    return from_env if (is_first if primary is None else primary) else None


def _names(key: str, url: str) -> bool:
    """Whether a key of `registry.auth` (a host, a host and port, or a URL) means this registry."""
    return (
        same_origin(key, url)
        if "://" in key
        else key.lower() in (urlsplit(api_url(url)).netloc, urlsplit(url).hostname)
    )


def _secret(found: Assignment, value: object) -> str:
    if not isinstance(value, str):
        message = f"{'.'.join(found.key)} cannot be read without running the config"
        raise Failure(message, "write env('NAME') there, or set NXF_REGISTRY_TOKEN", found.place)
    return value


def _checked(token: str | None) -> str | None:
    token = token and token.strip()
    if token and not re.fullmatch("[!-~]+", token):
        raise Failure("the registry token holds a space or a character that no token has", "copy it again")
    return token
