import numpy as np
import pytest

import collins
from collins._core.training.pcfg.tensors import EDGE, inside_outside
from collins.grammars import GrammarParser, induce, load, save
from common import SAMPLE
from grammar_oracles import check_surprisal


@pytest.fixture(
    scope="module", params=[{"latent": 2}, {"splits": True, "vertical": 2, "horizontal": 1}]
)
def grammar(request, tmp_path_factory):
    save(
        induce(SAMPLE / "train", **request.param), path := tmp_path_factory.mktemp("split") / "g.gr"
    )
    return load(path)


@pytest.mark.parametrize("tagged", [True, False])
def test_parses_are_plain_penn_trees(grammar, sample_trees, tagged):
    parser, golds = GrammarParser(grammar, tagged=tagged), sample_trees[:20]
    corpus = [gold.tagged() if tagged else [word for word, _ in gold.tagged()] for gold in golds]
    parses = [str(parser.parse(each)) for each in corpus]
    assert not any(mark in "".join(parses) for mark in "^@")
    score = collins.score(golds, parses)
    assert score.f1 > 90 and score.tag_accuracy >= (100 if tagged else 85)
    unseen = [("The", "DT"), ("zebra", "NN"), ("snorkelled", "VBD"), (".", ".")]
    assert parser.parse(unseen if tagged else [word for word, _ in unseen])
    check_surprisal(parser, corpus[0])


def test_exact_is_the_general_parsers_best_and_pruning_costs_no_less(grammar, sample_trees):
    exact, pruned = (GrammarParser(grammar, tagged=True, exact=flag) for flag in (True, False))
    for words in [tree.tagged() for tree in sample_trees[:40] if len(tree.leaves()) < 8][:5]:
        best = exact.parse(words)
        assert best.cost == pytest.approx(exact.derivatives(words)[-1].parse().cost)
        found = pruned.parse(words)
        assert (
            found.cost == pytest.approx(best.cost)
            if str(found) == str(best)
            else found.cost > best.cost
        )


def test_subsymbols_learn_what_labels_hide_and_are_seeded(tmp_path):
    (path := tmp_path / "trees").write_text("(S (N she) (V saw) (N her))\n" * 200)
    one, other = (induce(path, latent=2) for _ in range(2))
    assert one.rules == other.rules
    right, wrong = ["she", "saw", "her"], ["her", "saw", "she"]
    plain, latent = GrammarParser(induce(path)), GrammarParser(one)
    assert plain.inside(right) == pytest.approx(plain.inside(wrong))
    assert latent.inside(right) < latent.inside(wrong) - 3


def test_the_annotations(tmp_path):
    (path := tmp_path / "trees").write_text(
        "(S (NP (NP (NNP Ann) (POS 's)) (NN tea))"
        " (VP (VBZ is) (PP (IN in) (NP (DT that))) (S (VP (VBG cooling)))))"
    )
    symbols = {rule.parent for rule in induce(path, splits=True).rules}
    assert symbols >= {"NP^POS^B", "VP^VBF", "VP^VBG", "S^U^V", "VBZ^VP^BE", "IN^PP^V", "DT^NP^U"}


def test_the_sums_are_numpys():
    """Node 3 is made from the words 1 and 2, and the root 4 from that."""
    rng = np.random.default_rng(0)
    tensors = left, right, binary, unary = [rng.random(shape) for shape in (2, 3, (4, 2, 3), 4)]
    edges = np.array([(1, 0, 0, 0, 5), (2, 0, 0, 2, 1), (3, 1, 2, 5, 1), (4, 3, 0, 29, 1)], EDGE)
    weights, counts = np.concatenate([each.ravel() for each in tensors]), np.zeros(33)
    sums = inside_outside(weights, edges, np.array([1, 2, 3, 4, 1]), np.array([4]), counts)
    joint = np.einsum("a,abc,b,c->abc", unary, binary, left, right)
    assert sums.inside[-1] == pytest.approx(5 * joint.sum())
    assert (counts * weights)[5:29] == pytest.approx(joint.ravel() / joint.sum())
    assert (counts * weights)[:2] == pytest.approx(joint.sum(axis=(0, 2)) / joint.sum())
    assert sums.posteriors == pytest.approx([1] * 4)


@pytest.mark.parametrize(
    ("options", "least"),
    [({"latent": 2}, 79), ({"splits": True, "vertical": 2, "horizontal": 2}, 79.5)],
)
def test_real_accuracy(data, wsj_dev, options, least):
    parser = GrammarParser(induce(data / "wsj-sample" / "train", **options), tagged=True)
    parses = [parser.parse(gold.tagged()) for gold in wsj_dev[::2]]
    assert collins.score(wsj_dev[::2], [str(each or "NONE") for each in parses]).f1 >= least
