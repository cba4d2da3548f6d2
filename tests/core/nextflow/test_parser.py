from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nf_module_hooks.core.base.text import TextFile
from nf_module_hooks.core.nextflow import tree
from nf_module_hooks.core.nextflow.lexer import Source
from nf_module_hooks.core.nextflow.parser import parse_span


def parsed(code):
    return parse_span(Source(TextFile(Path("x.nf"), code.encode())), 0, len(code))


def shown(node):
    """Each node as `(Kind fields)`, without its offsets."""
    if isinstance(node, list):
        return f"[{' '.join(map(shown, node))}]"
    if isinstance(node, (tree.Name, tree.Literal)):
        return tree.spelt(node)
    if isinstance(node, tuple) and hasattr(node, "start"):
        fields = (shown(value) for name, value in node._asdict().items() if name not in ("start", "end"))
        return f"({type(node).__name__} {' '.join(fields)})"
    return str(tuple(node) if isinstance(node, tuple) else node)


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("a | b & c | d", "(Binary | (Binary | a (Binary & b c)) d)"),
        ("!a && b !in c", "(Binary && (Unary ! a) (Binary !in b c))"),
        ("a instanceof List ? b : c", "(Choice [(Binary instanceof a List)] [b c])"),
        ("f(a, k: 1) { b }", "(Call None f [(MapOf [k] [1]) a (Closure (('it',), 0, False) [b])])"),
        ("log.info 'x', y", "(Call log info ['x' y])"),
        ("a\n  .b[0]\n  ?.c", "(Property (Index (Property a b) 0) c)"),
        ("[[:], [], [(a): b]]", "(ListOf [(MapOf [] []) (ListOf []) (MapOf [] [b])])"),
        ("x = { Map a, b: Path,\n c = [] -> a }", "(Assign x (Closure (('a', 'b', 'c'), 2, False) [a]) False)"),
        ("def (a, b) = c", "(Assign (ListOf [a b]) c True)"),
        ("Map<String, Path> a = b", "(Assign a b True)"),
        ("a: Channel<Path> = b", "(Assign a b False)"),
        ("a += b", "(Assign a (Binary + a b) False)"),
        ("a: b: c", "(Labelled a (Labelled b c))"),
        ("if (a) b\nelse if (c) { d } else return", "(Choice [a c] [b (Block [d]) (Exit return null)])"),
        ("switch (a) { case 1: b; break\ndefault: c }", "(Choice [(Binary == a 1)] [(Block [b]) (Block [c])])"),
        ("switch (a) { case 1: b\ncase 2: c }", "(Block [a (Uncertain case [] [b]) (Uncertain case [] [c])])"),
        ("f(a -> g(a))", "(Call None f [(Unary * (Opaque [a (Call None g [a])]))])"),
        ('"${P.out.a}"', "(Template ${P.out.a} [(Property (Property P out) a)])"),
    ],
)
def test_the_tree(code, expected):
    assert " ".join(map(shown, parsed(code))) == expected


NAMES = st.sampled_from(["a", "b", "'c'", "1", "null"])
EXPRESSIONS = st.recursive(
    NAMES,
    lambda inner: st.builds(
        str.format,
        st.sampled_from(
            ["({} + {})", "({} | {})", "({} == {})", "f({}, {})", "[{}, {}]", "x.y({})[{}]", "!({} && {})"]
        ),
        inner,
        inner,
    ),
)


@given(EXPRESSIONS)
def test_what_is_spelt_is_parsed_the_same(code):
    [node] = parsed(code)
    assert shown(parsed(tree.spelt(node))) == shown([node])
