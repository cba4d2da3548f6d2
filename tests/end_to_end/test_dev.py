"""`python3 dev.py` in a fresh clone."""

import shutil
import sys

from support import wheelhouse
from support.pipeline import ROOT, Pipeline


def test_the_demo_needs_none_of_the_tools(checkout, offline_pip, tmp_path):
    """There is no wheel of a linter to install."""
    clone = Pipeline(shutil.copytree(checkout.root, tmp_path / "clone"))
    shutil.copytree(ROOT / "docs", clone / "docs", dirs_exist_ok=True)
    for name in ("dev.py", "noxfile.py"):
        shutil.copy(ROOT / name, clone / name)
    (tmp_path / "wheels").mkdir()
    wheelhouse.fill(tmp_path / "wheels", ["editables"])
    links = f"{offline_pip['PIP_FIND_LINKS']} {tmp_path / 'wheels'}"
    env = offline_pip | {"PIP_FIND_LINKS": links, "DEV_VENV": str(tmp_path / "venv")}
    clone.run(sys.executable, "dev.py", "demo", **env).passed("Installing the project in", "The demo passed")
    clone.run(sys.executable, "dev.py", "lint", **env).failed("and its tools", "No matching distribution")
