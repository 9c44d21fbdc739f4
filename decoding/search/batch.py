"""The kernel that takes a batch of sentences all the way from words to trees.

Each is tagged, looked up in the cache, derived token by token, tried again more widely if it has no
parse, and stepped back. Nothing passes from one to the next but columns that both would derive.
"""

from math import inf

from decoding.cache.columns import LONG_PREFIX, is_worth_keeping, keep_column, recall_column
from decoding.cache.store import MISSING, Store, find, reserve
from decoding.model1.chart import MAX_LENGTH, NONE, TOKENS_FULL
from decoding.model1.derivative import derive
from decoding.model1.stepback import best_root, step_back, step_back_pieces
from decoding.model1.tables import Tables
from decoding.search.plan import Plan, first_attempt
from decoding.search.workspace import OUTPUT_LIMIT, Workspace
from training.compiled import inline, kernel, subroutine
from training.compiled.memory import acquire, read, release, write
from training.guide.inputs import LOOKAHEAD
from training.model1.smoothing import fingerprint
from training.tagger.features import TAG, WINDOW
from training.tagger.tagger import tag_token

# What is wanted of a sentence: its tree, its best phrases side by side, the first search's columns,
# or just those of them that no further word could change.
TREE, PIECES, COLUMNS, SETTLED_COLUMNS = range(4)
RESULT, PREFIX = -1, -2  # kinds of key in the cache; a column's kind is its search's number
WORK_LIMIT = 5_000_000  # after which a batch is broken off, so that Ctrl-C is heard


@kernel
def parse_batch(
    tables: Tables,
    plan: Plan,
    store: Store,
    space: Workspace,
    batch: bytes,
    at: int,
    goal: int,
    is_fed: bool,
) -> int:
    """Parse the sentences from `at` into the output, and return where any left over start.

    Words that are fed one by one reuse the chart's columns, even with no cache.
    """
    tally, progress, work = space.chart.tally[0], space.progress[0], 0
    tally.full = progress.output = 0
    progress.reuses = is_fed or len(store.ring) > 0
    while at < len(batch) and progress.output < OUTPUT_LIMIT and work < WORK_LIMIT:
        following = _take_sentence(space, batch, at)
        if not tally.full:
            _answer(tables, plan, store, space, goal, is_fed)
        if tally.full:
            break
        _put_out(space)
        at, work = following, work + tally.work
    return at


@inline
def _put_out(space: Workspace) -> None:
    """Add the verdict and the outline to the output."""
    progress = space.progress[0]
    at = write(space.verdict, space.output, progress.output)
    progress.output = write(space.chart.outline[: space.verdict[0].marks], space.output, at)


@subroutine
def _take_sentence(space: Workspace, batch: bytes, at: int) -> int:
    """Read a sentence into the chart, tag it and fingerprint its prefixes; return where it ends."""
    at, tokens = read(space.heading, batch, at), space.chart.tokens
    length = space.heading[0].length + 0
    if length + LOOKAHEAD > len(tokens):
        space.chart.tally[0].full |= TOKENS_FULL
        return at
    at = read(tokens[:length], batch, at)
    if space.heading[0].clued:
        at = read(space.clues[WINDOW : WINDOW + length], batch, at)
        _tag(space, length)
    at = read(space.chart.guide.rows[LOOKAHEAD : LOOKAHEAD + space.heading[0].vectors], batch, at)
    for position in range(length + LOOKAHEAD):
        key = space.prefix_keys[position]
        for field in range(space.token_words.shape[1]):
            if position >= length:
                space.token_words[position, field] = 0  # the end mark
            key = fingerprint(key, space.token_words[position, field])
        space.prefix_keys[position + 1] = key
    return at


@inline
def _tag(space: Workspace, length: int) -> None:
    for row in range(WINDOW + length, 2 * WINDOW + length):
        for clue in range(space.clues.shape[1]):
            space.clues[row, clue] = 0
    for position in range(length):
        token = space.chart.tokens[position]
        space.clues[WINDOW + position, TAG] = token.tags[0]
        if not token.tags[0]:
            tag_token(space.tagging, space.clues, WINDOW + position, token.tags, token.costs)


