"""Each form of input, and telling them apart."""

import gzip
import logging

import nltk
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from collins import CollinsError
from collins._core.base.limits import MAX_TOKEN_LENGTH
from collins._core.treebank.reading.reader import parse_tree
from collins._core.treebank.writer import escape
from collins._reading.inputs import InputOptions, read_sentences
from common import SAMPLE

TAGS = frozenset({"NNS", "VBP", "NN", "CD", "SYM", "DT", "IN", ".", ",", "#"})
BIRDS = [("Birds", "NNS"), ("fly", "VBP")]
CONLLU = """# newdoc
# text = Birds fly
1-2\tBirdsfly\t_\t_\t_\t_\t_\t_\t_\t_
1\tBirds\tbird\tNOUN\tNNS\t_\t2\tnsubj\t_\t_
2\tfly\tfly\tVERB\tVBP\t_\t0\troot\t_\t_
2.1\tgo\t_\t_\t_\t_\t_\t_\t_\t_
"""
SPELLINGS = {
    "slashes": ("tagged", "Birds/NNS fly/VBP"),
    "underscores": ("tagged", "Birds_NNS fly_VBP"),
    "spaces": ("tagged", " Birds/NNS  \tfly/VBP "),
    "counted": ("tagged", "2 Birds NNS fly VBP"),
    "two columns": ("conll", "Birds\tNNS\nfly\tVBP\n"),
    "numbered": ("conll", "1 Birds NNS\n2 fly VBP\n"),
    "2003": ("conll", "-DOCSTART- -X- -X- O\n\nBirds NNS B-NP O\nfly VBP B-VP O\n"),
    "2012": ("conll", "d 0 0 Birds NNS (S* - - - - * -\nd 0 1 fly VBP *) - - - - * -\n"),
    "universal": ("conll", CONLLU),
    "tree": ("trees", "(S (NP (NNS Birds)) (VP (VBP fly) (NP (-NONE- *))))"),
    "marked up": ("trees", "<P>\n<S ID=1>\n(S (NNS Birds) (VBP fly))\n</S>\n</P>"),
    "titled": ("trees", "Some trees\n\n( (S\n  (NP (NNS Birds))\n  (VP (VBP fly))))"),
}


@pytest.fixture
def read(tmp_path):
    def sentences(text, form="auto"):
        (tmp_path / "in").write_bytes(text if isinstance(text, bytes) else text.encode())
        found = read_sentences(tmp_path / "in", InputOptions(form, None, TAGS))
        return [list(zip(each.words, each.tags, strict=True)) for each in found]

    return sentences


@pytest.mark.parametrize(("form", "text"), SPELLINGS.values(), ids=SPELLINGS)
def test_every_spelling_is_detected_and_gives_the_same_sentence(read, caplog, form, text):
    caplog.set_level(logging.INFO, "collins")
    assert read(f"{text}\n{text}") == read(f"{text}\n{text}", form) == [BIRDS, BIRDS]
    assert caplog.text.count(f"reading as --input {form}") == 1 + (
        form == "trees"
    )  # and their tags


def test_tagged_input_may_be_in_columns(read):
    assert read(CONLLU, "tagged") == read("Birds NNS\nfly VBP", "tagged") == [BIRDS]


@pytest.mark.parametrize(
    ("token", "word", "tag"),
    [
        ("3/4/CD", "3/4", "CD"),
        ("//SYM", "/", "SYM"),
        ("my_var_NN", "my_var", "NN"),
        ("my_var/NN", "my_var", "NN"),
        ("3/4_CD", "3/4", "CD"),
        ("3\\/4/CD", "3\\/4", "CD"),
        ("555\xa00142/CD", "555\xa00142", "CD"),
        ("it/PRON_X", "it", "PRON_X"),
    ],
)
def test_a_token_is_split_at_its_last_separator(read, token, word, tag):
    assert read(f"the/DT {token}", "tagged") == [[("the", "DT"), (word, tag)]]


