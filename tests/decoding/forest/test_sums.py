import json
import math
import pickle
from collections import Counter

import pytest

import collins
from collins._core.decoding.forest.consensus import PRICE, SHARPNESS
from collins._core.decoding.search.plan import PLAIN_CALIBRATION
from collins._core.treebank.scoring.spans import flatten
from collins._core.treebank.writer import format_tree
from commands import run_here
from common import tagged
from enumeration import FLOOR_COST, all_trees, toy_parser

SHORT = ["eat/VB fish/NN food/NN", "eat/VB rice/NN with/IN joy/NN"]
AMBIGUOUS = "Old men and women fish boats police watch near banks in towns by rivers."


def enumerated(text, distance=True, sharpness=1):
    """Every tree's probability and brackets, and each bracket's probability."""
    model, trees = toy_parser(distance)._pipeline.model, {}
    for tree in all_trees(tagged(text)):
        if (costs := model.event_costs(model.tree_events(tree))).max() < FLOOR_COST:
            weight = math.exp(-costs.sum() / (sharpness * PLAIN_CALIBRATION.temperature))
            trees[format_tree(tree)] = weight, set(flatten(tree).spans())
    total, shares = sum(weight for weight, _ in trees.values()), Counter()
    for weight, spans in trees.values():
        shares.update(dict.fromkeys(spans, weight / total))
    return trees, shares


@pytest.mark.parametrize("text", SHORT)
@pytest.mark.parametrize(("distance", "tolerance"), [(False, 1e-6), (True, 0.025)])
def test_confidence_equals_enumeration(text, distance, tolerance):
    """With distance the search may also put an NP over a base NP, and the enumeration may not."""
    _, shares = enumerated(text, distance)
    results = toy_parser(distance).kbest(tagged(text), 8, confidence=True)
    found = {(p.label, *p.span): p.confidence for result in results for p in result.phrases()}
    assert min(found.values()) < 0.5 < max(found.values())
    assert found == pytest.approx({span: shares[span] for span in found}, abs=tolerance)


@pytest.mark.parametrize("text", SHORT)
def test_no_tree_has_more_brackets_expected_right_than_the_consensus(text):
    trees, shares = enumerated(text, sharpness=SHARPNESS)
    gains = {tree: sum(shares[s] - PRICE for s in spans) for tree, (_, spans) in trees.items()}
    result = toy_parser(True).parse(tagged(text), consensus=True)
    assert gains[str(result)] == pytest.approx(max(gains.values()), abs=0.01)
    assert result.score == pytest.approx(toy_parser(True).logprob(result.tree))


def test_confidence_changes_no_tree_and_is_off_by_default(any_model_path, sample_trees):
    parser, sure = collins.load(any_model_path), collins.load(any_model_path, confidence=True)
    for gold in sample_trees[::4]:
        plain, result = parser.parse(gold.tagged()), sure.parse(gold.tagged())
        assert (result.tree, result.score) == (plain.tree, plain.score)
        assert all(0 < phrase.confidence <= 1 for phrase in result.phrases())
        assert {phrase.confidence for phrase in plain.phrases()} == {None}
        assert sure.parse(gold.tagged(), confidence=False) == plain


def test_a_phrase_pickles_with_its_confidence(parser):
    phrase = parser.parse("The cook left.", confidence=True).phrases()[0]
    copy = pickle.loads(pickle.dumps(phrase))
    assert (copy.label, copy.span, copy.confidence) == ("S", (0, 4), phrase.confidence)


def test_a_fallbacks_phrases_have_no_confidence():
    result = toy_parser(True).parse(tagged("'s/POS 's/POS with/IN rice/NN"), confidence=True)
    assert result.fallback and {phrase.confidence for phrase in result.phrases()} == {0}


def test_required_spans_are_certain(parser):
    result = parser.parse("The cook left the bay .", spans=[(3, 5, "NP")], confidence=True)
    assert result.phrases("NP")[-1].confidence > 0.97


def test_the_outputs_show_it(capsys, tmp_path):
    (path := tmp_path / "text").write_text(AMBIGUOUS)

    def output(form, *flags):
        return run_here(capsys, "parse", path, "--input=text", "--output", form, *flags).out

    assert "confidence" not in output("json") and "opacity" not in output("html")
    phrases = json.loads(output("json", "--confidence"))["phrases"]
    doubtful = sum(phrase["confidence"] < 0.7 for phrase in phrases)
    assert 0 < doubtful == output("pretty", "--confidence").count("?") < len(phrases)
    assert output("html", "--confidence").count('opacity="0.4">') == doubtful
    assert "cannot go with" in run_here(capsys, "parse", "--consensus", "--kbest=2", status=1).err


def test_real_confidence_is_calibrated_and_consensus_gains(wsj_model_path, wsj_dev):
    parser, golds = collins.load(wsj_model_path), wsj_dev[::2]
    sentences, gaps = [gold.tagged() for gold in golds], Counter()
    results = list(parser.parse_many(sentences, confidence=True))
    for gold, result in zip(golds, results, strict=True):
        true = set(flatten(gold).spans())
        for phrase in result.phrases():
            gaps[int(9.99 * phrase.confidence)] += phrase.confidence - (
                (phrase.label, *phrase.span) in true
            )
    assert sum(map(abs, gaps.values())) < 0.04 * sum(len(r.phrases()) for r in results)
    consensus = parser.parse_many(sentences, consensus=True, jobs=2)
    assert collins.score(golds, consensus).f1 > collins.score(golds, results).f1
