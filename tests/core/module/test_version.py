import operator

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nf_module_hooks.core.base.errors import Failure
from nf_module_hooks.core.module.reference import parse_reference
from nf_module_hooks.core.module.version import Constraint

TRIPLES = st.tuples(*[st.sampled_from([0, 1, 2, 9, 10])] * 3)
MODEL = {
    **{f"{sign}{{}}.{{}}.{{}}": test for sign, test in [("", operator.eq), ("=", operator.eq), ("== ", operator.eq)]},
    **{f"{sign}{{}}.{{}}.{{}}": test for sign, test in [("!=", operator.ne), ("<>", operator.ne), ("<", operator.lt)]},
    **{f"{sign}{{}}.{{}}.{{}}": test for sign, test in [("<=", operator.le), (">", operator.gt), (">=", operator.ge)]},
    "~{}.{}.{}": lambda v, b: b <= v < (b[0], b[1] + 1, 0),
    "{}.{}+": lambda v, b: (*b[:2], 0) <= v < (b[0] + 1, 0, 0),
    "{}.{}.+": lambda v, b: v[:2] == b[:2],
    "{}.+": lambda v, b: v[0] == b[0],
    ">={}.{}": lambda v, b: v >= (*b[:2], 0),
}


@given(TRIPLES, st.lists(st.tuples(st.sampled_from(sorted(MODEL)), TRIPLES), min_size=1, max_size=3))
def test_constraints_agree_with_a_plain_model(version, clauses):
    constraint = Constraint(", ".join(form.format(*bound) for form, bound in clauses))
    expected = all(MODEL[form](version, bound) for form, bound in clauses)
    text = ".".join(map(str, version))
    assert (constraint.admits(text), constraint.admits_nextflow(text)) == (expected, expected)


@pytest.mark.parametrize(
    ("constraint", "version", "admitted"),
    [
        ("0.0.0-0123456", "0.0.0-0123456", True),
        ("0.0.0-0123456", "0.0.0-abcdef0", False),
        (">=0.0.0", "0.0.0-abcdef0", True),
        (">=1.0.0", "1.0.0-beta", False),
        ("1.2+", "2.0.0-rc.1", False),
        (">1.0.0-rc.2", "1.0.0-rc.10", True),
        ("1.2", "1.2.0", True),
        (">=0.0.0", "", False),
    ],
)
def test_suffixes_of_module_versions(constraint, version, admitted):
    assert Constraint(constraint).admits(version) is admitted


@pytest.mark.parametrize(
    ("constraint", "version", "admitted"),
    [("!>=24.04.0", "24.4.0", True), (">26.08.0", "26.08.0-edge", True), ("24.04+", "25.04.0", False)],
)
def test_nextflow_versions(constraint, version, admitted):
    assert Constraint(constraint).admits_nextflow(version) is admitted


@pytest.mark.parametrize("text", ["", "latest", "^1.2.3", ">=1,", ">=1.2+", "1.x", "1.0.0/../x"])
def test_a_malformed_constraint_is_refused(text):
    with pytest.raises(Failure, match="not a version"):
        Constraint(text)


def test_references():
    assert parse_reference("@nf-core/samtools/sort@>=1.0") == ("nf-core/samtools/sort", ">=1.0")
    for text in ["fastqc", "a/../b", "a/1b", "A/b", "a//b", "a/b\n"]:
        with pytest.raises(Failure, match="not a module name"):
            parse_reference(text)
