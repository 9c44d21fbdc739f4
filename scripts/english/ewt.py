"""Model-labelled trees for UD English EWT, whose tags and dependencies are gold.

Of a model's best trees under the gold tags, the one is kept that best agrees with the gold heads.
"""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import collins
from collins._core.base.text import read_lines

TREES, SCORE_FOR_A_HEAD, LEAST_AGREEMENT = 40, 10.0, 0.8
Row = list[str]


def ewt_trees(path: Path, parser: collins.Parser) -> Iterator[str]:
    for is_sentence, lines in groupby(read_lines(path), bool):
        rows = [row for row in (line.split("\t") for line in lines) if row[0].isdecimal()]
        if is_sentence and (best := _best(rows, parser)):
            yield str(best)


def _best(rows: list[Row], parser: collins.Parser) -> collins.Result | None:
    tagged, words = [(row[1], row[4]) for row in rows], sum(row[3] != "PUNCT" for row in rows)
    best = parser.parse(tagged)
    wrong = _wrong_heads(best, rows)
    for rival in parser.kbest(tagged, TREES)[1:] if wrong else ():
        heads_to_gain = (best.score - rival.score) / SCORE_FOR_A_HEAD
        if heads_to_gain >= wrong:
            break
        if wrong - (rivals_wrong := _wrong_heads(rival, rows)) > heads_to_gain:
            best, wrong = rival, rivals_wrong
    return None if best.fallback or wrong > (1 - LEAST_AGREEMENT) * words else best


def _wrong_heads(result: collins.Result, rows: list[Row]) -> int:
    heads = (0 if each.head is None else each.head + 1 for each in result.universal_dependencies())
    pairs = zip(heads, rows, strict=True)
    return sum(head != int(row[6]) for head, row in pairs if row[3] != "PUNCT")
