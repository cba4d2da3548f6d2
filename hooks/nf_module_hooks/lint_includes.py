"""Check that every Nextflow include resolves and is called as it is defined, and that none is in vain."""

from __future__ import annotations

from collections.abc import Sequence

from .checks.lint import lint
from .command import read_arguments, run_hook


def main(argv: Sequence[str] | None = None) -> int:
    args = read_arguments("lint-includes", __doc__, argv, fix="make the unambiguous repairs and remove unused includes")
    if args.fix:
        from .jobs.fix_includes import fix_includes

        return run_hook(args, fix_includes, lint)
    return run_hook(args, lambda project, _: lint(project), lint)


if __name__ == "__main__":
    raise SystemExit(main())
