"""Nextflow's module system as pre-commit hooks, nox sessions and a GitHub Action."""

__version__ = "0.1.0"
