"""Make modules/ hold the Nextflow modules that the includes and pins ask for."""

from __future__ import annotations

from collections.abc import Sequence

from .command import add_registry_option, hook_parser, run_hook
from .jobs.sync import Writes, sync


def main(argv: Sequence[str] | None = None) -> int:
    parser = hook_parser("sync-modules", __doc__)
    parser.add_argument("--check", action="store_true", help="write nothing; fail if anything would be written")
    add_registry_option(parser)
    args = parser.parse_intermixed_args(argv)
    writes = Writes.NOTHING if args.check else Writes.ALL
    return run_hook(parser.prog, args, lambda project, _: sync(project, writes, args.registry))


if __name__ == "__main__":
    raise SystemExit(main())
