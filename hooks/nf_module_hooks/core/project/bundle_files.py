"""From a module's folder to the files of its bundle."""

from __future__ import annotations

from collections.abc import Sequence

from ..base.text import sequence
from ..module.files import INFO, File, Files, is_info, is_stray, list_files, outside, read_files
from ..module.installed import Module
from ..module.spec import Spec
from .project import Project
from .settings import FILE_NAME
from .survey import STAGING, UNWALKED

_TOOLING = ("noxfile.py", ".pre-commit-config.yaml", FILE_NAME)


def bundle_names(project: Project, module: Module) -> list[str]:
    """Every file but records, dependencies, other modules, run output, strays, tooling and what git ignores."""
    folder = module.folder
    names = list_files(folder, skip=[".git", "modules", STAGING, *UNWALKED])
    inner = [name.removesuffix("/main.nf") for name in names if name.endswith("/main.nf")]
    # With neither of these beside it, a main.nf is one of the module's own scripts.
    others = [
        guest
        for guest in inner
        if not module.is_own_part(guest) and {f"{guest}/meta.yml", f"{guest}/{INFO}"} & set(names)
    ]
    names = [
        name
        for name in outside(names, [*others, ".github", "patches"] if folder == project.root else [*others, ".github"])
        if name not in _TOOLING
        and not (is_info(name) or is_stray(name) or ".git" in name.split("/") or name.startswith(".nextflow.log"))
    ]
    if project.repo and str(folder) in project.survey.holding_ignored:
        ignored = project.repo.ignored(folder / name for name in names)
        if folder / "main.nf" not in ignored:  # else all of it is, which publishing refuses and validating lets be
            names = [name for name in names if folder / name not in ignored]
    return sorted(names)


def bundle_files(project: Project, module: Module, spec: Spec, tags: Sequence[str]) -> Files:
    files = read_files(module.folder, bundle_names(project, module))
    files.pop(spec.path.name, None)
    data = spec.path.read_bytes()
    keywords = sequence(spec.data.get("keywords"))
    if new := [tag for tag in dict.fromkeys(tags) if tag not in keywords]:
        import yaml

        data = yaml.safe_dump(spec.data | {"keywords": keywords + new}, sort_keys=False, allow_unicode=True).encode()
    return files | {"meta.yml": File(data)}
