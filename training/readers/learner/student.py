"""What the learner needs of a network."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import torch
from llvmlite.binding import get_host_cpu_features
from torch import Tensor

from collins._core.training.readers.guide import AnyNetwork

Dropout = Callable[[Tensor], Tensor]

FEATURES = get_host_cpu_features()
QUICK_FLOAT = torch.bfloat16 if FEATURES.get("avx512bf16") else torch.float32  # for large products


class Course(NamedTuple):
    batch_size: int  # in the units of `size_of`
    dropout: float
    hopeless: float  # an unused span is not trained once its gate logit is under this
    level: float  # the share of the run before the rate starts to fall, in a line, to 0
    words: int  # how many to read in all, unless the user sets the epochs
    epochs: tuple[int, int]  # but the fewest, and the most


class Student(ABC):
    course: Course
    lender: str  # a digest of the pretrained weights that it reads but does not train
    span_head: list[Tensor]  # as in a SpanHead
    optimizers: list[torch.optim.Optimizer]  # which hold all that is trained, at its highest rate

    @abstractmethod
    def size_of(self, words: list[str]) -> int:
        """How much of a batch a sentence takes."""

    @abstractmethod
    def read(
        self, sentences: list[list[str]], rng: np.random.Generator | None, drop: Dropout
    ) -> tuple[Tensor, Tensor]:
        """The sentences lie end to end, with a row for each word and for a mark on each side.

        Returns each row's tag logits, and the start and end vector between it and the next.
        """

    @abstractmethod
    def network(self) -> AnyNetwork:
        """At the file's precision, so that the model parses the same once it is saved."""

    def move(self, progress: float) -> None:
        """Follow the gradients, when this share of the run is over."""
        for optimizer in self.optimizers:
            optimizer.step()

    def tensors(self) -> list[Tensor]:
        return [tensor for each in self.optimizers for tensor in each.param_groups[0]["params"]]


def trained(array: np.ndarray) -> Tensor:
    return torch.tensor(array, dtype=torch.float32, requires_grad=True)


def dense(inputs: Tensor, matrix: Tensor) -> Tensor:
    """The matrix's last row is its bias."""
    return torch.addmm(matrix[-1], inputs, matrix[:-1])
