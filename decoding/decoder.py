"""The compiled decoder from outside: tokens in, the best phrases out, whatever the sentence."""

import threading
from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from decoding.chart import MAX_LENGTH, NONE, TOKEN
from decoding.derivative import Search
from decoding.grammar import build_grammar
from decoding.state import Token, Workspace
from decoding.stepback import COVER, read_parse, read_pieces
from training.model import Model
from treebank.brackets import Bracket
from treebank.transforms import PENN_LABELS
from treebank.tree import TOP

DEFAULT_BEAM = 6.0
RETRY_WIDENINGS = (3.0, 7.0)  # added to the beam when a sentence has no parse
MAX_WORK = 1_000_000_000
FALLBACK_LABEL = "FRAG"


class Decoding(NamedTuple):
    brackets: list[Bracket]
    cost: float  # infinite for a fallback


class Decoder:
    """Parses with one model and beam. Any number of threads may share it."""

    def __init__(self, model: Model, beam: float | None = None, max_work: int = MAX_WORK) -> None:
        beam = beam or DEFAULT_BEAM
        self.model = model
        self.grammar = build_grammar(model)
        widenings = (0.0, *RETRY_WIDENINGS) if beam < inf else (0.0,)
        self.searches = [Search(beam + widening, max_work) for widening in widenings]
        self._labels = [PENN_LABELS.get(label, label) for label in model.symbols.labels]
        self._local = threading.local()

    def token(self, word: str, tag: str) -> Token:
        token = np.zeros(1, TOKEN)
        token["word"] = self.model.symbols.word_id(word)
        token["tags"][0, 0] = self.model.tag_id(word, tag)
        return token.tobytes()

    def decode(self, tokens: Sequence[Token]) -> Decoding:
        """The best parse, from wider beams if need be; failing that, the best pieces."""
        workspace, done = self._workspace(), 0
        for search in self.searches if len(tokens) <= MAX_LENGTH else ():
            done = workspace.derive(tokens, search)
            if done < len(tokens):
                break  # a wider beam would only run out of work sooner
            count, cost = read_parse(self.grammar, workspace.chart, done)
            if count != NONE:
                return Decoding(self._brackets(workspace, count), cost)
        return self._fallback(workspace, done, len(tokens))

    def _fallback(self, workspace: Workspace, done: int, length: int) -> Decoding:
        count = read_pieces(self.grammar, workspace.chart, np.zeros(done + 1, COVER))
        pieces = sorted(self._brackets(workspace, count), key=lambda bracket: bracket[1])
        head = max(pieces, key=lambda bracket: bracket[2] - bracket[1])[3] if pieces else 0
        return Decoding([(FALLBACK_LABEL, 0, length, head), *pieces], inf)

    def _brackets(self, workspace: Workspace, count: int) -> list[Bracket]:
        labels = self._labels
        rows = workspace.chart.phrases[:count].tolist()
        brackets = [(labels[label], start, end, head) for label, start, end, head in rows]
        return brackets[1:] if brackets and brackets[0][0] == TOP else brackets

    def _workspace(self) -> Workspace:
        if not hasattr(self._local, "workspace"):
            self._local.workspace = Workspace(self.grammar)
        return self._local.workspace
