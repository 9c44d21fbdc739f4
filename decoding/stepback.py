"""From best null paths back to a Penn tree: F items become its nodes and U items vanish."""

from math import inf

import numpy as np

from decoding.chart import NONE, Chart, cell_of, lexeme_of
from decoding.grammar import Grammar
from decoding.rules import root_weight
from decoding.tags import BARE_NP, LABEL, LEXEME, TAG_CHOICES, UNFINISHED, get
from training.compiled import inline, kernel

PHRASE_LABEL, START, END, HEAD_WORD = range(4)  # the columns of `chart.phrases`

# The best way to cover a prefix with finished pieces: the last piece, and where it starts.
COVER = np.dtype([("cost", "f8"), ("item", "i8"), ("start", "i8")])
PIECE_COST = 5.0  # nats, so that a few large pieces beat many small ones


@kernel
def read_parse(grammar: Grammar, chart: Chart, length: int) -> tuple[int, float]:
    """Write the best tree's phrases; return their number (NONE for no tree) and its cost."""
    best, best_cost = NONE, inf
    cell = cell_of(chart, 0, length)
    for offer in chart.offers[cell.finished : cell.rightward]:
        if grammar.traits[get(offer.tag, LABEL)].is_root:
            cost = offer.cost + root_weight(grammar, chart, offer.tag)
            if cost < best_cost:
                best, best_cost = offer.item, cost
    return (NONE if best == NONE else _step_back(chart, best, 0, 0)), best_cost


@kernel
def read_pieces(grammar: Grammar, chart: Chart, covers: np.ndarray) -> int:
    """Write the phrases of the best pieces over len(covers) - 1 tokens; return their number."""
    for end in range(1, len(covers)):
        cover = covers[end]
        cover.cost, cover.item, cover.start = inf, NONE, end - 1
        for start in range(end):
            cell = cell_of(chart, start, end)
            for offer in chart.offers[cell.finished : cell.rightward]:
                cost = covers[start].cost + offer.rank + PIECE_COST
                if cost < cover.cost and get(offer.tag, LABEL) != grammar.top_label:
                    cover.cost, cover.item, cover.start = cost, offer.item, start
    count, end = 0, len(covers) - 1
    while end:  # the last piece comes first
        count = _step_back(chart, covers[end].item, covers[end].start, count)
        end = covers[end].start
    return count


@inline
def _step_back(chart: Chart, root: int, position: int, count: int) -> int:
    """Add the phrases under an item that starts at `position` to the first `count`.

    The stack holds items to visit and, as ~index, phrases that end at the position then reached.
    """
    phrases, stack = chart.phrases, chart.stack
    stack[0], depth = root, 1
    while depth:
        depth -= 1
        if stack[depth] < 0:
            phrases[~stack[depth], END] = position
            continue
        item = chart.items[stack[depth]]
        if item.left == NONE:
            chart.chosen_tags[position] = lexeme_of(chart, get(item.tag, LEXEME))[0]
            position += 1
        elif not item.tag & (UNFINISHED | BARE_NP):  # a lone base NP stands for the NP above it
            phrases[count, PHRASE_LABEL], phrases[count, START] = get(item.tag, LABEL), position
            phrases[count, HEAD_WORD] = get(item.tag, LEXEME) // TAG_CHOICES
            stack[depth] = ~count
            count, depth = count + 1, depth + 1
        for child in (item.right, item.left):
            if child != NONE:
                stack[depth] = child
                depth += 1
    return count
