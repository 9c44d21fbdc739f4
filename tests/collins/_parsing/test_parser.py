import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import nltk
import pytest

import collins
from common import tagged

BIRDS = [("Birds", "NNS"), ("fly", "VBP")]


def test_a_result_has_an_nltk_tree_and_its_logprob(parser):
    result = parser.parse(BIRDS)
    assert result.tree == nltk.Tree.fromstring("(TOP (S (NP (NNS Birds)) (VP (VBP fly))))")
    assert nltk.Tree.fromstring(str(result)) == result.tree
    assert result.logprob == pytest.approx(parser.logprob(result.tree))
    assert result.logprob == pytest.approx(
        parser.logprob("(S (NP-SBJ (NNS Birds)) (VP (VBP fly)))")
    )
    assert not result.fallback


def test_the_tree_keeps_words_as_given(parser):
    assert parser.parse([("ice cream", "NN"), ("(", "(")]).tree.leaves() == ["ice cream", "("]


@pytest.mark.parametrize("token", [("", "NN"), (" ", "NN"), ("a", ""), ("a", "NN", "x"), 7])
def test_a_bad_token_is_named_by_index(parser, token):
    with pytest.raises(collins.CollinsError, match="token 2 "):
        parser.parse([*BIRDS, token])


def test_an_unseen_tag_is_kept_and_reported(parser, caplog):
    result = parser.parse(tagged("The/DT cook/XYZ left/vbd"))
    assert str(result) == "(TOP (S (NP (DT The) (XYZ cook)) (VP (VBD left))))"
    assert result.logprob == pytest.approx(parser.logprob(result.tree))
    assert "never saw the tag 'XYZ'" in caplog.text


def test_threads_and_pickles_give_the_serial_results(parser, sample_trees):
    sentences = [tree.tagged() for tree in sample_trees] * 5
    serial = [parser.parse(sentence) for sentence in sentences]
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(parser.parse, sentences)) == serial
    assert list(parser.parse_many(sentences, jobs=3)) == serial
    assert list(pickle.loads(pickle.dumps(parser)).parse_many(sentences)) == serial
    assert pickle.loads(pickle.dumps(serial)) == serial


def test_running_text_is_split_and_keeps_its_offsets(parser):
    text = "Birds fly.  The cook left."
    results = list(parser.parse_text(text, jobs=2))
    assert [result.text for result in results] == ["Birds fly.", "The cook left."]
    assert [text[start:end] for start, end in results[1].offsets] == ["The", "cook", "left", "."]
    with pytest.raises(collins.CollinsError, match="parse_text"):
        parser.parse_many(text)


@pytest.mark.parametrize("jobs", [1, 3])
def test_results_before_a_bad_sentence_all_come_out(parser, sample_trees, jobs):
    sentences = [tree.tagged() for tree in sample_trees]
    results = []
    with pytest.raises(collins.CollinsError, match="Universal"):
        results.extend(parser.parse_many([*sentences, [("Birds", "NOUN")], *sentences], jobs=jobs))
    assert results == list(parser.parse_many(sentences))


@pytest.mark.parametrize(
    "options", [{"beam": 0}, {"beam": float("nan")}, {"beam": 5, "exact": True}]
)
def test_bad_settings_are_refused(model_path, options):
    with pytest.raises(collins.CollinsError):
        collins.load(model_path, **options)


def test_printing_a_parse_does_not_import_nltk(model_path):
    code = f"import collins, sys; str(collins.load({str(model_path)!r}).parse({BIRDS}))"
    subprocess.run([sys.executable, "-c", code + "; assert 'nltk' not in sys.modules"], check=True)
