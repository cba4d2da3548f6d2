"""Every rule, with its usual severity and a summary. `docs/rules/` gives reasons and remedies."""

import re
from pathlib import Path
from typing import Literal, NamedTuple

Severity = Literal["error", "warning", "note"]


class Rule(NamedTuple):
    severity: Severity
    summary: str


RULES = {
    # Any hook
    "cannot-run": Rule("error", "The job could not be done"),
    "bad-file": Rule("error", "A file cannot be read or parsed"),
    "unknown-rule": Rule("error", "An ignore comment names no rule"),
    "not-checked": Rule("note", "Part of the project could not be checked here"),
    # sync-modules
    "installed": Rule("note", "A module was installed, replaced or moved"),
    "out-of-sync": Rule("error", "modules/ does not hold what the project asks for"),
    "not-staged": Rule("error", "An included module is not staged"),
    "unresolved": Rule("error", "No release fits"),
    "blocked": Rule("error", "A module was not overwritten"),
    "registry-warning": Rule("warning", "A registry was passed over, or a release is doubtful"),
    "broken-by-update": Rule("warning", "A module changed version, and a call to it no longer fits"),
    # verify-checksums
    "modified-module": Rule("error", "An installed module was changed"),
    "formatting-only": Rule("error", "An installed module differs only in formatting"),
    "line-ends": Rule("error", "An installed module's line ends were converted"),
    "stray-file": Rule("error", "A stray file sits in an installed module"),
    "lfs-pointer": Rule("error", "A vendored module holds Git LFS pointers"),
    "corrupted-module": Rule("error", "An installed module lacks main.nf or meta.yml"),
    "missing-meta": Rule("warning", "A module was published without meta.yml"),
    "ignored-file": Rule("error", "git ignores part of an installed module"),
    "no-module-info": Rule("warning", "A module included by name has no .module-info"),
    "patch-not-applied": Rule("error", "A module lacks the edits in its patch"),
    "old-layout": Rule("warning", "A module is in the @scope layout"),
    "modules-json": Rule("error", "modules.json is faulty, or disagrees with the folders"),
    "two-managers": Rule("warning", "Registry modules share a pipeline with the nf-core tool"),
    "nf-core-modified": Rule("error", "A folder of the nf-core tool differs from its commit"),
    "nf-core-formatting": Rule("error", "A folder of the nf-core tool differs only in formatting"),
    "nf-core-line-ends": Rule("error", "The line ends of a folder of the nf-core tool were converted"),
    "nf-core-stray-file": Rule("error", "A stray file sits in a folder of the nf-core tool"),
    "nf-core-stale-diff": Rule("error", "A .diff no longer describes its module"),
    "nf-core-fragile-diff": Rule("warning", "The nf-core tool's next update will lose a patch, or part of it"),
    "nf-core-not-in-git": Rule("error", "git lacks a file that a folder of the nf-core tool needs"),
    "nf-core-unknown-commit": Rule("error", "A git_sha is not on its branch, or lacks the module"),
    "nf-core-unrecorded-edit": Rule("warning", "A commit edits a folder that could not be verified"),
    "nf-core-unverified": Rule("note", "The originals of some folders are not on this machine"),
    "forged-checksum": Rule("error", "A recorded checksum is not that of the published release"),
    "changed-bundle": Rule("error", "The registry now serves other content for a version"),
    "revoked-release": Rule("error", "An installed release was revoked"),
    "unknown-release": Rule("error", "The registry does not have an installed version"),
    "unknown-registry": Rule("error", "A module names a registry that is not configured"),
    # lint-includes
    "missing-file": Rule("error", "An included file does not exist"),
    "unknown-name": Rule("error", "An included name is not defined"),
    "wrong-case": Rule("error", "An include differs from the file in letter case"),
    "missing-dot-slash": Rule("error", "A local include lacks its ./"),
    "at-scope": Rule("error", "An include uses @scope"),
    "invalid-source": Rule("error", "An include is neither a path nor a module name"),
    "include-syntax": Rule("error", "An include is malformed"),
    "not-installed": Rule("error", "A module included by name is not installed"),
    "misplaced-module": Rule("error", "A module is installed where Nextflow 26.10 will not look"),
    "ignored-target": Rule("error", "git ignores an included file"),
    "untracked-target": Rule("error", "An included file is not part of the commit"),
    "duplicate-name": Rule("error", "One name is bound twice"),
    "include-cycle": Rule("error", "Includes go in a cycle"),
    "requires-mismatch": Rule("error", "A module's includes differ from requires.modules"),
    "argument-count": Rule("error", "A call has the wrong number of arguments"),
    "unknown-output": Rule("error", "An output is not emitted"),
    "not-called": Rule("error", "The output of something that was not called is used"),
    "called-twice": Rule("error", "A process is called twice in a workflow"),
    "not-included": Rule("error", "A process or workflow is used and not included"),
    "missing-template": Rule("error", "A template does not exist"),
    "missing-config": Rule("error", "An included config does not exist"),
    "tuple-size": Rule("error", "An item does not fit a tuple input"),
    "not-a-path": Rule("error", "A path input gets something other than files"),
    "closure-parameters": Rule("error", "A closure's parameters do not match the item"),
    "conflicting-take": Rule("error", "One take feeds inputs of different sizes"),
    "several-channels": Rule("error", "Several channels are used as one"),
    "unknown-label": Rule("error", "A branch or multiMap has no such label"),
    "local-emit": Rule("error", "A def variable is emitted by name"),
    "not-a-channel": Rule("error", "A channel is needed, and this is none"),
    "module-binaries": Rule("warning", "A module's own programs will not run"),
    "missing-environment": Rule("error", "A process's Conda environment file does not exist"),
    "not-executable": Rule("error", "A program in bin/ is run, and is not executable"),
    "always-fails": Rule("error", "A process that can only fail is called"),
    "unmatched-selector": Rule("warning", "A withName selector matches no process"),
    "invalid-selector": Rule("error", "A withName selector is no regular expression"),
    "strict-syntax": Rule("warning", "The strict parser rejects an include"),
    "ambiguous-path": Rule("warning", "The two parsers resolve an include differently"),
    "unclosed-text": Rule("error", "A string or comment is never closed"),
    "unbalanced-brackets": Rule("error", "A bracket has no partner"),
    "missing-spec": Rule("error", "A module included by name has no meta.yml"),
    "absent-submodule": Rule("warning", "Includes lead into a submodule that is not checked out"),
    "unused-include": Rule("warning", "An included name is never used"),
    "unused-module": Rule("warning", "Nothing includes a vendored module or a local script"),
    "nextflow-too-old": Rule("warning", "The manifest admits a Nextflow too old for includes by name"),
    "fixed": Rule("note", "A file was repaired"),
    # validate-meta
    "meta-schema": Rule("error", "meta.yml does not fit the schema"),
    "yaml-syntax": Rule("error", "Nextflow's YAML parser refuses meta.yml"),
    "meta-file-name": Rule("warning", "The spec is called meta.yaml"),
    "misspelt-key": Rule("warning", "A key is nearly a known one"),
    "edam-term": Rule("warning", "An EDAM term is malformed, obsolete or unknown"),
    "duplicate-key": Rule("warning", "A key stands twice"),
    "deprecated-key": Rule("warning", "A key is deprecated"),
    "deprecated-module": Rule("warning", "A vendored module is deprecated"),
    "interface-mismatch": Rule("error", "meta.yml and main.nf disagree"),
    "component-count": Rule("error", "main.nf does not define exactly one process or workflow"),
    "name-mismatch": Rule("error", "The name in meta.yml is not the folder's"),
    "invalid-license": Rule("error", "The licence is not an SPDX expression"),
    "missing-readme": Rule("error", "A module has no README.md"),
    "module-size": Rule("error", "A module is larger than 1 MiB"),
    "outside-link": Rule("error", "A module holds a link to a file outside the repository"),
    "placeholder": Rule("error", "meta.yml holds a placeholder"),
    "old-dialect": Rule("warning", "A scoped module lists its interface in nf-core's form"),
    "requires-nextflow": Rule("error", "A module needs another Nextflow than the pipeline's"),
    "param-declaration": Rule("warning", "A module param is declared wrongly"),
    "param-type": Rule("error", "The config gives a module param a value of the wrong type"),
}


def explanation(name: str) -> tuple[str, str]:
    """The reason and the remedy, from the tables in `docs/rules/`. A wheel carries those pages beside this file."""
    here = Path(__file__)
    folder = here.with_name("pages") if here.with_name("pages").is_dir() else here.parents[3] / "docs/rules"
    lines = (line for page in sorted(folder.glob("*.md")) for line in page.read_text(encoding="utf-8").splitlines())
    row = next(line for line in lines if line.startswith(f"| `{name}` | {RULES[name].severity}"))
    plain = re.sub(r"\[([^\]]*)\]\([^)]*\)", r"\1", row)  # its links lead nowhere from outside the manual
    reason, remedy = plain.removesuffix(" |").split(" | ")[2:]
    return reason, remedy