def test_spellings_give_one_tree(parser, read):
    lines = "3/4/CD boats/NNS float/VBP\n3\\/4/CD boats/nns float/vbp\n3/4_CD boats_NNS float_VBP"
    results = [parser.parse(tokens) for tokens in read(lines)]
    assert len({(str(each).replace("\\", ""), each.logprob) for each in results}) == 1


def test_conll_words_may_be_hashes_numbers_and_phrases(read):
    text = "#\t#\n1\tCD\n\n1\tCD\nice cream\tNN\nmelts\t_\n\n\n# a note\nBirds\n#fly\n"
    assert read(text, "conll") == [
        [("#", "#"), ("1", "CD")],
        [("1", "CD"), ("ice cream", "NN"), ("melts", None)],
        [("Birds", None), ("#fly", None)],
    ]


@pytest.mark.parametrize(
    ("form", "text", "cause"),
    [
        ("tagged", "a/DT\na/DT dog", "'dog' is not of the form word/TAG"),
        ("tagged", "a/DT\na_DT dog", "'dog' is not of the form word_TAG"),
        ("tagged", "a/DT\na/DT 3/4", "'3/4' is not"),
        ("tagged", "a/DT\na/DT my_var", "'my_var' is not"),
        ("tagged", "a/DT\n/NN", "'/NN' is not"),
        ("tagged", "a/DT\n3 Birds NNS fly VBP", "is not of the form"),
        ("tagged", "a/DT\nThe dog barks.", "use --input tokens"),
        ("auto", "a/DT dog/NN\na dog/NN", "'a' is not"),
        ("conll", "a DT\ndog\n", "a column is missing"),
        ("conll", "1-2 ab\n1\n", "a column is missing"),
        ("conll", "1 a DT\n1 dog NN\n", "no blank line"),
    ],
)
def test_a_bad_line_is_named(read, form, text, cause):
    with pytest.raises(CollinsError, match=f"in:2: .*{cause}"):
        read(text, form)


@pytest.mark.parametrize(
    "text", ["Birds/NOUN fly/VERB", CONLLU.replace("NNS", "_").replace("VBP", "_")]
)
def test_universal_tags_are_refused_not_parsed_as_words(parser, read, text):
    with pytest.raises(CollinsError, match="Universal"):
        parser.parse(read(text)[0])


@pytest.mark.parametrize(
    ("form", "text"),
    [
        ("text", "Birds fly."),
        ("text", "Birds fly. Fish swim.\nBoats float."),
        ("text", "The birds that we saw\nflew away.\n"),
        ("text", "(See below) and/or TCP/IP"),
        ("text", "Come in"),
        ("text", "2 cats sat on mats"),
        ("text", "HELLO WORLD"),
        ("text", "Birds fly.\n\nFish swim.\n"),
        ("text", "the birds fly\nthe fish swim\n"),
        ("text", "Come in\nLog in\n"),
        ("text", "Yes .\nWell, no.\nMaybe, then.\n"),
        ("text", "(A) Birds fly.\n(B) Fish swim.\n"),
        ("tokens", "Birds fly .\nFish do n't .\n"),
        ("tokens", "Yes .\nNo .\n"),
    ],
)
def test_untagged_forms_are_told_apart(read, caplog, form, text):
    caplog.set_level(logging.INFO, "collins")
    assert read(text) == read(text, form)
    assert f"reading as --input {form} " in caplog.text


@pytest.mark.parametrize("form", ["lines", "tokens", "tagged"])
def test_a_blank_line_is_a_sentence_with_no_words(read, form):
    assert [len(each) for each in read("\na/DT\n \t\na/DT\n", form)] == [0, 1, 0, 1]
    assert (read("", form), read("\n\n", form)) == ([], [[], []])


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: gzip.compress(text.replace("\n", "\r\n").encode()),
    ],
)
@pytest.mark.parametrize("text", ["“Café,” he\nsaid. Go.\n", "café/NN\n\nfly/VBP\n", CONLLU])
def test_any_encoding_gives_the_same_sentences(read, encode, text):
    assert read(encode(text)) == read(text) != []


