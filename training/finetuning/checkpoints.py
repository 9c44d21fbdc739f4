"""Keeping a run's state in a file, so that it can go on after a kill."""

import os
from pathlib import Path

import torch
from safetensors import SafetensorError
from safetensors.torch import load_file, save_file

from treebank.errors import log

STATE = ("step", "exp_avg", "exp_avg_sq")  # what AdamW keeps for each tensor


def save_checkpoint(file: Path, optimizer: torch.optim.Optimizer) -> None:
    saved = {}
    for number, tensor in enumerate(_tensors(optimizer)):
        saved[f"{number}"] = tensor.detach()
        saved |= {f"{number}.{name}": optimizer.state[tensor][name] for name in STATE}
    partial = file.with_suffix(f".{os.getpid()}.partial")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        save_file(saved, partial)
        partial.replace(file)
    except (OSError, SafetensorError) as error:
        log.warning("cannot keep a checkpoint in %s: %s", file.parent, error)


def restore_checkpoint(file: Path, optimizer: torch.optim.Optimizer) -> int:
    """The number of steps that were taken: none, if there is no sound file."""
    try:
        saved = load_file(file)
    except (OSError, SafetensorError):
        return 0
    for number, tensor in enumerate(_tensors(optimizer)):
        tensor.detach().copy_(saved[f"{number}"])
        optimizer.state[tensor] = {name: saved[f"{number}.{name}"].clone() for name in STATE}
    return int(saved["0.step"])


def _tensors(optimizer: torch.optim.Optimizer) -> list[torch.Tensor]:
    return [tensor for group in optimizer.param_groups for tensor in group["params"]]
