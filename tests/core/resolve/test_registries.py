"""Which registry is asked, in which order, and who gets the token."""

import pytest

from nf_module_hooks.core.project.discovery import find_project
from nf_module_hooks.core.resolve import registries
from nf_module_hooks.core.resolve.registries import open_chain
from support import modules
from support.modules import M


def labels():
    return [registry.label for registry in open_chain(find_project()).registries]


def tokens(server):
    return {request.authorization for request in server.requests}


@pytest.mark.parametrize(
    ("config", "urls"),
    [
        ("docker.registry = 'quay.io'\npodman { registry = 'quay.io' }", ["https://registry.nextflow.io/api"]),
        ("// registry.url = 'https://no.invalid'\nx = 'registry.url = 1'", ["https://registry.nextflow.io/api"]),
        ("registry { url = 'https://a.invalid/' }", ["https://a.invalid/api"]),
        (
            "registry {\n url = [\n 'https://a.invalid/api',\n \"https://b.invalid\",\n ]\n}",
            ["https://a.invalid/api", "https://b.invalid/api"],
        ),
        ("registry.url = 'https://no.invalid'\nincludeConfig 'conf/a.config'", ["https://inner.invalid/api"]),
        ('includeConfig "${projectDir}/conf/b.config"', ["https://inner.invalid/api"]),
        ("registry.url = env('SITE')", ["https://site.invalid/api"]),
        ("registry.url = System.getenv('UNSET') ?: 'https://a.invalid'", ["https://a.invalid/api"]),
        ("registry = [url: 'https://a.invalid']", ["https://a.invalid/api"]),
        (
            "registry.url = 'https://a.invalid'\nprofiles { x { registry.url = 'https://no.invalid' } }",
            ["https://a.invalid/api"],
        ),
    ],
)
def test_urls_from_the_config(pipeline, monkeypatch, config, urls):
    monkeypatch.setenv("SITE", "https://site.invalid")
    inner = {"conf/a.config": "includeConfig 'b.config'", "conf/b.config": "registry.url = 'https://inner.invalid'"}
    pipeline.write({"nextflow.config": config, **inner})
    assert labels() == urls


def test_the_order_of_the_sources(pipeline, tmp_path, monkeypatch, registry):
    (tmp_path / "nxf").mkdir()
    (tmp_path / "nxf/config").write_text("registry.url = 'https://home.invalid'")
    assert labels() == [registry.url]
    pipeline.write({"nextflow.config": ""})
    assert labels() == ["https://home.invalid/api"]
    pipeline.write({".nf-module-hooks.yml": "registry: [https://settings.invalid, mirror]"})
    assert labels() == ["https://settings.invalid/api", "mirror"]
    monkeypatch.setenv("NF_MODULE_HOOKS_REGISTRY", "https://a.invalid, https://b.invalid")
    assert labels() == ["https://a.invalid/api", "https://b.invalid/api"]
    registry.add()
    pipeline.include("acme/trim")
    assert "installed" in pipeline.sync("--registry", registry.api.url).rules


@pytest.mark.parametrize(
    "config",
    [
        "registry.url = params.registry",
        'registry.url = "https://${params.host}"',
        "registry.url = env('UNSET')",
        "registry.url = 'https://a.invalid' + suffix",
        "registry = settings()",
        "if (x) { registry.url = 'https://a.invalid' }",
        "if (x) y = 1 \nelse registry.url = 'https://a.invalid'",
        "profiles { site { registry { url = 'https://a.invalid' } } }",
        "includeConfig 'absent.config'",
        'includeConfig "${params.site}.config"',
        "includeConfig projectDir + '/site.config'",
        "profiles { site { registry = [url: 'https://a.invalid'] } }",
        "registry['url'] = 'https://a.invalid'",
        "switch (x) { case 1: registry.url = 'https://a.invalid' }",
        "if (x) y = 1 else registry.url = 'https://a.invalid'",
        "includeConfig x ? 'site.config' : '/dev/null'",
        "includeConfig 'nextflow.config'",
        "x = '''\nregistry.url = 'https://a.invalid'",
    ],
)
def test_a_setting_that_cannot_be_read_matters_only_when_a_request_is_needed(installed, config):
    installed.write({"nextflow.config": config, "site.config": "registry.url = 'https://a.invalid'"})
    assert installed.sync().code == 0
    installed.include("acme/trim", "acme/other")
    finding = installed.sync().only("cannot-run", "registry", "--registry", code=2)
    assert finding["path"].endswith(".config")


@pytest.mark.parametrize(
    ("url", "words"),
    [("http://a.invalid", "allow-http"), ("https://me:secret@a.invalid", "no password"), ("ftp://a", "not a registry")],
)
def test_unfit_urls(pipeline, url, words):
    pipeline.include("acme/trim")
    report = pipeline.sync("--registry", url)
    report.only("cannot-run", words)
    assert "secret" not in report.text


def test_plain_http_by_explicit_setting(pipeline):
    pipeline.write({".nf-module-hooks.yml": "registry: http://a.invalid\nallow-http: true\n"})
    assert labels() == ["http://a.invalid/api"]


@pytest.fixture
def second(pipeline, registry, new_registry):
    second = new_registry()
    second.add()
    pipeline.write({"nextflow.config": f"registry.url = ['{registry.url}', '{second.url}']\n"})
    pipeline.include("acme/trim")
    return second


