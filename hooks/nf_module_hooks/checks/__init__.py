"""Rules: a project in, findings out. Nothing here writes to a project."""
