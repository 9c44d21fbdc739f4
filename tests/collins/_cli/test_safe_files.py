"""Nothing of the user's is lost, and long work does not end in a late error."""

import pytest

from batch_cases import contents
from commands import run_here
from common import SAMPLE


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
