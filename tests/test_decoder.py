import math
from functools import cache

import pytest
from conftest import tagged
from enumeration import TOY_TREES, TOY_WORDS, all_trees
from hypothesis import example, given
from hypothesis import strategies as st

import collins
from collins._parser import Parser
from collins._settings import Settings
from decoding.chart import MAX_LENGTH, Room
from decoding.decoder import Decoder
from decoding.search import plan_searches
from decoding.state import Workspace
from training.model import train_model
from training.smoothing import FLOOR
from treebank.heads import english_head_rules
from treebank.interop import as_tree, to_nltk
from treebank.scoring import BracketScore

# The search leaves out the heads and modifiers that only the floor makes possible.
FLOOR_COST = -math.log(FLOOR)
LONG = tagged("The/DT cook/NN said/VBD that/IN a/DT boat/NN of/IN fish/NN left/VBD the/DT bay/NN")


@cache
def toy_parser(distance):
    model = train_model(TOY_TREES, english_head_rules(), distance, rare_below=2)
    return Parser(model, Settings(exact=True))


@given(st.lists(st.sampled_from(TOY_WORDS), min_size=1, max_size=3), st.booleans())
@example(tagged("eat/VB fish/NN with/IN rice/NN"), True)
@example(tagged("with/IN fish/NN 's/POS swim/VB"), True)
@example(tagged("eat/VB kelp/NN with/IN joy/NN"), False)
def test_exact_search_equals_enumeration(sentence, distance):
    parser = toy_parser(distance)
    model, result = parser._model, parser.parse(sentence)
    costs = (model.event_costs(model.tree_events(tree)) for tree in all_trees(sentence))
    best = max((-each.sum() for each in costs if each.max() < FLOOR_COST), default=-math.inf)
    if result.fallback:
        assert best == -math.inf
    elif model.event_costs(model.tree_events(as_tree(result.tree))).max() >= FLOOR_COST:
        assert result.logprob >= best
    else:
        assert result.logprob == pytest.approx(best)
    assert result.logprob == pytest.approx(parser.logprob(result.tree))


@pytest.mark.parametrize("distance", [True, False])
def test_cost_is_the_models_and_no_gold_tree_beats_exact(sample_trees, distance):
    model = train_model(sample_trees, english_head_rules(), distance)
    exact, pruned = Parser(model, Settings(exact=True)), Parser(model, Settings())
    for gold in sample_trees:
        best, found = exact.parse(gold.tagged()), pruned.parse(gold.tagged())
        assert best.logprob == pytest.approx(exact.logprob(best.tree))
        assert found.logprob == pytest.approx(exact.logprob(found.tree))
        assert best.logprob >= max(found.logprob, exact.logprob(to_nltk(gold))) - 1e-9


def test_real_parses_cost_what_the_model_says_and_are_accurate(wsj_model_path, wsj_dev):
    parser, score = collins.load(wsj_model_path), BracketScore()
    for gold in wsj_dev:
        result = parser.parse(gold.tagged())
        assert result.logprob == pytest.approx(parser.logprob(result.tree))
        score.add(gold, as_tree(result.tree))
    assert score.f1 >= 85.5


def test_no_real_gold_tree_beats_exact(wsj_model_path, wsj_dev):
    exact = collins.load(wsj_model_path, exact=True)
    short = [gold for gold in wsj_dev if len(gold.leaves()) <= 7]
    assert len(short) > 10
    for gold in short:
        result = exact.parse(gold.tagged())
        assert not result.fallback
        assert result.logprob >= exact.logprob(to_nltk(gold)) - 1e-9


def encode(parser, sentence):
    return parser._encode(sentence).tokens


def test_a_state_after_each_token_can_be_resumed_and_never_changes(parser):
    decoder, tokens = parser._decoder, encode(parser, LONG)
    search, states = decoder.searches[0], [None]
    for length in range(1, len(tokens) + 1):
        states.append(decoder.advance(states[-1], tokens[:length]))
    for length, state in enumerate(states):
        fresh = Workspace(decoder.grammar, Room(2, 4, 2))  # so small that every array has to grow
        for sentence in (tokens[:length] + tokens[::-1], tokens):  # another ending comes first
            assert fresh.restore(state, sentence, search) == length
            fresh.derive(sentence, len(sentence), search, done=length)
        assert decoder._reader.best(fresh.chart, len(tokens)) == decoder.decode(tokens)


def test_a_wider_beam_is_tried_before_the_fallback(parser):
    searches = plan_searches(parser._model, beam=0.01)
    assert not Decoder(parser._model, searches).decode(encode(parser, LONG)).fallback
    assert Decoder(parser._model, searches[:1]).decode(encode(parser, LONG)).fallback


def test_a_sentence_with_no_parse_gets_its_best_pieces():
    result = toy_parser(True).parse(tagged("'s/POS 's/POS with/IN rice/NN"))
    assert result.fallback
    assert str(result).startswith("(TOP (FRAG ")
    assert "(PP (IN with) (NP (NN rice)))" in str(result)


def test_running_out_of_work_keeps_the_pieces_so_far(parser):
    decoder = Decoder(parser._model, plan_searches(parser._model, max_work=6000))
    brackets, *_, fallback = decoder.decode(encode(parser, LONG))
    assert fallback
    assert brackets[0][:3] == ("FRAG", 0, len(LONG))
    assert 0 < max(end for _, _, end, _ in brackets[1:]) < len(LONG)


def test_a_retry_that_runs_out_of_work_leaves_the_first_searchs_pieces(parser):
    narrow, wider, *_ = plan_searches(parser._model, beam=0.01)
    tokens = encode(parser, LONG)
    expected = Decoder(parser._model, [narrow]).decode(tokens)
    decoder = Decoder(parser._model, [narrow, wider._replace(max_work=1000)])
    assert expected.fallback
    assert [decoder.decode(tokens)] == decoder.k_best(tokens, 2) == [expected]


def test_an_overlong_sentence_keeps_every_word(parser):
    sentence = [("tea", "NN")] * (MAX_LENGTH + 1)
    result = parser.parse(sentence)
    assert result.fallback
    assert result.tree.pos() == sentence
