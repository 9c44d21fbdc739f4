import logging

import numpy as np
import pytest

import collins
from commands import run_here
from common import SAMPLE
from tiny_encoder import FAMILIES, needs, with_random_guide, write_encoder
from training.modelfile import load_model, model_digest


@pytest.fixture(autouse=True)
def torch():
    needs("torch")


def test_training_fits_the_trees(encoder_folder, sample_trees, tmp_path, capsys):
    flags = "--encoder", encoder_folder, "--epochs", 200, "--dev", SAMPLE / "train"
    run_here(capsys, "train", SAMPLE / "train", "-o", tmp_path / "m", *flags)
    parser, golds = collins.load(tmp_path / "m"), sample_trees[:46]
    results = [parser.parse([word for word, _ in gold.tagged()]) for gold in golds]
    (tmp_path / "parsed").write_text("".join(f"{result}\n" for result in results))
    assert (
        collins.score(SAMPLE / "train", tmp_path / "parsed").f1 > 70
    )  # a random encoder tells little
    assert parser._pipeline.model.guide.calibration


def test_a_killed_run_goes_on_to_the_same_model(encoder_folder, monkeypatch, caplog):
    from collins._training import finetune
    from training.readers.learner import learning

    def train():
        parser = collins.train(SAMPLE / "train", encoder=encoder_folder, epochs=8, layers=1)
        return model_digest(parser._pipeline.model)

    def killed(steps):
        yield from steps[:3]
        raise KeyboardInterrupt

    whole = train()
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(learning, "SECONDS_BETWEEN_CHECKPOINTS", 0)
        patch.setattr(finetune, "with_time_left", killed)
        train()
    with caplog.at_level(logging.INFO, "collins"):
        assert train() == whole and "going on from step 3" in caplog.text


@pytest.mark.parametrize("family", FAMILIES)
def test_training_parsing_and_transformers_compute_the_same(family, model_path, tmp_path):
    needs("transformers")
    import torch
    import transformers

    from decoding.readers.encoder.engine import Engine
    from training.readers.encoder.pretrained import read_pretrained
    from training.readers.encoder.transformer import Transformer

    network = with_random_guide(load_model(model_path), write_encoder(tmp_path, family)).encoder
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
        ({"encoder": "/no/such/folder"}, "neither a folder nor"),
    ]:
        with pytest.raises(collins.CollinsError, match=message):
            collins.train("no such treebank", **settings)
