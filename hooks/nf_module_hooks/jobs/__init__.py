"""The run over all projects, and the work that changes them, shared by the hooks, the sessions and the Action."""
