"""How is it written? The only code that changes a project."""
