import pytest

import collins
from collins._core.treebank.discontinuous.export import FIRST_PHRASE
from collins._core.treebank.discontinuous.reading import parse_gapped, read_gapped
from collins._core.treebank.discontinuous.trees import NO_VALUE, Annotated, leaves_in_order, word_of
from collins._core.treebank.writer import format_tree

EXPORT = """%% a comment
#FORMAT 4
#BOT ORIGIN
0  a table
#EOT ORIGIN
#BOS 7 0 1 0  %% another
Is\t\tbe\tVB\t3.Sg\tHD\t500
#1 -- NN -- SB 501 SB 500
rich\trich\tJJ\t--\tPD\t500
(\t--\t$(\t--\t--\t0
#500\t--\tVP\t--\tHD\t501
#501\t--\tSQ\t--\t--\t0
#EOS 7
"""
BRACKETS = "(TOP (SQ (VP (VB 0=Is) (JJ 2=rich)) (NN 1=#1)) ($-LRB- 3=-LRB-))"


def trees_in(text):
    return [each.tree for each in parse_gapped(text.splitlines(), "file")]


def shape(tree):
    return [(node.label, node.word, len(node.children)) for node in tree.nodes()]


def assert_survives(tree):
    [through_brackets], [again] = trees_in(format_tree(tree)), trees_in(format_export(tree, 1))
    assert shape(tree) == shape(again) == shape(trees_in(format_export(through_brackets, 1))[0])
    assert format_export(again, 1) == format_export(tree, 1)


def test_version_4_with_tables_comments_and_secondary_edges():
    [tree] = trees_in(EXPORT)
    assert format_tree(tree) == BRACKETS
    assert "Is\tbe\tVB\t3.Sg\tHD\t500" in format_export(tree, 1)
    assert_survives(tree)


def test_every_alpino_tree_survives_both_formats(data):
    trees = [each.tree for each in read_gapped(data / "alpino")]
    assert len(trees) == 5708 + 714
    for tree in trees:
        assert_survives(tree)


@pytest.mark.parametrize(
    ("old", "new", "error"),
    [
        ("#EOS 7", "", "6: this sentence has no #EOS"),
        ("PD\t500", "PD\t507", "9: .* no phrase #507"),
        ("PD\t500", "PD\tx", "9: expected a word"),
        ("--\t--\t0\n#EOS", "--\t--\t500\n#EOS", "7: .* circle"),
        ("#501\t", "#500\t", "12: .* twice"),
        ("#EOS 7", "#EOS 7\nstray", "14: expected #BOS"),
    ],
)
def test_damage_is_named_with_its_line(old, new, error):
    with pytest.raises(collins.CollinsError, match=f"file:{error}"):
        trees_in(EXPORT.replace(old, new))


def test_leaves_must_have_each_number_once():
    with pytest.raises(collins.CollinsError, match=r"file:1: .*from 0 to 1"):
        trees_in("(S (A 0=a) (B 2=b))")


@pytest.mark.parametrize("text", [EXPORT, BRACKETS])
def test_model_1_names_the_command_that_reads_them(tmp_path, text):
    (tmp_path / "trees").write_text(text.replace("(\t--\t$(", ",\t--\t$,"))
    with pytest.raises(collins.CollinsError, match=r"discontinuous.*collins induce"):
        collins.train(tmp_path / "trees")


def test_bracketing_may_have_the_export_formats_marks_as_comments(tmp_path):
    (path := tmp_path / "trees").write_text("#BOS 1\n(S (N a) (V b))\n#EOS 1\n")
    assert collins.score(path, path).dependency_accuracy == 100


def test_scores_count_sets_of_words_without_punctuation():
    gold = "(TOP (S (VP (V 0=a) (J 4=e)) (NP (N 1=b) (N 3=d))) (punct 2=,))"
    test = "(TOP (S (VP (V 0=a) (N 3=d)) (NP (N 1=b) (punct 2=,)) (J 4=e)))"
    attached = "(TOP (S (VP (V 0=a) (J 4=e)) (NP (N 1=b) (punct 2=,) (N 3=d))))"
    score = collins.score([gold] * 3, [test, attached, None], compare=[gold] * 3)
    assert (score.matched, score.gold, score.test, score.failed_sentences) == (4, 9, 6, [3])
    assert (score.discontinuous.matched, score.discontinuous.gold, score.discontinuous.test) == (
        1,
        3,
        2,
    )
    assert (score.average_crossing, score.comparison.other.f1) == (0.5, 100)
    with pytest.raises(collins.CollinsError, match=r"differs .* at word 5"):
        collins.score([gold], [gold.replace("=e", "=f")])


def format_export(tree, number):
    """One sentence, in version 4 if it has lemmas. The tree's own root is parent 0."""
    phrases = [node for node in tree.bottom_up()[:-1] if not node.word]
    numbers = {id(node): at for at, node in enumerate(phrases, FIRST_PHRASE)}
    parents = {
        id(child): numbers.get(id(node), 0) for node in tree.nodes() for child in node.children
    }
    lines = [f"#BOS {number}"]
    for node in leaves_in_order(tree) + phrases:
        lemma, *notes = (
            (node.lemma, node.morphology, node.edge)
            if isinstance(node, Annotated)
            else (None, NO_VALUE, NO_VALUE)
        )
        name = word_of(node) if node.word else f"#{numbers[id(node)]}"
        lines.append(
            "\t".join(filter(None, (name, lemma, node.label, *notes, str(parents[id(node)]))))
        )
    return "\n".join([*lines, f"#EOS {number}\n"])
