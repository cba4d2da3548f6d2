"""Real pre-commit and prek, running the hooks of this environment so that nothing need be installed."""

import json

import yaml

from .pipeline import ROOT

RUNNERS = ("pre-commit", "prek")


def install(pipeline, runner, monkeypatch, *ids, under=""):
    """The config is committed, with whatever else is in the work tree."""
    for name in ("PRE_COMMIT_HOME", "PREK_HOME"):
        monkeypatch.setenv(name, str(pipeline.root.parent / name))
    manifest = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text())
    hooks = [hook | {"language": "system"} for hook in manifest if hook["id"] in ids]
    pipeline.write({".pre-commit-config.yaml": '{"repos": []}'})
    pipeline.write({".pre-commit-config.yaml": json.dumps({"repos": [{"repo": "local", "hooks": hooks}]})}, under)
    pipeline.commit()
    pipeline.run(runner, "install", "-t", "pre-commit", "-t", "pre-merge-commit").passed()
