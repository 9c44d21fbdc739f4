import bz2
import gzip
import lzma
import os
import shutil
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from collins._core.base.errors import CollinsError
from collins._core.base.files import files_under
from collins._core.base.limits import MAX_TOKEN_LENGTH, MAX_TREE_DEPTH
from collins._core.base.text import BLOCK_SIZE, read_lines
from collins._core.treebank.reading.reader import parse_tree

LINES = ["“Café” au lait", "", "5 € – or less"]
PACKERS = [gzip.compress, bz2.compress, lzma.compress]


def lines_of(tmp_path, content, encoding=None):
    (tmp_path / "input").write_bytes(content)
    return list(read_lines(tmp_path / "input", encoding))


@pytest.mark.parametrize(
    ("encoding", "guess"),
    [
        ("utf-8", ""),
        ("utf-8-sig", ""),
        ("utf-16", "utf-16"),
        ("utf-32", "utf-32"),
        ("utf-16-le", "utf-16-le"),
        ("utf-16-be", "utf-16-be"),
        ("cp1252", "cp1252"),
    ],
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("pack", [bytes, *PACKERS])
def test_files_as_people_save_them(tmp_path, caplog, encoding, guess, newline, pack):
    assert lines_of(tmp_path, pack(newline.join(LINES).encode(encoding))) == LINES
    assert [guess in message for message in caplog.messages] == ([True] if guess else [])


def test_a_given_encoding_overrides_the_guess(tmp_path, caplog):
    assert lines_of(tmp_path, "чай\n".encode("koi8-r"), "koi8-r") == ["чай"]
    assert not caplog.text
    with pytest.raises(CollinsError, match=r"input:2: not text in utf-8; .*--encoding"):
        lines_of(tmp_path, b"tea\ncaf\xe9\n", "utf-8")
    with pytest.raises(CollinsError, match="input: unknown encoding: klingon"):
        lines_of(tmp_path, b"tea\n", "klingon")


@pytest.mark.parametrize(
    "line", ["didn’t … café".encode() + b" \xa3", b"\xa3 " + "didn’t".encode()]
)
def test_a_stray_byte_in_utf_8_is_an_error_with_its_line(tmp_path, line):
    with pytest.raises(CollinsError, match=r"input:2: not text in utf-8; .*--encoding"):
        lines_of(tmp_path, b"tea\n" + line + b"\njam")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
@pytest.mark.parametrize("before", [BLOCK_SIZE - 1, 5 * BLOCK_SIZE])
def test_the_first_accent_may_come_late(tmp_path, encoding, before):
    text = ("It is tea.\n" * before)[: before - 3] + "café au lait\nThe end."
    assert lines_of(tmp_path, text.encode(encoding)) == text.split("\n")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Птицы летят на юг.", "cp1251"),
        ("鸟儿飞向南方，天气很冷。", "gb18030"),
        ("鳥が南へ飛んでいく。", "cp932"),
    ],
)
def test_other_scripts_are_read_and_named(tmp_path, caplog, text, encoding):
    assert lines_of(tmp_path, text.encode(encoding)) == [text] and encoding in caplog.text


@given(st.text(st.characters(codec="utf-8", exclude_characters="\0\r\ufeff")))
def test_valid_utf_8_is_never_read_as_anything_else(tmp_path_factory, text):
    folder = tmp_path_factory.getbasetemp()
    assert lines_of(folder, f"{text}\n".encode()) == text.split("\n")


def test_only_newlines_end_a_line(tmp_path):
    assert lines_of(tmp_path, "a\fb\x85c\u2028d\0e\n".encode()) == ["a\fb\x85c\u2028d\0e"]


def test_the_locale_changes_nothing():
    plain = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    script = "from collins._core.base.text import read_lines; print(ascii(*read_lines('-')))"
    command = [sys.executable, "-c", script]
    assert subprocess.check_output(command, input="café".encode(), env=plain) == b"'caf\\xe9'\n"


@pytest.mark.parametrize("pack", PACKERS)
def test_damaged_compressed_files_are_errors(tmp_path, pack):
    packed = pack("\n".join(map(str, range(5000))).encode())
    for damaged in packed[:-20], packed[:100] + b"\xff\0\xff" + packed[103:]:
        with pytest.raises(CollinsError, match="input: "):
            lines_of(tmp_path, damaged)


def test_archives_are_opened_or_named(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "a.gz").write_bytes(gzip.compress(b"tea"))
    (tmp_path / "in" / "._a.gz").write_bytes(b"resource fork")
    archive = shutil.make_archive(tmp_path / "all", "zip", tmp_path / "in")
    assert [list(read_lines(file)) for file in files_under(archive)] == [["tea"]]
    with pytest.raises(CollinsError, match="no such file in the archive"):
        list(read_lines(f"{archive}/b"))
    with pytest.raises(CollinsError, match="a tar archive; unpack it"):
        list(read_lines(shutil.make_archive(tmp_path / "all", "gztar", tmp_path / "in")))
    os.truncate(archive, 50)
    with pytest.raises(CollinsError, match=r"all\.zip: File is not a zip file"):
        files_under(archive)


def test_a_tree_at_the_limits_is_read():
    word = "w" * MAX_TOKEN_LENGTH
    tree = parse_tree("(X " * MAX_TREE_DEPTH + f"(Y {word})" + ")" * MAX_TREE_DEPTH)
    assert tree.tagged() == [(word, "Y")]


CAPPED_READ = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (500 << 20, 500 << 20))
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
from collins._core.treebank.reading.reader import CollinsError, read_treebank
try:
    print(sum(1 for _ in read_treebank(sys.argv[1])))
except CollinsError as error:
    print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's resource limits")
@pytest.mark.parametrize(
    ("start", "repeated", "message"),
    [
        ("", "a", ":1: the line has over 10,000,000 characters"),
        ("(X\n", " (Y" + " " * 99 + "y)\n", ":1: the tree that starts here has over 10,000,000"),
        ("", "(X (Y yyyyyyyyyyyyyyyyyyyy)\n", "has over 10,000,000 characters; is a ')' missing"),
        ("(X " * 3_000_000 + "(X x)\n", "( (X x))\n", "is over 10,000 brackets deep"),
        ("(" * 9_000_000 + "X x)\n", "( (X x))\n", "is missing a ')'"),
        ("(X " + "x" * 9_000_000 + ")\n", "\n", ":1: a word or label has over 100,000 characters"),
    ],
    ids=["line", "tree", "unclosed", "depth", "brackets", "word"],
)
def test_a_gigabyte_past_a_limit_is_refused_in_little_memory(tmp_path, start, repeated, message):
    megabyte = gzip.compress(repeated.encode() * (2**20 // len(repeated)))
    (tmp_path / "big.gz").write_bytes(gzip.compress(start.encode()) + megabyte * 1024)
    command = [sys.executable, "-c", CAPPED_READ, tmp_path / "big.gz"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert message in done.stdout, done.stderr
