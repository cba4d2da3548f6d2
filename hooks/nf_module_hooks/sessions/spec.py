"""`nox -s modules-spec`."""

from __future__ import annotations

import os
from argparse import Namespace
from contextlib import nullcontext
from pathlib import Path

from ..checks.meta import check_own
from ..checks.meta.interface import mismatches
from ..core.base.errors import Blocked, Failure
from ..core.base.remedy import session
from ..core.base.text import TextFile
from ..core.base.wording import counted, listed, show
from ..core.change.scaffold import readme
from ..core.change.transaction import Write, commit, exclusive
from ..core.change.write_spec import Identity, component_of, draft_spec, spec_or_blank
from ..core.module import diffs, nf_core_lint
from ..core.module.files import File
from ..core.module.installed import Module
from ..core.module.spec import Spec
from ..core.module.version import is_version
from ..core.project.names import not_ours
from ..core.project.nf_core_style import is_nf_core_style
from ..core.project.project import Project
from .runner import Parser, own_module
from .terminal import Terminal


def add_arguments(parser: Parser) -> None:
    parser.add_argument("module", metavar="MODULE", help="scope/name, or the path of the module's folder")
    parser.flag("dry-run", "show the changes, and write nothing")
    parser.flag("scope", "give it a scoped name and Nextflow's dialect, for a registry", metavar="SCOPE", default="")
    parser.flag("version", "set its version", metavar="VERSION", default="")
    parser.flag("license", "set its licence, as an SPDX expression", metavar="LICENSE", default="")
    parser.project_flag()


def run(args: Namespace, terminal: Terminal) -> None:
    if args.version and not is_version(args.version):
        raise Failure(f"'{args.version}' is not a version", "write MAJOR.MINOR.PATCH, as in 1.0.0")
    project, module = own_module(args.module, args.project)
    terminal.project = project.root
    with nullcontext(project) if args.dry_run else exclusive(project) as project:
        module = project.module(module.folder)
        _refuse_vendored(project, module)
        spec = spec_or_blank(module)
        script, component = component_of(project, module, spec)
        stale = {key for key, _ in mismatches(spec, script, component)}
        draft = draft_spec(project, module, spec, stale, Identity(args.scope.lstrip("@"), args.version, args.license))
        written = Spec(TextFile(draft.path, draft.after))
        before = {} if draft.before is None else {draft.path.name: File(draft.before)}
        after = {draft.path.name: File(draft.after)}
        if written.scoped and (args.scope or not module.is_local) and not os.path.lexists(module.folder / "README.md"):
            after["README.md"] = File(readme(written.name, component.name).encode())
        changed = [name for name in after if after[name] != before.get(name)]
        if not args.dry_run:
            commit(project.root, [Write(module.folder / name, after[name].data) for name in changed])

    if not changed:
        terminal.say(f"{show(draft.path)} agrees with main.nf.")
    elif args.dry_run:
        terminal.diff(diffs.diff(before, after, binary=False))
    else:
        terminal.say(f"Wrote {listed(show(module.folder / name) for name in changed)}", "green")
    for renamed in draft.renamed:
        terminal.say(f"  {'would rename' if args.dry_run else 'renamed'} {renamed}")
    for dropped in draft.dropped:
        terminal.say(f"  {'would drop' if args.dry_run else 'dropped'} {dropped}", "yellow")
    if is_nf_core_style(project, module) and not written.scoped:
        for key, place in nf_core_lint.misread(script, component).items():
            if written.data.get(key) != spec.data.get(key):
                terminal.warn(nf_core_lint.warning(key, place))
    if not args.dry_run:
        _what_is_left(project.reloaded(), module.folder, written, terminal)


def _refuse_vendored(project: Project, module: Module) -> None:
    if entry := project.modules_json.owner(module.folder):
        raise not_ours(project, entry, "patch")
    real = Path(os.path.realpath(module.folder))
    if module.from_registry or project.is_vendored(module.folder) or project.is_vendored(real):
        hint = ("to make it your own: ", session("modules-remove", module.name, "-keep-files"))
        raise Blocked(
            f"{show(module.folder)} is vendored, so it was left as it is", hint if module.from_registry else ""
        )


def _what_is_left(project: Project, folder: Path, spec: Spec, terminal: Terminal) -> None:
    findings = [found for found in check_own(project, project.module(folder)) if found.rule != "placeholder"]
    terminal.findings(sorted(findings, key=lambda found: found.place))
    if todo := spec.yaml.file.text.count("TODO: Add"):
        terminal.say(
            f"Fill in the {counted(todo, 'place')} that {'says' if todo == 1 else 'say'} `TODO: Add`.", "yellow"
        )
    if spec.scoped:
        terminal.command(("to check it for a registry: ", session("modules-publish", folder, "-dry-run")))
