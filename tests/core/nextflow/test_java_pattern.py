import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nf_module_hooks.core.nextflow.java_pattern import Invalid, Names, Unjudged, read_pattern

NAMES = ["A", "B", "AB", "A:B", "A:B:AB", "a", "ABAB", "A_1", "BBB"]
PATTERNS = st.recursive(
    st.sampled_from(["A", "B", ":", ".", "[AB]", "[^A]", r"\w", r"\d", r"\:", "(^)", "($)"]),
    lambda inner: st.one_of(
        st.builds("{}{}".format, inner, inner),
        st.builds("{}{}".format, st.sampled_from(["A", ".", "[^A]"]), st.sampled_from(["*", "+", "{2,}"])),
        st.builds("({}|{})".format, inner, inner),
        st.builds("(?:{}){}".format, inner, st.sampled_from(["*", "+", "?", "*?", "{2}", "{1,2}", "{2,}"])),
    ),
    max_leaves=6,
)


@given(PATTERNS)
def test_where_python_and_java_agree_so_do_we(text):
    assert Names(NAMES).count(read_pattern(text)) == sum(bool(re.fullmatch(text, name)) for name in NAMES)


@pytest.mark.parametrize(
    "text", ["*:A", "A|*B", "(+A)", "A**", "(A", "A)", "[A", "A{", "A{x}", "A{2,1}", "[B-A]", "A\\"]
)
def test_what_java_refuses(text):
    with pytest.raises(Invalid):
        read_pattern(text)


@pytest.mark.parametrize(
    "text", ["(?!A).*", "(?<name>A)", r"\QA*\E", r"\p{Upper}+", "A*+", "[A&&[B]]", r"(A)\1", "{2}"]
)
def test_what_only_java_can_judge(text):
    with pytest.raises(Unjudged):
        read_pattern(text)
