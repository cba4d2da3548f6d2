"""Work that changes a project and reports findings, shared by the hooks, the sessions and the Action."""
