"""Which files of nf-test are the user's and are run, and where their paths lead."""

import os
import re
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ..base.errors import BadFile
from ..base.text import TextFile
from ..nextflow.lexer import Source
from ..nextflow.syntax import statements
from .project import Project
from .survey import upwards

_NEVER_RUN = ["src/*", "target/*"]


class Test(NamedTuple):
    path: Path
    home: str  # the folder in which nf-test is run

    def script(self, name: str) -> str:
        """Only a name that starts with `./` or `../` starts at the test."""
        start = os.path.dirname(self.path) if name.startswith(("./", "../")) else self.home
        return os.path.normpath(os.path.join(start, name))


def own_tests(project: Project) -> list[Test]:
    root, top = str(project.root), str(project.survey.top)

    @cache
    def home_of(folder: str) -> str:
        if os.path.isfile(os.path.join(folder, "nf-test.config")):
            return folder
        return root if len(folder) <= len(top) else home_of(os.path.dirname(folder))

    ignored = cache(lambda home: _NEVER_RUN + _ignored(project, Path(home, "nf-test.config")))
    vendored = {str(module.folder) for module in project.vendored}
    found = []
    for name in project.tests:
        if vendored.isdisjoint(upwards(name)) and name not in project.survey.unentered:
            home = home_of(os.path.dirname(name))
            relative = name[len(home) + 1 :].replace(os.sep, "/")
            if not any(fnmatchcase(relative, glob) for glob in ignored(home)):
                found.append(Test(project.reader.path(name), home))
    return found


def _ignored(project: Project, config: Path) -> list[str]:
    try:
        file = TextFile.read(config)
        return project.memo.recall(["nf-test.config", file.text], lambda: _globs(Source(file)))
    except BadFile:
        return []


def _globs(source: Source) -> list[str]:
    """Every string that `ignore` may hold, also by way of a variable."""
    found = []
    for start, end in source.braces.items():
        if source.code[max(start - 80, 0) : start].rstrip().endswith("config"):
            for tokens in statements(source.folded(start + 1, end)):
                if tokens[0].text in ("ignore", "def"):
                    found += [source.content(token.start) for token in tokens if token.start in source.strings]
    return [re.sub(r"\{[^{}]*\}", "*", glob) for glob in found]
