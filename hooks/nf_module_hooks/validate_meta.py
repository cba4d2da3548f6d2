"""Check that each meta.yml is valid and agrees with its main.nf and with the pipeline."""

from __future__ import annotations

from collections.abc import Sequence

from .checks.meta import check_meta
from .command import hook_parser, run_hook


def main(argv: Sequence[str] | None = None) -> int:
    parser = hook_parser("validate-meta", __doc__)
    parser.add_argument(
        "--fix", action="store_true", help="bring meta.yml into step with main.nf; repair misspelt keys"
    )
    args = parser.parse_intermixed_args(argv)
    if args.fix:
        from .jobs.fix_meta import fix_meta

        return run_hook(parser.prog, args, fix_meta)
    return run_hook(parser.prog, args, lambda project, _: check_meta(project))


if __name__ == "__main__":
    raise SystemExit(main())
