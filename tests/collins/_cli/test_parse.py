import json
import os
import re
import select
import subprocess
import sys
from types import SimpleNamespace

import pytest

from collins._cli import main
from collins._core.base.errors import log
from collins._core.decoding.model1.chart import MAX_LENGTH
from common import SAMPLE, run_collins

BIRDS = "Birds/NNS fly/VBP\n"
BOATS = "The/DT cook/NN saw/VBD boats/NNS in/IN town/NN\n"
BIRDS_TREE = "(TOP (S (NP (NNS Birds)) (VP (VBP fly))))\n"


def start_parsing(model_path, *flags):
    command = [sys.executable, "-m", "collins", "parse", "-m", model_path, *flags]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    return subprocess.Popen(command, text=True, **pipes)


@pytest.fixture
def parse(model_path, tmp_path, capsys, monkeypatch):
    """Run `collins parse` on a file, in this process since that is quicker."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(log, "handlers", [])
    level = log.level

    def run(text, *flags):
        (tmp_path / "in").write_text(text, encoding="utf-8")
        status = main(["parse", "-m", str(model_path), "in", *flags])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    yield run
    log.setLevel(level)


def records(done):
    return [json.loads(line) for line in done.out.splitlines()]


def test_train_parse_score(tmp_path):
    trained = run_collins("train", SAMPLE / "train", "-o", tmp_path / "m")
    assert "trained on 46 trees" in trained.stderr
    parsed = run_collins("parse", "-m", tmp_path / "m", "--input", "trees", SAMPLE / "dev")
    assert len(parsed.stdout.splitlines()) == 10
    (tmp_path / "parsed").write_text(parsed.stdout)
    scored = run_collins("score", SAMPLE / "dev", tmp_path / "parsed")
    assert 85 < float(re.search(r"F1\s+([\d.]+)", scored.stdout)[1]) < 100


@pytest.mark.parametrize("flags", [[], ["--jobs", "3"], ["--exact"], ["--beam", "9"]])
def test_lines_in_are_lines_out_in_order(parse, flags):
    lines = [f"{number}/4/CD  boats/NNS\tfloat/VBP\n" for number in range(100)]
    done = parse("\n" + "".join(lines), *flags)
    tree = "(TOP (S (NP (CD {}/4) (NNS boats)) (VP (VBP float))))"
    assert done.out.splitlines() == ["", *(tree.format(number) for number in range(100))]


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


@pytest.mark.parametrize(
    ("line", "flags"),
    [("The cook left.", []), ("The cook left", []), ("The cook left.", ["--input=text", "-j2"])],
)
def test_text_on_an_open_pipe_is_answered(model_path, line, flags):
    with start_parsing(model_path, *flags) as process:
        for _ in range(2):
            print(line, file=process.stdin, flush=True)
            assert select.select([process.stdout], [], [], 120)[0]
            assert process.stdout.readline().startswith("(TOP (S (NP (DT The) (NN cook))")
        assert process.communicate(timeout=120)[0] == ""


def test_an_open_pipes_form_is_told_from_all_the_lines_that_have_come(model_path):
    with start_parsing(model_path) as process:
        print("The cook\nleft. The boats\nfloat.", file=process.stdin, flush=True)
        assert "reading as --input text" in next(e for e in process.stderr if "reading as" in e)
        assert len(process.communicate(timeout=120)[0].splitlines()) == 2


def test_text_needs_no_nltk_and_no_utf8_locale(model_path):
    settings = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    environment = {**os.environ, **settings, "PYTHONPROFILEIMPORTTIME": "1"}
    done = run_collins("parse", "-m", model_path, "--output=json", stdin="Café.", env=environment)
    assert json.loads(done.stdout)["words"] == ["Café", "."]
    imported = re.findall(r"\| +(\w+)$", done.stderr, re.MULTILINE)
    assert "regex" in imported and "nltk" not in imported


def test_offsets_point_into_the_file_or_the_line(parse):
    text = "The cook left. The boats\nfloat.\n\n  “Don’t,” she said.\n"
    for form, sources in [("text", [text] * 3), ("lines", text.splitlines())]:
        found = records(parse(text, "--input", form, "--output", "json"))
        for source, each in zip(sources, found, strict=True):
            assert [source[start:end] for start, end in each["offsets"]] == each["words"]
            assert all(p["text"] == source[slice(*p["offsets"])] for p in each["phrases"])


def test_lines_at_and_past_the_length_limit_keep_their_words_and_places(parse):
    lengths = [2, 0, MAX_LENGTH, MAX_LENGTH + 1, 2]
    text = "".join("./. " * n + "\n" if n != 2 else BIRDS for n in lengths)
    done = parse(text, "--output", "json")
    assert [len(each["words"]) for each in records(done)] == lengths
    assert [each["fallback"] for each in records(done)] == [False, False, True, True, False]
    assert "2 of 5 sentences had no parse and got a fallback tree (in:3, in:4)" in done.err


def test_an_empty_input_is_pointed_out(parse):
    done = parse("")
    assert (done.status, done.out, done.err) == (0, "", "collins: the input has no sentences\n")


def test_retag_ignores_tags_and_conllu_reads_back(parse):
    done = parse("The/DET cook/NOUN left/VERB\n", "--retag", "--output", "conllu")
    assert parse(done.out).out == "(TOP (S (NP (DT The) (NN cook)) (VP (VBD left))))\n"


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_kbest_gives_a_block_of_scored_trees_for_each_sentence(parse, jobs):
    first, second, _ = parse(BOATS + BIRDS, "--kbest", "3", "-j", jobs).out.split("\n\n")
    scores, trees = zip(*(line.split("\t") for line in first.splitlines()), strict=True)
    assert len(set(trees)) == 3 and list(scores) == sorted(scores, key=float, reverse=True)
    assert trees[0] + "\n" == parse(BOATS).out and BIRDS_TREE.strip() in second
    found = records(parse(BOATS * 2, "--kbest", "2", "--output", "json"))
    assert [(each["sentence"], each["rank"]) for each in found] == [(1, 1), (1, 2), (2, 1), (2, 2)]


def test_explain_accounts_for_the_logprob_and_its_trees_read_back(parse):
    birds, blank = records(parse(BIRDS + "\n", "--explain", "--output", "json"))
    assert sum(each["cost"] for each in birds["decisions"]) == pytest.approx(-birds["logprob"])
    assert blank["decisions"] == []
    explained = parse(BIRDS, "--explain").out
    assert "-> STOP" in explained and parse(explained).out == BIRDS_TREE


def test_required_spans_and_roots(parse, tmp_path):
    def spans(*flags):
        found = records(parse(BOATS * 2, "--output", "json", *flags))
        return [{(*p["span"], p["label"]) for p in each["phrases"]} for each in found]

    (tmp_path / "spans").write_text("3:6:NP 4:6\n\n")
    free, required = spans(), spans("--span", "3:6:NP")
    assert (3, 6, "NP") in required[0] - free[0]
    assert spans("--spans", "spans") == [required[0], free[1]]
    for root in ("S", "VP"):
        assert parse("Open/VB boats/NNS\n", "--root", root).out.startswith(f"(TOP ({root} ")


@pytest.mark.parametrize(
    ("flags", "spans", "message"),
    [
        (["--span", "0:9"], "", "in:1: .* not a span of a sentence of 2 tokens"),
        (["--span", "0-1"], "", "'0-1' is not a span such as"),
        (["--root", "XP"], "", "the model has no phrase label 'XP'"),
        (["--spans", "spans"], "\n0:1:XP\n", "spans:2: the model has no phrase label"),
        (["--spans", "spans"], "0:1\n", "spans: has no line for sentence 2"),
        (["--spans", "spans"], "\n\n0:1\n", "spans: has more lines than the 2 sentences"),
        (["--cache", "c", "--no-cache"], "", "--cache needs the prefix cache"),
        (["--cache", "c", "--engine", "reference"], "", "--cache needs the compiled engine"),
        (["--cache", "absent/c"], "", "absent/c: cannot write"),
        (["--cache", "."], "", r"\.: cannot write: not a regular file"),
    ],
)
def test_bad_flags_get_one_line(parse, tmp_path, flags, spans, message):
    (tmp_path / "spans").write_text(spans)
    done = parse(BIRDS * 2, "--input=tagged", *flags)
    assert done.status == 1 and re.fullmatch(f"collins: error: {message}.*\n", done.err)


def test_html_is_one_page_that_refers_to_nothing(parse):
    page = parse("<script> fly\n\nBirds fly\n", "--input=tokens", "--output=html").out
    assert page.startswith("<!DOCTYPE html>") and page.endswith("</html>\n")
    assert (page.count("<figure>"), page.count("<svg")) == (3, 2)
    assert not re.search(r"<script|href|src=|url\(", page)


def test_a_cache_file_carries_over_to_the_next_run(parse):
    first, second = (parse(BOATS + BIRDS, "--cache", "c", "--stats") for _ in range(2))
    assert first.out == second.out
    assert "hits 0 of 2" in first.err and "hits 2 of 2" in second.err
    assert re.search(r"tokens saved 8 of 8 .* work saved .*100.0%.* bytes held [1-9]", second.err)


def test_an_unusable_cache_is_set_aside_under_a_new_name_each_time(parse, tmp_path):
    parse(BIRDS, "--cache", "c", "--beam", "9")
    other = (tmp_path / "c").read_bytes()
    faults = [other, other[:5], other[:-9], other[:-1] + bytes([other[-1] ^ 1]), b"C" + other[1:]]
    for fault in faults:
        (tmp_path / "c").write_bytes(fault)
        done = parse(BIRDS, "--cache", "c")
        assert (done.status, done.out) == (0, BIRDS_TREE) and "set aside as c.set-aside" in done.err
    assert [each.read_bytes() for each in sorted(tmp_path.glob("c.set-aside*"))] == faults
    assert "hits 1 of 1" in parse(BIRDS, "--cache", "c", "--stats").err


def test_a_file_that_is_no_cache_is_left_alone(parse, tmp_path, model_path):
    for content in (b"my notes\n", b"x", model_path.read_bytes()):
        (tmp_path / "c").write_bytes(content)
        done = parse(BIRDS, "--cache", "c")
        assert (done.status, done.out) == (1, "") and "not a collins cache" in done.err
        assert (tmp_path / "c").read_bytes() == content and not list(tmp_path.glob("c.*"))


@pytest.mark.parametrize("rest", ["\n", "An unfinished\n", "half a li"])
def test_what_follows_a_sentence_on_a_pipe_does_not_hold_it_back(model_path, rest):
    with start_parsing(model_path, "--input=text", "-j2") as process:
        print("The cook left.\n" + rest, end="", file=process.stdin, flush=True)
        assert select.select([process.stdout], [], [], 120)[0]
        assert process.stdout.readline().startswith("(TOP (S (NP (DT The) (NN cook))")


def test_a_pipe_is_answered_on_a_system_like_windows(model_path):
    """There `select` takes no pipe, and a pipe claims to be seekable."""
    code = """if True:
        import io, select, sys, unittest.mock as mock, collins._cli
        select.select = mock.Mock(side_effect=OSError)
        class Pipe(io.FileIO):
            def seekable(self): return True
            def tell(self): return 0
            def seek(self, *place): return 0
        sys.stdin = io.TextIOWrapper(io.BufferedReader(Pipe(0)))
        sys.exit(collins._cli.main() or not select.select.called)"""
    command = [sys.executable, "-c", code, "parse", "-m", model_path, "-j2"]
    with subprocess.Popen(
        command, text=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as process:
        print(BIRDS, end="", file=process.stdin, flush=True)
        assert select.select([process.stdout], [], [], 120)[0]
        assert process.stdout.readline() == BIRDS_TREE
    assert process.returncode == 0
