"""What the guide learns from a tree: the part that each span plays in its U/F derivation."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from training.guide.inputs import END_INPUTS, FIRST_LABEL_ROW, LOOKAHEAD
from training.model1.symbols import UNSEEN_PHRASE, Symbols
from treebank.tree import Tree

# The guide has one output for each role and phrase label.
FINISHED = 0  # a phrase with this label covers the span
MODIFIER = 1  # and is a modifier or the root; label 0 stands for a bare word
TAKES_RIGHT = 2  # a U with this label covers the span, and takes its next modifier on the right
TAKES_LEFT = 3
ROLES = 4
BARE_WORD = 0


class Example(NamedTuple):
    inputs: np.ndarray  # [token, input] rows of the embedding table, with LOOKAHEAD end marks
    targets: np.ndarray  # [k] start, end, output


class Batch(NamedTuple):
    """Sentences end to end. A span is the rows from which its start and its end are read."""

    inputs: np.ndarray  # [row, input]
    positions: np.ndarray  # [row] its position in its sentence
    spans: np.ndarray  # [span] start row, end row
    target_spans: np.ndarray  # [k]
    target_outputs: np.ndarray  # [k]


def make_example(
    tree: Tree, symbols: Symbols, word_rows: Callable[[str], tuple[int, int, int]]
) -> Example:
    """The example for a transformed tree."""
    inputs: list[tuple[int, ...]] = []
    targets: list[tuple[int, int, int]] = []

    def note(start: int, end: int, role: int, label: int) -> None:
        targets.append((start, end, role * symbols.first_tag + label))

    def visit(node: Tree, children: list[tuple[int, int, int]]) -> tuple[int, int, int]:
        if node.word:
            inputs.append(
                (*word_rows(node.word), FIRST_LABEL_ROW + symbols.tag_ids.get(node.label, 0))
            )
            return len(inputs) - 1, len(inputs), BARE_WORD
        parent = symbols.phrase_ids.get(node.label, UNSEEN_PHRASE)
        start, end, _ = children[node.head]
        for modifier in children[node.head + 1 :] + children[: node.head][::-1]:
            note(start, end, TAKES_RIGHT if modifier[0] == end else TAKES_LEFT, parent)
            note(modifier[0], modifier[1], MODIFIER, modifier[2])
            start, end = min(start, modifier[0]), max(end, modifier[1])
        note(start, end, FINISHED, parent)
        return start, end, parent

    start, end, label = tree.fold(visit)
    note(start, end, MODIFIER, label)
    return Example(np.array(inputs + [END_INPUTS] * LOOKAHEAD), np.array(targets))


def make_batch(examples: Sequence[Example]) -> Batch:
    spans, target_spans, rows, span_count = [], [], 0, 0
    for inputs, targets in examples:
        last, start = np.tril_indices(len(inputs) - LOOKAHEAD)
        spans.append(np.stack([start, last], axis=1) + rows + LOOKAHEAD)
        start, last = targets[:, 0], targets[:, 1] - 1
        target_spans.append(span_count + last * (last + 1) // 2 + start)
        rows, span_count = rows + len(inputs), span_count + len(spans[-1])
    return Batch(
        np.concatenate([example.inputs for example in examples]),
        np.concatenate([np.arange(len(example.inputs)) for example in examples]),
        np.concatenate(spans),
        np.concatenate(target_spans),
        np.concatenate([example.targets[:, 2] for example in examples]),
    )
