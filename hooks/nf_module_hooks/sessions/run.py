"""`nox -s modules-run`."""

import os
import re
import shutil
import subprocess
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ..checks.breaks import broken_by
from ..checks.nextflow_version import required_nextflow
from ..core.base.errors import Failure
from ..core.base.remedy import SYNC, reinstall, session
from ..core.change.install import Change, replacements_of
from ..core.module.arguments import Parameter, check_arguments, for_nextflow, parameters, unsupported
from ..core.module.component import Component, component_at, read_component
from ..core.module.reference import is_name
from ..core.module.spec import FOR_WORKFLOWS
from ..core.module.version import Constraint
from ..core.project.includes import script_at
from ..core.project.names import full_reference, nf_core_entry
from ..core.project.project import Project
from ..core.project.state import inspect
from ..core.resolve.wants import Wants
from .install import carry_out, prepare_all
from .runner import Parser, opened
from .terminal import Terminal

_OWN = ("version", "registry", "project")


def add_arguments(parser: Parser) -> None:
    parser.usage = "%(prog)s MODULE [-version VERSION] [--INPUT VALUE ...] [NEXTFLOW OPTIONS]"
    parser.epilog = "Every other argument goes to `nextflow module run`. MODULE --help lists its inputs."
    parser.add_argument("module", metavar="MODULE", help="scope/name, or a path that starts with ./")
    parser.flag("version", "the version to install and run", metavar="VERSION")
    parser.registry_flag()
    parser.project_flag()


def parse(parser: Parser, arguments: Sequence[str]) -> Namespace:
    """Pick out our own flags by hand: argparse would read Nextflow's `-profile` as a prefix of something."""
    ours: list[str] = []
    rest: list[str] = []
    module = ""
    remaining = iter(arguments)
    for argument in remaining:
        flag = argument.partition("=")[0]
        name = flag.lstrip("-")
        theirs = module and flag.startswith("--") and name in _OWN and (name == "project" or _declares(module, name))
        if flag.startswith("-") and name in _OWN and not theirs:
            ours += [argument] if "=" in argument else [argument, next(remaining, "-")]
        elif module:
            rest.append(argument)
        else:
            ours.append(argument)
            module = "" if argument.startswith("-") else argument
    args = parser.parse_args(ours)
    args.rest = rest
    return args


def _declares(module: str, name: str) -> bool:
    """A module's own input called `version` takes `--version`, which leaves `-version` for us."""
    folder = Path(module if _is_path(module) else f"modules/{module.removeprefix('@').partition('@')[0]}")
    return any(parameter.name == name for parameter in parameters(component_at(script_at(folder))))


def _is_path(target: str) -> bool:
    if target.startswith((".", "/")) or os.path.isabs(target):
        return True
    return script_at(Path(target)).is_file() and not (is_name(target) and Path("modules", target).is_dir())


def run(args: Namespace, terminal: Terminal) -> None:
    wants_help = not {"--help", "-help", "-h"}.isdisjoint(args.rest)
    with opened(args.project, dry_run=wants_help or _is_path(args.module)) as project:
        main, target, change = _by_path(args) if _is_path(args.module) else _by_name(project, args, terminal)
        component = read_component(change.files, main.parent) if change else component_at(main)
        if wants_help:
            return _help(args.module, parameters(component), terminal)
        # Check first: a run that is refused leaves the project as it was.
        arguments = _checked(project, component, args, terminal)
        nextflow = _find_nextflow(component, args.module)
        if change:
            broken = broken_by(project, replacements_of([change]))
            carry_out(project, change, {}, terminal)
            if broken:
                terminal.breaks(broken, "1 module changed version", dry_run=False)
        elif (owner := project.owner(main)) and owner.from_registry and not inspect(project, owner).replaceable:
            terminal.warn((f"{owner.name} is modified; `", SYNC, "` shows how"))
    if code := subprocess.run([nextflow, "module", "run", target, *arguments]).returncode:
        raise Failure(f"nextflow ended with exit code {code}", "see its output above, and .nextflow.log")
    return None


