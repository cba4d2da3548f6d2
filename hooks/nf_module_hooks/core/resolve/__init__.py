"""What should be there? From wants to a plan, and the releases that fulfil it."""
