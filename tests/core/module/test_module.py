import tempfile
from pathlib import Path

import javaproperties
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from nf_module_hooks.core.base.text import TextFile
from nf_module_hooks.core.module import diffs, info
from nf_module_hooks.core.module.bundle import pack, unpack
from nf_module_hooks.core.module.files import File, checksum, write_files
from nf_module_hooks.core.module.installed import Module
from nf_module_hooks.core.module.patch import make_patch, parse_patch
from support import modules

VECTORS = {
    "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855": {},
    "00035b536be9b5bb8d7f20d0ae1f7e703f7bf130f22413f55aa752ee1e0e548a": dict(
        zip(["a/b", "a.b", "a-b", "a0", "a_b", "B", ".hidden/x"], "1234567", strict=True)
    ),
    "2d2982d6bbf3ef5567c18bd96f1ed463dc8852e61f5787b549c673d858791718": {
        "main.nf": "workflow W {}\n",
        ".module-info": "checksum=x\n",
        "modules/acme/a/main.nf": "process A {}\n",
        "modules/acme/a/.module-info": "checksum=y\n",
    },
    "3660228701378dd677ca18b12b4877986deef695760f88adbfa38d825ea843fe": {
        "main.nf": "a\r\nb",
        "données.txt": "é\n",
        "empty": "",
    },
}


@pytest.mark.parametrize("digest", VECTORS)
def test_the_checksum_is_nextflows(tmp_path, digest):
    modules.write_files(tmp_path, VECTORS[digest])
    assert Module(tmp_path).checksum == checksum(Module(tmp_path).read()) == digest


def test_a_link_to_a_file_counts_and_other_links_do_not(tmp_path):
    modules.write_files(tmp_path, {"data/x": "1", "m/main.nf": ""})
    for name, target in [("file", "data/x"), ("folder", "data"), ("broken", "none"), ("loop", "m/loop")]:
        (tmp_path / "m" / name).symlink_to(tmp_path / target)
    assert Module(tmp_path / "m").checksum == checksum({"main.nf": File(b""), "file": File(b"1")})


@pytest.mark.parametrize(
    ("change", "state"),
    [
        (lambda folder: None, "VALID"),
        (lambda folder: (folder / "x").touch(), "MODIFIED"),
        (lambda folder: (folder / ".module-info").unlink(), "NO_REMOTE_MODULE"),
        (lambda folder: (folder / "meta.yml").unlink(), "CORRUPTED"),
    ],
)
def test_the_four_states(tmp_path, change, state):
    modules.install_like_nextflow(tmp_path, modules.process())
    change(tmp_path)
    assert Module(tmp_path).integrity.name == state


def read_info(text):
    return info.parse(TextFile(Path(".module-info"), text.encode()))


@given(st.dictionaries(st.text(max_size=8), st.text(max_size=20), max_size=4))
def test_module_info_both_ways_against_javaproperties(entries):
    assume("checksum" not in entries)  # which must be a digest
    assert javaproperties.loads(info.dump(entries).decode("ascii")) == entries
    assert read_info(javaproperties.dumps(entries, timestamp=False)) == entries


@given(
    st.lists(st.sampled_from(["a", "é", "=", ":", " ", "\t", "\\", "\n", "\r\n", "#", "\\n", "\\u0041"])).map("".join)
)
def test_handwritten_module_info_against_javaproperties(text):
    text = f"k{text}x\n"
    assert read_info(text) == javaproperties.loads(text)


NAMES = st.sampled_from(
    ["a", "a.b", "d/e f", "d/é", ".hidden", ".gitattributes", ".gitignore", 'q"', "long/" + "n" * 120]
)
LINES = st.sampled_from(
    [b"one\n", b"two\r\n", b"---\n", b"-- x\n", b"\n", b"\0\xff", b"* text eol=crlf\n", b"*\n", b"end "]
)
FILES = st.dictionaries(NAMES, st.builds(File, st.lists(LINES, max_size=6).map(b"".join), st.booleans()), max_size=5)


@given(FILES)
def test_bundle_then_install_keeps_the_checksum_and_the_modes(files):
    files |= {"main.nf": File(b"")}
    with tempfile.TemporaryDirectory() as folder:
        write_files(Path(folder), unpack(pack(files), "acme/trim"))
        assert modules.nextflow_checksum(Path(folder)) == checksum(files)
        assert Module(Path(folder)).read() == files


@settings(max_examples=40)
@given(FILES, FILES)
def test_patch_then_drop_restores_the_checksum(original, edited):
    edited |= {"main.nf": File(b"edited")}
    patch = parse_patch(Path("x.patch"), make_patch("acme/trim", "1.0.0", original, edited))
    assert checksum(patch.apply(original)) == checksum(edited)
    assert checksum(patch.undo(edited, {checksum(original)})) == checksum(original)


@pytest.mark.parametrize(
    ("ours", "theirs", "conflict"),
    [
        ({"x": b"\0mine"}, {"x": b"\0new"}, "x: a binary file, changed on both sides"),
        ({}, {"x": b"new"}, "x: deleted on one side and changed on the other"),
        ({"x": b"\0", "y": b"1"}, {"x": b"\0", "y/z": b"2"}, "y: a file on one side and a folder on the other"),
    ],
)
def test_conflicts_that_have_no_line(ours, theirs, conflict):
    sides = ({name: File(data) for name, data in side.items()} for side in ({"x": b"\0"}, ours, theirs))
    assert diffs.merge(*sides)[1] == [conflict]
