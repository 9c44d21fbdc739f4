import numpy as np
import pytest

from tiny_encoder import FAMILIES, write_encoder


@pytest.fixture(scope="module", params=FAMILIES)
def cutter(request, tmp_path_factory):
    folder = write_encoder(tmp_path_factory.mktemp("encoder"), request.param)
    from collins._core.training.readers.encoder.pretrained import read_pretrained

    return read_pretrained(folder, 1).cutter


@pytest.mark.parametrize("word", ["\u200b", "\xad", "\ufe0f", "\ud800", "x" * 5000, "😀"])
def test_every_word_has_some_pieces_and_not_too_many(cutter, word):
    _, firsts, lasts = cutter.cut(["a", word, "b"])
    assert 0 <= lasts[2] - firsts[2] < 8 and (firsts[1:] == lasts[:-1] + 1).all()


def test_marks_in_the_text_are_text(cutter):
    words = ["<s>", "</s>", "<pad>", "a<mask>b", "[CLS]", "[SEP]", "[PAD]", "[MASK]"]
    for window in cutter.cut(words).windows:
        assert (window[0], window[-1]) == (0, 2) and not {0, 1, 2, 4} & set(window[1:-1])


def test_treebank_spellings_are_undone(cutter):
    assert (cutter.cut(["-LRB-", "a", "-RRB-"]).windows == cutter.cut([*"(a)"]).windows).all()


def test_a_long_sentence_is_read_in_overlapping_windows(cutter):
    words = ["the", "cook", "left"] * 100
    windows, firsts, _ = cutter.cut(words)
    short = cutter.cut(words[:3])
    assert len(windows) > 4 and windows.shape[1] <= 66
    expected = np.tile(short.windows.ravel()[short.firsts[1:-1]], 100)
    assert (windows.ravel()[firsts[1:-1]] == expected).all()
    inner = firsts[40:-40] % windows.shape[1]
    assert inner.min() >= 15 and inner.max() <= 50  # each has context on both sides


@pytest.mark.parametrize(
    ("words", "text"), [("go ,", "go,"), ("the -LRB- cook -RRB- .", "the (cook).")]
)
def test_words_are_cut_as_their_ordinary_text_is(cutter, words, text):
    assert cutter.cut(words.split()).windows[0, 1:-1].tolist() == cutter._encode(f" {text}")
