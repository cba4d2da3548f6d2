"""Fetching from a git host that `modules.json` names. That file may come from a stranger's pull request."""

from __future__ import annotations

import os
import re
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import unquote

from ..base import git
from ..base.errors import Blocked, Failure, NotFound, Outage
from ..base.offline import is_loopback, refuse_if_offline
from ..base.patterns import pattern
from ..base.remedy import shell

SECONDS = 300.0  # for one fetch
SILENCE_SECONDS = 30
_HOST = r"(?:\w[\w.~%:+-]*@)?(?:\w[\w.-]*|\[[0-9a-fA-F:]+\])"
_PATH = r"[\w~.][\w~.+%/-]*"
_URL = pattern(rf"(https|http|ssh)://{_HOST}(?::\d+)?/{_PATH}", re.ASCII)
_SCP = pattern(rf"(?:\w[\w.-]*@)?\w[\w.-]+:/?{_PATH}", re.ASCII)
# The user's own ways to reach a host and log in.
_INHERITED = ("GIT_CONFIG", "GIT_EXEC_PATH", "GIT_SSH", "GIT_SSL", "GIT_PROXY_SSL", "GIT_HTTP")
_NO_PROMPTS = {
    "GIT_TERMINAL_PROMPT": "0",
    "GIT_ASKPASS": "",
    "SSH_ASKPASS_REQUIRE": "never",
    "GCM_INTERACTIVE": "never",
}


class Refused(Failure):
    """The host does not offer this way of fetching."""


class OtherHash(Failure):
    """The host names its objects by another hash than our store does."""


def checked_url(url: str, root: Path, checkout: Path) -> str:
    """The URL for git, if it is of a kind that can run no command. A relative path starts at `root`."""
    match = _URL.fullmatch(url)
    if (match and (match[1] != "http" or is_loopback(url))) or (_SCP.fullmatch(url) and not url.startswith("file:")):
        return url
    if url.startswith(("file:///", "/", ".")) and url.isprintable():
        path = (root / (unquote(url[7:]) if url.startswith("file:") else url)).resolve()
        # A repository that came with the checkout has a config of the stranger's choosing. git also tries `.git`.
        places = [Path(os.path.realpath(f"{path}{suffix}")) for suffix in ("", "/.git", ".git", ".git/.git")]
        if not any(place.is_relative_to(checkout.resolve()) for place in places):
            return path.as_uri()
    message = f"modules.json names the remote {url[:200]!r}, from which nothing is fetched"
    raise Blocked(message, "use https, ssh, http on loopback, or a repository outside this checkout")


def fetch(store: Path, url: str, wanted: Sequence[str], omit: str) -> None:
    """Fetch refspecs or object ids into a bare repository. `omit` is git's filter for what is not needed yet."""
    refuse_if_offline(url)
    settings = {
        "remote.origin.url": url,
        "gc.auto": "0",
        "maintenance.auto": "false",
        "credential.interactive": "false",
        "http.lowSpeedLimit": "1",
        "http.lowSpeedTime": str(SILENCE_SECONDS),
    }
    if omit:  # only for this command: a store that knows no remote can never fetch by itself
        settings |= {"remote.origin.promisor": "true", "remote.origin.partialCloneFilter": omit}
    if ":" not in wanted[0]:  # else the host would take it that we have all that our commits lead to
        settings["fetch.negotiationAlgorithm"] = "noop"
    if "://" in url and is_loopback(url):
        settings["http.proxy"] = ""
    if is_plain := url.startswith("http:"):
        settings["http.followRedirects"] = "false"
    command = ["git", f"--git-dir={store}", *(word for pair in settings.items() for word in ("-c", "=".join(pair)))]
    command += ["fetch", "--quiet", "--no-tags", "--no-recurse-submodules", *[f"--filter={omit}"] * bool(omit)]
    env = git.environment(_INHERITED) | _NO_PROMPTS | {"GIT_NO_LAZY_FETCH": "1"}
    env["GIT_ALLOW_PROTOCOL"] = "https:ssh:file" + ":http" * is_plain
    code, said = _run([*command, "--", "origin", *wanted], store, env)
    if code is None:
        raise Outage(f"{url} took more than {SECONDS:g} s", "check the network, then try again")
    if code and "couldn't find remote ref" in said.lower():
        raise NotFound(f"{url} has no such branch")
    if code and re.search("mismatched algorithms|object format|hash algorithm", said):
        raise OtherHash(f"cannot fetch from {url}, which does not use SHA-1", "SHA-256 needs git 2.29 or later")
    if code and omit and re.search("filter|unadvertised|not our ref|negotiation", said):
        raise Refused(said)
    if code:
        reasons = [line.partition(": ")[2] or line for line in said.splitlines() if not line.startswith("warning:")]
        hint = ("check the network and your login, as with: ", shell("git", "ls-remote", url, "HEAD"))
        raise Outage(f"cannot fetch from {url}: {''.join(reasons[:1])[:300]}", hint)


def _run(command: list[str], folder: Path, env: dict[str, str]) -> tuple[int | None, str]:
    """In a session of its own, so that ssh has no terminal to ask at, and so that all of it can be ended."""
    with tempfile.TemporaryFile() as log:  # a pipe would stay open for as long as ssh keeps a shared connection
        process = subprocess.Popen(
            command, cwd=folder, env=env, stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True
        )
        try:
            code: int | None = process.wait(SECONDS)
        except subprocess.TimeoutExpired:
            code = None
        finally:
            if process.poll() is None:
                if sys.platform == "win32":
                    process.kill()
                else:
                    os.killpg(process.pid, signal.SIGTERM)
                process.wait()
        log.seek(0)
        return code, log.read(65536).decode(errors="replace")
