"""Whether a request may be made, and whether it leaves this machine."""

from __future__ import annotations

import ipaddress
import os
from urllib.parse import urlsplit

from .errors import Outage

CI_SKIP = "on pre-commit.ci, which has no network, list the hook under `ci: skip` in .pre-commit-config.yaml"


def is_offline() -> bool:
    return os.environ.get("NXF_OFFLINE", "").strip().lower() == "true"


def refuse_if_offline(host: str) -> None:
    if is_offline():
        hint = f"unset it, or use a folder registry\n{CI_SKIP}"
        raise Outage(f"this needs a request to {host}, and NXF_OFFLINE is true", hint)


def is_loopback(url: str) -> bool:
    host = urlsplit(url).hostname or ""
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False
