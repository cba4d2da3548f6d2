"""Module resolution. Knows nothing of pre-commit, nox or terminals."""
