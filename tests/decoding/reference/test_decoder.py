import math
import random
from itertools import combinations

import numpy as np
import pytest

import collins
from collins._core.decoding.model1.signatures import TAG_CHOICES
from collins._core.decoding.readers.opening import open_reader
from collins._core.decoding.readers.reader import PackedSentence, tokens_of
from collins._core.decoding.reference.decoder import ReferenceDecoder
from collins._core.decoding.reference.uf_grammar import lexemes, uf_grammar
from collins._core.decoding.search.decoder import Decoder
from collins._core.decoding.search.plan import plan_searches
from collins._core.training.model1.choices import FEATURES
from collins._core.training.modelfile import load_model
from collins._core.treebank.heads import english_head_rules
from collins._core.treebank.reading.reader import parse_tree
from common import run_collins, tagged
from enumeration import TOY_TREES, TOY_WORDS
from plain_model import train_model


def encode(model, sentence):
    return open_reader(model).pack(*zip(*sentence, strict=True))


def with_rival_tags(model, sentence, rng):
    """Each word under its own tag and up to three others, with random probabilities."""
    tags = np.zeros((len(sentence), TAG_CHOICES), np.int16)
    costs = np.zeros(tags.shape)
    for index, (word, tag) in enumerate(sentence):
        rivals = rng.sample(sorted(model.symbols.tag_ids.values()), rng.randrange(TAG_CHOICES))
        chosen = list(dict.fromkeys([*rivals, model.tag_id(word, tag)]))
        tags[index, : len(chosen)] = chosen
        costs[index, : len(chosen)] = sorted(3 * rng.random() for _ in chosen)
    tokens = tokens_of([encode(model, sentence)])
    tokens["tags"], tokens["costs"] = tags, costs
    return PackedSentence(tokens.tobytes())


def assert_engines_agree(model, batch, **changes):
    searches = [search._replace(**changes) for search in plan_searches(model, math.inf)]
    compiled, reference = (
        Decoder(model, searches, open_reader(model)),
        ReferenceDecoder(model, searches, open_reader(model)),
    )
    tolerance, parsed = 1e-3 if model.guide else 1e-6, 0  # the guide works in single precision
    for expected, found in zip(compiled.decode(batch), reference.decode(batch), strict=True):
        assert found.fallback == expected.fallback
        if not found.fallback:
            assert found.cost == pytest.approx(expected.cost, abs=tolerance)
            assert found.model_cost == pytest.approx(expected.model_cost)
            parsed += found.outline == expected.outline
    assert parsed >= len(batch) / 2  # the rest have no parse, or a tie


def short_stretches(trees, rng, count, longest):
    phrases = [node.tagged() for tree in trees for node in tree.nodes()]
    return rng.sample([words for words in phrases if 1 < len(words) <= longest], count)


@pytest.mark.parametrize("distance", [True, False])
def test_any_string_of_a_toy_vocabulary(distance):
    model, rng = train_model(TOY_TREES, english_head_rules(), distance, 2), random.Random(0)
    batch = [rng.choices(TOY_WORDS, k=rng.randint(1, 6)) for _ in range(40)]
    assert_engines_agree(model, [with_rival_tags(model, each, rng) for each in batch])


@pytest.mark.parametrize("count", range(len(FEATURES) + 1))
def test_every_choice_of_features_and_another_smoothing(count):
    rng = random.Random(count)
    for features in combinations(FEATURES, count):
        model = train_model(TOY_TREES, english_head_rules(), features=features, smoothing=1.5)
        batch = [rng.choices(TOY_WORDS, k=rng.randint(3, 5)) for _ in range(8)]
        assert_engines_agree(model, [with_rival_tags(model, each, rng) for each in batch])


@pytest.mark.parametrize("distance", [True, False])
def test_sentences_of_up_to_six_words(sample_trees, distance):
    model = train_model(sample_trees, english_head_rules(), distance)
    short = [tree.tagged() for tree in sample_trees if len(tree.tagged()) <= 6]
    assert_engines_agree(model, [encode(model, each) for each in short[:5]])


