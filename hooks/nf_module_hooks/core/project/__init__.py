"""What is there? Projects, their modules, includes, pins and settings."""
