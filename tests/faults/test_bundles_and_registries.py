"""Each fault ends in one clear message, with the earlier state intact."""

import gzip
import tarfile
import threading

import pytest

from nf_module_hooks.core.base import limits
from nf_module_hooks.core.registry import transport
from support import modules

GOOD = modules.process(version="2.0.0")


@pytest.fixture
def refused(installed, tmp_path):
    def check(words, pin="2.0.0"):
        installed.pin(trim=pin)
        before, beside = installed.snapshot(), set(tmp_path.iterdir())
        installed.sync().only("cannot-run", words, code=2)
        assert (installed.snapshot(), set(tmp_path.iterdir())) == (before, beside)

    return check


def special(kind):
    member = tarfile.TarInfo("x")
    member.type, member.linkname = kind, "../../main.nf"
    return member


def with_file(*names):
    return lambda: modules.bundle(GOOD | dict.fromkeys(names, ""))


BUNDLES = {
    "cut off": (lambda: modules.bundle(GOOD)[:-30], "cut off"),
    "not an archive": (lambda: gzip.compress(b"hello" * 200), "not a tar.gz"),
    "absolute": (with_file("/x"), "would leave"),
    "climbing": (with_file("a/../../../../../x"), "would leave"),
    "backslash": (with_file("..\\x"), "would leave"),
    "drive": (with_file("C:x"), "would leave"),
    "control character": (with_file("a\nb"), "not a usable file name"),
    "symbolic link": (lambda: modules.bundle(GOOD, special(tarfile.SYMTYPE)), "link or a device"),
    "hard link": (lambda: modules.bundle(GOOD, special(tarfile.LNKTYPE)), "link or a device"),
    "device": (lambda: modules.bundle(GOOD, special(tarfile.CHRTYPE)), "link or a device"),
    "pipe": (lambda: modules.bundle(GOOD, special(tarfile.FIFOTYPE)), "link or a device"),
    ".git": (with_file("a/.GIT/config"), "no bundle may bring"),
    ".module-info": (with_file("./.module-info"), "no bundle may bring"),
    "case": (with_file("Main.nf"), "collide"),
    "case of a folder": (with_file("a/x", "A/y"), "collide"),
    "accents": (with_file("\u00e9", "e\u0301"), "collide"),
    "file and folder": (with_file("main.nf/x"), "collide"),
    "no main.nf": (lambda: modules.bundle({"meta.yml": GOOD["meta.yml"]}), "no main.nf"),
    "another module": (lambda: modules.bundle(modules.process("acme/other")), "names acme/other"),
    "climbing dependency": (
        lambda: modules.bundle(modules.workflow("acme/trim", "2.0.0", "a/../../x@1.0.0")),
        "not a module name",
    ),
    "too many": (with_file(*map(str, range(limits.BUNDLE_FILES))), "more than 5,000 entries"),
    "too large": (lambda: gzip.compress(bytes(limits.MIB)) * 10_000, "more than 64 MiB"),
}


@pytest.mark.parametrize("fault", BUNDLES)
def test_a_bad_bundle(registry, refused, fault):
    make, words = BUNDLES[fault]
    registry.add(version="2.0.0", bundle=make())
    refused(words)


@pytest.mark.parametrize("liar", ["record", "header", "store"])
def test_a_wrong_digest(registry, refused, tmp_path, liar):
    release = registry.add(version="2.0.0")
    if liar == "record":
        release["checksum"] = "sha256:" + "0" * 64
    elif liar == "header":
        registry.fail("download", (200, {"X-Checksum": "sha256:" + "0" * 64}, registry.blobs[release["blob"]]))
    else:
        registry.blobs[release["blob"]] = modules.bundle({"main.nf": "evil"})
    refused("fails its checksum")
    assert len(list((tmp_path / "cache/bundles").iterdir())) == 1


def test_no_digest_at_all(registry, refused):
    del registry.add(version="2.0.0")["checksum"]
    registry.checksum_header = None
    refused("cannot be verified")


@pytest.mark.parametrize("header", ["x-nf-module-checksum", "X-Checksum", "Docker-Content-Digest", None])
def test_one_digest_is_enough(pipeline, registry, header):
    release = registry.add()
    registry.checksum_header = header
    if header:
        del release["checksum"]
    pipeline.session("install", "acme/trim").passed()


def hang(socket):
    threading.Event().wait(3)


def drip(start):
    def answer(socket):
        socket.write(start)
        for _ in range(60):
            socket.write(b"x")
            threading.Event().wait(0.05)

    return answer


def endless(status):
    def answer(socket):
        socket.write(b"HTTP/1.0 %d X\r\nLocation: /blobs/x\r\n\r\n" % status)
        for _ in range(100):
            socket.write(bytes(limits.MIB))

    return answer


