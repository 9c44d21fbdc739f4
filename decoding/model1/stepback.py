"""From best null paths back to a Penn tree: F items become its nodes and U items vanish.

A tree is written as an outline, in the order of its brackets: a phrase's label where it opens, each
word's tag, and ~h where a phrase closes whose head word is at position h.
"""

from math import inf

from collins._core.base.compiled import Record, inline, subroutine
from collins._core.decoding.model1.chart import NONE, Chart, cell_of
from collins._core.decoding.model1.required_spans import ANY_LABEL, has_label
from collins._core.decoding.model1.rules import (
    finish_weight,
    frame_of,
    head_weight,
    join_weight,
    root_weight,
    turn_left,
)
from collins._core.decoding.model1.signatures import (
    BARE_NP,
    LABEL,
    LEFTWARD,
    LEXEME,
    TAG_CHOICES,
    UNFINISHED,
    get,
)
from collins._core.decoding.model1.tables import Tables

PIECE_COST = 5.0  # nats, so that a few large pieces beat many small ones


@inline
def best_root(tables: Tables, chart: Chart, length: int) -> tuple[int, float]:
    """The F over the whole sentence that is cheapest with its root cost, or NONE, and that cost."""
    best, best_cost = NONE, inf
    cell = cell_of(chart, 0, length)
    for offer in chart.offers[cell.finished : cell.rightward]:
        cost = cost_as_root(tables, chart, offer, ANY_LABEL)
        if cost < best_cost:
            best, best_cost = offer.item + 0, cost
    return best, best_cost


@inline
def cost_as_root(tables: Tables, chart: Chart, offer: Record, label: int) -> float:
    if not _may_be_root(tables, offer.signature, label):
        return inf
    return offer.cost + root_weight(tables, chart, offer.signature)


@inline
def _may_be_root(tables: Tables, signature: int, label: int) -> bool:
    if label == ANY_LABEL:
        return tables.traits[get(signature, LABEL)].is_root
    return has_label(tables, signature, label) and get(signature, LABEL) != tables.base_np_label


@subroutine
def step_back(tables: Tables, chart: Chart, root: int) -> float:
    """Add the tree under an item to the outline, and return Model 1's own cost for it.

    The stack holds items to visit, and the marks that close the phrases around them.
    """
    stack, cost = chart.stack, root_weight(tables, chart, chart.items[root].signature)
    stack[0], depth = root, 1
    while depth:
        depth -= 1
        if stack[depth] < 0:
            _outline(chart, stack[depth] + 0)
            continue
        item = chart.items[stack[depth]]
        label = get(item.signature, LABEL)
        if item.left == NONE:
            _outline(chart, label)
            continue
        cost += _last_weight(tables, chart, item)
        if is_phrase(item) and not (stack[depth] == root and label == tables.top_label):
            chart.sources[chart.tally[0].outlined] = stack[depth]
            _outline(chart, label)
            stack[depth] = ~(get(item.signature, LEXEME) // TAG_CHOICES)
            depth += 1
        for child in (item.right, item.left):
            if child != NONE:
                stack[depth] = child
                depth += 1
    return cost


@inline
def is_phrase(item: Record) -> bool:
    """Whether an item is a node above the tags. A lone base NP stands for the NP above it."""
    return item.left != NONE and not item.signature & (UNFINISHED | BARE_NP)


@inline
def _outline(chart: Chart, mark: int) -> None:
    chart.outline[chart.tally[0].outlined] = mark
    chart.tally[0].outlined += 1


@subroutine
def step_back_pieces(tables: Tables, chart: Chart, columns: int, length: int) -> None:
    """Outline the best phrases side by side. Words past the last column stay bare."""
    _cover_suffixes(tables, chart, columns)
    position = 0
    while position < length:
        if position < columns and chart.covers[position].item != NONE:
            step_back(tables, chart, chart.covers[position].item)
            position = chart.covers[position].end
        else:
            _outline(chart, chart.tokens[position].tags[0] + 0)
            position += 1


@inline
def _cover_suffixes(tables: Tables, chart: Chart, columns: int) -> None:
    """A word with no item is a piece of last resort."""
    covers = chart.covers
    covers[columns].cost = 0
    for start in range(columns - 1, -1, -1):
        cover = covers[start]
        cover.cost, cover.item = covers[start + 1].cost + 100 * PIECE_COST, NONE
        for end in range(start + 1, columns + 1):
            cell = cell_of(chart, start, end)
            for offer in chart.offers[cell.finished : cell.rightward]:
                cost = offer.rank + PIECE_COST + covers[end].cost
                if cost < cover.cost and get(offer.signature, LABEL) != tables.top_label:
                    cover.cost, cover.item, cover.end = cost, offer.item, end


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