def test_a_directory_is_read_as_a_treebank_or_file_by_file(tmp_path):
    assert len(list(read_sentences(SAMPLE, InputOptions("auto", None, TAGS)))) == 56
    (tmp_path / "a").write_text("Birds fly. Fish swim.")
    (tmp_path / "b").write_text("Birds/NNS fly/VBP")
    assert [
        each.tags[0] for each in read_sentences(tmp_path, InputOptions("auto", None, TAGS))
    ] == [
        None,
        None,
        "NNS",
    ]


def test_no_single_file_decides_whether_a_directory_is_a_treebank(tmp_path):
    tree = b"(S (NP (NNS Birds)) (VP (VBP fly)))"
    files = {"b.mrg": tree, "c.txt": b"Fish swim."}
    for more in ({}, {"0": b"", "1": bytes(99), "d.mrg": tree}):
        for name, content in (files | more).items():
            (tmp_path / name).write_bytes(content)
        found = list(read_sentences(tmp_path, InputOptions("auto", None, TAGS)))
        assert len(found) == 2 and found[-1].words[0] == ("Birds" if more else "Fish")


@pytest.mark.parametrize("form", ["text", "lines", "tokens", "tagged", "conll"])
def test_a_token_may_reach_the_length_limit_but_not_pass_it(read, form):
    ending = {"tagged": "/NN", "conll": " NN"}.get(form, "")
    assert len(read("x" * MAX_TOKEN_LENGTH + ending, form)[0][0][0]) == MAX_TOKEN_LENGTH
    with pytest.raises(CollinsError, match=r"in:2: token 0 has over 100,000 characters"):
        read("\n" + "x" * (MAX_TOKEN_LENGTH + 1) + ending, form)


def test_odd_tokens_are_one_leaf_each(parser, read):
    odd = ["f(x)", ":-)", "(", "\\", "555\xa00142"]
    [tokens] = read(" ".join(odd), "tokens")
    result = parser.parse([*tokens, "ice cream"])
    assert result.tree.leaves() == [*odd, "ice cream"]
    printed = ["f-LRB-x-RRB-", ":--RRB-", "-LRB-", "-BSL-", "555_0142", "ice_cream"]
    assert nltk.Tree.fromstring(str(result)).leaves() == printed


@pytest.mark.parametrize(
    "token", ["", " ", "\xa0", None, b"a", (None, "NN"), "x" * 100_001], ids=range(7)
)
def test_the_api_names_a_bad_token(parser, token):
    with pytest.raises(CollinsError, match="token 1 "):
        parser.parse(["a", token])


@pytest.mark.parametrize("sentence", [None, b"Birds fly", 7])
def test_the_api_refuses_what_is_no_sentence(parser, sentence):
    with pytest.raises(CollinsError, match="a sentence is a string or a list"):
        parser.parse(sentence)


def test_words_and_pairs_mix_and_given_tags_are_kept(parser):
    assert parser.parse(["Birds", ("fly", "NN"), (".", None)]).tags[1:] == ["NN", "."]


WORDS = st.sampled_from(
    ["the", "cook", "left", ",", ".", "(", ")", "\\", "#", "*", "-NONE-", "TOP"]
)
ANY_WORD = WORDS | st.text("()\\ \n\xa0a", min_size=1) | st.text(min_size=1)
TOKENS = st.tuples(
    ANY_WORD.filter(str.strip), st.sampled_from([None, "NN", "VBD", ",", "(", "?\\"])
)


@given(st.lists(TOKENS, min_size=1, max_size=12))
@example([("\\", "?\\"), ("a\\(", None), ("\x00", None), ("\ufeff", None)])
def test_any_tokens_give_a_tree_with_just_those_leaves_that_reads_back(parser, tokens):
    result = parser.parse(tokens)
    assert result.tree.leaves() == [word for word, _ in tokens]
    ours, theirs = parse_tree(str(result)), nltk.Tree.fromstring(str(result))
    printed = [(escape(word), escape(tag)) for word, tag in result.tree.pos()]
    assert ours.tagged() == theirs.pos() == printed
    assert theirs.treepositions() == result.tree.treepositions()
