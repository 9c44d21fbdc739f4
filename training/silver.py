"""How gold trees and another parser's silver ones share an epoch.

Examples are numbered with the gold ones first.
"""

from collections.abc import Iterator

import numpy as np

GOLD_WEIGHT = 2  # silver trees for one gold tree


def curriculum(gold: int, silver: int, epochs: int) -> Iterator[np.ndarray]:
    """Each epoch's examples, unshuffled. The last has the gold ones and as many silver at most."""
    everything = np.arange(gold + silver)
    if not (gold and silver):
        yield from [everything] * epochs
        return
    for _ in range(epochs - 1):
        yield np.concatenate([everything, *[everything[:gold]] * (GOLD_WEIGHT - 1)])
    yield np.concatenate([everything[:gold], everything[gold :: -(-silver // gold)]])
