"""What training adds to a pretrained encoder. For word t:

    w[t]         = norm(the state of its first piece + that of its last)
    tags[t]      = softmax(tags(w[t]))
    s[t], e[t-1] = boundary(relu(hidden(w[t-1], w[t])))

The marks around the sentence count as words, and the last row of each matrix is its bias. The
encoder's own weights W stay as they are, and each of its linear maps becomes W + up·down, where
those two are thin: a low-rank update (LoRA).
"""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np

from collins._core.training.model1.symbols import Symbols
from collins._core.training.readers import NEW_LABEL
from collins._core.training.readers.spans import ROLES, UNLIKELY, SpanHead

MAPS = ("project", "mix", "widen", "narrow")  # of a layer; each has an update
RANK, HIDDEN, SPAN = 32, 512, 256
EPSILON = 1e-5
HUB_NAME = re.compile(r"(?:\w[\w.-]*/)?\w[\w.-]*", re.ASCII)


class Source(NamedTuple):
    """Which encoder a model was trained on."""

    name: str  # on the hub, or else a folder
    revision: str | None  # None for a folder
    checksum: str
    layers: int  # the lowest so many are used

    def __str__(self) -> str:
        return f"{self.name} at {self.revision}" if self.revision else self.name

    def is_sound(self) -> bool:
        return (
            isinstance(self.name, str)
            and type(self.layers) is int
            and bool(re.fullmatch("[0-9a-f]{64}", self.checksum))
            and (
                self.revision is None
                or bool(HUB_NAME.fullmatch(self.name) and re.fullmatch(r"\w+", self.revision))
            )
        )


class Head(NamedTuple):
    norm: np.ndarray  # its scale and its shift
    tags: np.ndarray
    hidden: np.ndarray
    boundary: np.ndarray
    lengths: np.ndarray
    gate: np.ndarray
    roles: np.ndarray


class Update(NamedTuple):
    """Of one of the MAPS, in each of the top layers."""

    down: np.ndarray  # [layer, rank, input]
    up: np.ndarray  # [layer, output, rank]


class EncoderNetwork(NamedTuple):
    source: Source
    updates: tuple[Update, ...]  # in the order of MAPS
    head: Head

    @property
    def span_head(self) -> SpanHead:
        return SpanHead(*self.head[-3:])

    def header(self) -> dict[str, Any]:
        return {"encoder": self.source._asdict()}

    def with_labels(self, labels: list[int], tags: list[int]) -> EncoderNetwork:
        """For the phrase labels and the tags that had these numbers, or NEW_LABEL."""
        columns = np.pad(self.head.tags, [(0, 0), (0, 1)])
        columns[-1, NEW_LABEL] = UNLIKELY
        roles = self.span_head.with_labels(labels).roles
        return self._replace(head=self.head._replace(tags=columns.take(tags, 1), roles=roles))

    def arrays(self) -> dict[str, np.ndarray]:
        arrays = self.head._asdict()
        for name, (down, up) in zip(MAPS, self.updates, strict=True):
            arrays |= {f"{name}.down": down, f"{name}.up": up}
        return arrays

    def widest(self) -> int:
        return max(max(each.shape) - 1 for each in (self.head.norm, self.head.boundary))

    @staticmethod
    def restore(source: Any, arrays: dict[str, np.ndarray], symbols: Symbols) -> EncoderNetwork:
        """The inverse of `arrays`. Raises ValueError if they do not fit together."""
        head = Head(*(arrays[name].astype(np.float32) for name in Head._fields))
        updates = tuple(Update(arrays[f"{name}.down"], arrays[f"{name}.up"]) for name in MAPS)
        network = EncoderNetwork(Source(**source), updates, head)
        if not network.source.is_sound():
            raise ValueError("its encoder's name, revision or checksum is of the wrong kind")
        width, hidden, span = (each.shape[1] for each in (head.norm, head.hidden, head.lengths))
        is_head = [each.shape for each in head] == head_shapes(width, hidden, span, symbols)
        layers, rank, inner = updates[-1].down.shape
        sides = (width, 3 * width), (width, width), (width, inner), (inner, width)
        expected = [((layers, rank, a), (layers, b, rank)) for a, b in sides]
        are_updates = [(down.shape, up.shape) for down, up in updates] == expected
        if not (is_head and are_updates and 0 < layers <= network.source.layers and span):
            raise ValueError("the guide's arrays have the wrong shapes")
        return network


def head_shapes(width: int, hidden: int, span: int, symbols: Symbols) -> list[tuple[int, int]]:
    own = (2, width), (width + 1, len(symbols.tags)), (2 * width + 1, hidden)
    return [*own, (hidden + 1, 2 * span), *SpanHead.shapes(span, ROLES * symbols.first_tag)]


def random_head(width: int, symbols: Symbols, rng: np.random.Generator) -> Head:
    shapes = head_shapes(width, HIDDEN, SPAN, symbols)[:4]
    norm, *matrices = (rng.standard_normal(shape, np.float32) for shape in shapes)
    norm[:] = [[1], [0]]
    for matrix in matrices:
        matrix *= (3 * len(matrix)) ** -0.5
        matrix[-1] = 0
    return Head._make([norm, *matrices, *SpanHead.random(SPAN, ROLES * symbols.first_tag, rng)])


def first_update(layers: int, outputs: int, inputs: int, rng: np.random.Generator) -> Update:
    """One that changes nothing yet."""
    down = rng.standard_normal((layers, RANK, inputs), np.float32) * (3 * inputs) ** -0.5
    return Update(down, np.zeros((layers, outputs, RANK), np.float32))
