"""A trained guide, and its form in the model file."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from training.guide.examples import ROLES
from training.guide.inputs import table_size
from training.guide.network import Network, shapes
from training.model1.symbols import Symbols


class Guide(NamedTuple):
    network: Network
    weight: float  # nats of cost for each unit of logit
    threshold: float  # spans and roles with lower logits are closed

    def arrays(self) -> dict[str, np.ndarray]:
        return {name: array.astype("<f2") for name, array in self.network._asdict().items()}

    def settings(self) -> dict[str, float]:
        return {"weight": self.weight, "threshold": self.threshold}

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
        if not (0 < weight < math.inf and math.isfinite(threshold)):
            raise ValueError("the guide's weight or threshold is out of range")
        return Guide(network, weight, threshold)


def as_stored(network: Network) -> Network:
    """The weights at the file's precision, so that a model parses the same once saved."""
    return Network(*(array.astype(np.float16).astype(np.float32) for array in network))
