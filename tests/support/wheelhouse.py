"""Wheels of what is installed here, so that pre-commit and the Action can install with no network."""

import zipfile
from importlib.metadata import distribution

from packaging.requirements import Requirement


def fill(folder, names):
    """Repack each distribution and all that it requires."""
    for name in names:
        found = distribution(name)
        stem = f"{found.name.replace('-', '_')}-{found.version}"
        tag = next(line[5:] for line in found.read_text("WHEEL").splitlines() if line.startswith("Tag: "))
        path = folder / f"{stem}-{tag.replace('py2-', 'py3-')}.whl"
        if path.exists():
            continue
        with zipfile.ZipFile(path, "w") as wheel:
            for file in found.files:
                if file.parts[0] != ".." and file.suffix != ".pyc":
                    wheel.write(file.locate(), file.as_posix())
        fill(folder, requirements(name))


def requirements(name):
    parsed = map(Requirement, distribution(name).requires or [])
    return [it.name for it in parsed if not it.marker or it.marker.evaluate({"extra": ""})]
