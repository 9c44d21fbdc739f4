import os
import re
import select
import subprocess
import sys

import pytest
from conftest import SAMPLE, run_collins

BIRDS = "Birds/NNS fly/VBP\n"
BIRDS_TREE = "(TOP (S (NP (NNS Birds)) (VP (VBP fly))))\n"


def start_parsing(model_path, *flags):
    command = [sys.executable, "-m", "collins", "parse", "-m", model_path, *flags]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    return subprocess.Popen(command, text=True, **pipes)


def test_train_parse_score(tmp_path):
    trained = run_collins("train", SAMPLE / "train", "-o", tmp_path / "m")
    assert "trained on 46 trees" in trained.stderr
    parsed = run_collins("parse", "-m", tmp_path / "m", "--input", "trees", SAMPLE / "dev")
    assert len(parsed.stdout.splitlines()) == 10
    (tmp_path / "parsed").write_text(parsed.stdout)
    scored = run_collins("score", SAMPLE / "dev", tmp_path / "parsed")
    assert 85 < float(re.search(r"F1\s+([\d.]+)", scored.stdout)[1]) < 100


@pytest.mark.parametrize("flags", [[], ["--jobs", "3"], ["--exact"], ["--beam", "9"]])
def test_lines_in_are_lines_out_in_order(model_path, flags):
    lines = [f"{number}/4/CD  boats/NNS\tfloat/VBP\n" for number in range(100)]
    done = run_collins("parse", "-m", model_path, *flags, stdin="\n" + "".join(lines))
    tree = "(TOP (S (NP (CD {}/4) (NNS boats)) (VP (VBP float))))"
    assert done.stdout.splitlines() == ["", *(tree.format(number) for number in range(100))]


def test_a_fallback_is_counted_and_the_run_goes_on(model_path):
    done = run_collins("parse", "-m", model_path, stdin="./. ./.\n" + BIRDS)
    assert (done.returncode, done.stdout) == (0, "(TOP (FRAG (. .) (. .)))\n" + BIRDS_TREE)
    assert "1 of 2 sentences" in done.stderr


@pytest.mark.parametrize("jobs", ["1", "2"])
@pytest.mark.parametrize(
    ("line", "cause"), [("Birds/NNS fly", "'fly' is not"), ("Birds/NOUN", "'NOUN' is a Universal")]
)
def test_bad_input_gets_one_line_and_earlier_trees_are_kept(model_path, jobs, line, cause):
    done = run_collins("parse", "-m", model_path, "--input=tagged", "-j", jobs, stdin=BIRDS + line)
    assert (done.returncode, done.stdout) == (1, BIRDS_TREE)
    assert re.fullmatch(f"collins: error: <stdin>:2: {cause}.*\n", done.stderr)


@pytest.mark.parametrize(
    "args",
    [
        ["parse", "-m", "absent.model"],
        ["parse", "-m", SAMPLE / "README.md"],
        ["train", "absent", "-o", "m"],
        ["train", SAMPLE / "train", "--no-guide", "-o", "absent/m"],
        ["score", SAMPLE / "train", SAMPLE / "dev"],
    ],
)
def test_bad_files_get_one_line(tmp_path, args):
    done = run_collins(*args, cwd=tmp_path)
    assert done.returncode == 1
    assert re.fullmatch("collins: error: .+: .+\n", done.stderr)


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_an_open_pipe_is_answered_and_a_closed_one_is_no_error(model_path, jobs):
    with start_parsing(model_path, "--jobs", jobs) as process:
        print(BIRDS, end="", file=process.stdin, flush=True)
        assert select.select([process.stdout], [], [], 120)[0]
        assert process.stdout.readline() == BIRDS_TREE
        process.stdout.close()
        print(BIRDS, end="", file=process.stdin, flush=True)
        assert process.wait(120) == 0
        assert "Error" not in process.stderr.read()


def test_only_the_first_run_says_that_it_is_compiling(tmp_path, model_path):
    code = "import collins, logging, sys; logging.basicConfig(level='INFO'); "
    command = [sys.executable, "-c", code + "collins.load(sys.argv[1])", model_path]
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    runs = [subprocess.run(command, env=environment, capture_output=True, text=True) for _ in "12"]
    assert [run.stderr.count("compiling") for run in runs] == [1, 0]
