"""Tokenising and sentence splitting."""

import re
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st
from nltk.tokenize import NLTKWordTokenizer

from benchmarks.tools.text import measure
from collins._core.training.model1.symbols import word_key
from collins._core.treebank.reading.reader import read_leaves
from collins._reading.splitter import LONGEST_RUN, split_text
from collins._reading.tokenizer import tokenize

OLD = frozenset({"``", "''", ":", "-LRB-", "-RRB-"})
NEW = OLD | {"HYPH"}
FAMILY = "👨\u200d👩\u200d👧"


def words(text, tags=OLD):
    return [token.word for token in tokenize(text, tags)]


@pytest.mark.parametrize(
    "text",
    [
        "I can't say they'll stay; she's sure we've won, isn't she?",
        "We cannot go, so I'm gonna wait (for now).",
        "Dr. Okafor paid $1,250.75, or 3.5% more, at 10:30 a.m. on Jan. 4.",
        "The well-known U.S. firm's owners' boats -- all 3/4 of them -- sank...",
        "O'Brien's crew rowed [slowly] home!",
    ],
)
def test_plain_text_is_split_as_nltk_splits_it(text):
    assert words(text) == NLTKWordTokenizer().tokenize(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("“Don’t,” she said.", "“ Do n’t , ” she said ."),
        ("\x1b[1;32mgreen\x1b[0m [1m]", "green [ 1m ]"),
        ("wait—no…yes", "wait — no … yes"),
        ("See https://example.org/a_(b)?q=1, then.", "See https://example.org/a_(b)?q=1 , then ."),
        ("Ask jo.b@example.org or @jo #now :-)", "Ask jo.b@example.org or @jo #now :-)"),
        ("f(x) = -2.5 at 37°C in C++", "f ( x ) = -2.5 at 37 °C in C++"),
        ("AT&T's '90s, US$5 and No. 7. No.", "AT&T 's '90s , US$ 5 and No. 7 . No ."),
        ("shouldn't've DON'T it 's", "should n't 've DO N'T it 's"),
        (f"hi{FAMILY}👍🏽🇳🇿1\ufe0f\u20e3", f"hi {FAMILY} 👍🏽 🇳🇿 1\ufe0f\u20e3"),
        ("cafe\u0301, co\xadop, नमस्ते", "cafe\u0301 , co\xadop , नमस्ते"),
        ("call\xa0555\xa00142\u200bnow", "call 555\xa00142 now"),
    ],
)
def test_tokens(text, expected):
    assert words(text) == expected.split(" ")


def test_hyphens_split_only_for_a_treebank_that_splits_them():
    text = "a well-known non-stop and/or 1990–95 e-mail"
    assert words(text, OLD) == text.split()
    assert " ".join(words(text, NEW)) == "a well - known non-stop and / or 1990 – 95 e-mail"


@pytest.mark.parametrize(
    "sentences",
    [
        ["Mr. Lee met J. R. Park in St. Ives.", "They ate 2.5 kg.", "Really?!", "Yes."],
        ['"Why?" she asked.', '"Because."', "(It rained.)", "We left."],
        ["It sells in the U.S.", "The U.S. Navy buys it, e.g. The Fleet."],
        ["Well... maybe not...", "Fine."],
        ["i went home.", "then i slept"],
        ["It is old.[3][4]", "So am I.", "We know."],
    ],
)
@pytest.mark.parametrize("gap", [" ", "  ", "\r\n\r\n"])
def test_sentences(sentences, gap):
    assert [each.text for each in split_text(gap.join(sentences), OLD)] == sentences


def test_wrapped_lines_join_and_paragraphs_and_list_items_do_not():
    text = "A title\n\nThe cook met Dr.\nLee. She\nleft. Buy:\n- eggs\n2. milk\n"
    assert [(each.line, each.text) for each in split_text(text, OLD)] == [
        (1, "A title"),
        (3, "The cook met Dr.\nLee."),
        (4, "She\nleft."),
        (5, "Buy:"),
        (6, "- eggs"),
        (7, "2. milk"),
    ]


def test_text_with_no_stops_is_cut_at_line_ends():
    lengths = [len(each.words) for each in split_text(("on and " * 10 + "\n") * 50, OLD)]
    assert (sum(lengths), max(lengths)) == (1000, LONGEST_RUN + 10)


@pytest.mark.parametrize(
    ("fancy", "plain"),
    [
        ("“Don’t,” she said.", '"Don\'t," she said.'),
        ("The cook—a sailor—left…", "The cook--a sailor--left..."),
        ("The cook – a sailor – left.", "The cook -- a sailor -- left."),
        ("The cafe\u0301 opened.", "The cafe opened."),
        ("The caf\xe9 opened.", "The cafe opened."),
    ],
)
def test_typography_does_not_change_the_shape(parser, fancy, plain):
    shapes = [re.sub(r" [^ ()]+\)", ")", str(parser.parse(text))) for text in (fancy, plain)]
    assert shapes[0] == shapes[1]