@pytest.mark.parametrize("threshold", [-math.inf, -6.0])
def test_under_the_guide_with_several_tags(guided_model_path, sample_trees, threshold):
    model, rng = load_model(guided_model_path), random.Random(1)
    batch = [with_rival_tags(model, each, rng) for each in short_stretches(sample_trees, rng, 4, 3)]
    batch += [encode(model, tree.tagged()) for tree in sample_trees if len(tree.tagged()) <= 5]
    assert_engines_agree(model, batch[:8], threshold=threshold, tag_weight=0.7)


@pytest.mark.parametrize("distance", [True, False])
def test_real_sentences(wsj_dev, distance):
    model = train_model(wsj_dev[::2], english_head_rules(), distance)
    by_length = {len(tree.tagged()): tree.tagged() for tree in wsj_dev[1::2]}
    assert_engines_agree(model, [encode(model, by_length[n]) for n in by_length if n <= 6])


def test_birds_fly_before_and_after_untransforming():
    tree = parse_tree("(TOP (S (NP (NNS Birds)) (VP (VBP fly))))")
    model = train_model([tree], english_head_rules(), distance=False, rare_below=1)
    decoder = ReferenceDecoder(model, plan_searches(model, math.inf), open_reader(model))
    tokens, labels = encode(model, tree.tagged()), model.symbols.labels

    def show(node):
        below = [show(child) for child in node.children if hasattr(child, "symbol")]
        return f"({' '.join([f'{node.symbol}:{labels[node.tag.label]}', *below])})"

    parse = uf_grammar(model, decoder.tables).parse(lexemes(tokens_of([tokens]), 1.0))
    assert show(parse.children[0]) == (
        "(F:S (U:S (F:NP (U:NP (F:NNS))) (U:S (F:VP (U:VP (F:VBP))))))"
    )
    [decoding] = decoder.decode([tokens])
    assert decoder.outlines.brackets(decoding.outline) == [
        ("S", 0, 2, 1),
        ("NP", 0, 1, 0),
        ("VP", 1, 2, 1),
    ]
    assert decoding.cost == pytest.approx(-model.logprob(tree))


def test_bare_words_get_the_taggers_choices(model_path):
    sentence = ["The", ("boat", "NN"), "left", "."]
    expected = collins.load(model_path, exact=True).parse(sentence)
    found = collins.load(model_path, engine="reference").parse(sentence)
    assert (found.tree, found.score) == (expected.tree, pytest.approx(expected.score))


def test_the_command_gives_the_exact_searchs_trees(model_path):
    command = ("parse", "-m", model_path, "--input", "tagged")
    lines = "The/DT boat/NN left/VBD ./.\n\nfish/NN\n"
    done = run_collins(*command, "--engine", "reference", stdin=lines)
    assert done.stdout == run_collins(*command, "--exact", stdin=lines).stdout
    assert done.stdout.count("(TOP") == 2


def test_it_never_runs_the_compiled_search(model_path, tmp_path, monkeypatch):
    sentence, saved = tagged("The/DT boat/NN left/VBD"), tmp_path / "cache"
    expected = collins.load(model_path, exact=True).parse(sentence)
    monkeypatch.setattr("collins._core.decoding.search.runner.parse_batch", None)
    parser = collins.load(model_path, engine="reference")
    assert parser.parse(sentence).logprob == pytest.approx(expected.logprob)
    for feature in (
        lambda: parser.kbest(sentence, 2),
        lambda: parser.parse(sentence, root="NP"),
        parser.start,
        lambda: parser.save_cache(saved),
    ):
        with pytest.raises(collins.CollinsError, match="the reference engine offers no"):
            feature()
    assert not saved.exists()


def test_a_long_sentence_gets_a_fallback_at_once(model_path):
    result = collins.load(model_path, engine="reference").parse([("tea", "NN")] * 400)
    assert result.fallback and len(result.tree.leaves()) == 400