class _Located(NamedTuple):
    main: Path
    target: str  # how to name it to Nextflow
    change: Change | None = None  # if it has yet to be installed


def _by_path(args: Namespace) -> _Located:
    main = script_at(Path(os.path.abspath(args.module)))
    if not main.is_file() or args.version:
        fault = "takes no -version" if main.is_file() else "holds no module"
        raise Failure(f"the path {args.module} {fault}", "name a folder with a main.nf, or a module as scope/name")
    return _Located(main, str(main))


def _by_name(project: Project, args: Namespace, terminal: Terminal) -> _Located:
    name, constraint = full_reference(project, args.module)
    if (entry := nf_core_entry(project, name)) and not constraint and not args.version:
        return _Located(entry.folder / "main.nf", str(entry.folder / "main.nf"))
    want = Wants(project).of(name)
    for text in filter(None, [constraint, args.version]):
        want = want.requiring(text)
    change, main = prepare_all(project, [want], args.registry, terminal).get(want.folder), want.folder / "main.nf"
    if not change and not main.is_file():
        raise Failure(f"{name} has no main.nf", reinstall(name))
    # Nextflow looks for a name below the working folder, and with -version it may download it again.
    by_name = project.root == Path.cwd() and not constraint and not args.version
    return _Located(main, name if by_name else str(main), change)


def _checked(project: Project, component: Component, args: Namespace, terminal: Terminal) -> list[str]:
    if component.kind == "workflow" and not component.typed:
        message = f"Nextflow runs a workflow module only if it is typed, and {args.module} is not"
        raise Failure(message, f"call it from a script: {component.include_line(args.module)}")
    configured = {assignment.key[1] for assignment in project.params.under("params") if assignment.key[1:]}
    problems = [*unsupported(component), *check_arguments(parameters(component), args.rest, configured)]
    terminal.warn(*(problem.message for problem in problems if not problem.fatal))
    if fatal := [problem.message for problem in problems if problem.fatal]:
        raise Failure("\n".join(fatal), ("see its inputs: ", session("modules-run", args.module, "--help")))
    return for_nextflow(parameters(component), args.rest, configured)


def _help(module: str, declared: list[Parameter], terminal: Terminal) -> None:
    terminal.say(f"usage: nox -s modules-run -- {module} [--INPUT VALUE ...] [NEXTFLOW OPTIONS]\n")
    rows = [
        [
            parameter.usage,
            "param" if not parameter.is_input else "required" if parameter.required else "optional",
            parameter.description + (f" (one of {', '.join(parameter.choices)})" if parameter.choices else ""),
        ]
        for parameter in declared
    ]
    if rows:
        terminal.table(["Argument", "Kind", "Description"], rows)
    else:
        terminal.say("It takes no inputs.")


def _find_nextflow(component: Component, module: str) -> str:
    nextflow = shutil.which("nextflow")
    if nextflow is None:
        raise Failure("nextflow is not on PATH; install it with `curl -s https://get.nextflow.io | bash` (needs Java)")
    version = os.environ.get("NXF_VER", "").strip()
    if not version:
        said = subprocess.run([nextflow, "-version"], capture_output=True, text=True, errors="replace").stdout
        version = match.group() if (match := re.search(r"\d+\.\d+\.\d+(-edge)?", said)) else ""
    declared = required_nextflow(component.spec) if component.spec else None
    as_workflow = Constraint(FOR_WORKFLOWS) if component.kind == "workflow" else None
    needs = [
        (module, declared),
        ("running a workflow module", as_workflow),
        ("`nextflow module run`", Constraint(">=26.04.0")),
    ]
    for subject, need in needs:
        if need and version[:1].isdigit() and not need.admits_nextflow(version):
            message = f"{subject} requires Nextflow {need}, and this is {version}"
            raise Failure(message, "set NXF_VER, or run `nextflow self-update`")
    return nextflow
