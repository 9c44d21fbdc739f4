import io
import os
import re
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from collins._core.base.errors import CollinsError
from collins._core.treebank.evalb.parameters import read_parameters
from collins._core.treebank.evalb.report import Report
from collins._core.treebank.reading.reader import parse_tree
from collins._core.treebank.scoring import BracketScore
from commands import run_here
from common import ROOT, run_collins
from scoring_cases import damaged, right_branching, tree_pairs, write_lines

COLLINS_PRM = "".join(f"DELETE_LABEL {x}\n" for x in ["TOP", "-NONE-", ",", ":", "``", "''", "."])
COLLINS_PRM += "DELETE_LABEL_FOR_LENGTH -NONE-\nEQ_LABEL ADVP PRT\nCUTOFF_LEN 40\n"
QUOTES_PRM = COLLINS_PRM + "QUOTE_LABEL ''\nQUOTE_LABEL POS\n"
TREE = "(S (NP (NN rain)) (VP (VBD fell)))"
OTHER = "(S (NP (NN snow)) (VP (VBD fell)))"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("evalb")


def evalb(folder, gold, test, parameters=""):
    """The report and the messages."""
    out, messages = io.StringIO(), io.StringIO()
    report = Report(read_parameters(write_lines(folder / "prm", [parameters])), out, messages)
    report.write(write_lines(folder / "gold", gold), write_lines(folder / "test", test))
    return out.getvalue(), messages.getvalue()


def rows(report):
    """Length, status, matched, gold, test, crossing, words and correct tags of each sentence."""
    fields = (line.split() for line in report.split("=" * 76)[1].strip().splitlines())
    return [tuple(map(int, each[1:3] + each[5:11])) for each in fields]


@pytest.mark.parametrize(
    "case", ["sample.sample", "wsj.COLLINS", "quotes.COLLINS", "quotes.new", "adjacent.new"]
)
def test_the_output_is_evalbs_own(data, case):
    trees, parameters = case.split(".")
    files = [f"{parameters}.prm", f"{trees}.gld", f"{trees}.tst"]
    command = [sys.executable, "-m", "collins", "evalb", "-p", *(data / "evalb" / f for f in files)]
    done = subprocess.run(command, capture_output=True, check=True)
    errors = data / "evalb" / f"{case}.err"
    assert done.stdout == (data / "evalb" / f"{case}.out").read_bytes()
    assert done.stderr == (errors.read_bytes() if errors.exists() else b"")


def test_the_layout_of_a_report(folder):
    gold = ["(S (A (X a) (X b)) (X c))", TREE, TREE]
    test = ["(S (X a) (A (B (X b) (Y c))))", OTHER, ""]
    report, messages = evalb(folder, gold, test, "CUTOFF_LEN 2")
    assert messages == "2 : Words unmatch (rain|snow)\n"
    assert report.splitlines()[3:24] == [
        "   1    3    0   50.00  33.33     1      2    3      2      3     2    66.67",
        "   2    2    1    0.00   0.00     0      0    0      0      0     0     0.00",
        "   3    2    2    0.00   0.00     0      0    0      0      0     0     0.00",
        "=" * 76,
        "                 50.00  33.33      1     2     3      2      3     2    66.67",
        "=== Summary ===",
        "",
        "-- All --",
        "Number of sentence        =      3",
        "Number of Error sentence  =      1",
        "Number of Skip  sentence  =      1",
        "Number of Valid sentence  =      1",
        "Bracketing Recall         =  50.00",
        "Bracketing Precision      =  33.33",
        "Bracketing FMeasure       =  40.00",
        "Complete match            =   0.00",
        "Average crossing          =   2.00",
        "No crossing               =   0.00",
        "2 or less crossing        = 100.00",
        "Tagging accuracy          =  66.67",
        "",
    ]
    assert "-- len<=2 --\nNumber of sentence        =      2\n" in report


