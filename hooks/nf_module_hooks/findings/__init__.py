"""What a check reports, which findings count, and how they are shown."""
