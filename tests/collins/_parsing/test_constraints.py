import json
import random
import re
from pathlib import Path

import pytest

import collins
from benchmarks import everyday
from commands import run_here

SENTENCES = [
    "Old men and women left.",
    "We saw the man with the telescope on the hill.",
    "The board approved its acquisition by a Toronto firm.",
    "Ann said that the boat sank last week.",
]


@pytest.fixture(scope="module")
def english():
    return collins.load()


def places(result):
    return {(*each.span, each.label) for each in result.phrases()}


def fits(result, spans, forbid):
    own = places(result) | {each[:2] for each in places(result)}
    return own.issuperset(spans) and own.isdisjoint(forbid)


@pytest.mark.parametrize("text", SENTENCES)
def test_a_tree_that_fits_stays(english, text):
    best, rng = english.parse(text), random.Random(0)
    for _ in range(4):
        spans = rng.sample(sorted({each[:2]: each for each in sorted(places(best))}.values()), 2)
        assert english.parse(text, spans=spans, forbid=[(0, 2, "VP")]) == best
        assert english.kbest(text, 3, spans=spans)[0] == best


@pytest.mark.parametrize("text", SENTENCES)
def test_otherwise_no_tree_of_a_wide_search_fits_better_whatever_k_is(english, text):
    wide, rng = collins.load(beam=16).kbest(text, 150), random.Random(0)
    best = places(wide[0])
    for other in rng.sample(wide[1:40], 6):
        # A new label over an old phrase takes its place, which the next test covers.
        new = sorted(each for each in places(other) if each[:2] not in {own[:2] for own in best})
        spans = [each[:2] for each in rng.sample(new, min(len(new), 1))]
        forbid = rng.sample(gone := sorted(best - places(other)), min(len(gone), 1))
        found = english.parse(text, spans=spans, forbid=forbid)
        rival = next(each for each in wide if fits(each, spans, forbid))
        assert fits(found, spans, forbid) and found.score >= rival.score - 1e-3
        ranked = english.kbest(text, 4, spans=spans, forbid=forbid)
        assert ranked[0] == found and all(fits(each, spans, forbid) for each in ranked)


@pytest.mark.parametrize(
    ("text", "span", "phrase"),
    [
        ("Old men and women left.", (0, 2, "NP"), "(NP (JJ Old) (NNS men))"),
        ("We built a two-room cabin.", (3, 6, "ADJP"), "a) (ADJP (CD two) (HYPH -) (NN room))"),
        ("They are cooking apples.", (2, 4, "NP"), "are) (NP (TAG cooking) (NNS apples))"),
    ],
)
def test_a_new_label_takes_the_place_of_the_old(english, text, span, phrase):
    assert phrase in re.sub(
        "(NN|VBG) cooking", "TAG cooking", str(english.parse(text, spans=[span]))
    )


def test_forbidding_on_the_command_line(english, tmp_path, capsys):
    (tmp_path / "in").write_text(SENTENCES[2])
    found = run_here(capsys, "parse", tmp_path / "in", "--forbid", "6:9", "--forbid", "0:2:NP").out
    assert found == f"{english.parse(SENTENCES[2], forbid=[(6, 9), (0, 2, 'NP')])}\n"
    assert "(NP (DT The) (NN board))" not in found
    both = "--forbid", "0:2", "--span", "0:2:NP"
    assert (
        "in:1: the span 0-2 is both"
        in run_here(capsys, "parse", tmp_path / "in", *both, status=1).err
    )


def test_readings_say_how_they_differ(english, tmp_path, capsys):
    first, *others = english.readings("I saw her duck.", 5)
    assert first == english.parse("I saw her duck.") and first.difference is None
    assert any("*duck* is a verb" in each.difference for each in others)
    (tmp_path / "in").write_text("I saw the man with the telescope.")
    lines = run_here(capsys, "parse", tmp_path / "in", "--readings", 3, "--output", "json").out
    named = [json.loads(line).get("difference") for line in lines.splitlines()]
    assert {f"*with the telescope* goes with *{head}*" for head in ("saw", "man")} & {*named}


@pytest.mark.parametrize("text", SENTENCES)
def test_readings_differ_by_more_than_a_wrapper_and_keep_the_usual_scores(english, text):
    found = english.readings(text, 6)
    meanings = [
        ([each.head for each in r.dependencies()], [tag[:2] for tag in r.tags]) for r in found
    ]
    assert len({*map(str, meanings)}) == len(found) > 2
    assert [each.score for each in found[1:]] == sorted((e.score for e in found[1:]), reverse=True)
    scores = {str(each): each.score for each in collins.load(beam=16).kbest(text, 150)}
    assert all(
        each.score == pytest.approx(scores[str(each)], abs=0.01)
        for each in found
        if str(each) in scores
    )


@pytest.mark.parametrize("sentence", [[], ["Go"], ["!", "?"], ["and", "so"] * 40])
def test_readings_of_any_sentence_with_any_model(any_model_path, sentence):
    assert all(each.words == sentence for each in collins.load(any_model_path).readings(sentence))


def test_both_readings_are_among_the_first_five(english):
    missed, total = everyday.missed_readings(
        english, Path(everyday.__file__).with_name("ambiguous.tsv")
    )
    assert len(missed) <= total / 4


def test_the_public_ambiguous_sentences(english, data):
    missed, total = everyday.missed_readings(english, data / "everyday" / "ambiguous.tsv")
    assert total - len(missed) >= 13


def test_the_usual_root_can_be_forbidden(english):
    result = english.parse("The nurse gave the boy a book.", forbid=[(0, 8, "S")])
    assert not result.fallback and result.tree[0].label() != "S"
