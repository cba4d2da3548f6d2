"""Proxies, TLS and the variables that choose or forbid a registry. Every server is on loopback."""

import ssl
import sys
import threading

import pytest
import trustme

from nf_module_hooks.core.registry import transport
from support.registry import Registry, Server

PRIVATE = "https://private.invalid"


@pytest.fixture
def proxy(monkeypatch):
    """It answers each CONNECT with the next of its `answers`, and forwards nothing."""

    def answer(request):
        status = server.answers.pop(0) if len(server.answers) > 1 else server.answers[0]
        return (status, {}, b"") if status else lambda socket: threading.Event().wait(0.5)

    server = Server(answer)
    monkeypatch.setenv("https_proxy", server.url)
    yield server
    server.stop()


def install(pipeline, *registries):
    return pipeline.session("install", "acme/trim", *(f"-registry={url}" for url in registries))


@pytest.mark.parametrize("answers", [[403], [407], [503, 403], [None, 403]])
def test_a_proxy_that_refuses_stops_the_run_and_one_that_falters_is_asked_again(
    pipeline, registry, proxy, monkeypatch, answers
):
    monkeypatch.setattr(transport, "CONNECT_SECONDS", 0.2 if None in answers else 10)
    registry.add()
    proxy.answers = list(answers)
    install(pipeline, PRIVATE, registry.url).failed(f"the proxy refuses to connect to private.invalid ({answers[-1]})")
    assert (len(proxy.requests), registry.requests) == (len(answers), [])


def test_a_socks_proxy_is_named(pipeline, proxy, monkeypatch):
    assert "socks" not in sys.modules
    monkeypatch.setenv("https_proxy", proxy.url.replace("http", "socks5h"))
    install(pipeline, PRIVATE).failed("SOCKS", "PySocks")


@pytest.fixture
def secure(tmp_path, monkeypatch):
    """Makes a registry with a certificate for some name, and gives its URL. The CA is in ca.pem."""
    for name in ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE"):
        monkeypatch.delenv(name, raising=False)
    authority, made = trustme.CA(), Registry()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    made.add()

    def serve(name, delay=0):
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        authority.issue_cert(name).configure_cert(context)
        for server in (made.api, made.store):

            def accept(server=server):
                connection, address = server.socket.accept()
                threading.Event().wait(delay if server is made.store else 0)
                return context.wrap_socket(connection, server_side=True), address

            server.get_request, server.url = accept, server.url.replace("http:", "https:")
        return made.api.url

    yield serve
    made.stop()


def test_tls(pipeline, secure, tmp_path, monkeypatch):
    url = secure("127.0.0.1")
    install(pipeline, url).failed("is not trusted", "SSL_CERT_FILE")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "absent.pem"))
    install(pipeline, url).failed("the CA file", "absent.pem does not exist")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    install(pipeline, url).passed("Installed acme/trim")


def test_a_certificate_for_another_name(pipeline, secure, tmp_path, monkeypatch):
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "ca.pem"))
    install(pipeline, secure("other.invalid")).failed("for another host name")


def test_a_slow_handshake_is_no_outage(pipeline, secure, tmp_path, monkeypatch):
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "ca.pem"))
    assert install(pipeline, secure("127.0.0.1", delay=4)).passed().err == ""


def test_nxf_offline_forbids_every_request(installed, registry, monkeypatch):
    monkeypatch.setenv("NXF_OFFLINE", "true")
    assert installed.sync().code == 0
    installed.include("acme/trim", "acme/sort")
    installed.sync().only("cannot-run", "NXF_OFFLINE", "ci: skip", code=2)
    installed.session("list").passed("NXF_OFFLINE")
    assert registry.requests == []


def test_nxf_config_file_names_the_registry(pipeline, registry, new_registry, monkeypatch):
    site = new_registry()
    site.add()
    monkeypatch.setenv("NXF_CONFIG_FILE", "site.config")
    install(pipeline).failed("NXF_CONFIG_FILE names site.config")
    pipeline.write({"site.config": f"registry.url = '{site.url}'"})
    install(pipeline).passed()
    assert registry.requests == []


@pytest.mark.parametrize(
    ("pins", "code"),
    [("modules { 'acme/trim' = '1.0.0'", 1), ("modules { 'acme/trim' = '1.0.0' }".encode("utf-16-le"), 1), (None, 0)],
)
def test_a_config_that_may_hold_pins_and_cannot_be_read(installed, registry, pins, code):
    installed.write({"nextflow.config": installed.read("nextflow.config") + "includeConfig 'pins.config'\n"})
    installed.write({"pins.config": pins} if pins else {})
    installed.sync().only("bad-file", "pins there would be missed", code=code)
    registry.add("acme/sort")
    installed.include("acme/trim", "acme/sort")
    installed.sync().only("cannot-run", "which versions are pinned", code=2)
    installed.session("update").failed("which versions are pinned")
    assert registry.requests == []
