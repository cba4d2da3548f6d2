"""`nox -s modules-run`."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from ..checks.nextflow_version import required_nextflow
from ..core.arguments import Parameter, check_arguments, parameters
from ..core.component import Component, component_at, read_component
from ..core.condition import state_of
from ..core.discovery import find_project
from ..core.errors import Failure
from ..core.includes import script_at
from ..core.module.reference import is_name, parse_reference
from ..core.plan import Action, decide
from ..core.project import Project
from ..core.transaction import exclusive
from ..core.wants import Want, Wants
from .install import carry_out, prepare_all
from .runner import Parser
from .terminal import Terminal

_OWN = ("version", "registry", "project")


def add_arguments(parser: Parser) -> None:
    parser.usage = "%(prog)s MODULE [-version VERSION] [--INPUT VALUE ...] [NEXTFLOW OPTIONS]"
    parser.epilog = "Every other argument goes to `nextflow module run` unchanged. MODULE --help lists its inputs."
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
        if (
            flag.startswith("-")
            and flag.lstrip("-") in _OWN
            and not (flag.startswith("--") and _declares(module, flag[2:]))
        ):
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
    return bool(module) and any(it.name == name for it in parameters(component_at(script_at(folder))))


def _is_path(target: str) -> bool:
    if target.startswith((".", "/")) or os.path.isabs(target):
        return True
    return script_at(Path(target)).is_file() and not (is_name(target) and Path("modules", target).is_dir())


def run(args: Namespace, terminal: Terminal) -> None:
    project = find_project(args.project)
    wants_help = not {"--help", "-help", "-h"}.isdisjoint(args.rest)
    if _is_path(args.module):
        main = script_at(Path(os.path.abspath(args.module)))
        if not main.is_file() or args.version:
            fault = "takes no -version" if main.is_file() else "holds no module"
            raise Failure(f"the path {args.module} {fault}", "name a folder with a main.nf, or a module as scope/name")
        component, target = component_at(main), [args.module if args.module[0] in "./" else f"./{args.module}"]
    else:
        name, constraint = parse_reference(args.module)
        want = Wants(project).of(name)
        for text in filter(None, [constraint, args.version]):
            want = want.requiring(text)
        component, main = _installed(project, want, args.registry, wants_help, terminal), want.folder / "main.nf"
        project = project.reloaded()
        target = [name, *(["-version", project.module(want.folder).version] if constraint or args.version else [])]
        if project.root != Path.cwd():  # Nextflow would look for the name below the working folder
            target = [str(want.folder)]
    declared = parameters(component)
    if wants_help:
        return _help(args.module, declared, terminal)

    owner = project.owner(main)
    if owner and owner.from_registry and not state_of(project, owner).replaceable:
        terminal.warn(f"{owner.name} is modified; `nox -s modules-patch -- {owner.name} --diff` shows how")
    problems = check_arguments(declared, args.rest, {it.key[1] for it in project.config.under("params") if it.key[1:]})
    terminal.warn(*(it.message for it in problems if not it.fatal))
    if fatal := [it.message for it in problems if it.fatal]:
        raise Failure("\n".join(fatal), f"see its inputs: nox -s modules-run -- {args.module} --help")
    nextflow = shutil.which("nextflow")
    if nextflow is None:
        raise Failure("nextflow is not on PATH; install it with `curl -s https://get.nextflow.io | bash` (needs Java)")
    _check_nextflow(nextflow, component, args.module)
    if code := subprocess.run([nextflow, "module", "run", *target, *args.rest]).returncode:
        raise Failure(f"nextflow ended with exit code {code}", "see its output above, and .nextflow.log")
    return None


def _installed(project: Project, want: Want, registries: list[str], look_only: bool, terminal: Terminal) -> Component:
    if look_only:
        for change in prepare_all(project, [want], registries, terminal).values():
            return read_component(change.files, want.folder)
    elif decide(project, want).action is not Action.KEEP:
        with exclusive(project) as current:
            for change in prepare_all(current, [want], registries, terminal).values():
                carry_out(current, change, {}, terminal)
    if not (want.folder / "main.nf").is_file():
        raise Failure(f"{want.name} has no main.nf", f"nox -s modules-install -- {want.name} -force")
    return component_at(want.folder / "main.nf")


def _help(module: str, declared: list[Parameter], terminal: Terminal) -> None:
    terminal.say(f"usage: nox -s modules-run -- {module} [--INPUT VALUE ...] [NEXTFLOW OPTIONS]\n")
    rows = [
        [
            it.usage,
            "param" if not it.is_input else "required" if it.required else "optional",
            it.description + (f" (one of {', '.join(it.choices)})" if it.choices else ""),
        ]
        for it in declared
    ]
    if rows:
        terminal.table(["Argument", "Kind", "Description"], rows)
    else:
        terminal.say("It takes no inputs.")


def _check_nextflow(nextflow: str, component: Component, module: str) -> None:
    need = required_nextflow(component.spec) if component.spec else None
    if need is None:
        return
    version = os.environ.get("NXF_VER", "").strip()
    if not version:
        said = subprocess.run([nextflow, "-version"], capture_output=True, text=True, errors="replace").stdout
        version = match.group() if (match := re.search(r"\d+\.\d+\.\d+(-edge)?", said)) else ""
    if version[:1].isdigit() and not need.admits_nextflow(version):
        raise Failure(
            f"{module} requires Nextflow {need}, and this is {version}", "set NXF_VER, or run `nextflow self-update`"
        )
