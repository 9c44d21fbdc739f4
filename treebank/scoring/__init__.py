"""Scoring parses against gold trees, under the conventions of EVALB's COLLINS.prm."""

from collins._core.base.files import PathLike
from collins._core.treebank.scoring.counts import BracketScore, match_brackets
from collins._core.treebank.scoring.pairs import align, read_gold, read_parses

__all__ = ["BracketScore", "score_treebanks"]


def score_treebanks(gold: PathLike, test: PathLike, encoding: str | None = None) -> BracketScore:
    """Score the trees of two files or directories, which must have the same sentences in order."""
    score = BracketScore()
    for expected, found in align(read_gold(gold, encoding), read_parses(test, encoding)):
        score.count(match_brackets(expected.tree, found.tree).counts)
    return score
