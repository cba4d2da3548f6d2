"""`validate-meta --fix`."""

from __future__ import annotations

from collections.abc import Iterator

from ..checks.meta import check_meta
from ..checks.meta.interface import check_interface, mismatches
from ..checks.meta.schema import check_keys
from ..core.base.errors import BadFile
from ..core.base.text import TextFile
from ..core.change.transaction import Write, commit, exclusive, is_own_file
from ..core.change.write_spec import draft_spec, spec_or_blank
from ..core.module.installed import Module
from ..core.module.nf_core_lint import misread
from ..core.module.spec import Spec
from ..core.nextflow.interface import main_component
from ..core.project.nf_core_style import library_scope
from ..core.project.project import Project
from ..findings.finding import Finding, finding
from ..findings.policy import Policy

_FIXABLE = ("interface-mismatch", "misspelt-key")
_REVIEW = "review and stage the change"


def fix_meta(project: Project, policy: Policy) -> Iterator[Finding]:
    findings = policy.wanted(project, check_meta(project))
    paths = {found.place.path for found in findings if found.rule in _FIXABLE}
    if not paths:
        yield from findings
        return
    with exclusive(project) as project:
        for path in sorted(path for path in paths if is_own_file(project, path)):
            try:
                yield from _repair(project, policy, project.module(path.parent))
            except BadFile as problem:
                yield finding("bad-file", problem.place, problem.message, problem.hint, harmless=True)
    yield from check_meta(project.reloaded())


def _repair(project: Project, policy: Policy, module: Module) -> list[Finding]:
    """Keys first, since a misspelt `topics` hides what that section says."""
    spec = spec_or_blank(module)
    file, repaired = spec.yaml.file, []
    for found in sorted(policy.wanted(project, check_keys(spec)), key=lambda found: found.place, reverse=True):
        if found.fix:
            file = TextFile(file.path, file.encode(file.replaced(*found.fix)))
            repaired.append(
                finding("fixed", found.place, f"repaired: {found.message}; it is now {found.fix.text}", _REVIEW)
            )
    spec, data = Spec(file), file.encode(file.text)

    script = project.reader.sound_script(module.folder / "main.nf")
    if script and (component := main_component(script, spec.kind)):
        wanted = policy.wanted(project, check_interface(spec, script, component, to_publish=False))
        places = {found.place for found in wanted}
        # A fix that nobody reads must not fail the library's other lint. The finding stays, and says why.
        left = misread(script, component) if library_scope(project) else {}
        stale = {
            key: path
            for key, (path, _) in mismatches(spec, script, component)
            if spec.yaml.place(*path) in places and key not in left
        }
        draft = draft_spec(project, module, spec, stale, None)
        if draft.after != data:
            data = draft.after
            lines = [f"repaired: {' and '.join(stale)} now as in main.nf"]
            lines += [f"renamed {what}" for what in draft.renamed] + [f"dropped {what}" for what in draft.dropped]
            hint = f"fill in any `TODO: Add`, and see that what was renamed is still described rightly; {_REVIEW}"
            place = min(spec.yaml.place(*path) for path in stale.values())
            repaired.append(finding("fixed", place, "\n".join(lines), hint))
    if repaired:
        commit(project.root, [Write(spec.path, data)])
    return repaired
