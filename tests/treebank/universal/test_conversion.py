import lzma
import re
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import collins
from benchmarks.tools.universal import measure
from collins._core.treebank.brackets import brackets_of
from collins._core.treebank.clean import clean
from collins._core.treebank.reading.reader import parse_tree
from collins._core.treebank.tree import TOP, Tree
from collins._core.treebank.universal.conversion import universal_words
from collins._core.treebank.writer import format_tree
from collins._writing.outputs import Notes, format_result
from commands import run_here


def converted(tree):
    return universal_words(*zip(*tree.tagged(), strict=True), brackets_of(tree))


@pytest.mark.parametrize(
    ("tree", "expected"),
    [
        (
            "(S (NP-SBJ (PRP It)) (VP (VBZ has) (VP (VBN been) (VP (VBN sold) "
            "(PP (IN by) (NP-LGS (NNP Ann) (NNP Lee)))))) (. .))",
            "nsubj:pass>sold aux>sold aux:pass>sold root case>ann "
            "obl:agent>sold flat>ann punct>sold",
        ),
        (
            "(S (NP-SBJ (NNS Cats) (, ,) (NNS dogs) (CC and) (JJ old) (NNS men)) "
            "(VP (VBP are) (ADJP-PRD (JJ wet))))",
            "nsubj>wet punct>dogs conj>cats cc>men amod>men conj>cats cop>wet root",
        ),
        (
            "(SBARQ (WHNP (WP What)) (SQ (VBD did) (NP-SBJ (PRP you)) "
            "(VP (VB pay) (PP (IN for)))))",
            "obl>pay aux>pay nsubj>pay root case>what",
        ),
        (
            "(S (NP-SBJ (PRP I)) (VP (VBD gave) (NP (PRP him)) (NP (NN tea)) "
            "(PP (IN because) (IN of) (NP (NN rain)))))",
            "nsubj>gave root iobj>gave obj>gave case>rain fixed>because obl>gave",
        ),
        (
            "(S (NP-SBJ (EX There)) (VP (VBZ is) (NP-PRD (DT a) (NN boat))))",
            "expl>is root det>boat nsubj>is",
        ),
        (
            "(S (NP-SBJ (PRP$ Her) (NN hope)) (VP (VBZ is) (S-PRD (VP (TO to) (VP (VB win))))))",
            "nmod:poss>hope nsubj:outer>win cop>win mark>win root",
        ),
        (
            "(VP (VB Row) (PP (TO to) (CC and) (IN from) (NP (NN shore))))",
            "root case>shore cc>from conj>to obl>row",
        ),
        (
            "(SINV (`` ``) (INTJ (UH No)) (, ,) ('' '') (VP (VBD cried)) (NP-SBJ (NNP Ann)))",
            "punct>no ccomp>cried punct>no punct>no root nsubj>cried",
        ),
        (
            "(S (INTJ (UH No)) (, ,) (NP-SBJ (NNP Ann)) (VP (VBD cried)))",
            "discourse>cried punct>no nsubj>cried root",
        ),
        *(
            (
                "(S (S (NP-SBJ (NNP Ann)) (VP (VBD ate) (NP (NN fish)))) (CC and) "
                f"(S (NP-SBJ (NNP Bo)) {remnants}))",
                "nsubj>ate root obj>ate cc>bo conj>ate orphan>bo orphan>bo",
            )
            for remnants in (
                "(NP (NN rice)) (ADVP (RB later))",
                "(VP (NP (NN rice)) (ADVP (RB later)))",
            )
        ),
        (
            "(VP (VB Go) (PP (GW with) (IN out) (NP (PRP me))))",
            "root case>me goeswith>with obl>go",
        ),
    ],
)
def test_constructions(tree, expected):
    words = converted(clean(parse_tree(tree), whole_labels=True))
    assert [w.relation + (f">{w.head.text}" if w.head else "") for w in words] == expected.split()


LEAVES = "IN/of IN/because RB/as RB/well CC/and ,/, ``/x ''/x NNP/Ann NNP/Dr. VBZ/is WP/who TO/to"
LEAVES += (
    " NN/kind JJ/such VBN/seen DT/each JJ/other CD/3 POS/'s GW/any ./. -LRB-/-LRB- -RRB-/-RRB-"
)
LABELS = "S SQ SBAR SBARQ VP NP NP-SBJ NP-PRD WHNP PP ADJP ADVP QP FRAG"


