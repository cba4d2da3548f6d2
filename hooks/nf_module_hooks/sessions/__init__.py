"""The nox sessions. A pipeline's noxfile.py calls `register()`."""

from __future__ import annotations

import importlib
import sys
from pathlib import Path

import nox

__all__ = ["register"]

# Each is a module of this package with `add_arguments(parser)` and `run(args, terminal)`.
_SESSIONS = {
    "modules": ("modules", "Sync the Nextflow modules, then run the three checks."),
    "modules-install": ("install", "Install modules from a registry."),
    "modules-update": ("update", "Update modules within their constraints."),
    "modules-remove": ("remove", "Remove modules and their pins."),
    "modules-list": ("listing", "List the modules with their versions and status."),
    "modules-search": ("search", "Search the registries."),
    "modules-info": ("info", "Show a module's inputs, outputs and usage."),
    "modules-create": ("create", "Start a module of your own."),
    "modules-spec": ("spec", "Write a module's meta.yml from its main.nf."),
    "modules-publish": ("publish", "Publish a module to a registry or a folder."),
    "modules-run": ("run", "Check the arguments of a module, then run it with Nextflow."),
    "modules-patch": ("patch", "Record the edits of an installed module as a patch."),
    "modules-mirror": ("mirror", "Copy the modules in use into a folder registry."),
}


def register() -> None:
    """Add the sessions to the noxfile that is being loaded. Only `modules` runs under a bare `nox`."""
    # nox loads it under this name, and has by now gone to its folder.
    loading = getattr(sys.modules.get("user_nox_module"), "__file__", None)
    noxfile = Path(loading or "noxfile.py").resolve()
    for name, (module, description) in _SESSIONS.items():
        _register(name, module, description, noxfile)


def _register(name: str, module: str, description: str, noxfile: Path) -> None:
    def session(session: nox.Session) -> None:
        from ..findings.commands import in_session
        from .runner import run_session

        command = importlib.import_module(f".{module}", __name__)
        with in_session(noxfile, Path(session.invoked_from).resolve()):
            if not run_session(name, description, command, session.posargs):
                session.error()

    session.__doc__ = description
    nox.session(name=name, python=False, default=name == "modules")(session)
