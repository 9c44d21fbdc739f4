"""A trained guide, and its form in the model file."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from collins._core.training.readers import WHOLE_SENTENCE
from collins._core.training.readers.encoder.network import EncoderNetwork
from collins._core.training.readers.incremental.inputs import LOOKAHEAD
from collins._core.training.readers.incremental.network import Network
from collins._core.training.readers.lstm.network import LstmNetwork

AnyNetwork = Network | LstmNetwork | EncoderNetwork

DEFAULT_BEAM = 6.0
MAX_BEAM = 20.0  # that a file may make the default


class Calibration(NamedTuple):
    """What turns sums over trees into probabilities; `decoding/forest/sums.py` says how."""

    temperature: float
    slope: float
    trust: float


class Guide(NamedTuple):
    network: AnyNetwork
    weight: float  # nats of cost for each unit of logit
    threshold: float  # spans and roles with lower logits are closed, at DEFAULT_BEAM
    beam: float = DEFAULT_BEAM  # the one to use if the user names none
    calibration: Calibration | None = None  # older models have none

    @property
    def lookahead(self) -> int:
        return LOOKAHEAD if isinstance(self.network, Network) else WHOLE_SENTENCE

    def arrays(self) -> dict[str, np.ndarray]:
        """As the file holds them."""
        arrays = self.network.arrays().items()
        return {
            name: each if each.dtype == np.int8 else each.astype("<f2") for name, each in arrays
        }

    def settings(self) -> dict[str, float]:
        beam = {} if self.beam == DEFAULT_BEAM else {"beam": self.beam}  # so that digests stay
        calibration = self.calibration._asdict() if self.calibration else {}
        return {"weight": self.weight, "threshold": self.threshold, **beam, **calibration}

    @staticmethod
    def restore(settings: Any, network: AnyNetwork) -> Guide:
        """The inverse of `settings`. Raises ValueError if they are out of range."""
        weight, threshold = float(settings["weight"]), float(settings["threshold"])
        beam = float(settings.get("beam", DEFAULT_BEAM))
        if not (0 < weight < math.inf and math.isfinite(threshold) and 0 < beam <= MAX_BEAM):
            raise ValueError("the guide's weight, threshold or beam is out of range")
        return Guide(network, weight, threshold, beam, _calibration(settings))


def _calibration(settings: Any) -> Calibration | None:
    if "temperature" not in settings:
        return None
    found = Calibration._make(float(settings[name]) for name in Calibration._fields)
    if not (
        0.01 <= found.temperature <= 100 and 0 < found.slope <= 100 and abs(found.trust) <= 100
    ):
        raise ValueError("the guide's temperature, slope or trust is out of range")
    return found
