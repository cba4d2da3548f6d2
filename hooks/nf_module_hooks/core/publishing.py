"""From a module's folder to the files of its bundle."""

from __future__ import annotations

from collections.abc import Sequence

from .module.files import File, Files, is_info, is_stray, list_files, outside, read_files
from .module.installed import Module
from .module.spec import Spec
from .project import UNWALKED, Project
from .text import sequence
from .transaction import STAGING


def bundle_names(project: Project, module: Module) -> list[str]:
    """Every file but records, dependencies, other modules, run output, strays and what git ignores."""
    folder = module.folder
    inner = [it.folder.relative_to(folder).as_posix() for it in project.modules if folder in it.folder.parents]
    skip = [".git", "modules", STAGING, *UNWALKED, *(name for name in inner if not module.is_own_part(name))]
    names = [
        name
        for name in list_files(folder, skip)
        if not (is_info(name) or is_stray(name) or ".git" in name.split("/") or name.startswith(".nextflow.log"))
    ]
    names = outside(names, ["patches"]) if folder == project.root else names
    ignored = project.repo.ignored(folder / name for name in names) if project.repo else set()
    if folder / "main.nf" in ignored:  # all of it is ignored, which publishing refuses and validating lets be
        ignored = set()
    return sorted(name for name in names if folder / name not in ignored)


def bundle_files(project: Project, module: Module, spec: Spec, tags: Sequence[str]) -> Files:
    files = read_files(module.folder, bundle_names(project, module))
    files.pop(spec.path.name, None)
    data = spec.path.read_bytes()
    keywords = sequence(spec.data.get("keywords"))
    if new := [tag for tag in dict.fromkeys(tags) if tag not in keywords]:
        import yaml

        data = yaml.safe_dump(spec.data | {"keywords": keywords + new}, sort_keys=False, allow_unicode=True).encode()
    return files | {"meta.yml": File(data)}
