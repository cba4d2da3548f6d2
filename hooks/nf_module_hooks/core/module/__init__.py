"""One module: its name, version, spec, checksum, record and bundle."""
