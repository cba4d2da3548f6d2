# Uses the tools that dev.py installs: run `.venv/bin/pre-commit install` once.
repos:
  - repo: local
    hooks:
      - id: lint
        name: ruff, mypy and schemas
        entry: python3 dev.py lint
        language: system
        pass_filenames: false
      - id: modules
        name: the four hooks, on docs/example
        entry: python3 dev.py modules
        language: system
        pass_filenames: false