ANSWERS = {
    "429": ("", (429, {}, b"slow down"), "429"),
    "429 for a day": ("", (429, {"Retry-After": 86400}, b""), "429"),
    "5xx": ("", (502, {}, b"<html>Bad gateway</html>"), "502"),
    "html": ("", (200, {}, b"<html></html>"), "did not answer with JSON"),
    "deep json": ("", (200, {}, b"[" * 100_000), "did not answer with JSON"),
    "not http": ("", lambda socket: socket.write(b"SSH-2.0\r\n"), "cut off"),
    "no release": ("", (200, {}, {}), "has no `release`"),
    "no version": ("", (200, {}, {"release": {}}), "no valid version"),
    "climbing version": ("", (200, {}, {"release": {"version": "../../x"}}), "no valid version"),
    "another version": ("", (200, {}, {"release": {"version": "1.0.0"}}), "was asked for"),
    "odd checksum": ("", (200, {}, {"release": {"version": "2.0.0", "checksum": "../x"}}), "not SHA-256"),
    "redirect loop": ("download", (307, {"Location": "download"}, b""), "loop"),
    "redirect to plain http": ("download", (307, {"Location": "http://a.invalid/x"}, b""), "not https"),
    "redirect to a file": ("download", (307, {"Location": "file:///x"}, b""), "not https"),
    "cut-off download": ("blobs", (200, {"Content-Length": 999}, b"x"), "cut off"),
    "endless download": ("blobs", endless(200), "limit of 32 MiB"),
    "endless redirect": ("download", endless(307), "limit of 32 MiB"),
    "denied by the store": ("blobs", (403, {}, b""), "403"),
}


@pytest.mark.parametrize("fault", ANSWERS)
def test_a_bad_answer(registry, refused, fault):
    pattern, answer, words = ANSWERS[fault]
    registry.add(version="2.0.0")
    registry.fail(pattern, answer)
    refused(words)


@pytest.mark.parametrize(
    ("answer", "limit", "words"),
    [
        (hang, "SILENCE_SECONDS", "timed out"),
        (drip(b"HTTP/1.0 200 OK\r\nX: "), "EXCHANGE_SECONDS", "took more than"),
        (drip(b"HTTP/1.0 200 OK\r\n\r\n"), "EXCHANGE_SECONDS", "took more than"),
    ],
)
def test_a_hanging_or_dripping_connection(registry, refused, monkeypatch, answer, limit, words):
    monkeypatch.setattr(transport, limit, 0.3)
    registry.fail("", answer)
    refused(words)


def test_a_refused_connection(registry, refused):
    registry.stop()
    refused("refused")


def test_https_is_never_downgraded_even_to_loopback():
    with pytest.raises(Exception, match="not https"):
        transport.Transport(allow_http=True)._redirect("https://a.invalid/x", "http://127.0.0.1/x")


def test_names_in_answers_are_not_trusted(pipeline, registry):
    registry.fail("query", (200, {}, {"results": [{"name": "../../x"}, {}, 1]}))
    pipeline.session("search", "x").passed("No module matches")
    registry.fail("trim", (200, {}, {"module": {"name": "../../x", "latest": {"version": "1.0.0"}}}))
    pipeline.session("install", "acme/trim").failed("another module")


def test_a_module_record_with_no_latest(pipeline, registry):
    registry.add()
    registry.fail("trim$", (200, {}, {"module": {}}))
    pipeline.session("install", "acme/trim").passed("1.0.0")


def test_retries_double_their_wait_and_honour_retry_after(pipeline, registry, monkeypatch):
    waits = []
    monkeypatch.setattr(transport, "FIRST_DELAY", 0.35)
    monkeypatch.setattr(transport.time, "sleep", waits.append)
    registry.add()
    registry.fail("", (503, {}, b""), times=3)
    registry.fail("", (429, {"Retry-After": 7}, b""), times=1)
    pipeline.session("install", "acme/trim").passed()
    assert waits == [0.35, 0.7, 1.4, 7]


def test_the_rate_limit_is_kept(pipeline, registry):
    names = [f"acme/m{number}" for number in range(20)]
    for name in names:
        registry.add(name)
    registry.limit = (25, 1)
    pipeline.session("install", *names).passed()
    assert (len(registry.requests), registry.refused) == (40, 0)


@pytest.mark.parametrize(("depth", "width"), [(limits.DEPENDENCY_DEPTH + 1, 1), (10, 2)])
def test_too_many_dependencies(pipeline, registry, depth, width):
    for level in range(depth):
        pins = [f"acme/m{level + 1}x{number}@1.0.0" for number in range(width) if level + 1 < depth]
        for number in range(width):
            registry.add(f"acme/m{level}x{number}", files=modules.workflow(f"acme/m{level}x{number}", "1.0.0", *pins))
    pipeline.session("install", "acme/m0x0").failed("pass the limit")
    assert not (pipeline / "modules").exists()
