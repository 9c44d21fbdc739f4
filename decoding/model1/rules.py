"""Model 1 as a folded grammar: the five U/F rules of the thesis's Table 5.1.

    Rule                      extract            weight
    join left   U → F U       join_extract       join_weight
    join right  U → U F       join_extract       join_weight
    head        U_P → F       head_extract       head_weight
    finish      F → U         finish_extract     finish_weight
    POS         F → *         pos_extract        0, as the word is paid for where it is attached

Weights are costs, -ln p, so none is negative. A U takes its right modifiers first, so that a tree
has one derivation. Before the first left one it turns, and pays the right side's STOP.
"""

from math import inf

from collins._core.base.compiled import inline
from collins._core.decoding.model1.chart import Chart, lexeme_of
from collins._core.decoding.model1.memo import (
    recall_head,
    recall_label,
    recall_lexical,
    recall_prior,
)
from collins._core.decoding.model1.signatures import (
    BARE_NP,
    HAS_VERB,
    HEAD,
    LABEL,
    LEFTWARD,
    LEXEME,
    PREVIOUS,
    PREVIOUS_LEXEME,
    UNFINISHED,
    VERB_BETWEEN,
    get,
    put,
)
from collins._core.decoding.model1.tables import Tables
from collins._core.training.model1.probabilities import STOP, Frame, root_cost

OPEN_SIDE = PREVIOUS | PREVIOUS_LEXEME | VERB_BETWEEN


# Join rules: U → F U and U → U F. The U's LEFTWARD bit says which.


@inline
def join_extract(tables: Tables, unfinished: int, modifier: int) -> int:
    """The U again, remembering what the next modifier on this side is conditioned on."""
    if not tables.has_features:
        return unfinished | PREVIOUS  # only that there is a modifier
    joined = unfinished & ~(PREVIOUS | PREVIOUS_LEXEME) | put(PREVIOUS, get(modifier, LABEL))
    if tables.traits[get(unfinished, LABEL)].is_base:
        return joined | put(PREVIOUS_LEXEME, get(modifier, LEXEME))
    return joined | HAS_VERB | VERB_BETWEEN if modifier & HAS_VERB else joined


@inline
def join_weight(tables: Tables, chart: Chart, frame: Frame, modifier: int, budget: float) -> float:
    """P(modifier, side | U), from the U's frame; infinite if the label alone is over budget."""
    label = get(modifier, LABEL)
    cost = recall_label(tables.counts, chart, frame, label)
    if cost > budget:
        return inf
    tag, word = lexeme_of(chart, get(modifier, LEXEME))
    return cost + recall_lexical(tables.counts, chart, frame, label, tag, word)


# Head rule: U_P → F.


@inline
def head_extract(tables: Tables, parent: int, head: int) -> int:
    """A new U with the F as its head child."""
    unfinished = UNFINISHED | put(LABEL, parent) | put(HEAD, get(head, LABEL)) | head & LEXEME
    if not tables.traits[parent].is_base:
        unfinished |= head & HAS_VERB
    if parent == tables.np_label:
        unfinished |= head & BARE_NP  # it takes no modifiers: those belong on the NP below
    return unfinished


@inline
def head_weight(tables: Tables, chart: Chart, parent: int, head: int) -> float:
    """P(H | P, t, w)"""
    tag, word = lexeme_of(chart, get(head, LEXEME))
    return recall_head(tables.counts, chart, parent, tag, word, get(head, LABEL))


# Finish rule: F → U.


@inline
def finish_extract(tables: Tables, unfinished: int) -> int:
    """The same constituent, forgetting all that its parent does not see."""
    finished = unfinished & (LABEL | LEXEME | HAS_VERB)
    if get(unfinished, HEAD) == tables.base_np_label and not unfinished & PREVIOUS:
        finished |= BARE_NP
    return finished


@inline
def finish_weight(tables: Tables, chart: Chart, unfinished: int) -> float:
    """P(STOP | U) for each side that is still open."""
    label = get(unfinished, LABEL)
    if not unfinished & PREVIOUS and label in (tables.top_label, get(unfinished, HEAD)):
        return inf  # TOP over one child is the root's to generate, and X over a lone X says nothing
    turned, cost = turn_left(tables, chart, unfinished)
    return cost + recall_label(tables.counts, chart, frame_of(tables, chart, turned), STOP)


# POS rule: F → *.


@inline
def pos_extract(tables: Tables, tag: int, lexeme: int) -> int:
    """The token under one of its tags."""
    return put(LABEL, tag) | put(LEXEME, lexeme) | put(HAS_VERB, tables.traits[tag].is_verb)


# What the rules share.


@inline
def turn_left(tables: Tables, chart: Chart, unfinished: int) -> tuple[int, float]:
    """The U with its left side open, and the cost of stopping on the right if it had not yet."""
    if unfinished & LEFTWARD:
        return unfinished, 0.0
    stop = recall_label(tables.counts, chart, frame_of(tables, chart, unfinished), STOP)
    return unfinished & ~OPEN_SIDE | LEFTWARD, stop


@inline
def frame_of(tables: Tables, chart: Chart, unfinished: int) -> Frame:
    """What the next modifier or STOP on the U's open side is conditioned on."""
    parent, head = get(unfinished, LABEL), get(unfinished, HEAD)
    lexeme, previous = get(unfinished, LEXEME), get(unfinished, PREVIOUS) * tables.has_features
    if previous and tables.traits[parent].is_base:
        head, lexeme = previous, get(unfinished, PREVIOUS_LEXEME)
    tag, word = lexeme_of(chart, lexeme)
    side, verb = get(unfinished, LEFTWARD), get(unfinished, VERB_BETWEEN)
    seen = tables.traits[previous]
    return Frame(parent, head, side, seen.as_previous, seen.modifier_class, verb, tag, word)


@inline
def root_weight(tables: Tables, chart: Chart, finished: int) -> float:
    """P(F | TOP)"""
    tag, word = lexeme_of(chart, get(finished, LEXEME))
    return root_cost(tables.counts, get(finished, LABEL), tag, word)


@inline
def prior_of(tables: Tables, chart: Chart, constituent: int) -> float:
    """A guess at what attaching the constituent will cost, so that a beam can compare labels."""
    tag, word = lexeme_of(chart, get(constituent, LEXEME))
    return recall_prior(tables.counts, chart, get(constituent, LABEL), tag, word)