@pytest.mark.parametrize(
    ("parameters", "gold", "test", "row"),
    [
        # With no parameters nothing is deleted, and roots are brackets.
        ("", "(TOP (S (X a) (. .)))", "(ROOT (S (X a) (. .)))", (2, 0, 1, 2, 2, 0, 2, 2)),
        (COLLINS_PRM, "( (S (X a)))", "( (S (X a)))", (1, 0, 2, 2, 2, 0, 1, 1)),
        ("DELETE_LABEL", "( (S (X a)))", "( (S (X a)))", (1, 0, 1, 1, 1, 0, 1, 1)),
        # Phrase labels are cut and tags are not.
        ("", "(A-B=1 (C=2 (X-Y a)))", "(A (C (X a)))", (1, 0, 2, 2, 2, 0, 1, 0)),
        # A deleted phrase keeps its children, and a phrase with no word left vanishes.
        ("DELETE_LABEL A", "(A (B (X a)))", "(B (X a))", (1, 0, 1, 1, 1, 0, 1, 1)),
        (COLLINS_PRM, "(S (A (-NONE- *)) (X a) (. .))", "(S (X a))", (2, 0, 1, 1, 1, 0, 1, 1)),
        # Duplicates match one to one.
        ("", "(A (A (X a)))", "(A (A (A (X a))))", (1, 0, 2, 2, 3, 0, 1, 1)),
        ("LABELED 0", "(A (X a))", "(B (C (X a)))", (1, 0, 1, 1, 2, 0, 1, 1)),
        # Equivalences are symmetric, hold for tags too, and are not transitive.
        ("EQ_LABEL A B", "(B (A a))", "(A (B a))", (1, 0, 1, 1, 1, 0, 1, 1)),
        ("EQ_LABEL A B\nEQ_LABEL B C", "(A (X a))", "(C (X a))", (1, 0, 0, 1, 1, 0, 1, 1)),
        ("EQ_WORD a b", "(A (X b))", "(A (X a))", (1, 0, 1, 1, 1, 0, 1, 1)),
        ("EQ_WORD a b\nEQ_WORD b c", "(A (X a))", "(A (X c))", (1, 1, 0, 0, 0, 0, 0, 0)),
        # Each tree loses words by its own tags, and a quote can come back, on either side.
        (COLLINS_PRM, "(A (X a) (POS '))", "(A (X a) ('' '))", (2, 1, 0, 0, 0, 0, 0, 0)),
        (QUOTES_PRM, "(A (X a) (POS '))", "(A (X a) (, ,) ('' '))", (2, 0, 1, 1, 1, 0, 2, 1)),
        (QUOTES_PRM, "(A (X a) (, ,) ('' '))", "(A (X a) (POS '))", (3, 0, 1, 1, 1, 0, 2, 1)),
        (QUOTES_PRM, "(A (X a) (POS 's))", "(A (X a) ('' 's))", (2, 1, 0, 0, 0, 0, 0, 0)),
        (QUOTES_PRM, "(A (X a) (NN '))", "(A (X a) ('' '))", (2, 1, 0, 0, 0, 0, 0, 0)),
        # Ways of writing no parse.
        ("", TREE, "(())", (2, 2, 0, 0, 0, 0, 0, 0)),
        (COLLINS_PRM, TREE, "(TOP )", (2, 2, 0, 0, 0, 0, 0, 0)),
        ("", TREE, "(TOP )", (2, 1, 0, 0, 0, 0, 0, 0)),
        (COLLINS_PRM, TREE, "( )", (2, 1, 0, 0, 0, 0, 0, 0)),
        # A quote comes back for any other that stands after as many counted words.
        (QUOTES_PRM, "(A (X a) (POS '))", "(A (X a) ('' \") ('' '))", (2, 1, 0, 0, 0, 0, 0, 0)),
        ("", "(A (X 5\xa05))", "( A ( X 5\xa05 ) )", (1, 0, 1, 1, 1, 0, 1, 1)),
    ],
)
def test_rules(folder, parameters, gold, test, row):
    assert rows(evalb(folder, [gold], [test], parameters)[0]) == [row]


def test_no_buffer_limit(folder):
    tree = right_branching(3000)
    assert rows(evalb(folder, [tree], [tree])[0]) == [(3000, 0, 3000, 3000, 3000, 0, 3000, 3000)]


@pytest.mark.parametrize("test", [["(A (NN rain) (VBD fell))"], [""], []])
def test_no_nan(folder, test):
    report, _ = evalb(folder, [TREE], test)
    assert report.count("Bracketing FMeasure       =   0.00") == 2
    assert "nan" not in report


def test_a_missing_line_is_reported(folder):
    message = "2 : Number of lines unmatch (too many lines in {} file)\n"
    assert evalb(folder, [TREE] * 3, [TREE])[1] == message.format("gold")
    assert evalb(folder, [TREE], [TREE] * 3)[1] == message.format("test")


