"""The kernel that takes a batch of sentences from their readings to their trees.

Each is derived token by token, tried again more widely if it has no parse, and stepped back.
Nothing passes from one to the next but columns that both would derive.
"""

from math import inf

import numpy as np

from collins._core.base.compiled import inline, kernel, subroutine
from collins._core.base.compiled.memory import read, write
from collins._core.decoding.cache.columns import (
    LONG_PREFIX,
    is_worth_keeping,
    keep_column,
    recall_column,
)
from collins._core.decoding.cache.store import Store
from collins._core.decoding.model1.chart import MAX_LENGTH, NONE, TOKENS_FULL
from collins._core.decoding.model1.derivative import derive
from collins._core.decoding.model1.stepback import best_root, step_back, step_back_pieces
from collins._core.decoding.model1.tables import Tables
from collins._core.decoding.search.plan import Plan, first_attempt
from collins._core.decoding.search.workspace import OUTPUT_LIMIT, Workspace
from collins._core.training.model1.smoothing import fingerprint
from collins._core.training.readers import WHOLE_SENTENCE

# What is wanted of a sentence: its tree, its best phrases side by side, the first search's columns,
# or just those of them that no further word could change.
TREE, PIECES, COLUMNS, SETTLED_COLUMNS = range(4)
END, PREFIX = -1, -2  # what a fingerprint is extended by, at a sentence's end and for credit
WORK_LIMIT = 5_000_000  # after which a batch is broken off, so that Ctrl-C is heard


@kernel
def parse_batch(
    tables: Tables,
    plan: Plan,
    store: Store,
    space: Workspace,
    bounds: np.ndarray,
    tokens: np.ndarray,
    vectors: np.ndarray,
    goal: int,
    is_fed: bool,
) -> int:
    """Parse sentences into the output, and return how many were done.

    Words that are fed one by one reuse the chart's columns, even with no cache.
    """
    tally, progress, done, work = space.chart.tally[0], space.progress[0], 0, 0
    tally.full = progress.output = 0
    has_prefixes = plan.searches[0].lookahead < WHOLE_SENTENCE
    progress.reuses = has_prefixes and (is_fed or len(store.ring) > 0)
    while done + 1 < len(bounds) and progress.output < OUTPUT_LIMIT and work < WORK_LIMIT:
        start, end = bounds[done], bounds[done + 1]
        if end - start > len(space.chart.tokens):
            tally.full |= TOKENS_FULL
        else:
            _take_sentence(plan, space, tokens[start:end], vectors[start:end])
            _answer(tables, plan, store, space, end - start, goal, is_fed)
        if tally.full:
            break
        _put_out(space)
        done, work = done + 1, work + tally.work
    return done


@inline
def _put_out(space: Workspace) -> None:
    """Add the verdict and the outline to the output."""
    progress = space.progress[0]
    at = write(space.verdict, space.output, progress.output)
    progress.output = write(space.chart.outline[: space.verdict[0].marks], space.output, at)


@inline
def _take_sentence(plan: Plan, space: Workspace, tokens: np.ndarray, vectors: np.ndarray) -> None:
    """Copy a sentence into the chart, and fingerprint its prefixes."""
    length, key = len(tokens), space.prefix_keys[0]
    read(space.chart.tokens[:length], tokens, 0)
    if plan.searches[0].guide_weight and length <= MAX_LENGTH:
        read(space.chart.guide.words[:length], vectors, 0)
    for position in range(length):
        for field in range(space.token_words.shape[1]):
            key = fingerprint(key, space.token_words[position, field])
        space.prefix_keys[position + 1] = key
    space.prefix_keys[length + 1] = fingerprint(key, END)


@inline
def _answer(
    tables: Tables, plan: Plan, store: Store, space: Workspace, length: int, goal: int, is_fed: bool
) -> None:
    """Leave a sentence's verdict in the workspace, and its outline in the chart."""
    progress, tally, verdict = space.progress[0], space.chart.tally[0], space.verdict[0]
    is_cached = progress.reuses and len(store.ring) > 0 and 0 < length <= MAX_LENGTH
    prefix_key = fingerprint(space.prefix_keys[min(length, LONG_PREFIX)], PREFIX)
    may_earn, progress.prefix = length >= LONG_PREFIX and prefix_key != progress.prefix, prefix_key
    progress.keeps = is_cached and (is_fed or is_worth_keeping(store, prefix_key, may_earn))
    verdict.cost, verdict.model_cost, tally.outlined = inf, inf, 0
    if goal == TREE:
        _search(tables, plan, store, space, length)
    else:
        last = length - plan.searches[0].lookahead * (goal == SETTLED_COLUMNS)
        columns = _derive_all(tables, plan, store, space, 0, length, last)
        if goal == PIECES:
            step_back_pieces(tables, space.chart, columns, length)
    verdict.marks = tally.outlined


@inline
def _search(tables: Tables, plan: Plan, store: Store, space: Workspace, length: int) -> None:
    """Outline the first parse that a search finds or, failing that, the best pieces."""
    chart, verdict, first = space.chart, space.verdict[0], first_attempt(plan, length)
    attempt, columns = first, _derive_all(tables, plan, store, space, first, length, length)
    verdict.reused = space.progress[0].reused
    verdict.work, verdict.saved = chart.columns[columns].work, chart.columns[verdict.reused].work
    while 0 < length == columns:
        root, cost = best_root(tables, chart, length)
        if root != NONE:
            verdict.cost, verdict.model_cost = cost, step_back(tables, chart, root)
            return
        if attempt + 1 == len(plan.searches):
            break
        attempt += 1
        columns = _derive_all(tables, plan, store, space, attempt, length, length)
    if columns < length and attempt > 0 and not chart.tally[0].full:
        # It ran out of work, as a wider one would. The search before it got further.
        columns = _derive_all(tables, plan, store, space, attempt - 1, length, length)
    step_back_pieces(tables, chart, columns, length)


@subroutine
def _derive_all(
    tables: Tables, plan: Plan, store: Store, space: Workspace, attempt: int, length: int, last: int
) -> int:
    """One derivative a token, each remembered by the prefix that decides it; return how many."""
    chart, search, progress = space.chart, plan.searches[attempt], space.progress[0]
    held = progress.columns if progress.reuses else 0
    progress.columns = progress.reused = 0
    for end in range(1, 1 + (last if length <= MAX_LENGTH else 0)):
        deciding = space.prefix_keys[min(end + search.lookahead, length + 1)]
        key = fingerprint(fingerprint(deciding, end), attempt)
        is_held = end <= held and space.column_keys[end] == key
        may_be_stored = progress.reuses and progress.reused == end - 1 and len(store.ring) > 0
        if is_held or (may_be_stored and recall_column(store, key, chart, end)):
            progress.reused = end
        elif not derive(tables, chart, search, end):
            break
        elif progress.keeps and end + search.lookahead <= length:  # else it is this sentence's own
            keep_column(store, key, chart, end)
        progress.columns, space.column_keys[end] = end, key
    return progress.columns
