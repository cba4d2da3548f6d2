"""A registry on loopback that speaks the live protocol, with downloads redirected to a second port."""

import base64
import hashlib
import json
import re
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qs, unquote, urlsplit

from . import modules


class Request(NamedTuple):
    method: str
    path: str
    authorization: str | None
    body: bytes


class Server(ThreadingHTTPServer):
    """`answer(request)` gives (status, headers, body), or a function that writes to the socket itself."""

    request_queue_size = 128

    def __init__(self, answer):
        self.requests = []
        self.delay = 0
        server = self

        class Handler(BaseHTTPRequestHandler):
            def respond(self):
                body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                request = Request(self.command, self.path, self.headers.get("Authorization"), body)
                server.requests.append(request)
                threading.Event().wait(server.delay)
                result = answer(request)
                with suppress(OSError):
                    if callable(result):
                        return result(self.wfile)
                    status, headers, content = result
                    content = json.dumps(content).encode() if isinstance(content, dict) else content
                    self.send_response(status)
                    for name, value in {"Content-Length": len(content), **headers}.items():
                        self.send_header(name, str(value))
                    self.end_headers()
                    self.wfile.write(content)

            do_GET = do_POST = do_CONNECT = respond

            def log_message(self, *args):
                pass

        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def stop(self):
        self.shutdown()
        self.server_close()


class Registry:
    def __init__(self):
        self.releases = {}  # by name, then version, in the order of publication
        self.blobs = {}
        self.faults = []
        self.token = None  # demanded for reading too, if `private`
        self.private = False
        self.checksum_header = "x-nf-module-checksum"
        self.limit = None  # (requests, seconds)
        self.refused = 0
        self._window, self._used, self._lock = 0, 0, threading.Lock()
        self.api = Server(lambda request: self._faulty(request) or self._limited(request))
        self.store = Server(lambda request: self._faulty(request) or (200, {}, self.blobs[request.path[7:]]))
        self.url = f"{self.api.url}/api"
        self.requests = self.api.requests

    def stop(self):
        self.api.stop()
        self.store.stop()

    def add(self, name="acme/trim", version="1.0.0", files=None, bundle=None, **record):
        bundle = bundle or modules.bundle(files or modules.process(name, version))
        digest = hashlib.sha256(bundle).hexdigest()
        self.blobs[digest] = bundle
        versions = self.releases.setdefault(name, {})
        created = f"2026-01-01T00:00:{len(versions):02}.5Z"
        release = {"version": version, "checksum": f"sha256:{digest}", "status": "PUBLISHED", "createdAt": created}
        versions[version] = release | {"blob": digest} | record
        return versions[version]

    def fail(self, pattern, answer, times=10_000):
        """Give `answer` to the next requests whose path matches."""
        self.faults.append([pattern, answer, times])

    def _faulty(self, request):
        for fault in self.faults:
            if fault[2] and re.search(fault[0], request.path):
                fault[2] -= 1
                return fault[1]
        return None

    def _limited(self, request):
        if not self.limit:
            return self._answer(request)
        with self._lock:
            if time.monotonic() >= self._window:
                self._window, self._used = time.monotonic() + self.limit[1], 0
            self._used += 1
            left, reset = self.limit[0] - self._used, int(self._window - time.monotonic()) + 1
            self.refused += left < 0
        status, headers, body = self._answer(request) if left >= 0 else (429, {}, b"")
        return status, headers | {"ratelimit-remaining": max(left, 0), "ratelimit-reset": reset}, body

    def _answer(self, request):
        if (self.private or request.method == "POST") and request.authorization != f"Bearer {self.token}":
            return 401, {}, {"type": "UNAUTHORIZED", "message": f"bad credentials {request.authorization}"}
        url = urlsplit(request.path)
        if url.path == "/api/v1/modules":
            query = parse_qs(url.query)
            names = [name for name in self.releases if query["query"][0] in name][: int(query["limit"][0])]
            return 200, {}, {"results": [{"name": name, "description": f"About {name}"} for name in names]}
        if not url.path.startswith("/api/v1/modules/"):
            return 404, {}, b""
        name, *rest = map(unquote, url.path.split("/")[4:])
        versions = self.releases.get(name, {})
        if request.method == "POST":
            sent = json.loads(request.body)
            if sent["version"] in versions:
                return 409, {}, b""
            self.add(name, sent["version"], bundle=base64.b64decode(sent["bundle"]))
            return 201, {}, {"downloadUrl": "unused"}
        if versions and not rest:
            return 200, {}, {"module": {"name": name, "downloadCount": 1234, "latest": [*versions.values()][-1]}}
        if versions and rest == ["releases"]:
            return 200, {}, {"releases": sorted(versions.values(), key=lambda release: release["blob"])}
        if not versions or rest[0] not in versions:
            return 404, {}, {"type": "NOT_FOUND", "message": "no such module"}
        release = versions[rest[0]]
        if rest[1:] != ["download"]:
            return 200, {}, {"release": release}
        checksum = {self.checksum_header: f"sha256:{release['blob']}"} if self.checksum_header else {}
        return 307, {"Location": f"{self.store.url}/blobs/{release['blob']}", **checksum}, b""
