from pathlib import Path

import pytest

from nf_module_hooks.core.base.text import TextFile
from nf_module_hooks.core.nextflow.script import Script
from nf_module_hooks.core.nextflow.shell import commands


def run_by(body):
    script = Script(TextFile(Path("main.nf"), f"process P {{\n{body}\n}}".encode()))
    return " ".join(word.text for word in commands(script.source, script.definitions[0]))


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("a x | b && c; d\ne", "a b c d e"),
        ("a \\\\\n x \\\n y\nb", "a b"),
        ("A=1 B='x y' a x", "a"),
        ("v=\\$(a --version)\nb <(c) 2>&1 x", "a b c"),
        ("if a; then b; else c; fi", "a b c fi"),
        ("# a; x\nb # c", "b"),
        ('a \'x\ny; z\' "x; y" \\"x | y\\"', "a"),
        ("cat <<-END > v.yml\n x: 1\n y\n END\na", "cat a"),
        ("${runner} x\n$runner y\na ${x ? 'b; c' : ''} d", "${runner} $runner a"),
        ("files=(\n x\n y\n)\na", "a"),
        ("\n#!/usr/bin/env python\nx", ""),
        ("#!/bin/bash\na", "a"),
    ],
)
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_the_first_word_of_each_command(script, expected, end):
    assert run_by(f'script:\n"""\n{script}\n"""'.replace("\n", end)) == expected


def test_only_a_string_that_stands_alone_is_a_script():
    body = "tag 'x'\ninput:\npath 'y'\nscript:\ndef z =\n 'z'\nf(\n'w')\nif (z) { 'a' } else { return \"b\" }"
    assert run_by(body) == "a b"
