import logging

import numpy as np
import pytest

import collins
from collins._core.decoding.reference.opinions import span_logits
from collins._core.training.modelfile import load_model, model_digest
from collins._core.training.packed import pack_trees
from collins._core.training.readers.spans import span_numbers, targets_of
from collins._core.treebank.transforms import to_model_tree
from commands import run_here
from common import SAMPLE
from tiny_encoder import FAMILIES, needs, with_random_guide, write_encoder


@pytest.fixture(autouse=True)
def torch():
    needs("torch")


@pytest.mark.parametrize("kind", ["lstm", "encoder"])
def test_training_fits_the_trees(kind, encoder_folder, sample_trees, tmp_path, capsys):
    flags = ["--encoder", encoder_folder, "--epochs", 200]
    if kind == "lstm":
        flags = ["--encoder", "lstm", "--pieces", encoder_folder, "--epochs", 120, "--layers", 2]
    run_here(
        capsys, "train", SAMPLE / "train", "-o", tmp_path / "m", "--dev", SAMPLE / "train", *flags
    )
    parser, golds = collins.load(tmp_path / "m"), sample_trees[:46]
    sentences = [[word for word, _ in gold.tagged()] for gold in golds]
    assert collins.score(golds, [*parser.parse_many(sentences)]).f1 > (90 if kind == "lstm" else 70)
    unseen = sample_trees[46:]
    found = parser.parse_many([[word for word, _ in gold.tagged()] for gold in unseen])
    assert collins.score(unseen, [*found]).f1 > (62 if kind == "lstm" else 45)
    assert parser._pipeline.model.guide.calibration
    # Tags alone give a fair F1, so ask the span head itself.
    assert span_heads_precision(parser._pipeline, golds) > 0.7


def span_heads_precision(pipeline, golds):
    """Of as many of its likeliest roles in each sentence as are true, the share that are."""
    model, reader, right = pipeline.model, pipeline.decoder.reader, []
    for gold in golds:
        packed = pipeline.pack([word for word, _ in gold.tagged()]).packed
        logits = span_logits(model.guide.network.span_head, reader.read([packed]).vectors)
        targets, _ = targets_of(pack_trees([to_model_tree(gold, model.head_rules)]), model.symbols)
        right.extend(
            logits[span_numbers(targets), targets[:, 2]] >= np.sort(logits, None)[-len(targets)]
        )
    return np.mean(right)


@pytest.mark.parametrize("kind", ["lstm", "encoder"])
def test_a_killed_run_goes_on_to_the_same_model(kind, encoder_folder, monkeypatch, caplog):
    from collins._core.training.readers.learner import learning
    from collins._training import teaching

    def train():
        network = (
            {"encoder": "lstm", "pieces": "none"} if kind == "lstm" else {"encoder": encoder_folder}
        )
        parser = collins.train(SAMPLE / "train", epochs=8, layers=1, **network)
        return model_digest(parser._pipeline.model)

    def killed(steps):
        yield from steps[:3]
        raise KeyboardInterrupt

    whole = train()
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(learning, "SECONDS_BETWEEN_CHECKPOINTS", 0)
        patch.setattr(teaching, "with_time_left", killed)
        train()
    with caplog.at_level(logging.INFO, "collins"):
        assert train() == whole and "going on from step 3" in caplog.text


@pytest.mark.parametrize("family", FAMILIES)
def test_training_parsing_and_transformers_compute_the_same(family, model_path, tmp_path):
    needs("transformers")
    import torch
    import transformers

    from collins._core.decoding.readers.encoder.engine import Engine
    from collins._core.training.readers.encoder.pretrained import read_pretrained
    from collins._core.training.readers.learner.transformer import Transformer

    network = with_random_guide(
        load_model(model_path), write_encoder(tmp_path, family)
    ).guide.network
    pretrained = read_pretrained(tmp_path, 2)
    windows = pretrained.cutter.cut(["The", "cook", "mended", "a", "net"]).windows
    pieces = torch.tensor(windows).long()

    def trained(scale, in_bytes=False):
        updates = [[torch.tensor(a).float() * scale for a in each] for each in network.updates]
        states = Transformer(pretrained, in_bytes).states(pieces, pieces >= 0, updates, lambda x: x)
        return states[: windows.size].numpy()

    theirs = transformers.AutoModel.from_pretrained(tmp_path)(pieces).last_hidden_state[0]
    [parsed] = Engine(network, None).states(windows)
    assert np.abs(trained(0) - theirs.detach().numpy()).max() < 1e-4
    assert np.abs(trained(1) - parsed).max() < 0.1 < np.abs(trained(0) - parsed).max() / 3
    assert np.abs(trained(1) - trained(1, in_bytes=True)).max() < 0.1


def test_bad_settings_are_refused_before_any_tree_is_read(encoder_folder):
    for settings, message in [
        ({"epochs": 3}, "only for training with an encoder"),
        ({"encoder": encoder_folder, "epochs": 0}, "from 1 up"),
        ({"encoder": encoder_folder, "guide": False}, "cannot be left out"),
        ({"encoder": "lstm", "retag": True}, "its own tagger"),
        ({"encoder": encoder_folder, "pieces": "none"}, "only for training a new LSTM"),
        ({"from_model": "default", "distance": False}, "the starting model decides"),
        ({"from_model": "incremental"}, "no LSTM or pretrained encoder"),
        ({"encoder": "/no/such/folder"}, "neither a folder nor"),
    ]:
        with pytest.raises(collins.CollinsError, match=message):
            collins.train("no such treebank", **settings)
