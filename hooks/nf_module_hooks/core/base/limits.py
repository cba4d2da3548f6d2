"""Bounds on untrusted input, well above real use. `docs/limits.md` states them for users."""

MIB = 1024 * 1024

TEXT_BYTES = 4 * MIB
YAML_DEPTH = 64
YAML_NODES = 200_000  # counted after aliases are expanded
SCRIPT_NESTING = 100
CONFIG_FILES = 1_000

ANSWER_BYTES = 16 * MIB
BUNDLE_BYTES = 32 * MIB
UNPACKED_BYTES = 64 * MIB
BUNDLE_FILES = 5_000
DEPENDENCY_DEPTH = 16
DEPENDENCY_COUNT = 500

PUBLISH_BYTES = MIB  # Nextflow's own limit
