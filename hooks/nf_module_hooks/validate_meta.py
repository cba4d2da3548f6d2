"""Check that each meta.yml is valid and agrees with its main.nf and with the pipeline. Writes nothing."""

from __future__ import annotations

from collections.abc import Sequence

from .checks.meta import check_meta
from .command import hook_parser, run_hook


def main(argv: Sequence[str] | None = None) -> int:
    parser = hook_parser("validate-meta", __doc__)
    return run_hook(parser.prog, parser.parse_intermixed_args(argv), lambda project, _: check_meta(project))


if __name__ == "__main__":
    raise SystemExit(main())
