from teacher.sifting import well_formed
from treebank.heads import english_head_rules
from treebank.reading.reader import parse_tree


def test_only_shapes_that_gold_shows_a_few_times_are_kept():
    usual, inflected, no_clause, lone, rare = map(
        parse_tree,
        [
            "(SBAR (IN if) (S (VP (VBD rained))))",
            "(SBAR (IN as) (S (VP (VBZ rains))))",
            "(SBAR (IN if) (VP (VBD rained)))",
            "(SBAR (IN if))",
            "(SBAR (S (VP (VBD rained))) (IN though))",
        ],
    )
    gold = [usual] * 3 + [rare] * 2
    kept = well_formed([usual, inflected, no_clause, lone, rare], gold, english_head_rules())
    assert list(kept) == [usual, inflected]