def test_the_first_match_wins(pipeline, registry, second):
    registry.add(version="0.1.0")
    pipeline.sync()
    assert (pipeline.version(), second.requests) == ("0.1.0", [])


def test_a_404_moves_on_and_the_token_stays_behind(pipeline, registry, second, monkeypatch):
    monkeypatch.setenv("NXF_REGISTRY_TOKEN", "s3cret")
    assert pipeline.sync().rules == ["installed", "not-staged"]
    assert (tokens(registry), tokens(second)) == ({"Bearer s3cret"}, {None})


def test_an_outage_moves_on_with_a_warning(pipeline, registry, second):
    registry.fail("", (503, {}, b""))
    report = pipeline.sync()
    assert report.rules == ["installed", "not-staged", "registry-warning"]
    assert "503" in report.text


@pytest.mark.parametrize("answer", [(401, {}, b""), (403, {}, b""), (200, {}, b"<html>Log in</html>")])
def test_a_public_module_cannot_stand_in_for_a_private_one(pipeline, registry, second, answer):
    registry.fail("", answer)
    pipeline.sync().only("cannot-run", registry.url, code=2)
    assert second.requests == []


def test_replacing_from_another_registry_needs_force(pipeline, registry, second):
    registry.add(version="0.1.0")
    pipeline.sync()
    pipeline.commit()
    pipeline.pin(trim="1.0.0")
    pipeline.sync().only("blocked", registry.url, second.url, "-force", code=1)
    assert pipeline.version() == "0.1.0"
    pipeline.session("install", "acme/trim", "-force").passed()
    assert str(second.api.server_port) in pipeline.read(f"{M}/.module-info")


@pytest.mark.parametrize(
    "setting",
    [
        "registry.apiKey = 's3cret'",
        "registry { apiKey = '${MY_TOKEN}' }",
        "registry.apiKey = env('MY_TOKEN')",
        "registry.apiKey = \"${System.getenv('MY_TOKEN')}\"",
        "registry.apiKey = System.env.MY_TOKEN",
        "registry { auth { '127.0.0.1' = '${MY_TOKEN}' } }",
    ],
)
def test_the_token_goes_to_its_registry_and_not_across_the_redirect(pipeline, registry, monkeypatch, tmp_path, setting):
    registry.add()
    registry.private, registry.token = True, "s3cret"
    monkeypatch.setenv("MY_TOKEN", "s3cret")
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    (tmp_path / "netrc").write_text("default login me password other")
    pipeline.edit("nextflow.config", "docker.registry = 'quay.io'", setting)
    pipeline.include("acme/trim")
    assert "installed" in pipeline.sync().rules
    assert (tokens(registry), tokens(registry.store)) == ({"Bearer s3cret"}, {None})


def test_a_token_does_not_follow_an_override(pipeline, new_registry, monkeypatch):
    other = new_registry()
    other.add()
    monkeypatch.setenv("NXF_REGISTRY_TOKEN", "from-env")
    pipeline.edit("nextflow.config", "docker.registry = 'quay.io'", "registry.apiKey = 's3cret'")
    pipeline.include("acme/trim")
    pipeline.sync("--registry", other.url)
    assert tokens(other) == {None}


def test_the_users_key_is_not_sent_to_a_pipelines_registry(installed, registry, tmp_path):
    (tmp_path / "nxf").mkdir()
    (tmp_path / "nxf/config").write_text("registry { url = 'https://home.invalid'; apiKey = 's3cret' }")
    installed.session("list").passed()
    assert tokens(registry) == {None}


@pytest.mark.parametrize(("token", "words"), [("s3cret", "rejected the token"), ("s3cret\nx", "copy it again")])
def test_a_token_is_never_printed(pipeline, registry, monkeypatch, token, words):
    registry.private = True
    monkeypatch.setenv("NXF_REGISTRY_TOKEN", token)
    pipeline.include("acme/trim")
    report = pipeline.sync()
    report.only("cannot-run", words)
    assert "s3cret" not in report.text


@pytest.mark.parametrize("status", [404, 503])
def test_no_other_registry_stands_in_for_a_failed_download(pipeline, registry, second, status):
    registry.add(files=modules.process(meta="# private\n"))
    registry.fail("blobs", (status, {}, b""))
    pipeline.sync().only("cannot-run", "the download of acme/trim@1.0.0 failed")
    assert second.requests == []


def test_list_and_update_go_by_a_modules_own_registry(pipeline, registry, second):
    pipeline.sync()
    registry.add(version="9.0.0")
    second.add(version="1.1.0")
    assert "9.0.0" not in pipeline.session("list").passed("1.1.0").out
    pipeline.session("update").passed("1.0.0 -> 1.1.0")


def test_a_key_for_a_computed_url_never_goes_to_the_default_registry(pipeline, registry, monkeypatch):
    monkeypatch.setattr(registries, "DEFAULT_URL", registry.url)
    monkeypatch.setenv("NXF_REGISTRY_TOKEN", "from-env")
    pipeline.write({"nextflow.config": "registry { url = params.registry; apiKey = 's3cret' }"})
    pipeline.session("search", "x", "-registry", registry.url).passed()
    assert tokens(registry) == {None}


def test_a_host_without_its_scheme_is_not_taken_for_a_folder(pipeline):
    pipeline.write(modules.process(), M)
    for place in ("localhost:8080", "registry.invalid/api"):
        pipeline.session("publish", M, "-registry", place).failed(f"https://{place}")
