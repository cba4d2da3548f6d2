"""The main job on a scratch copy of docs/example: it installs, passes, then catches a wrong tuple and an edit."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path


def main() -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        pipeline = Path(scratch, "example")
        shutil.copytree(Path(__file__).parent / "example", pipeline, ignore=shutil.ignore_patterns("modules"))
        # As on a developer's machine, whatever runs this.
        env = {key: value for key, value in os.environ.items() if not key.startswith(("GIT_", "NF_MODULE_HOOKS_"))}
        env |= {"CI": "", "NF_MODULE_HOOKS_CACHE": str(Path(scratch, "cache"))}

        def git(*args: str) -> None:
            subprocess.run(
                ["git", "-c", "core.autocrlf=false", "-c", "commit.gpgSign=false", *args],
                cwd=pipeline,
                env=env,
                check=True,
            )

        def edit(name: str, old: bytes, new: bytes) -> None:
            (pipeline / name).write_bytes((pipeline / name).read_bytes().replace(old, new))

        def modules(title: str, expected: int, *args: str) -> None:
            print(f"\n# {title}\n$ nox -s modules", *args, flush=True)
            code = subprocess.call([sys.executable, "-m", "nox", "-s", "modules", *args], cwd=pipeline, env=env)
            if code != expected:
                sys.exit(f"The demo failed: the exit code is {code}, not {expected}.")

        git("init", "--quiet")
        modules("1. main.nf includes two modules that are not there yet.", 0)
        git("add", "--all")
        modules("2. After `git add`, everything passes.", 0)
        edit("main.nf", b"'loud'], text]", b"'loud'], text, []]")
        modules("3. Someone gives SHOUT a tuple that is too long. This run is meant to fail.", 1)
        git("-c", "user.name=Demo", "-c", "user.email=demo@example.invalid", "commit", "-qam", "Demo", "--no-verify")
        modules("4. Once that error is in git it is old, and stops no later commit.", 0, "--", "--since", "HEAD")
        edit("modules/demo/count/main.nf", b"wc -w", b"wc -l")
        modules("5. Someone edits a vendored module. This run is meant to fail too.", 1, "--", "--since", "HEAD")
        print("\nThe demo passed: the wrong tuple and the edit were caught.")


if __name__ == "__main__":
    main()
