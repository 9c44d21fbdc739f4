"""Text from papers, manuals, transcripts and PDF files."""

import unicodedata

import pytest

import collins
from collins._reading.splitter import split_text

TAGS = frozenset({"HYPH"})


def shown(text, tags=TAGS):
    return " | ".join(" ".join(sentence.words) for sentence in split_text(text, tags))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Copy the .env file to .NET first.", "Copy the .env file to .NET first ."),
        ("See Ref. [4] too.", "See Ref. [ 4 ] too ."),
        ("See Fig. S1 and Eq. (3) now.", "See Fig. S1 and Eq. ( 3 ) now ."),
        ("It works.12 It is fast.", "It works . 12 | It is fast ."),
        ("It works.¹ It is 3.12 now.", "It works . ¹ | It is 3.12 now ."),
        ("It works.[1,2] It is.[1-3] Go.", "It works . [ 1,2 ] | It is . [ 1 - 3 ] | Go ."),
        ("Tom &amp; Ann left.", "Tom &amp; Ann left ."),
        ("It lacks vitamin D. Men met D. Lee.", "It lacks vitamin D . | Men met D. Lee ."),
        (
            "Mara: We kept goats\nSam: Why\nMara: Milk",
            "Mara : We kept goats | Sam : Why | Mara : Milk",
        ),
        ("He told\nReuters: Go", "He told Reuters : Go"),
        ("The experi-\nment was well-\nrun.", "The experiment was well - run ."),
    ],
)
def test_sentences_and_tokens(text, expected):
    assert shown(text) == expected


def test_a_broken_word_is_whole_for_any_model():
    assert shown("An experi-\nment to re-\nturn", frozenset()) == "An experiment to return"


@pytest.mark.parametrize("text", ["We met J.É. Zola there.", "A café.Then tea.", "한국 é."])
def test_accents_in_either_form_give_the_same_tokens(text):
    assert shown(unicodedata.normalize("NFD", text)) == unicodedata.normalize("NFD", shown(text))


def test_what_is_not_seen_changes_no_tree(caplog):
    parser = collins.load()
    for odd, plain in [
        ("They of\xadten go.", "They often go."),
        ("A &amp; B left.", "A & B left."),
    ]:
        assert parser.parse(odd).logprob == parser.parse(plain).logprob
    for _ in range(2):
        parser.parse(["it", "isn't", "ann's", "fault"])
    assert caplog.text.count("whole contraction") == 1
