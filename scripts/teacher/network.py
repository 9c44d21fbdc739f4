"""The teacher: a pretrained encoder, one BiLSTM, and softmaxes over tags and span labels."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
import transformers
from torch import nn

from teacher.chart import Chain, ChartParser
from teacher.inputs import CASES, Inputs, PieceReader, batches, stack

LSTM_WIDTH, SPAN_WIDTH = 192, 192
DROPOUT = 0.15
WORDS_IN_A_BATCH = 1000
HAS_BFLOAT16 = torch.cpu._is_avx512_bf16_supported()  # without the instructions it is slower

torch.set_num_threads(1)  # cores are shared out by process, and threads do not survive a fork


class Design(NamedTuple):
    encoder: str  # a directory in the Hugging Face layout
    layers: int | None  # keep only so many of its layers
    tags: list[str]
    chains: list[Chain]  # the empty one first


class Teacher(nn.Module):
    def __init__(self, design: Design) -> None:
        super().__init__()
        self.design = design
        self.encoder, self.reader = _load_encoder(design)
        width = self.encoder.config.hidden_size
        self.layer_shares = nn.Parameter(torch.zeros(self.encoder.config.num_hidden_layers + 1))
        self.norm = nn.LayerNorm(width)
        self.cases = nn.Embedding(CASES, width)  # an uncased encoder cannot see them
        nn.init.normal_(self.cases.weight, std=0.2)
        self.dropout = nn.Dropout(DROPOUT)
        self.lstm = nn.LSTM(width, LSTM_WIDTH, batch_first=True, bidirectional=True)
        self.tagger = nn.Linear(width + 2 * LSTM_WIDTH, len(design.tags))
        self.fences = nn.Linear(4 * LSTM_WIDTH, 4 * SPAN_WIDTH)
        self.labeller = nn.Sequential(
            nn.LayerNorm(SPAN_WIDTH), nn.ReLU(), nn.Linear(SPAN_WIDTH, len(design.chains))
        )

    def forward(self, inputs: Inputs) -> tuple[torch.Tensor, torch.Tensor]:
        """Logits by sentence, word and tag; and by sentence, span and chain."""
        with torch.autocast("cpu", torch.bfloat16, enabled=HAS_BFLOAT16):
            tag_logits, span_logits = self._logits(inputs)
        return tag_logits.float(), span_logits.float()

    def _logits(self, inputs: Inputs) -> tuple[torch.Tensor, torch.Tensor]:
        words = self._words(inputs)
        states, _ = self.lstm(words)
        tag_logits = self.tagger(torch.cat([words, states], -1)[:, 1:-1])
        # A fence post sees the words on both sides. A span adds, and multiplies, its two posts.
        fences = self.fences(torch.cat([states[:, :-1], states[:, 1:]], -1))
        starts, ends = torch.triu_indices(fences.shape[1], fences.shape[1], 1)
        as_start, as_end = fences.chunk(2, -1)
        left, left_factor = as_start.index_select(1, starts).chunk(2, -1)
        right, right_factor = as_end.index_select(1, ends).chunk(2, -1)
        return tag_logits, self.labeller(left + right + left_factor * right_factor)

    def _words(self, inputs: Inputs) -> torch.Tensor:
        layers = self.encoder(inputs.pieces, inputs.mask, output_hidden_states=True).hidden_states
        shares = self.layer_shares.softmax(0)
        pieces = sum(share * layer for share, layer in zip(shares, layers, strict=True))
        rows = torch.arange(len(inputs.pieces))[:, None]
        words = self.norm(pieces[rows, inputs.firsts] + pieces[rows, inputs.lasts])
        return self.dropout(words + self.cases(inputs.cases))

    def freeze(self, layers: int) -> None:
        """Keep the encoder's embeddings and lowest layers as they are."""
        for name, weights in self.encoder.named_parameters():
            layer = re.search(r"\.(\d+)\.", "." + name)
            weights.requires_grad = bool(layer and int(layer[1]) >= layers)

    def stop_learning(self) -> None:
        """Spare each batch the rounding of the encoder's weights."""
        if HAS_BFLOAT16:
            self.encoder.bfloat16()

    @torch.inference_mode()
    def judge(
        self, sentences: Sequence[Sequence[str]]
    ) -> Iterator[tuple[int, list[str], np.ndarray]]:
        """In no set order: a sentence's index, its tags, and log odds by span and chain."""
        self.eval()
        inputs = [self.reader.read(words) for words in sentences]
        for batch in batches(inputs, range(len(inputs)), WORDS_IN_A_BATCH):
            tag_logits, span_logits = self(stack([inputs[index] for index in batch]))
            log_odds = (span_logits[..., 1:] - span_logits[..., :1]).numpy()
            for row, index in enumerate(batch):
                tags = [self.design.tags[tag] for tag in tag_logits[row].argmax(-1).tolist()]
                yield index, tags, log_odds[row]

    def parse(
        self,
        chart: ChartParser,
        sentences: Sequence[Sequence[str]],
        given: Sequence[Sequence[str | None]] = (),
    ) -> list[str]:
        """Each sentence's tree, on one line. Tags that are `given` replace the teacher's."""
        trees = [""] * len(sentences)
        for index, tags, log_odds in self.judge(sentences):
            if given:
                tags = [sure or tag for sure, tag in zip(given[index], tags, strict=True)]
            trees[index] = chart.best_tree(sentences[index], tags, log_odds)
        return trees

    def save(self, path: Path, steps: int) -> None:
        partial = path.with_suffix(".partial")
        stored = {"design": tuple(self.design), "weights": self.state_dict(), "steps": steps}
        torch.save(stored, partial)
        partial.replace(path)

    @staticmethod
    def load(path: Path) -> tuple[Teacher, int]:
        """The teacher, and the number of steps that it has been trained for."""
        stored = torch.load(path, weights_only=True)
        teacher = Teacher(Design(*stored["design"]))
        teacher.load_state_dict(stored["weights"])
        return teacher, stored["steps"]


def _load_encoder(design: Design) -> tuple[nn.Module, PieceReader]:
    transformers.logging.set_verbosity_error()  # the layers that are left out are no news
    transformers.logging.disable_progress_bar()
    depth = {"num_hidden_layers": design.layers} if design.layers else {}
    # On a CPU, fused attention is slow backwards.
    encoder = transformers.AutoModel.from_pretrained(
        design.encoder, local_files_only=True, attn_implementation="eager", **depth
    )
    tokenizer = transformers.AutoTokenizer.from_pretrained(design.encoder, local_files_only=True)
    return encoder, PieceReader(tokenizer)
