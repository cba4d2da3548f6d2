"""The module system. Knows nothing of pre-commit, nox or terminals."""
