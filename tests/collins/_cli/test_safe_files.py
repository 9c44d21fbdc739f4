"""Nothing of the user's is lost, and long work does not end in a late error."""

import shlex
import subprocess
import sys
from functools import partial

import pytest

from batch_cases import contents
from collins import CollinsError, grammars
from commands import run_here
from common import ROOT, SAMPLE


@pytest.fixture
def batch(capsys, tmp_path, monkeypatch, model_path):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.txt").write_text("Birds fly.\n")

    def batch(*args, status=0):
        return run_here(capsys, "batch", *args, "-o", "out", "-m", model_path, status=status).err

    batch("in.txt")
    return batch


@pytest.mark.parametrize("name", ["out/part-000000.mrg", "out/part-000001.txt", "link", "out/link"])
def test_an_input_inside_the_output_is_refused(batch, tmp_path, name):
    (tmp_path / "out" / "part-000001.txt").write_text("Go.")
    (tmp_path / "link").symlink_to("out/part-000001.txt")
    (tmp_path / "out" / "link").symlink_to("../in.txt")
    before = contents(tmp_path / "out")
    assert "lies inside the output" in batch(name, "--output", "pretty", "--update", status=1)
    assert contents(tmp_path / "out") == before


def test_only_the_jobs_own_shards_are_removed_or_replaced(batch, tmp_path):
    for name in ("part-000007.txt", "part-000000.txt"):
        (tmp_path / "out" / name).write_text("mine")
    batch("in.txt")
    assert "not written by this job" in batch("in.txt", "--output", "pretty", "--update", status=1)
    assert [file.read_text() for file in tmp_path.glob("out/part-*")] == ["mine", "mine"]


@pytest.mark.parametrize("command", ["train", "induce"])
def test_the_output_is_checked_first_and_keeps_its_mode(capsys, tmp_path, command):
    failed = run_here(capsys, command, "no-such-treebank", "-o", tmp_path / "no" / "m", status=1)
    assert "cannot write" in failed.err
    (tmp_path / "m").touch(0o600)
    run_here(capsys, command, SAMPLE / "dev", "-o", tmp_path / "m")
    assert (tmp_path / "m").stat().st_mode & 0o777 == 0o600 and (tmp_path / "m").stat().st_size


TREE = "(S (NP (NNS Birds)) (VP (VBP fly)))\n"
OTHER_KINDS = [
    TREE,
    "1 Birds fly.\n",
    "1\tBirds\tNNS\n2\tfly\tVBP\n",
    "1\ta good film\n",
    "# Notes\n",
    "0\tann\tThe boat sank.\n",
    "0.5\tann\n0.25\tbob\n",
    "draft -> final\n",
    "S -> 'a' S | 'a'\n",
    "# collins induced grammar, format 1\n1\tS\ta\nMy notes on it\n",
    "# collins induced grammar, format 1\ndraft -> final\n",
    "# collins lcfrs, format 1\nMy notes on it\n",
    "Collins model\nMy notes on it\n",
    "collins model\n" + "My notes on it\n" * 9,
    "c",
]


@pytest.mark.parametrize("command", ["train", "induce"])
@pytest.mark.parametrize("text", OTHER_KINDS)
def test_a_file_of_another_kind_is_refused_before_any_work(capsys, tmp_path, command, text):
    (mine := tmp_path / "mine").write_text(text)
    for treebank in (mine, "no-such-treebank"):
        assert "left as it is" in run_here(capsys, command, treebank, "-o", mine, status=1).err
    assert mine.read_text() == text


def test_each_save_replaces_only_its_own_kind(parser, tmp_path):
    toy = grammars.Grammar([grammars.Rule("S", ("A",), 1.0), grammars.Rule("A", (), 40.0)])
    saves = {"model": parser.save, "cache": parser.save_cache, "gr": partial(grammars.save, toy)}
    (tmp_path / "trees").write_text(TREE)
    for name, save in saves.items():
        save(tmp_path / name)
        save(tmp_path / name)
    before = contents(tmp_path)
    for name, save in saves.items():
        for other in {*saves, "trees"} - {name}:
            with pytest.raises(CollinsError, match="left as it is"):
                save(tmp_path / other)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("text", ["c", "Collins cache\n", "collins cache\nMy notes on it\n"])
def test_notes_are_not_taken_for_a_damaged_cache(capsys, tmp_path, model_path, text):
    (mine := tmp_path / "mine").write_text(text)
    command = "parse", SAMPLE / "dev", "-m", model_path, "--cache", mine
    assert "left as it is" in run_here(capsys, *command, status=1).err
    assert [file.read_text() for file in tmp_path.iterdir()] == [text]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX modes")
def test_only_its_owner_may_read_a_cache(parser, tmp_path):
    (tmp_path / "old").touch(0o644)
    for name in ("new", "old"):
        parser.save_cache(tmp_path / name)
        assert (tmp_path / name).stat().st_mode & 0o777 == 0o600


def test_what_earlier_releases_stored_may_be_replaced(parser, tmp_path):
    toy = partial(grammars.save, grammars.Grammar([grammars.Rule("S", ())]))
    saves = {".model": parser.save, ".cache": parser.save_cache, ".gr": toy, ".lcfrs": toy}
    stored = [file for file in ROOT.glob("tests/stored/*/*") if file.suffix in saves]
    assert {file.suffix for file in stored} == {*saves}
    for file in stored:
        (copy := tmp_path / file.name).write_bytes(file.read_bytes())
        saves[file.suffix](copy)
        assert copy.read_bytes() != file.read_bytes() or file.suffix == ".model"


@pytest.fixture
def shell(tmp_path):
    if sys.platform == "win32":
        pytest.skip("needs a POSIX shell")
    (tmp_path / "a.mrg").write_text(TREE)

    def shell(line):
        command = f"ulimit -f 100; {shlex.quote(sys.executable)} -m collins {line}"
        return subprocess.run(command, shell=True, cwd=tmp_path, capture_output=True, text=True)

    return shell


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("convert a.mrg --output html >> a.mrg", "a.mrg: this input is also the output"),
        ("search NP < a.mrg >> a.mrg", "<stdin>: this input is also the output"),
        ("convert a.mrg >&-", "the output is closed"),
        ("--version >&-", "the output is closed"),
        ("search NP <&-", "<stdin>: "),
    ],
)
def test_unusable_streams_give_one_line(shell, tmp_path, line, cause):
    done = shell(line)
    assert done.returncode == 1 and cause in done.stderr and done.stderr.count("\n") == 1
    assert (tmp_path / "a.mrg").read_text() == TREE


def test_a_folder_is_read_without_the_output_in_it(shell, tmp_path):
    assert "since the output goes there" in shell("convert . > b.mrg").stderr
    assert (tmp_path / "b.mrg").read_text() == TREE
    assert shell("convert a.mrg <&- 2>&-").stdout == TREE
