from collections import Counter

import pytest

from collins._core.training import counting
from collins._core.training.counting import count_events, symbols_of, with_silver
from collins._core.training.model import Model, model_tree
from collins._core.training.model1.choices import USUAL
from collins._core.training.packed import pack_trees
from collins._core.treebank.heads import english_head_rules
from collins._core.treebank.tree import Tree

RULES = english_head_rules()


@pytest.fixture(scope="module")
def packed(sample_trees):
    return pack_trees(model_tree(tree, RULES, USUAL) for tree in sample_trees)


def as_counter(counts):
    return Counter(dict(zip(counts.events.tolist(), counts.times.tolist(), strict=True)))


def vocabulary(gold, silver=()):
    trees = pack_trees(Tree("X", [], word) for word in (*gold, *silver))
    return symbols_of(trees, len(gold), 3).words


def test_counts_are_those_of_each_trees_events_in_any_chunks(packed, sample_trees, monkeypatch):
    symbols = symbols_of(packed, len(packed), 3)
    monkeypatch.setattr(counting, "TREES_AT_ONCE", 7)
    counts = count_events(packed, symbols, USUAL)
    model = Model(symbols, RULES, USUAL, *counts)
    events = Counter(event for tree in sample_trees for event in model.tree_events(tree).tolist())
    assert as_counter(counts) == events
    assert counts.events.tolist() == sorted(events)


@pytest.mark.parametrize("gold_trees", [20, 5])
def test_silver_counts_for_a_quarter_or_for_no_more_than_the_gold(packed, gold_trees):
    symbols = symbols_of(packed, len(packed), 3)
    gold, silver = (
        count_events(packed.between(*part), symbols, USUAL)
        for part in ((0, gold_trees), (gold_trees, 99))
    )
    ratio = silver.times.sum() // gold.times.sum()
    assert (ratio > 4) == (gold_trees == 5)
    discounted = Counter(
        {event: times // max(ratio, 4) for event, times in as_counter(silver).items()}
    )
    assert 0 in discounted.values() and +discounted
    assert as_counter(with_silver(gold, silver)) == as_counter(gold) + discounted


def test_a_silver_word_must_be_commoner_to_be_known():
    assert vocabulary(["a"] * 3 + ["b"] * 2, ["b"] * 4 + ["c"] * 11 + ["d"] * 12) == ["a", "b", "d"]


def test_addresses_and_phone_numbers_stay_out_of_the_vocabulary():
    private = [
        "ann@example.org",
        "@ann",
        "555-0142",
        "(202)555-0142",
        "+12025550142",
        "202.555.0142",
    ]
    public = ["1,000,000", "1984", "3.14", "@"]
    assert vocabulary((private + public) * 3) == public
