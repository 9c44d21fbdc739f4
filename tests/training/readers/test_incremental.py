import math

import numpy as np
import pytest

import collins
from collins._core.base.archive import read_archive, write_archive
from collins._core.decoding.reference.opinions import span_logits
from collins._core.training.modelfile import MODEL_FORMAT
from collins._core.training.packed import pack_trees
from collins._core.training.readers.incremental import learning
from collins._core.training.readers.incremental.backprop import forward
from collins._core.training.readers.incremental.examples import Examples, make_batch
from collins._core.training.readers.incremental.network import Network, Sizes, random_network
from collins._core.training.readers.spans import FINISHED, MODIFIER, TAKES_LEFT, TAKES_RIGHT
from collins._core.training.tagger.tagger import own_tags
from collins._core.treebank.clean import clean
from collins._core.treebank.reading.reader import parse_tree
from collins._core.treebank.transforms import to_model_tree
from common import SAMPLE, run_collins, tagged

SENTENCE = tagged("The/DT cook/NN said/VBD that/IN a/DT boat/NN of/IN fish/NN left/VBD ./.")


def example_of(model, tree):
    trees = pack_trees([to_model_tree(tree, model.head_rules)])
    return Examples(trees, model.symbols, *own_tags(trees, model.symbols))[0]


def test_the_gradient_matches_finite_differences(parser, sample_trees):
    model, rng = parser._pipeline.model, np.random.default_rng(1)
    batch = make_batch([example_of(model, tree) for tree in sample_trees[:3]])
    rivals = rng.permutation(batch.inputs[:, -1])  # a second candidate tag for each token
    shares = rng.dirichlet([1, 1], len(rivals))
    batch = batch._replace(inputs=np.column_stack([batch.inputs, rivals]), shares=shares)
    start = random_network(Sizes(3, 5, 2, 4, 6), model.symbols, rng)
    network = Network(*(array + rng.normal(0, 0.3, array.shape) for array in start))
    gradient = Network(*map(np.zeros_like, network))

    def run():
        masks = np.random.default_rng(2)
        return forward(
            network, gradient, batch, lambda shape: masks.random(shape), hopeless=-math.inf
        )

    run().backward()
    for name, weights, slopes in zip(Network._fields, network, gradient, strict=True):
        direction = rng.normal(0, 1e-6, weights.shape)
        weights += direction
        higher = run().loss
        weights -= 2 * direction
        lower = run().loss
        weights += direction
        assert (higher - lower) / 2 == pytest.approx((slopes * direction).sum(), rel=1e-4), name


def test_parsing_computes_what_training_does(guided_model_path, sample_trees):
    pipeline = collins.load(guided_model_path)._pipeline
    network, reader = pipeline.model.guide.network, pipeline.decoder.reader
    for tree in sample_trees[:5]:
        batch = make_batch([example_of(pipeline.model, tree)])
        logits = span_logits(
            network.span_head, reader.read([pipeline.pack(tree.tagged()).packed]).vectors
        )
        expected = forward(network, network, batch).target_logits
        assert logits[batch.target_spans, batch.target_outputs] == pytest.approx(expected, abs=1e-3)


def test_targets_follow_the_derivation(parser):
    tree = clean(parse_tree("(S (RB so) (VP (VB go)) (. .))"))
    symbols = parser._pipeline.model.symbols
    found = {
        (start, end, output // symbols.first_tag, symbols.labels[output % symbols.first_tag])
        for start, end, output in example_of(parser._pipeline.model, tree).targets
    }
    word = symbols.labels[0]
    assert found == {
        *[(1, 2, FINISHED, "VP"), (1, 2, TAKES_RIGHT, "S"), (2, 3, MODIFIER, word)],
        *[(1, 3, TAKES_LEFT, "S"), (0, 1, MODIFIER, word)],
        *[(0, 3, FINISHED, "S"), (0, 3, MODIFIER, "S")],
    }


def test_a_tiny_treebank_gets_no_guide_and_is_told_so(tmp_path):
    done = run_collins("train", SAMPLE / "train", "-o", tmp_path / "m")
    assert "leaving out the guide" in done.stderr
    assert collins.load(tmp_path / "m")._pipeline.model.guide is None


def test_training_is_seeded(tmp_path, guided_model_path):
    run_collins("train", *[SAMPLE / "train"] * 7, "--dev", SAMPLE / "dev", "-o", tmp_path / "m")
    assert (tmp_path / "m").read_bytes() == guided_model_path.read_bytes()


def test_no_guide_is_the_model_trained_without_one(guided_model_path):
    plain = collins.train([SAMPLE / "train"] * 7, guide=False)
    assert collins.load(guided_model_path, guide=False).parse(SENTENCE) == plain.parse(SENTENCE)


@pytest.mark.parametrize("name", Network._fields)
@pytest.mark.parametrize(
    "damage", [lambda a: a[1:], lambda a: a[:, 1:], lambda a: a * np.nan, np.ravel]
)
def test_a_misshapen_guide_is_refused(tmp_path, guided_model_path, name, damage):
    archive = read_archive(guided_model_path, MODEL_FORMAT)
    archive.arrays[f"guide.{name}"] = damage(archive.arrays[f"guide.{name}"])
    write_archive(tmp_path / "bad", archive, MODEL_FORMAT)
    with pytest.raises(collins.CollinsError, match="malformed: the guide"):
        collins.load(tmp_path / "bad")


def test_more_words_get_a_wider_network_and_fewer_epochs():
    small, middling, large = map(learning.course_for, (100_000, 1_000_000, 10_000_000))
    assert small.sizes.local < middling.sizes.local < large.sizes.local
    assert small.epochs > middling.epochs > large.epochs


def test_two_threads_learn_the_same_bytes_every_time(tmp_path, monkeypatch):
    monkeypatch.setattr(learning, "SMALL", learning.LARGE._replace(sizes=Sizes(8, 16, 8, 16, 16)))
    for name in "ab":
        collins.train([SAMPLE / "train"] * 7).save(tmp_path / name)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    usual, named = collins.load(tmp_path / "a"), collins.load(tmp_path / "a", beam=8)
    assert usual._pipeline.decoder.searches == named._pipeline.decoder.searches
    assert usual._pipeline.owner() == named._pipeline.owner()
