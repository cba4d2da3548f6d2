"""Check that every installed Nextflow module is what was installed. Writes nothing."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial

from .checks.integrity import check_integrity
from .checks.integrity.nf_core import describe_standings
from .checks.tool_folders import check_tool_folders
from .command import read_arguments, run_hook
from .core.project.project import Project
from .core.resolve.nf_core import Standing
from .findings.finding import Finding
from .findings.policy import Policy


def main(argv: Sequence[str] | None = None) -> int:
    args = read_arguments(
        "verify-checksums", __doc__, argv, registry=True, remote="also ask registries and git hosts for the originals"
    )

    tally = Counter[Standing]()

    def job(project: Project, _: Policy) -> Iterator[Finding]:
        yield from check_integrity(project, args.remote, tally)
        if args.remote:
            from .checks.integrity.audit import check_remote

            yield from check_remote(project, args.registry)

    recheck = partial(check_tool_folders, remote=args.remote)
    return run_hook(args, job, recheck, lambda: describe_standings(tally) if tally else "")


if __name__ == "__main__":
    raise SystemExit(main())