@inline
def _answer(
    tables: Tables, plan: Plan, store: Store, space: Workspace, goal: int, is_fed: bool
) -> None:
    """Leave a sentence's verdict in the workspace, and its outline in the chart."""
    length, progress, tally = space.heading[0].length + 0, space.progress[0], space.chart.tally[0]
    is_cached = len(store.ring) > 0 and 0 < length <= MAX_LENGTH
    key = fingerprint(space.prefix_keys[length], RESULT)
    if is_cached and goal == TREE and _recall_result(store, key, space, length):
        return
    prefix_key = fingerprint(space.prefix_keys[min(length, LONG_PREFIX)], PREFIX)
    progress.keeps = is_cached and (is_fed or is_worth_keeping(store, prefix_key, length))
    verdict, tally.outlined = space.verdict[0], 0
    verdict.cost = verdict.model_cost = inf
    if goal == TREE:
        reused, saved = _search(tables, plan, store, space, length)
        verdict.marks = tally.outlined
        if is_cached and not tally.full:
            _keep_result(store, key, space, length)
            _count(store, length, reused, verdict.work, saved, False)
        return
    unsettled = plan.searches[0].lookahead + WINDOW * space.heading[0].clued
    columns = _derive_all(
        tables, plan, store, space, 0, length - unsettled * (goal == SETTLED_COLUMNS)
    )
    if goal == PIECES:
        step_back_pieces(tables, space.chart, columns, length)
    verdict.marks = tally.outlined


@inline
def _search(
    tables: Tables, plan: Plan, store: Store, space: Workspace, length: int
) -> tuple[int, int]:
    """Outline the first parse that a search finds or, failing that, the best pieces.

    Returns how many columns the first search reused, and the work that they stand for.
    """
    chart, verdict, first = space.chart, space.verdict[0], first_attempt(plan, length)
    attempt, columns = first, _derive_all(tables, plan, store, space, first, length)
    reused = space.progress[0].reused
    verdict.work, saved = chart.columns[columns].work, chart.columns[reused].work
    while 0 < length == columns:
        root, cost = best_root(tables, chart, length)
        if root != NONE:
            verdict.cost, verdict.model_cost = cost, step_back(tables, chart, root)
            return reused, saved
        if attempt + 1 == len(plan.searches):
            break
        attempt += 1
        columns = _derive_all(tables, plan, store, space, attempt, length)
    if columns < length and attempt > 0 and not chart.tally[0].full:
        # It ran out of work, as a wider one would. The search before it got further.
        columns = _derive_all(tables, plan, store, space, attempt - 1, length)
    step_back_pieces(tables, chart, columns, length)
    return reused, saved


@subroutine
def _derive_all(
    tables: Tables, plan: Plan, store: Store, space: Workspace, attempt: int, length: int
) -> int:
    """One derivative a token, each remembered by the prefix that decides it; return how many."""
    chart, search, progress = space.chart, plan.searches[attempt], space.progress[0]
    held = progress.columns if progress.reuses else 0
    progress.columns = progress.reused = 0
    for end in range(1, 1 + (length if length <= MAX_LENGTH else 0)):
        key = fingerprint(space.prefix_keys[end + search.lookahead], attempt)
        is_held = end <= held and space.column_keys[end] == key
        may_be_stored = progress.reused == end - 1 and len(store.ring) > 0
        if is_held or (may_be_stored and recall_column(store, key, chart, end)):
            progress.reused = end
        elif not derive(tables, chart, search, end):
            break
        elif progress.keeps:
            keep_column(store, key, chart, end)
        progress.columns, space.column_keys[end] = end, key
    return progress.columns


@subroutine
def _keep_result(store: Store, key: int, space: Workspace, length: int) -> None:
    """With its tokens, from which other code could make it again."""
    tokens, outline = space.chart.tokens[:length], space.chart.outline[: space.verdict[0].marks]
    acquire(store.lock)
    at = reserve(store, key, tokens.nbytes + space.verdict.nbytes + outline.nbytes, length)
    if at != MISSING:
        write(outline, store.ring, write(space.verdict, store.ring, write(tokens, store.ring, at)))
    release(store.lock)


@inline
def _recall_result(store: Store, key: int, space: Workspace, length: int) -> bool:
    chart, verdict = space.chart, space.verdict[0]
    acquire(store.lock)
    at, is_old = find(store, key)
    if at != MISSING:
        at = read(space.verdict, store.ring, at + chart.tokens[:length].nbytes)
        read(chart.outline[: verdict.marks], store.ring, at)
    release(store.lock)
    if at == MISSING or verdict.marks > len(chart.outline):
        return False
    if is_old:
        _keep_result(store, key, space, length)
    _count(store, length, length, verdict.work, verdict.work, True)
    return True


@inline
def _count(store: Store, tokens: int, reused: int, work: int, saved: int, is_repeat: bool) -> None:
    acquire(store.lock)
    ledger = store.ledger[0]
    ledger.sentences += 1
    ledger.repeats += is_repeat
    ledger.prefix_hits += reused > 0 and not is_repeat
    ledger.tokens += tokens
    ledger.tokens_saved += reused
    ledger.work += work
    ledger.work_saved += saved
    release(store.lock)
