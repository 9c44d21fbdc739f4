"""Tiny encoders and LSTMs with random weights, made without PyTorch or the hub."""

import json
from dataclasses import replace

import numpy as np
import pytest

from collins._core.training.readers.encoder.network import (
    MAPS,
    EncoderNetwork,
    Head,
    Update,
    first_update,
    random_head,
)
from collins._core.training.readers.guide import Guide
from collins._core.training.readers.lstm.lexicon import Lexicon
from collins._core.training.readers.lstm.network import Map, Sizes, random_network
from common import SAMPLE

WIDTH, INNER, LAYERS, POSITIONS = 32, 48, 2, 66
FAMILIES = "roberta", "bert", "xlm-roberta"


def needs(*modules):
    for module in modules:
        pytest.importorskip(module, reason=f"needs {module}, from the `teacher` extra")


def write_encoder(folder, family="roberta", seed=0):
    needs("ctranslate2", "tokenizers", "safetensors", "huggingface_hub")
    from safetensors.numpy import save_file

    folder.mkdir(parents=True, exist_ok=True)
    tokenizer = _tokenizer(family)
    tokenizer.save(str(folder / "tokenizer.json"))
    config = {
        "model_type": family,
        "vocab_size": tokenizer.get_vocab_size(),
        "hidden_size": WIDTH,
        "intermediate_size": INNER,
        "num_hidden_layers": LAYERS,
        "num_attention_heads": 2,
        "max_position_embeddings": POSITIONS,
        "type_vocab_size": 1,
        "layer_norm_eps": 1e-5,
        "pad_token_id": 1,
    }
    (folder / "config.json").write_text(json.dumps(config))
    save_file(_weights(config["vocab_size"], seed), folder / "model.safetensors")
    return folder


def _tokenizer(family):
    """Of the family's own kind."""
    from tokenizers import Tokenizer, models, normalizers, pre_tokenizers, trainers

    marks = ["<s>", "<pad>", "</s>", "<unk>", "<mask>"]
    options = {"vocab_size": 600, "show_progress": False, "special_tokens": marks}
    if family == "bert":
        marks[:] = ["[CLS]", "[PAD]", "[SEP]", "[UNK]", "[MASK]"]
        tokenizer = Tokenizer(models.WordPiece(unk_token="[UNK]"))
        tokenizer.normalizer = normalizers.BertNormalizer()
        tokenizer.pre_tokenizer = pre_tokenizers.BertPreTokenizer()
        trainer = trainers.WordPieceTrainer(**options)
    elif family == "roberta":
        tokenizer = Tokenizer(models.BPE())
        tokenizer.pre_tokenizer = pre_tokenizers.ByteLevel(add_prefix_space=False)
        trainer = trainers.BpeTrainer(
            initial_alphabet=pre_tokenizers.ByteLevel.alphabet(), **options
        )
    else:
        tokenizer = Tokenizer(models.Unigram())
        tokenizer.pre_tokenizer = pre_tokenizers.Metaspace()
        trainer = trainers.UnigramTrainer(unk_token="<unk>", **options)
    text = "".join(file.read_text() for file in sorted(SAMPLE.glob("*/*.mrg")))
    words = [part.rstrip(")") for part in text.split() if part[0] not in "()"]
    tokenizer.train_from_iterator([" ".join(words)], trainer)
    return tokenizer


def _weights(pieces, seed):
    rng, weights = np.random.default_rng(seed), {}

    def add(name, *shape):
        is_norm = name.endswith("LayerNorm")
        weights[f"{name}.weight"] = is_norm + rng.standard_normal(shape, np.float32) / 8
        if not name.endswith("embeddings"):
            weights[f"{name}.bias"] = rng.standard_normal(shape[0], np.float32) / 8

    for name, rows in {"word": pieces, "position": POSITIONS, "token_type": 1}.items():
        add(f"embeddings.{name}_embeddings", rows, WIDTH)
    add("embeddings.LayerNorm", WIDTH)
    for layer in (f"encoder.layer.{number}" for number in range(LAYERS)):
        for name in ("self.query", "self.key", "self.value", "output.dense"):
            add(f"{layer}.attention.{name}", WIDTH, WIDTH)
        add(f"{layer}.intermediate.dense", INNER, WIDTH)
        add(f"{layer}.output.dense", WIDTH, INNER)
        add(f"{layer}.attention.output.LayerNorm", WIDTH)
        add(f"{layer}.output.LayerNorm", WIDTH)
    return weights


def with_random_guide(model, folder, **source_changes):
    """The model, guided by an encoder whose updates and head are as random as the rest."""
    from collins._core.training.readers.encoder.locating import choose_encoder

    source, pretrained = choose_encoder(str(folder), None)
    rng, symbols, updates = np.random.default_rng(0), model.symbols, []
    for name in MAPS:
        down, up = first_update(1, *getattr(pretrained.layers[0], name).weight.shape, rng)
        updates.append(Update(down.astype("f2"), rng.normal(0, 0.1, up.shape).astype("f2")))
    head = random_head(WIDTH, symbols, rng)
    head = Head(*(each.astype("f2").astype("f4") for each in head))
    network = EncoderNetwork(source._replace(**source_changes), tuple(updates), head)
    return replace(model, guide=Guide(network, 0.5, -6.0), tagger=None)


def with_random_lstm(model, words):
    """Likewise with an LSTM, whose weights are large enough for each word to sway the others."""
    rng, lexicon = np.random.default_rng(0), Lexicon(words, ["The", "c", "co"], ["ed", "k"])
    network = random_network(Sizes(64, 64, 64, 2), lexicon, model.symbols, rng)
    maps = (Map.of(3 * w.floats(), rng.normal(0, 0.3, bias.shape)) for w, bias in network.maps)
    head = network.span_head._make(each.astype("f2").astype("f4") for each in network.span_head)
    norm = (network.norm + rng.normal(0, 0.2, network.norm.shape)).astype("f2")
    network = network._replace(maps=tuple(maps), norm=norm, span_head=head)
    return replace(model, guide=Guide(network, 0.5, -7.0), tagger=None)
