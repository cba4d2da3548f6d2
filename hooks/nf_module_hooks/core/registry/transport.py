"""HTTP with bounds: on time, on size, on redirects and on the rate of requests."""

import os
import re
import threading
import time
from collections.abc import Mapping
from email.utils import parsedate_to_datetime
from typing import Any, NamedTuple
from urllib.parse import urljoin, urlsplit

import requests

from ... import __version__
from ..base import limits
from ..base.errors import Failure, Outage
from ..base.offline import is_loopback, refuse_if_offline
from ..base.parallel import WORKERS, InBackground

CONNECT_SECONDS = 10.0  # with the handshakes of a proxy and of TLS
SILENCE_SECONDS = 15.0
EXCHANGE_SECONDS = 60.0  # for a whole request and answer, however slowly it drips
LONGEST_WAIT = 90.0  # that a registry may ask of us
FIRST_DELAY = 0.35
ATTEMPTS = 5
REDIRECTS = 5
_TRANSIENT = (429, 500, 502, 503, 504)


class Answer(NamedTuple):
    status: int
    body: bytes
    headers: list[Mapping[str, str]]  # of each hop
    url: str


class Unreachable(Outage):
    def __init__(self, url: str, cause: str, attempts: int = 1) -> None:
        hint = "check the network and the registry's URL, then try again"
        super().__init__(f"cannot reach {urlsplit(url).netloc}: {cause}", hint)
        self.attempts = attempts  # how many are worth making


class Transport:
    """The requests to one registry, from any number of threads."""

    def __init__(self, allow_http: bool) -> None:
        self._allow_http = allow_http
        self._session = requests.Session()
        self._session.headers["User-Agent"] = f"nf-module-hooks/{__version__}"
        for scheme in ("http://", "https://"):
            self._session.mount(scheme, requests.adapters.HTTPAdapter(pool_maxsize=WORKERS))
        self._slots = threading.Semaphore(WORKERS)
        self._limit = RateLimit()
        self._down: Unreachable | None = None

    def get(self, url: str, token: str | None, limit: int = limits.ANSWER_BYTES) -> Answer:
        attempt = 0
        while True:
            attempt += 1
            delay = FIRST_DELAY * 2 ** (attempt - 1)
            if self._down:  # forty modules should not each wait to find that out
                raise self._down
            try:
                answer = self._follow(url, token, limit)
            except Unreachable as error:
                if attempt >= error.attempts:
                    self._down = error if error.attempts < ATTEMPTS else None
                    raise
            else:
                asked = _retry_after(answer)
                if answer.status not in _TRANSIENT or attempt == ATTEMPTS or asked > LONGEST_WAIT:
                    return answer
                delay = max(delay, asked)
            time.sleep(delay)

    def post(self, url: str, token: str, payload: Any) -> Answer:
        """Sent once: after a failure we cannot know whether it took effect."""
        return self._exchange("POST", url, token, limits.ANSWER_BYTES, payload)

    def _follow(self, url: str, token: str | None, limit: int) -> Answer:
        self._limit.take()
        headers: list[Mapping[str, str]] = []
        try:
            answer = self._exchange("GET", url, token, limit)
            headers += answer.headers
        finally:
            self._limit.settle(headers[0] if headers else {})
        while answer.status in (301, 302, 303, 307, 308) and "location" in headers[-1]:
            if len(headers) > REDIRECTS:
                raise Failure(f"{urlsplit(url).netloc} redirects in a loop", "tell its operator")
            answer = self._exchange("GET", self._redirect(answer.url, headers[-1]["location"]), None, limit)
            headers += answer.headers
        return answer._replace(headers=headers)

    def _redirect(self, url: str, location: str) -> str:
        try:
            target = urljoin(url, location)
            scheme = urlsplit(target).scheme
        except ValueError:
            target = scheme = ""
        stays_plain = scheme == "http" and url.startswith("http:") and (self._allow_http or is_loopback(target))
        if scheme != "https" and not stays_plain:
            raise Failure(f"{urlsplit(url).netloc} redirects to an address that is not https", "tell its operator")
        return target

    def _exchange(self, method: str, url: str, token: str | None, limit: int, payload: Any = None) -> Answer:
        refuse_if_offline(urlsplit(url).netloc)

        def authorize(request: requests.PreparedRequest) -> requests.PreparedRequest:
            # Passed even with no token, since requests would otherwise send what .netrc holds.
            if token:
                request.headers["Authorization"] = f"Bearer {token}"
            return request

        def send() -> Answer:
            # The adapter is called directly: a session would read a redirect's body with no bound.
            request = self._session.prepare_request(requests.Request(method, url, json=payload, auth=authorize))
            settings = self._session.merge_environment_settings(url, {}, True, None, None)
            proxies = {} if is_loopback(url) else settings["proxies"]
            adapter, timeout = self._session.get_adapter(url), (CONNECT_SECONDS, SILENCE_SECONDS)
            with adapter.send(request, True, timeout, _trusted(settings["verify"]), proxies=proxies) as response:
                body = bytearray()
                for chunk in response.iter_content(65536):
                    body += chunk
                    if len(body) > limit:
                        message = f"the answer of {urlsplit(url).netloc} passes the limit of {limit // limits.MIB} MiB"
                        raise Failure(message, "tell the module's publisher")
                return Answer(response.status_code, bytes(body), [response.headers], url)

        with self._slots:
            exchange = InBackground(send)
            if not exchange.wait(EXCHANGE_SECONDS):
                raise Unreachable(url, f"the answer took more than {EXCHANGE_SECONDS:g} s")
            try:
                return exchange.result()
            except (OSError, ValueError) as error:
                raise _explained(url, error) from None


