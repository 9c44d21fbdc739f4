"""Text from papers, manuals, transcripts and PDF files."""

import unicodedata

import pytest

import collins
from collins._reading.contractions import with_apostrophes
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
        ("He spoke of\nReuters: Go", "He spoke of Reuters : Go"),
        ("The experi-\nment was well-\nrun.", "The experiment was well - run ."),
    ],
)
def test_sentences_and_tokens(text, expected):
    assert shown(text) == expected


def test_a_broken_word_is_whole_for_any_model():
    assert shown("An experi-\nment to re-\nturn", frozenset()) == "An experiment to return"
    assert shown("Twenty-\nfive decision-\nmaking and some-\nthing").count(" - ") == 2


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


@pytest.mark.parametrize(
    "sentence",
    [
        "See Orr v. Pike, 318 F.3d 41, 44 (9th Cir. 2003).",
        "See Orr v. Pike, 290 U. S. 117, 120 (1933).",
        "It fails under Fed. R. Civ. P. 12(b)(6) and Fed. R. Evid. 403.",
        "See 7 F. Supp. 2d 10 (N.D. Cal. 1998), cert. denied, 119 S. Ct. 55 (1999).",
        "Id. at 44.",
        "See id. § 3 and para. 12.",
        "It is in Cal. Penal Code § 187 and 42 U. S. C. § 1983 et seq. too.",
        "See 9 Harv. L. Rev. 193; 16 L. Ed. 2d 92; 12 S.Ct. 19; 5 Cal. App. 3d 7; 80 Fed. Reg. 10.",
        "See U.S. Const. amend. XIV, § 1; Tex. Code Ann. § 5; Pub. L. No. 111-148.",
        "It grew (see Orr. He agrees [or did. Ask him]) in May.",
    ],
)
def test_no_sentence_ends_in_a_citation_or_in_brackets(sentence):
    found = split_text(f"It is so. {sentence} Courts agree.", TAGS)
    assert [each.text for each in found] == ["It is so.", sentence, "Courts agree."]


@pytest.mark.parametrize(
    "sentences",
    [
        ["He blamed the Fed.", "Rates rose.", "I met Cal.", "He left on 5 May.", "20 men came."],
        ["It is sad ( really.", "Go on.", "Take (a) or (b)."],
        ["The tea was hot. 😊", "Thanks! :) :D", "Bye. 🎉👍🏽"],
        ["_She sang._", "He hummed.", "*We left.*", "They stayed."],
        ['"Wait!"--she called.', '"Wait!"—Tom called.', "It ended.", "--Then we left."],
    ],
)
def test_where_sentences_end(sentences):
    assert [each.text for each in split_text(" ".join(sentences), TAGS)] == sentences


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "_She sang._ He _isn't_ in _Emma_'s way",
            "_ She sang . _ | He _ is n't _ in _ Emma _ 's way",
        ),
        ("far away._ Go", "far away . _ | Go"),
        ("thats it, I dont care, im off", "that s it , I do nt care , i m off"),
        (
            "Shes in, theres more, DONT go, youve won",
            "She s in , there s more , DO NT go , you ve won",
        ),
        ("I cant. Cats wont swim", "I ca nt . | Cats wo nt swim"),
        ("Lets go, its a shame, id like it", "Let s go , it s a shame , i d like it"),
        (
            "6pm 6:30AM 6p.m. 25kg -2.5kg 200ml 60mph",
            "6 pm 6:30 AM 6 p.m. 25 kg -2.5 kg 200 ml 60 mph",
        ),
    ],
)
def test_what_is_written_as_one_word_is_split(text, expected):
    assert shown(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "my_var __init__ _private a_b_c",
        "5G 2nd 1990s 3D 401k mp3",
        "well were shed wed hell shell IM ID",
        "its tail , its so-called tail",
        "the cant of thieves , as he was wont to say , was his wont",
        "he lets go of an id like this , and the ill take it",
        "He -LRB- Tom -RRB- left",
    ],
)
@pytest.mark.parametrize("tags", [TAGS, frozenset()])
def test_real_words_stay_whole(text, tags):
    assert shown(text, tags).replace(" - ", "-") == text


def test_a_model_reads_a_contraction_with_its_apostrophe():
    assert with_apostrophes("I DO NT see that s it".split()) == "I DO n't see that 's it".split()
    for words in (["s", "that"], ["5", "m"], ["Windows", "NT"], ["vitamin", "D"]):
        assert with_apostrophes(words) == words
