"""From best null paths back to a Penn tree: F items become its nodes and U items vanish."""

from math import inf

import numpy as np

from decoding.model1.chart import NONE, Chart, cell_of, lexeme_of
from decoding.model1.required_spans import ANY_LABEL, has_label
from decoding.model1.rules import (
    finish_weight,
    frame_of,
    head_weight,
    join_weight,
    root_weight,
    turn_left,
)
from decoding.model1.signatures import (
    BARE_NP,
    LABEL,
    LEFTWARD,
    LEXEME,
    TAG_CHOICES,
    UNFINISHED,
    get,
)
from decoding.model1.tables import Tables
from training.compiled import Record, brief_kernel, inline

PHRASE_LABEL, START, END, HEAD_WORD = range(4)  # the columns of `chart.phrases`

# The best way to cover a prefix with finished pieces: the last piece, and where it starts.
COVER = np.dtype([("cost", "f8"), ("item", "i8"), ("start", "i8")])
PIECE_COST = 5.0  # nats, so that a few large pieces beat many small ones


@brief_kernel
def best_root(
    tables: Tables, chart: Chart, length: int, label: int, rank: int
) -> tuple[int, float]:
    """The F over the whole sentence that is cheapest with its root cost, or NONE, and that cost.

    With a `rank` other than NONE, only the offer in that place is considered.
    """
    best, best_cost = NONE, inf
    cell = cell_of(chart, 0, length)
    offers = chart.offers[cell.finished : cell.rightward]
    for offer in offers if rank == NONE else offers[rank : rank + 1]:
        if _may_be_root(tables, offer.signature, label):
            cost = offer.cost + root_weight(tables, chart, offer.signature)
            if cost < best_cost:
                best, best_cost = offer.item, cost
    return best, best_cost


@inline
def _may_be_root(tables: Tables, signature: int, label: int) -> bool:
    if label == ANY_LABEL:
        return tables.traits[get(signature, LABEL)].is_root
    return has_label(tables, signature, label) and get(signature, LABEL) != tables.base_np_label


@brief_kernel
def best_covers(tables: Tables, chart: Chart, covers: np.ndarray) -> None:
    """Fill in the best cover of each prefix. A word with no item is a piece of last resort."""
    for end in range(1, len(covers)):
        cover = covers[end]
        cover.cost, cover.item, cover.start = covers[end - 1].cost + 100 * PIECE_COST, NONE, end - 1
        for start in range(end):
            cell = cell_of(chart, start, end)
            for offer in chart.offers[cell.finished : cell.rightward]:
                cost = covers[start].cost + offer.rank + PIECE_COST
                if cost < cover.cost and get(offer.signature, LABEL) != tables.top_label:
                    cover.cost, cover.item, cover.start = cost, offer.item, start


@brief_kernel
def step_back(tables: Tables, chart: Chart, root: int, position: int) -> tuple[int, float]:
    """Write the phrases and tags under an item that starts at `position`.

    Returns the number of phrases, and Model 1's own cost for the item as a whole tree. The stack
    holds items to visit and, as ~index, phrases that end at the position then reached.
    """
    phrases, stack = chart.phrases, chart.stack
    count, cost = 0, root_weight(tables, chart, chart.items[root].signature)
    stack[0], depth = root, 1
    while depth:
        depth -= 1
        if stack[depth] < 0:
            phrases[~stack[depth], END] = position
            continue
        item = chart.items[stack[depth]]
        if item.left == NONE:
            chart.chosen_tags[position] = lexeme_of(chart, get(item.signature, LEXEME))[0]
            position += 1
            continue
        cost += _last_weight(tables, chart, item)
        if not item.signature & (UNFINISHED | BARE_NP):  # a lone base NP stands for the NP above it
            phrases[count, PHRASE_LABEL], phrases[count, START] = (
                get(item.signature, LABEL),
                position,
            )
            phrases[count, HEAD_WORD] = get(item.signature, LEXEME) // TAG_CHOICES
            stack[depth] = ~count
            count, depth = count + 1, depth + 1
        for child in (item.right, item.left):
            if child != NONE:
                stack[depth] = child
                depth += 1
    return count, cost


@inline
def _last_weight(tables: Tables, chart: Chart, item: Record) -> float:
    """Model 1's weight for the rule that made an item."""
    left = chart.items[item.left].signature
    if not item.signature & UNFINISHED:
        return finish_weight(tables, chart, left)
    if item.right == NONE:
        return head_weight(tables, chart, get(item.signature, LABEL), left)
    head, modifier, stop = left, chart.items[item.right].signature, 0.0
    if item.signature & LEFTWARD:
        (head, stop), modifier = turn_left(tables, chart, modifier), left
    return stop + join_weight(tables, chart, frame_of(tables, chart, head), modifier, inf)
