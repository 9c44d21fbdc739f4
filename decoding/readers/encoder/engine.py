"""Running a prepared encoder. Threads share one copy of its weights, and each takes one core."""

import ctypes
import io
import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

import ctranslate2
import numpy as np

from collins._core.decoding.readers.encoder.prepared import POSITIONS, prepared_files
from collins._core.training.readers.encoder.network import EncoderNetwork
from collins._core.training.readers.encoder.pieces import PieceCutter
from collins._core.training.readers.encoder.pretrained import TOKENIZER

PIECES_IN_A_BATCH = 512  # which bounds memory, however long a text is
PADDING = 8  # windows are padded to a multiple of this


class Engine:
    """It serves the process that made it alone, since its threads do not survive a fork."""

    def __init__(self, network: EncoderNetwork, folder: Path | None, threads: int = 1) -> None:
        files = prepared_files(network, folder)
        self.process, self.threads = os.getpid(), threads
        self._positions = int(files.pop(POSITIONS))
        self.cutter = PieceCutter(files.pop(TOKENIZER), self._positions)
        self._encoder = ctranslate2.Encoder(
            network.source.checksum,
            inter_threads=threads,
            intra_threads=1,
            max_queued_batches=-1,
            files={name: io.BytesIO(contents) for name, contents in files.items()},
        )

    def __del__(self) -> None:
        """After a fork, freeing the encoder would wait for threads that are not there."""
        if hasattr(self, "_encoder") and self.process != os.getpid():
            ctypes.pythonapi.Py_IncRef(ctypes.py_object(self._encoder))

    def states(self, windows: Sequence[np.ndarray]) -> list[np.ndarray]:
        """For each window of pieces, their states in the top layer."""
        found: dict[int, np.ndarray] = {}
        for size, batch in _batches([len(window) for window in windows]):
            lengths = np.array([len(windows[index]) for index in batch], np.int32)
            pieces = np.zeros((len(batch), min(size, self._positions)), np.int32)
            for row, index in enumerate(batch):
                pieces[row, : lengths[row]] = windows[index]
            arrays = map(ctranslate2.StorageView.from_array, (pieces, lengths))
            states = np.array(self._encoder.forward_batch(*arrays).last_hidden_state)
            found |= {index: states[row, : lengths[row]] for row, index in enumerate(batch)}
        return [found[index] for index in range(len(windows))]


def _batches(sizes: list[int]) -> Iterator[tuple[int, list[int]]]:
    """Groups of indices, each with the size that its windows are padded to.

    Sums round differently with more padding, so a window's own size alone decides how much it gets.
    """
    by_size = defaultdict(list)
    for index, size in enumerate(sizes):
        by_size[size + -size % PADDING].append(index)
    for size, indices in by_size.items():
        count = max(PIECES_IN_A_BATCH // size, 1)
        yield from ((size, indices[at : at + count]) for at in range(0, len(indices), count))
