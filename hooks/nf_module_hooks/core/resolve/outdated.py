"""Each module of a project beside what its registry has now."""

from collections.abc import Callable
from typing import NamedTuple

from ..base.errors import Failure
from ..base.parallel import each
from ..module import info
from ..module.installed import Module
from ..module.reference import is_name
from ..module.version import is_version, precedence
from ..project.project import Project
from ..project.state import State, inspect
from ..registry.base import newest
from ..registry.chain import Chain
from .wants import Wants

_Key = tuple[str, str, str]


class Remote(NamedTuple):
    latest: str | None = None  # None when it is unknown
    revoked: bool = False


class Listing(NamedTuple):
    """One row of `modules-list`."""

    module: Module
    pinned: str
    state: State
    remote: Remote
    dependencies: list["Listing"]

    @property
    def outdated(self) -> bool:
        return self.module.from_registry and is_newer(self.remote.latest or "", self.module.version)

    @property
    def words(self) -> list[str]:
        """The most pressing first."""
        local = "local" if self.state is State.LOCAL else self.state.value
        words = [local] * (self.state is not State.CLEAN)
        words += ["revoked"] * self.remote.revoked + ["outdated"] * self.outdated
        return words or ["up to date" if self.remote.latest else "installed"]


def is_newer(latest: str, installed: str) -> bool:
    """Commit versions tie in order, so there the registry's word that it is the latest is enough."""
    if not is_version(latest) or latest == installed:
        return False
    return not is_version(installed) or precedence(latest) >= precedence(installed)


def listings(project: Project, open_chain: Callable[[], Chain]) -> tuple[list[Listing], list[str]]:
    """The modules that are installed or wanted, and why the latest version of some is unknown."""
    wants = Wants(project)
    wanted = {want.folder: want for want in wants.all()}
    wanted |= {module.folder: wants.at(module.folder) for module in project.installed if "/" in module.name}
    modules = [(project.module(folder), want) for folder, want in sorted(wanted.items())]
    states = {module: inspect(project, module).state for module, _ in modules}
    asked = [
        member for module, _ in modules if states[module] is not State.LOCAL for member in module.with_dependencies()
    ]
    remotes, problems = _look_up(sorted({_key(member) for member in asked if is_name(member.name)}), open_chain)

    def listing(module: Module, pinned: str, state: State) -> Listing:
        below = []
        for member in module.dependencies if module.from_registry else ():
            edited = State.PATCHED if state is State.PATCHED else State.MODIFIED
            below.append(listing(member, _pin(module, member.name), State.CLEAN if member.unchanged else edited))
        return Listing(module, pinned, state, remotes.get(_key(module), Remote()), below)

    return [listing(module, want.constraint, states[module]) for module, want in modules], problems


def _key(module: Module) -> _Key:
    return module.name, module.version, module.info.get(info.REGISTRY, "")


def _pin(parent: Module, name: str) -> str:
    return "".join(str(dependency.constraint or "") for dependency in parent.required if dependency.name == name)


def _look_up(keys: list[_Key], open_chain: Callable[[], Chain]) -> tuple[dict[_Key, Remote], list[str]]:
    if not keys:
        return {}, []
    try:
        configured = open_chain()
    except Failure as failure:
        return {}, [f"latest is unknown: {failure.message}"]

    def look_up(key: _Key) -> Remote:
        name, version, origin = key
        chain = configured.preferring(origin)
        summary = chain.module(name)
        latest, revoked = summary.latest, summary.revoked
        if latest and latest.version == version:
            revoked = revoked or latest.revoked
        elif is_version(version):
            revoked = revoked or chain.is_revoked(name, version)
        if not summary.revoked and (latest is None or latest.revoked):
            latest = newest(chain.releases(name))
        return Remote(latest and latest.version, revoked)

    results = dict(zip(keys, each(look_up, keys), strict=True))
    problems = [f"latest is unknown: {result.message}" for result in results.values() if isinstance(result, Failure)]
    remotes = {key: result for key, result in results.items() if not isinstance(result, Failure)}
    return remotes, list(dict.fromkeys([*problems, *configured.warnings]))
