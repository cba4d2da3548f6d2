"""What we say that the nf-core tool will do with a .diff."""

import pytest

from support import patch_cases


@pytest.mark.parametrize("case", patch_cases.CASES)
def test_the_fate_of_a_patch(nf_core, git_host, case):
    outcome = patch_cases.foreseen(nf_core, git_host, case)
    _, _, fate, words = patch_cases.CASES[case]
    assert (outcome.fate.value, words in outcome.summary) == (fate, True), outcome.summary
    assert (b"mine" in outcome.files["main.nf"].data) == (fate in ("applied", "crashes"))
    assert outcome.keeps_edits == outcome.summary.endswith("applies trim.diff")
