import shutil

import pytest

from support import modules
from support.pipeline import CLEAN


@pytest.fixture
def mirror(installed, registry, tmp_path):
    registry.add(version="2.0.0")
    registry.add("acme/sort")
    registry.add("acme/clean", files=modules.workflow("acme/clean", "1.0.0", "acme/sort@1.0.0"))
    installed.include("acme/trim", "acme/clean")
    installed.sync()
    installed.commit()
    installed.session("mirror", str(tmp_path / "mirror")).passed("3 releases copied")
    return tmp_path / "mirror"


def test_syncing_from_a_mirror_gives_the_same_bytes(installed, mirror, registry, forget_cache, monkeypatch):
    before = installed.snapshot()
    shutil.rmtree(installed / "modules")
    forget_cache()
    registry.stop()
    monkeypatch.setenv("NF_MODULE_HOOKS_REGISTRY", str(shutil.move(mirror, mirror.with_name("on the cluster"))))
    assert installed.sync().code == 0
    assert installed.snapshot() == before
    assert installed.verify("--remote") == CLEAN


def test_it_is_incremental_and_mends_itself(installed, mirror, registry, forget_cache):
    forget_cache()
    registry.requests.clear()
    installed.session("mirror", str(mirror)).passed("0 releases copied, 3 already there")
    assert registry.requests == []
    (mirror / "acme/sort/1.0.0.tar.gz").write_bytes(b"damaged")
    installed.session("mirror", str(mirror), "acme/trim").passed("Copied acme/sort@1.0.0", "Copied acme/trim@2.0.0")


def test_a_damaged_mirror_installs_nothing(installed, mirror, forget_cache):
    forget_cache()
    shutil.rmtree(installed / modules.M)
    (mirror / "acme/trim/1.0.0.tar.gz").write_bytes(modules.bundle({"main.nf": "evil"}))
    installed.sync("--registry", str(mirror)).only("cannot-run", "fails its checksum")


def test_a_bundle_that_has_changed_is_not_mirrored(installed, registry, tmp_path):
    registry.add(files=modules.process(meta="# other\n"))
    installed.session("mirror", str(tmp_path / "m")).failed("not the one")
    assert list(tmp_path.glob("m/**/*.gz")) == []


def test_a_forged_origin_is_found_through_a_mirror_too(installed, mirror):
    installed.edit(f"{modules.M}/.module-info", "127.0.0.1", "other.invalid")
    installed.verify("--remote", "--registry", str(mirror)).only("unknown-registry")


def test_a_folder_that_is_no_registry_or_a_later_one(installed, mirror):
    installed.session("search", "x", "--registry", str(mirror / "acme")).failed("not a folder registry")
    (mirror / "nf-module-registry.json").write_text('{"format": 2}')
    installed.session("search", "x", "--registry", str(mirror)).failed("upgrade")
    installed.session("mirror", str(mirror)).failed("upgrade")


def test_a_forgotten_folder_is_noticed(installed):
    installed.session("mirror", "acme/trim").failed("write DIR acme/trim")
    installed.session("mirror", ".").failed("a folder of its own")
    assert installed.git("status", "--short") == ""


def test_a_dependency_is_named_through_its_parent(installed, mirror):
    for session in ("update", "remove"):
        installed.session(session, "acme/sort").failed("only a dependency of acme/clean")
