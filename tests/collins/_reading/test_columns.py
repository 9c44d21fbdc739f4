import pytest

from collins import CollinsError
from collins._batch import shards
from collins._reading.detect import detect_form
from collins._reading.inputs import InputOptions, read_form

TAGS = frozenset({"NNS", "VBP", "NN", "CD", "CC", "IN", "HYPH", ".", ",", "#"})
BIRDS = [("Birds", "NNS"), ("fly", "VBP")]
BARE = [("Birds", None), ("fly", None)]
CONLLU = "1\tBirds\tbird\tNOUN\tNNS\t_\t2\tnsubj\t_\t_\n2\tfly\tfly\tVERB\tVBP\t_\t0\troot\t_\t_\n"
CONLL_2012 = "d 0 0 Birds NNS (S* - - - - *{0} -\nd 0 1 fly VBP *) - - - - *{0} -\n\n"
CONLL_2009 = (
    "1 Birds _ bird _ NNS _ _ 2 2 SBJ SBJ _ _{0}\n2 fly _ fly _ VBP _ _ 0 0 ROOT ROOT _ _{0}\n\n"
)
WIDENING = ["", " *", " * *", " * * *"]


def read(text):
    found = read_form(text.split("\n"), "conll", "in", TAGS)
    return [list(zip(each.words, each.tags, strict=True)) for each in found]


@pytest.mark.parametrize(
    ("text", "sentences"),
    [
        ("# CC BY-SA 4.0\n" + CONLLU, [BIRDS]),
        ("# IN\n#\n" + CONLLU + "\n# NN\n\n" + CONLLU, [BIRDS] * 2),
        ("# CC BY-SA 4.0\nBirds NNS\nfly VBP", [BIRDS]),
        (
            "#begin document (d)\n" + "".join(map(CONLL_2012.format, WIDENING)) + "#end document",
            [BIRDS] * 4,
        ),
        ("".join(map(CONLL_2009.format, WIDENING)), [BIRDS] * 4),
        ("Birds\tB-ANIMAL\nfly\tO\n", [BARE]),
        ("Birds NNS B-ANIMAL\nfly VBP O\n", [BIRDS]),
        ("#metoo\t_\ngrew\t_\n", [[("#metoo", None), ("grew", None)]]),
        ("#metoo\tO\ngrew\tB-X\n", [[("#metoo", None), ("grew", None)]]),
        (
            "1 Birds bird NNS NNS Birds bird NNS 2 SBJ _\n"
            "2 sky-dive sky-dive VBP VBP sky sky NN 4 DEP _\n"
            "3 _ _ _ _ - - HYPH 4 DEP _\n4 _ _ _ _ dive dive VBP 0 ROOT _\n",
            [[("Birds", "NNS"), ("sky", "NN"), ("-", "HYPH"), ("dive", "VBP")]],
        ),
    ],
)
def test_a_layout_is_detected_and_read(text, sentences):
    assert detect_form(text.split("\n"), TAGS) == "conll"
    assert read(text) == sentences


def test_a_word_that_starts_with_a_hash_is_kept():
    assert read("#rain\nfell\n\n#alone\n\n# a note\n#\n5") == [
        [("#rain", None), ("fell", None)],
        [("#alone", None)],
        [("#", None), ("5", None)],
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CONLLU.replace("fly", " "), "in:2: the word is empty, or nothing but white space"),
        ("Birds NNS\n\n" + CONLLU, "in:3: .* row numbers"),
        (CONLLU + "\nBirds NNS\nfly VBP", "in:4: .* row numbers"),
    ],
)
def test_the_true_cause_is_named(text, cause):
    with pytest.raises(CollinsError, match=cause):
        read(text)


def test_the_first_sentence_settles_the_columns_for_every_shard(tmp_path):
    text = "Birds B-X\nfly O\n\nBirds NN\nfly NN\n"
    (tmp_path / "in").write_text(text)
    cut = shards.cut([str(tmp_path / "in")], 1, InputOptions("conll", None, TAGS))
    found = [each for shard in cut for each in shards.sentences_of(shard.passages[0], TAGS)]
    assert (
        [list(zip(each.words, each.tags, strict=True)) for each in found]
        == read(text)
        == [BARE] * 2
    )