def test_straight_quotes_are_tagged_by_the_way_that_they_face():
    [sentence] = split_text("""He said "go ('now')" and " stop " too""", OLD)
    pairs = zip(sentence.words, sentence.tags, strict=True)
    assert [tag for word, tag in pairs if word == '"'] == ["``", "''", "``", "''"]
    assert sentence.tags[sentence.words.index("'")] == "``"


PIECES = [
    *" \n\r\t.,!?'’\"“”-–—…()[]/\\:$\xa0\u0301\u200d",
    "n't",
    "Mr",
    "U.S",
    "The",
    "a",
    "1",
    FAMILY,
]


@given(
    st.lists(st.sampled_from(PIECES) | st.characters()).map("".join), st.sampled_from([OLD, NEW])
)
def test_offsets_find_each_token_and_nothing_visible_is_lost(text, tags):
    covered = []
    for sentence in split_text(text, tags):
        assert text[sentence.start :].startswith(sentence.text)
        for word, (start, end) in zip(sentence.words, sentence.offsets, strict=True):
            assert text[start:end] == word and word.strip()
            covered += range(start, end)
    assert covered == sorted(set(covered))
    lost = [text[index] for index in set(range(len(text))) - set(covered)]
    assert all(each.isspace() or unicodedata.category(each) in ("Cc", "Cf") for each in lost)


@pytest.mark.parametrize("corpus", ["wsj-sample", "gum", "craft"])
def test_a_treebanks_own_words_are_left_whole(data, corpus):
    leaves = list(read_leaves(data / corpus / "dev"))
    tags = frozenset(tag for each in leaves for tag in each[1])
    gold = [
        word for each in leaves[:400] for word in each[0] if not re.search(r"-.[RC]B-|\\", word)
    ]
    assert sum(words(f"{word} A", tags)[0] == word for word in gold) > 0.99 * len(gold)


@pytest.mark.parametrize(
    "sentences",
    [
        ["MR. LEE LEFT."],
        ["we met dr. okafor at acme inc. last week."],
        ["ACME INC. PAID.", "I am ill.", "Rest."],
        ['"Why?" Ann asked.', "“Run!” Mr. Lee shouted, waving."],
        ['"Why?"', "Ann left."],
        ['"Stop!"', "Ann said nothing."],
        ["Buy these: 1. tea, 2. jam and 3. Bread.", "Go."],
        ["We won 2, and they won 3.", "Good."],
    ],
)
def test_stops_that_end_no_sentence(sentences):
    assert [each.text for each in split_text(" ".join(sentences), NEW)] == sentences


@pytest.mark.parametrize("marks", ["a) b)", "(a) (b)", "A) B)", "ii) iii)", "(1) (2)", "a. b."])
def test_lettered_items_are_sentences(marks):
    text = "{} Wait in line\n{} Pay the fee".format(*marks.split())
    assert [each.text for each in split_text(text, NEW)] == text.splitlines()


def test_a_missing_space_does_not_hide_a_sentences_end():
    found = split_text("It rained.We left.Ann met Mr.Lee in Leeds.He ran os.Path.join today.", NEW)
    assert [" ".join(each.words) for each in found] == [
        "It rained .",
        "We left .",
        "Ann met Mr. Lee in Leeds .",
        "He ran os.Path.join today .",
    ]


@pytest.mark.parametrize("name", ["my-site.com", "a.my-site.co.uk/x-y?z=1", "MY-SITE.ORG:80/"])
def test_a_domain_is_one_token(name):
    assert words(f"Use {name}, or {name}.", NEW) == ["Use", name, ",", "or", name, "."]


@pytest.mark.parametrize("mark", "’‘`´ʼ′＇")
def test_every_look_alike_is_an_apostrophe(mark):
    found = words("I don't know O'Neil's dog.".replace("'", mark), NEW)
    assert [each.replace(mark, "'") for each in found] == words("I don't know O'Neil's dog.")
    assert (word_key(found[2]), word_key(found[5])) == ("n't", "'s")


@pytest.mark.parametrize(
    ("text", "index"),
    [("1. Pack it.", 0), ("b) Pay up", 0), ("(2) Go home", 1), ("1 dog ran.", None), ("I. ", None)],
)
def test_a_list_marker_gets_its_tag(text, index):
    [sentence] = split_text(text, NEW | {"LS"})
    assert [at for at, tag in enumerate(sentence.tags) if tag == "LS"] == [index][
        : index is not None
    ]


def test_accuracy_on_web_text(data):
    tokens, sentences = zip(*measure(data / "ud-ewt" / "dev.conllu.xz").values(), strict=True)
    assert tokens[0] >= 99.0 and all(map(float.__ge__, sentences, (86, 87, 96.5, 96)))
