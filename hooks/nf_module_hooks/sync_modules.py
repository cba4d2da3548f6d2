"""Make modules/ hold the Nextflow modules that the includes and pins ask for."""

from __future__ import annotations

from collections.abc import Sequence

from .command import read_arguments, run_hook
from .jobs.sync import Writes, sync


def main(argv: Sequence[str] | None = None) -> int:
    args = read_arguments(
        "sync-modules",
        __doc__,
        argv,
        registry=True,
        since=False,
        check="write nothing; fail if anything would be written",
    )
    writes = Writes.NOTHING if args.check else Writes.ALL
    return run_hook(args, lambda project, _: sync(project, writes, args.registry))


if __name__ == "__main__":
    raise SystemExit(main())