@pytest.mark.parametrize("line", [TREE[:-1], TREE + ")", "(S (NP rain fell))", "null"])
def test_a_broken_line_is_an_error_sentence(folder, line):
    report, messages = evalb(folder, [TREE, TREE], [line, TREE])
    assert [row[1] for row in rows(report)] == [1, 0]
    assert re.fullmatch(f"1 : .+ in {re.escape(str(folder / 'test'))}\n", messages)


def test_it_gives_up_at_error_max_plus_two(tmp_path):
    files = write_lines(tmp_path / "g", [TREE] * 4), write_lines(tmp_path / "t", [OTHER] * 4)
    prm = write_lines(tmp_path / "prm", ["# a comment", "MAX_ERROR 2 # too", "COLOUR red"])
    stopped = run_collins("evalb", "-p", prm, *files)
    assert (stopped.returncode, len(rows(stopped.stdout))) == (1, 3)
    assert "Summary" not in stopped.stdout
    assert stopped.stderr.count("Words unmatch") == 4
    assert f"{prm}:3: Unknown keyword (COLOUR)" in stopped.stderr
    finished = run_collins("evalb", "-p", prm, "-e", "3", "-c", "7", *files)
    assert finished.returncode == 0
    assert "-- len<=7 --" in finished.stdout


def test_debug_lists_unmatched_brackets(folder):
    _, messages = evalb(folder, [TREE], [TREE.replace("VP", "PP")], "DEBUG 1")
    assert messages.splitlines() == [
        "1 : only in gold: VP over words 2-2",
        "1 : only in test: PP over words 2-2",
    ]


def test_the_script_works_through_a_link(tmp_path):
    (tmp_path / "evalb").symlink_to(ROOT / "scripts" / "evalb")
    write_lines(tmp_path / "treebank.py", ["raise SystemExit('the wrong module')"])
    write_lines(tmp_path / "a tree", [TREE])
    environment = {**os.environ, "PYTHON": sys.executable, "PYTHONPATH": ""}
    command = ["./evalb", "a tree", "a tree"]
    report = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)
    assert rows(report) == [(2, 0, 3, 3, 3, 0, 2, 2)]


def test_a_missing_file_leaves_no_report(tmp_path):
    done = run_collins("evalb", write_lines(tmp_path / "g", [TREE]), tmp_path / "absent")
    assert (done.returncode, done.stdout) == (1, "")
    assert "absent" in done.stderr


@pytest.mark.parametrize("line", ["MAX_ERROR ten", "LABELED", "EQ_LABEL A", "DELETE_LABEL A B"])
def test_a_bad_parameter_is_named(tmp_path, line):
    with pytest.raises(CollinsError, match=f"prm:2: {line.split()[0]} takes"):
        read_parameters(write_lines(tmp_path / "prm", ["DEBUG 0", line]))


@given(tree_pairs())
def test_both_scorers_agree_under_collins_prm(folder, pair):
    score = BracketScore()
    score.add(*map(parse_tree, pair))
    [row] = rows(evalb(folder, pair[:1], pair[1:], COLLINS_PRM)[0])
    assert row[2:7] == (score.matched, score.gold, score.test, score.crossing, score.words)


@settings(max_examples=300)
@given(damaged(QUOTES_PRM), st.lists(damaged(f"{TREE}\n{TREE}\n"), min_size=2, max_size=2))
def test_damage_gives_a_report_or_our_error_with_a_position(folder, parameters, sides):
    for name, content in zip(["prm", "gold", "test"], [parameters, *sides], strict=True):
        (folder / name).write_bytes(content)
    out, messages = io.StringIO(), io.StringIO()
    try:
        report = Report(read_parameters(folder / "prm"), out, messages)
        report.write(folder / "gold", folder / "test")
    except CollinsError as error:
        assert error.source and (error.line or error.cause == "not a text file")
    else:
        assert out.getvalue().count("Tagging accuracy") == 2
        assert re.fullmatch(r"(\d+ : .+\n)*", messages.getvalue())


PARAMETER_PIECES = ["DEBUG", "MAX_ERROR", "CUTOFF_LEN", "LABELED", "DELETE_LABEL", "QUOTE_LABEL"]
PARAMETER_PIECES += ["EQ_LABEL", "EQ_WORD", "NN", "S", "0", "-1", "1.5", "٣", "9" * 5000, "#", "%s"]
PARAMETER_LINES = st.lists(st.sampled_from(PARAMETER_PIECES), max_size=4).map(" ".join)


