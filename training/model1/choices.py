"""What a user may choose of Model 1. A model file keeps these."""

from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any, NamedTuple

from collins._core.base.errors import CollinsError

FEATURES = ("base-np", "adjacency", "verb", "class", "previous")
LEAST_SMOOTHING, MOST_SMOOTHING = 1e-6, 1e6  # within these, no probability underflows


class Choices(NamedTuple):
    features: tuple[str, ...] = FEATURES  # what a modifier's context holds, beside the head
    smoothing: float = 5.0  # K in a level's weight, n / (n + K·u)
    rare_below: int = 3  # words that are seen fewer times are one unknown word

    @property
    def has_base_nps(self) -> bool:
        return "base-np" in self.features

    @staticmethod
    def checked(features: str | Iterable[str], smoothing: Any, rare_below: Any) -> "Choices":
        names = features.replace(",", " ").split() if isinstance(features, str) else [*features]
        if unknown := [name for name in names if name not in FEATURES]:
            raise CollinsError(f"{unknown[0]!r} is no feature; there are {', '.join(FEATURES)}")
        if not (isinstance(smoothing, Real) and LEAST_SMOOTHING <= smoothing <= MOST_SMOOTHING):  # type: ignore[operator]
            limits = f"{LEAST_SMOOTHING:g} to {MOST_SMOOTHING:g}"
            raise CollinsError(f"smoothing must be a number from {limits}, not {smoothing!r}")
        if not (isinstance(rare_below, Integral) and int(rare_below) >= 1):
            raise CollinsError(f"rare_below must be a whole number from 1 up, not {rare_below!r}")
        in_order = tuple(name for name in FEATURES if name in names)
        return Choices(in_order, float(smoothing), int(rare_below))


USUAL, BARE = Choices(), Choices(features=())
