"""Check that every Nextflow include resolves and is called as it is defined, and that none is in vain."""

from __future__ import annotations

from collections.abc import Sequence

from .checks.includes import check_includes
from .command import hook_parser, run_hook


def main(argv: Sequence[str] | None = None) -> int:
    parser = hook_parser("lint-includes", __doc__)
    parser.add_argument("--fix", action="store_true", help="make the unambiguous repairs and remove unused includes")
    args = parser.parse_intermixed_args(argv)
    if args.fix:
        from .jobs.fix_includes import fix_includes

        return run_hook(parser.prog, args, fix_includes)
    return run_hook(parser.prog, args, lambda project, _: check_includes(project))


if __name__ == "__main__":
    raise SystemExit(main())
