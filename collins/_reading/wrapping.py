"""Telling where running text was wrapped. Any other line break ends a sentence."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import compress, dropwhile, pairwise
from pathlib import Path

from collins._core.base.text import PAUSE

LINES_BEFORE, LINES_AFTER = 12, 4  # the most that are looked at
WIDTHS, FULL, MOST, ENOUGH = range(40, 136), 0.9, 2 / 3, 3
HEADING = 0.25  # of the width: such lines above a text say nothing of how it is laid out
COMMON = 3  # times; a rarer word may be a compound that has lost its hyphen
FINAL_MARK = re.compile(r"[.?!…。！？][\"”’')\]*_]*\s*$")
MAY_END = re.compile(r"[.?!…。！？]|^\s*$")
FIRST_WORD = re.compile(r"\s*(\S*)")
# A line that ends so cannot be a whole sentence.
DANGLES = re.compile(
    r"(?:(?:\b|\s[A-Z])[a-z]+[-\u2010\xad]|(?:\s(?:the|an?|and|or|of|is|are)|Mrs?\.|Dr\.))\s*$"
)
MAY_DANGLE = re.compile(r"(?:,| (?:to|in|on|at|by|for|from|with|that|as|was|were|has|have))$")
# A sentence that has begun with a capital and is not finished; and a word that would go on with it.
UNFINISHED = re.compile(
    r"(?:^|[.?!]\S* )\W*[A-Z](?:[^.?!]|\.\S|\. [^A-Z]){0,135}(?:[\w,;\"”’]|\w[)-])\s*$"
)
SMALL_WORD = re.compile(r"(?!i\b|www\.|\w+:)[a-z]")
CAPITALISED = re.compile(r"\W*(?:[A-Z]|[IA] )[a-z]")


def with_wraps(lines: Iterable[str]) -> Iterator[tuple[str, bool]]:
    """Each line, and whether it goes on from the line before.

    No line that might finish a sentence waits for a later one, so that a pipe is answered at once.
    In a pause, the lines so far must decide, unless the text is known to be wrapped.
    """
    before, waiting = deque[str](maxlen=LINES_BEFORE), deque[str]()
    previous, goes_on, has_wraps = "", False, False
    for line in _with_end(lines):
        if line is not PAUSE and line is not None:
            waiting.append(line)
        elif line is PAUSE and has_wraps:
            continue
        is_due = not line or MAY_END.search(line)
        while len(waiting) > (0 if is_due else LINES_AFTER):
            current = waiting.popleft()
            goes_on = _is_wrap(previous, current, goes_on, [*before, current, *waiting])
            yield current, goes_on
            has_wraps, previous = has_wraps or goes_on, current
            before.append(current)
        if line is PAUSE:
            yield PAUSE, False
            previous = ""


def _with_end(lines: Iterable[str]) -> Iterator[str | None]:
    yield from lines
    yield None


def _is_wrap(line: str, following: str, line_goes_on: bool, around: list[str]) -> bool:
    line, word = line.rstrip(), _first_word(following)
    if not (line and word) or len(line) > WIDTHS[-1]:
        return False
    if DANGLES.search(line[-20:]):
        return True
    may_go_on = SMALL_WORD.match(word) and len(following) <= WIDTHS[-1] and not _is_finished(line)
    if may_go_on and (line_goes_on or UNFINISHED.search(line)):
        return True
    lines = [each.rstrip() for each in around]
    if (width := max((len(each) for each in lines if " " in each), default=0)) not in WIDTHS:
        return False

    def is_full(line: str, following: str) -> bool:
        return len(line) + 1 + len(_first_word(following)) >= FULL * width

    # Other writing too has a long line with no final mark, but seldom several, and no short ones.
    breaks = [pair for pair in pairwise(lines) if all(pair) and not _is_finished(pair[0])]
    breaks = [*dropwhile(lambda pair: len(pair[0]) < HEADING * width, breaks)]
    full = [following for line, following in breaks if is_full(line, following)]
    is_often = len(full) >= ENOUGH and not all(map(CAPITALISED.match, filter(None, lines)))
    is_shown = is_often or any(map(SMALL_WORD.match, full)) or MAY_DANGLE.search(line)
    return bool(is_shown) and is_full(line, following) and len(full) >= MOST * len(breaks)


def _is_finished(line: str) -> bool:
    return bool(FINAL_MARK.search(line[-20:]))


def _first_word(line: str) -> str:
    return FIRST_WORD.match(line)[1]  # type: ignore[index]


def is_compound(first: str, second: str) -> bool:
    """Whether a hyphen between these at a line's end is the word's own, as in twenty-five."""
    first, second, words = first.lower(), second.lower(), _vocabulary()
    if first == "self" or second in ("and", "or"):  # as in pre- and post-war
        return True
    return (
        first + second not in words
        and min(len(first), len(second)) > 2
        and {first, second} <= words
    )


@cache
def _vocabulary() -> frozenset[str]:
    """Common English words. They are those of one model, so that tokens depend on no other."""
    import numpy as np

    from collins._core.training.modelfile import load_model

    model = load_model(Path(__file__).parents[1] / "incremental.model")
    times = np.bincount(model.events["word"], model.times, len(model.symbols.words) + 1)[1:]
    return frozenset(compress(model.symbols.words, times >= COMMON))
