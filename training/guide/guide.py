"""A trained guide, and its form in the model file."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from training.guide.examples import ROLES
from training.guide.inputs import table_size
from training.guide.network import Network, shapes
from training.model1.symbols import Symbols

DEFAULT_BEAM = 6.0
MAX_BEAM = 20.0  # that a file may make the default


class Guide(NamedTuple):
    network: Network
    weight: float  # nats of cost for each unit of logit
    threshold: float  # spans and roles with lower logits are closed, at DEFAULT_BEAM
    beam: float = DEFAULT_BEAM  # the one to use if the user names none

    def arrays(self) -> dict[str, np.ndarray]:
        return {name: array.astype("<f2") for name, array in self.network._asdict().items()}

    def settings(self) -> dict[str, float]:
        beam = {} if self.beam == DEFAULT_BEAM else {"beam": self.beam}  # so that digests stay
        return {"weight": self.weight, "threshold": self.threshold, **beam}

    @staticmethod
    def restore(settings: Any, arrays: dict[str, np.ndarray], symbols: Symbols) -> Guide:
        """The inverse of `settings` and `arrays`. Raises ValueError if they do not fit together."""
        network = Network(*(arrays[name].astype(np.float32) for name in Network._fields))
        if not all(
            array.ndim == 2 and array.size and np.isfinite(array).all() for array in network
        ):
            raise ValueError("the guide has an array that is not a matrix of numbers")
        expected = shapes(network.sizes(), table_size(symbols), ROLES * symbols.first_tag)
        if [array.shape for array in network] != expected:
            raise ValueError("the guide's arrays have the wrong shapes")
        weight, threshold = float(settings["weight"]), float(settings["threshold"])
        beam = float(settings.get("beam", DEFAULT_BEAM))
        if not (0 < weight < math.inf and math.isfinite(threshold) and 0 < beam <= MAX_BEAM):
            raise ValueError("the guide's weight, threshold or beam is out of range")
        return Guide(network, weight, threshold, beam)


def as_stored(network: Network) -> Network:
    """The weights at the file's precision, so that a model parses the same once saved."""
    return Network(*(array.astype(np.float16).astype(np.float32) for array in network))
