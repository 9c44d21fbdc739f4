"""Progress bars, shown only on a terminal and only for work that lasts."""

import sys
from collections.abc import Iterable
from typing import TypeVar

T = TypeVar("T")


def progress_bar(items: Iterable[T], action: str, unit: str) -> Iterable[T]:
    if not (sys.stderr and sys.stderr.isatty()):
        return items
    from tqdm import tqdm

    return tqdm(items, action, unit=f" {unit}", delay=0.5, leave=False)
