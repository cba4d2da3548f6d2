"""Which of the user's own pre-commit hooks may have rewritten a file."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...core.base.errors import BadFile
from ...core.base.text import TextFile, mapping, sequence, string
from ...core.project.project import Project

# Words of a hook's id, and the files that such a hook rewrites. The first row that fits counts.
_FORMATTERS = {
    "prettier": r"\.(ya?ml|json|md)$",
    r"ya?ml.*(fmt|fix)|format.*ya?ml": r"\.ya?ml$",
    "format-json": r"\.json$",
    "mdformat|markdownlint": r"\.md$",
    "ruff|black|autopep8|yapf": r"\.py$",
    "nextflow": r"\.(nf|config)$",
    "trailing-whitespace|end-of-file-fixer|remove-tabs|format|fmt": "",
}


def formatter_of(project: Project, path: Path) -> str:
    """The id of a hook that formats such files and is not kept away from this one; else empty."""
    from ...core.base.yaml_file import YamlFile  # a clean run need not load PyYAML

    for folder in dict.fromkeys([project.root, project.repo.top if project.repo else project.root]):
        name = path.relative_to(folder).as_posix()
        with suppress(BadFile, re.error):
            config = mapping(YamlFile(TextFile.read(folder / ".pre-commit-config.yaml")).data)
            hooks = [hook for repo in sequence(config.get("repos")) for hook in sequence(mapping(repo).get("hooks"))]
            for hook in map(mapping, hooks):
                if _covers(config, name) and _covers(hook, name) and _formats(string(hook.get("id")), folder, name):
                    return string(hook["id"])
    return ""


def _covers(settings: dict[str, Any], name: str) -> bool:
    files, exclude = string(settings.get("files")), string(settings.get("exclude"))
    return bool(re.search(files, name)) and not (exclude and re.search(exclude, name))


def _formats(hook: str, folder: Path, name: str) -> bool:
    if "prettier" in hook and (folder / ".prettierignore").is_file():
        ignored = (line.strip("/*") for line in TextFile.read(folder / ".prettierignore").text.split())
        if any(name.startswith(f"{prefix}/") for prefix in ignored):
            return False
    files = next((files for words, files in _FORMATTERS.items() if re.search(words, hook)), None)
    return files is not None and re.search(files, name) is not None
