import subprocess
import sys

import numpy as np
import pytest

import collins
from collins._core.base.archive import read_archive, write_archive
from collins._core.training.modelfile import MODEL_FORMAT
from collins._core.training.readers.lstm.lexicon import FIRST_WORD, NO_PIECE, RARE_WORD, Lexicon
from tiny_encoder import needs

SENTENCES = [
    text.split()
    for text in ("The cook mended 12 nets .", "Go", "cooked " * 30, "a b", "Élan ( vital )", "ok ?")
]


def read(path, sentences):
    reader = collins.load(path)._pipeline.decoder.reader
    return reader.read([reader.pack(words, [None] * len(words)) for words in sentences]).each()


@pytest.mark.parametrize("name", ["lstm_model_path", "default"])
def test_the_integers_follow_pytorchs_arithmetic(name, request, monkeypatch):
    needs("torch")
    import torch

    from collins._core.training.packed import pack_trees
    from collins._core.training.readers.learner import lstm

    monkeypatch.setattr(lstm, "QUICK_FLOAT", torch.float32)
    path = name if name == "default" else request.getfixturevalue(name)
    model = collins.load(path)._pipeline.model
    theirs = lstm.further_student(model.guide.network, pack_trees([]))
    with torch.no_grad():
        logits, boundaries = (each.numpy() for each in theirs.read(SENTENCES, None, lambda x: x))
    row = 1
    for _, tokens, vectors in read(path, SENTENCES):
        starts, ends = np.hsplit(boundaries[row - 1 : row + len(tokens)], 2)
        expected = np.hstack([starts[:-1], ends[1:]])
        errors = np.abs(vectors - expected) / expected.std()  # from rounding the inputs to bytes
        assert errors.mean() < 0.04 and errors.max() < 0.5
        chosen = tokens["tags"][:, 0] - model.symbols.first_tag
        own = logits[row : row + len(tokens)]
        assert own[range(len(own)), chosen] == pytest.approx(own.max(axis=1), abs=0.2)
        row += len(tokens) + 2


def test_a_reading_is_the_same_to_the_bit_in_any_batch(lstm_model_path):
    together = read(lstm_model_path, [[], *SENTENCES])[1:]
    for words, (_, tokens, vectors) in zip(SENTENCES, together, strict=True):
        [alone] = read(lstm_model_path, [words])
        assert (alone.tokens.tobytes(), alone.vectors.tobytes()) == (
            tokens.tobytes(),
            vectors.tobytes(),
        )


def test_a_words_rows():
    lexicon = Lexicon(["cook", "00"], ["c", "coo", "Cook"], ["d", "ked"])
    cook, number, c, coo, capital, d, ked = range(FIRST_WORD, lexicon.size)
    found = [(rows[0], *rows[-2:]) for rows in map(lexicon.rows, ["Cook", "cooked", "cod", "47"])]
    assert found == [
        (cook, capital, NO_PIECE),
        (RARE_WORD, coo, ked),
        (RARE_WORD, c, d),
        (number, NO_PIECE, NO_PIECE),
    ]


@pytest.mark.parametrize("name", ["table", "table.scales", "norm", "0", "4.bias", "8", "roles"])
@pytest.mark.parametrize(
    "damage",
    [lambda a: a[1:], lambda a: a[..., 1:], lambda a: (a * np.nan).astype("f2"), lambda a: a[None]],
)
def test_a_misshapen_network_is_refused(tmp_path, lstm_model_path, name, damage):
    archive = read_archive(lstm_model_path, MODEL_FORMAT)
    archive.arrays[f"guide.{name}"] = damage(archive.arrays[f"guide.{name}"])
    write_archive(tmp_path / "bad", archive, MODEL_FORMAT._replace(compression=0))
    with pytest.raises(collins.CollinsError, match="malformed"):
        collins.load(tmp_path / "bad")


@pytest.mark.parametrize("change", [{"words": ["a"]}, {"maps": 8}, {"maps": 0}, {"lasts": [3]}])
def test_a_header_that_does_not_fit_is_refused(tmp_path, lstm_model_path, change):
    archive = read_archive(lstm_model_path, MODEL_FORMAT)
    archive.header["lstm"] |= change
    write_archive(tmp_path / "bad", archive, MODEL_FORMAT._replace(compression=0))
    with pytest.raises(collins.CollinsError, match="malformed"):
        collins.load(tmp_path / "bad")


def test_it_needs_only_the_plain_install(lstm_model_path):
    extras = {"torch", "ctranslate2", "tokenizers", "safetensors", "huggingface_hub"}
    check = f"collins.load(sys.argv[1]).parse('Go.'); assert not {extras} & set(sys.modules)"
    subprocess.run(
        [sys.executable, "-c", f"import sys, collins; {check}", lstm_model_path], check=True
    )
