"""What every other layer stands on: failures, limits, text, YAML and git."""
