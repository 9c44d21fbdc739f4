"""Progress bars, shown only on a terminal and only for work that lasts."""

import sys
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

from collins._core.base.errors import log

T = TypeVar("T")

FIRST_REPORT, BETWEEN_REPORTS = 10, 60  # seconds


def progress_bar(items: Iterable[T], action: str, unit: str) -> Iterable[T]:
    if not (sys.stderr and sys.stderr.isatty()):
        return items
    from tqdm import tqdm

    return tqdm(items, action, unit=f" {unit}", delay=0.5, leave=False)


def with_time_left(steps: range) -> Iterator[int]:
    """For long training. Where there is no terminal for a bar, a log gets a line now and then."""
    shown, start = progress_bar(steps, "training", "steps"), time.monotonic()
    due = FIRST_REPORT
    for done, step in enumerate(shown):
        if shown is steps and done and (spent := time.monotonic() - start) > due:
            minutes, due = spent / done * (len(steps) - done) / 60, int(spent) + BETWEEN_REPORTS
            log.info("step %d of %d; about %.0f min left", step, steps.stop, max(minutes, 1))
        yield step
