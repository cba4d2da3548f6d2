"""A repository of modules, served on loopback by git itself, and a stand-in for the nf-core tool's work."""

import difflib
import json
import os
import shutil
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from . import modules
from .pipeline import Pipeline


class GitHost(ThreadingHTTPServer):
    def __init__(self, root):
        self.repo = Pipeline(root / "nf-core/modules.git")
        self.repo.write({"README.md": ""})
        self.repo.git("init", "-qb", "master")
        self.repo.git("config", "uploadpack.allowFilter", "true")
        self.requests = []
        self.fault = None  # "cut", "hang", "login" or "old protocol"
        self.released = threading.Event()
        host = self

        class Handler(BaseHTTPRequestHandler):
            def respond(self):
                body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                host.requests.append(self.path)
                if host.fault == "hang":
                    host.released.wait(30)
                    return
                if host.fault == "login" and self.headers.get("Authorization") != "Basic bWU6c2VjcmV0":
                    self.wfile.write(b"HTTP/1.0 401 No\r\nWWW-Authenticate: Basic\r\n\r\n")
                    return
                path, _, query = self.path.partition("?")
                env = os.environ | {
                    "GIT_PROJECT_ROOT": str(root),
                    "GIT_HTTP_EXPORT_ALL": "1",
                    "GIT_PROTOCOL": "" if host.fault == "old protocol" else self.headers.get("Git-Protocol", ""),
                    "PATH_INFO": path,
                    "QUERY_STRING": query,
                    "REQUEST_METHOD": self.command,
                    "CONTENT_TYPE": self.headers.get("Content-Type", ""),
                    "HTTP_CONTENT_ENCODING": self.headers.get("Content-Encoding", ""),
                }
                answer = subprocess.run(["git", "http-backend"], env=env, input=body, capture_output=True).stdout
                if host.fault == "cut" and b"PACK" in answer:
                    answer = answer[: answer.index(b"PACK") + 30]
                self.wfile.write(b"HTTP/1.0 200 OK\r\n" + answer)

            do_GET = do_POST = respond

        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/nf-core/modules.git"
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def stop(self):
        self.released.set()
        self.shutdown()
        self.server_close()

    def publish(self, path, files):
        self.repo.write(files, path)
        self.repo.commit()
        return self.repo.git("rev-parse", "HEAD").strip()

    def install(self, pipeline, path):
        """Copy a folder as it is now, and list it."""
        shutil.rmtree(pipeline / path, ignore_errors=True)
        shutil.copytree(self.repo / path, pipeline / path)
        kind, scope, name = path.split("/", 2)
        listing = json.loads(pipeline.read("modules.json")) if (pipeline / "modules.json").exists() else {"repos": {}}
        entries = listing["repos"].setdefault(self.url, {}).setdefault(kind, {}).setdefault(scope, {})
        entries[name] = {"branch": "master", "git_sha": self.repo.git("rev-parse", "HEAD").strip()}
        pipeline.write({"modules.json": json.dumps(listing, indent=4)})

    def record_diff(self, pipeline, path):
        """Write the .diff of a folder, in the tool's format."""
        name = path.split("/", 2)[2]
        target = f"{path}/{name.replace('/', '-')}.diff"
        old, new = self.repo.snapshot(path), pipeline.snapshot(path)
        text = f"Changes in component 'nf-core/{name}'\n"
        for file in sorted({*old, *new} - {target}):
            if old.get(file) == new.get(file):
                text += f"'{file}' is unchanged\n"
            elif file not in old or file not in new:
                text += f"'{file}' was {'created' if file in new else 'removed'}\n"
            else:
                sides = (side[file].decode().splitlines(keepends=True) for side in (old, new))
                text += f"Changes in '{file}':\n{''.join(difflib.unified_diff(*sides, file, file))}\n"
        pipeline.write({target: text + "*" * 60 + "\n"})
        listing = json.loads(pipeline.read("modules.json"))
        kind, scope, _ = path.split("/", 2)
        listing["repos"][self.url][kind][scope][name]["patch"] = target
        pipeline.write({"modules.json": json.dumps(listing, indent=4)})


def nf_core_module(name="trim", version="1.0.0"):
    return {
        "main.nf": modules.process(name, version)["main.nf"],
        "meta.yml": f"name: {name}\ndescription: Trim reads\n",
        "environment.yml": "dependencies:\n  - trim=1\n",
        "templates/deep/x.py": "print(1)",
        "tests/main.nf.test": "",
        "nextflow.config": "",
    }