def _trusted(from_requests: str | bool | None) -> str | bool:
    """The CA certificates that the environment names, or True for the usual ones."""
    named = from_requests if isinstance(from_requests, str) else os.environ.get("SSL_CERT_FILE")
    return named or True


def _explained(url: str, error: Exception) -> Failure:
    """In our own words: those of requests can hold a signed URL."""
    text = str(error).lower()
    host = urlsplit(url).netloc
    if "ca certificate bundle" in text:
        message = f"the CA file {str(error).rpartition('invalid path: ')[2]} does not exist"
        return Failure(message, "correct or unset REQUESTS_CA_BUNDLE, CURL_CA_BUNDLE or SSL_CERT_FILE")
    if "socks" in text and isinstance(error, requests.exceptions.InvalidSchema):
        hint = (
            "install PySocks beside this package (for pre-commit, in `additional_dependencies`), or use an HTTP proxy"
        )
        return Failure(f"a SOCKS proxy is set for {host}, and PySocks is not installed", hint)
    if isinstance(error, requests.exceptions.SSLError):
        if "mismatch" in text or "doesn't match" in text:
            return Failure(f"the TLS certificate of {host} is for another host name", "check the registry's URL")
        if "expired" in text:
            return Failure(
                f"the TLS certificate of {host} has expired", "check this machine's clock, or tell its operator"
            )
        if "certificate" in text:
            hint = "point REQUESTS_CA_BUNDLE or SSL_CERT_FILE at your organisation's CA certificates"
            return Failure(f"the TLS certificate of {host} is not trusted", hint)
    if tunnel := re.search(r"tunnel connection failed: (\d+)", text):
        if int(tunnel[1]) in _TRANSIENT:
            return Unreachable(url, f"the proxy answered {tunnel[1]}", attempts=ATTEMPTS)
        # As for 401: were this an outage, the next registry could stand in for a private one.
        hint = "put your login in HTTPS_PROXY, or ask for this host to be allowed, or name it in NO_PROXY"
        return Failure(f"the proxy refuses to connect to {host} ({tunnel[1]})", hint)
    if isinstance(error, requests.exceptions.ProxyError) and "timed out" not in text:
        return Unreachable(url, "the proxy did not connect")
    if isinstance(error, requests.Timeout) or "timed out" in text:
        return Unreachable(url, "the connection timed out", attempts=2)
    if "refused" in text:
        return Unreachable(url, "the connection was refused", attempts=2)
    if "resolve" in text or "unreachable" in text:
        return Unreachable(url, "the host was not found; is there a network?")
    if isinstance(error, ValueError):
        return Failure(f"{urlsplit(url).netloc} gave an address or answer that cannot be used", "tell its operator")
    return Unreachable(url, "the connection was cut off", attempts=ATTEMPTS)


def _number(headers: Mapping[str, str], name: str) -> int | None:
    value = headers.get(name, "").strip()
    return int(value) if value.isdecimal() and len(value) < 12 else None


def _retry_after(answer: Answer) -> float:
    headers = answer.headers[-1]
    if (seconds := _number(headers, "retry-after")) is not None:
        return seconds
    try:
        return parsedate_to_datetime(headers.get("retry-after", "")).timestamp() - time.time()
    except (ValueError, OverflowError):
        return (_number(headers, "ratelimit-reset") or 0) if answer.status == 429 else 0


class RateLimit:
    """Keeps to the `ratelimit-*` headers, counting the requests that are still on their way."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._remaining: int | None = None
        self._in_flight = 0
        self._reset = 0.0

    def take(self) -> None:
        with self._changed:
            while True:
                wait = self._reset - time.monotonic()
                if wait <= 0:
                    self._remaining = None
                if self._in_flight < (WORKERS if self._remaining is None else self._remaining):
                    self._in_flight += 1
                    return
                self._changed.wait(wait if wait > 0 else None)

    def settle(self, headers: Mapping[str, str]) -> None:
        remaining, reset = _number(headers, "ratelimit-remaining"), _number(headers, "ratelimit-reset")
        with self._changed:
            self._in_flight -= 1
            # Answers arrive out of order, so within one window the lowest count is the true one.
            lower = remaining is not None and (self._remaining is None or remaining < self._remaining)
            if lower and reset is not None and reset <= LONGEST_WAIT:
                self._remaining, self._reset = remaining, time.monotonic() + reset
            self._changed.notify_all()
