import shutil

import pytest

from support import wheelhouse
from support.pipeline import ROOT, Pipeline


@pytest.fixture(scope="session")
def offline_pip(tmp_path_factory):
    """The environment in which pip installs this project from local wheels alone."""
    folder = tmp_path_factory.mktemp("wheels")
    wheelhouse.fill(folder, ["hatchling", *wheelhouse.requirements("nf-module-hooks")])
    settings = {
        "NO_INDEX": "1",
        "FIND_LINKS": str(folder),
        "DISABLE_PIP_VERSION_CHECK": "1",
        "CONFIG_FILE": "/dev/null",
    }
    return {f"PIP_{name}": value for name, value in settings.items()} | {"VIRTUALENV_NO_PERIODIC_UPDATE": "1"}


@pytest.fixture(scope="session")
def checkout(tmp_path_factory, trap):
    """This project as a git repository of its own, uncommitted changes included."""
    copy = Pipeline(tmp_path_factory.mktemp("checkout"))
    shutil.copytree(ROOT / "hooks", copy / "hooks", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".pre-commit-hooks.yaml", "action.yml"):
        shutil.copy(ROOT / name, copy / name)
    shutil.copytree(ROOT / "docs/rules", copy / "docs/rules")
    copy.git("init", "-q")
    copy.commit()
    return copy
