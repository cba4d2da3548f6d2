"""Check that each meta.yml is valid and agrees with its main.nf and with the pipeline."""

from __future__ import annotations

from collections.abc import Sequence

from .checks.meta import check_meta
from .command import read_arguments, run_hook


def main(argv: Sequence[str] | None = None) -> int:
    args = read_arguments(
        "validate-meta", __doc__, argv, fix="bring meta.yml into step with main.nf; repair misspelt keys"
    )
    if args.fix:
        from .jobs.fix_meta import fix_meta

        return run_hook(args, fix_meta, check_meta)
    return run_hook(args, lambda project, _: check_meta(project), check_meta)


if __name__ == "__main__":
    raise SystemExit(main())