def phrases_over(inner):
    return st.builds(Tree, st.sampled_from(LABELS.split()), st.lists(inner, min_size=1, max_size=6))


TREES = st.recursive(
    st.sampled_from(LEAVES.split()).map(
        lambda pair: Tree(pair.split("/")[0], [], pair.split("/")[1])
    ),
    phrases_over,
)


@settings(max_examples=400)
@given(TREES)
def test_any_tree_gives_a_tree(tree):
    words = converted(Tree(TOP, [tree]))
    [root] = [word for word in words if word.relation == "root"]
    reached = [root]
    for word in reached:
        reached += word.dependents
        assert len(reached) <= len(words)
    assert root.head is None and set(reached) == set(words)


def test_a_very_wide_phrase_is_converted_in_parts():
    words = converted(Tree(TOP, [Tree("NP", [Tree("NN", [], "boat") for _ in range(2000)])]))
    assert len(words) == 2000 and max(len(word.dependents) for word in words) < 100


@pytest.mark.parametrize(("model", "least"), [("incremental", 83.65), ("default", 84.9)])
def test_accuracy(data, model, least):
    figures = measure(collins.load(model), data / "ud-ewt" / "dev.conllu.xz")
    lemmas, upos, unlabelled, labelled, clauses = figures
    assert clauses > 89
    assert lemmas > 96.5 and upos > 95.5 and unlabelled > 86.9 and labelled > least


@pytest.fixture
def invalid(tmp_path):
    """The errors that UD's own validator finds in some CoNLL-U, by sentence."""

    def validate(text):
        (path := tmp_path / "validated.conllu").write_text(text, "utf-8")
        code = "import sys, udtools.cli; sys.exit(udtools.cli.main())"
        command = [sys.executable, "-c", code, "--lang", "en", "--max-err", "0", path]
        done = subprocess.run(command, capture_output=True, text=True)
        errors = dict(re.findall(r"(?m)^\[Line \d+ ?(.*?)\]: \[L\d (?!WARNING)(.*)", done.stderr))
        assert ("FAILED" if errors else "PASSED") in done.stderr, done.stderr
        return errors

    return validate


def test_the_validator_sees_an_error(invalid):
    assert invalid("# sent_id = 1\n# text = a\n1\ta\ta\tNOUN\t_\t_\t0\tnsubj\t_\t_\n\n")


@pytest.mark.parametrize("form", ["text", "conll"])
def test_the_output_for_ewt_is_valid(data, tmp_path, capsys, invalid, form):
    text = lzma.decompress((data / "ud-ewt" / "dev.conllu.xz").read_bytes()).decode()
    if form == "text":
        parts = re.findall(r"(?m)^# (?:newpar.*|text = (.*))", text)
        text = "".join(f"{part} " if part else "\n\n" for part in parts)
    (path := tmp_path / "input").write_text(text, "utf-8")
    out = run_here(capsys, "parse", path, "--input", form, "--output", "ud").out
    assert len(errors := invalid(out)) < 0.005 * out.count("# sent_id"), errors


def test_odd_words_are_written_validly(parser, invalid):
    results = parser.parse("The cafe\u0301 shut . . ."), parser.parse(["Run", "ls  -l", "now"])
    out = "".join(format_result(each, "ud", Notes(at)) for at, each in enumerate(results, 1))
    assert "\tcaf\xe9\t" in out and "\tls_-l\t" in out and not invalid(out)


def test_random_trees_are_written_validly(tmp_path, capsys, invalid):
    trees = []

    @settings(max_examples=300)
    @given(TREES)
    def collect(tree):
        trees.append(format_tree(Tree(TOP, [Tree("S-TPC", [tree])])))

    collect()
    (path := tmp_path / "trees.mrg").write_text("\n".join(trees))
    assert not invalid(run_here(capsys, "convert", path, "--output", "ud").out)


def test_only_features_that_fit_the_new_tag_pass_through(tmp_path, capsys):
    rows = ["1 Birds _ ADJ NNS Degree=Pos|Number=Plur|Own=Yes 0 x _ _", "2 fly _ X VBP _ 1 x _ _"]
    (path := tmp_path / "in.conllu").write_text("\n".join(rows).replace(" ", "\t"))
    out = run_here(capsys, "parse", path, "--output", "ud").out
    assert "\tbird\tNOUN\tNNS\tNumber=Plur|Own=Yes\t" in out
