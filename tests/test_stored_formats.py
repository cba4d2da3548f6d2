"""What users have stored must open in every later release. Add to these samples; never change one."""

from support.pipeline import CLEAN, ROOT

CHECKSUM = "2208f42d6e5155d3cfb59f0de592a1f404525318079845a7e4a885f877ce33f1"
FORMAT_1 = {
    "modules/acme/a/main.nf": "process A { }\n",
    "modules/acme/a/meta.yml": "name: acme/a\n",
    "modules/acme/a/.module-info": f"bundleDigest=sha256\\:{'0' * 64}\nchecksum={CHECKSUM}\nversion=1.0.0\n",
    "patches/acme/a.patch": f"nf-module-hooks patch, format 1\nModule: acme/a\nVersion: 1.0.0\nChecksum: {CHECKSUM}\n\n"
    "diff --git a/main.nf b/main.nf\n--- a/main.nf\n+++ b/main.nf\n@@ -1 +1 @@\n-process A {}\n+process A { }\n",
    "nextflow_spec.json": '{"modules": {"acme/a": "1.0.0"}}',
    ".nf-module-hooks.yml": "registry: [mirror]\nallow-http: false\nstrict: true\nexclude: [old/]\n"
    "ignore: [strict-syntax, {rule: unused-module, paths: [modules/]}]\n",
}


def test_a_record_a_patch_pins_and_settings(pipeline):
    pipeline.write(FORMAT_1)
    pipeline.commit()
    assert pipeline.sync() == pipeline.verify() == pipeline.lint() == CLEAN


def test_a_folder_registry(pipeline):
    pipeline.session("install", "demo/count", "-registry", str(ROOT / "docs/example/registry")).passed()
    assert pipeline.read("modules/demo/count/.module-info") == (
        "bundleDigest=sha256\\:afb4b629c1b54bf80c07a3fed4b8ca8cb13cb2ed539c64d573540bef29a02d8c\n"
        "checksum=6efed2529fb4a0a311bc0eff1cd51c48b5073a1548077b3da59111635f3fe175\n"
        "registryUrl=folder\\:a334442bf86cf6a4\nversion=1.0.0\n"
    )
