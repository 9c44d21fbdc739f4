"""Keeping a run's state in a file, so that it can go on after a kill."""

from collections.abc import Iterator
from pathlib import Path

import torch
from safetensors import SafetensorError
from safetensors.torch import load_file, save
from torch import Tensor

from collins._core.base.errors import CollinsError, log
from collins._core.base.writing import write_atomically
from collins._core.training.readers.learner.student import Student


def save_checkpoint(file: Path, student: Student, steps: int) -> None:
    saved = {"steps": torch.tensor(steps)}
    for number, (tensor, state) in enumerate(_with_states(student)):
        saved[f"{number}"] = tensor.detach()
        saved |= {f"{number}.{name}": each for name, each in state.items()}
    try:
        with write_atomically(file) as output:
            output.write(save(saved))
    except CollinsError as error:
        log.warning("no checkpoint is kept: %s", error)


def restore_checkpoint(file: Path, student: Student) -> int:
    """The number of steps that were taken: none, if there is no sound file."""
    try:
        saved = load_file(file)
    except (OSError, SafetensorError):
        return 0
    for number, (tensor, state) in enumerate(_with_states(student)):
        tensor.detach().copy_(saved[f"{number}"])
        names = (name for name in saved if name.startswith(f"{number}."))
        state.update({name.partition(".")[2]: saved[name].clone() for name in names})
    return int(saved["steps"])


def _with_states(student: Student) -> Iterator[tuple[Tensor, dict[str, Tensor]]]:
    """Each tensor, and what its optimizer keeps for it."""
    for optimizer in student.optimizers:
        for tensor in optimizer.param_groups[0]["params"]:
            yield tensor, optimizer.state[tensor]
