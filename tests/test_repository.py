"""The repository's own promises: the docs match the code, and the tests stay on this machine."""

import os
import re
import subprocess
import sys

import pytest
import yaml

from nf_module_hooks import sessions
from nf_module_hooks.core.base import limits
from nf_module_hooks.findings.rules import RULES
from support import modules
from support.pipeline import HOOKS, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def test_the_rules_pages_have_every_rule_with_its_severity_reason_and_remedy():
    pages = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "docs/rules").glob("*.md"))
    rows = re.findall(r"(?m)^\| `([a-z-]+)` \| (error|warning|note)\b.*? \| \S.*? \| \S.*? \|$", pages)
    assert sorted(rows) == sorted((name, rule.severity) for name, rule in RULES.items())
    assert [name for name in RULES if f"`{name}`" not in page("rules.md")] == []


def test_every_rule_is_raised_by_the_code_and_tested():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "hooks").rglob("*.py") if path.name != "rules.py")
    tests = "".join(path.read_text("utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    assert [name for name in RULES if f'"{name}"' not in source or not re.search(rf'["\[]{name}["\]]', tests)] == []


@pytest.mark.parametrize("name", sessions._SESSIONS)
def test_the_sessions_page_has_every_flag(pipeline, name):
    usage = pipeline.session(name.removeprefix("modules-"), "--help").passed().out
    section = page("sessions.md").partition(f"\n## `{name}`")[2].partition("\n## ")[0]
    flags = set(re.findall(r"(?m)^  (-[a-z-]+)", usage)) - {"-h", "-registry", "-project"}
    assert section
    assert [flag for flag in flags if flag not in section] == []


def test_the_limits_page_has_the_limits():
    for name in filter(str.isupper, set(dir(limits)) - {"MIB"}):
        value = getattr(limits, name)
        assert (f"{value // limits.MIB} MiB" if name.endswith("BYTES") else f"{value:,}") in page("limits.md")


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", path.read_text(encoding="utf-8"))
    assert [link for link in links if not (path.parent / link).exists()] == []


def test_the_workflows_in_the_docs_fit_githubs_schema(tmp_path):
    blocks = [block for block in re.findall(r"(?s)```yaml\n(.*?)```", page("ci.md")) if "jobs" in yaml.safe_load(block)]
    assert len(blocks) >= 2
    for number, block in enumerate(blocks):
        (tmp_path / f"{number}.yml").write_text(block)
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.github-workflows"]
    subprocess.run([*check, *tmp_path.glob("*.yml")], check=True)


def test_the_manifest_has_the_four_hooks():
    assert tuple(hook["id"] for hook in yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text())) == HOOKS


def test_the_guard_stops_this_process(trap):
    with pytest.raises(RuntimeError, match="tried to reach"):
        sys.audit("socket.getaddrinfo", "registry.invalid", 443, 0, 0, 0)  # only the event; no socket
    assert trap.pop() == "registry.invalid"


def test_the_guard_stops_child_processes(pipeline, trap):
    pipeline.include("acme/trim")
    pipeline.run("sync-modules", "--registry", "https://registry.invalid").failed("proxy")
    assert trap.pop() == "registry.invalid:443"


def test_the_shell_steps_of_the_scheduled_workflow_run(installed, registry, tmp_path):
    [job] = yaml.safe_load(re.findall(r"(?s)```yaml\n(.*?)```", page("ci.md"))[-1])["jobs"].values()
    modules.write_files(tmp_path, {"bin/gh": f"#!/bin/sh\necho \"$@\" > '{tmp_path}/asked'\n"})
    (tmp_path / "bin/gh").chmod(0o755)
    installed.git("init", "-q", "--bare", str(tmp_path / "origin"))
    installed.git("remote", "add", "origin", str(tmp_path / "origin"))
    installed.write({".gitignore": ""})
    installed.commit()
    registry.add(version="2.0.0")
    env = job["env"] | {
        "RUNNER_TEMP": str(tmp_path),
        "GITHUB_RUN_ID": "7",
        "PATH": f"{tmp_path}/bin:{os.environ['PATH']}",
    }
    for step in job["steps"]:
        if "run" in step and not step["run"].startswith("pip install"):
            installed.run("bash", "-eo", "pipefail", "-c", step["run"], **env).passed()
    pushed = installed.git("diff", "--name-only", "main", "origin/update-modules-7").splitlines()
    assert pushed and all(name.startswith(modules.M) for name in pushed)
    assert (tmp_path / "asked").read_text().startswith("pr create")