@settings(max_examples=300)
@given(damaged(QUOTES_PRM) | st.lists(PARAMETER_LINES, max_size=4).map("\n".join).map(str.encode))
def test_a_damaged_parameter_file_is_usable_or_its_first_bad_line_is_named(folder, content):
    (folder / "prm").write_bytes(content)
    try:
        parameters = read_parameters(folder / "prm")
    except CollinsError as error:
        assert error.source == str(folder / "prm")
        lines = content.splitlines(keepends=True)
        assert lines[error.line - 1].split()[0].decode() in error.cause
        (folder / "prm").write_bytes(b"".join(lines[: error.line - 1]))
        parameters = read_parameters(folder / "prm")
    out, trees = io.StringIO(), write_lines(folder / "gold", [TREE])
    Report(parameters, out, io.StringIO()).write(trees, trees)
    assert out.getvalue().count("Tagging accuracy") == 2


@pytest.mark.parametrize(
    ("test", "row"), [(OTHER, "0     0     0.00"), ("(NN rain) (VBD fell)", "2     2   100.00")]
)
def test_totals_with_no_brackets_have_only_the_tags(folder, test, row):
    assert f"=\n      {row}\n=== Summary" in evalb(folder, [TREE], [test])[0]


def test_every_parameter_file_applies(tmp_path):
    flags = [("-p", write_lines(tmp_path / x, [f"DELETE_LABEL {x}"])) for x in ("NP", "VP")]
    trees = write_lines(tmp_path / "trees", [TREE])
    done = run_collins("evalb", "-D", *flags[0], *flags[1], trees, trees)
    assert rows(done.stdout) == [(2, 0, 1, 1, 1, 0, 2, 2)]


RAW = "\n( (S\n    (NP-SBJ (NNS Birds) )\n    (VP (VBP fly) (NP (-NONE- *) ))\n    (. .) ))\n"
PARSE = "(TOP (S (NP (NNS Birds)) (VP (VBP fly)) (. .)))"


@pytest.mark.parametrize(("gold", "trees"), [("mrg", 2), ("mrg/a.mrg", 1), ("line", 1)])
def test_raw_trees_score_as_in_a_paper(capsys, tmp_path, monkeypatch, gold, trees):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mrg").mkdir()
    for name, text in {"mrg/a.mrg": RAW, "mrg/b.mrg": RAW, "line": " ".join(RAW.split())}.items():
        (tmp_path / name).write_text(text)
    test = write_lines(tmp_path / "test", [PARSE] * trees)
    done = run_here(capsys, "evalb", "-p", "COLLINS.prm", gold, test)
    assert rows(done.out) == [(3, 0, 3, 3, 3, 0, 2, 2)] * trees
    assert done.err.count("EVALB would give other figures") == 1
    (tmp_path / "clean").write_text(run_here(capsys, "convert", "--clean", gold).out)
    assert (tmp_path / "clean").read_text() == test.read_text()
    again = run_here(capsys, "evalb", "-p", "COLLINS.prm", "clean", test)
    assert (again.out, again.err) == (done.out, "")


def test_a_damaged_tree_of_several_lines_is_an_error_with_its_place(folder):
    with pytest.raises(CollinsError, match=r"gold:2: .* missing a '\)'"):
        evalb(folder, [RAW[:-2]], [PARSE])


@pytest.mark.parametrize(("trees", "status"), [(1, 0), (20, 1)])
def test_traces_are_named_as_the_cause(capsys, tmp_path, trees, status):
    gold, test = (write_lines(tmp_path / n, [x] * trees) for n, x in [("g", RAW), ("t", PARSE)])
    notices = run_here(capsys, "evalb", gold, test, status=status).err
    assert "without -p COLLINS.prm" in notices and "raise -e" not in notices


@pytest.mark.parametrize("name", ["COLLINS.prm", "new.prm"])
def test_our_parameters_are_evalbs_and_yield_to_the_users(data, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    assert read_parameters(name) == read_parameters(data / "evalb" / name)
    write_lines(tmp_path / name, ["CUTOFF_LEN 7"])
    assert read_parameters(name).cutoff_len == 7
