"""One thread's memory for parsing: a chart, and what a sentence needs on its way in and out."""

from dataclasses import dataclass

import numpy as np

from collins._core.base.compiled.structs import Struct
from collins._core.decoding.model1.chart import Chart, Room, new_chart
from collins._core.decoding.model1.tables import Tables

# What comes before a tree's outline. `saved` is the work of the columns that were `reused`.
VERDICT = np.dtype(
    [
        ("cost", "f8"),
        ("model_cost", "f8"),
        *((name, "i8") for name in ("work", "marks", "reused", "saved")),
    ]
)
PROGRESS = np.dtype(
    [
        ("columns", "i8"),  # that the chart holds
        ("reused", "i8"),  # how many of those were not derived anew
        ("reuses", "i8"),  # whether the sentence in hand may take columns from others
        ("keeps", "i8"),  # and whether its own go into the cache
        ("prefix", "i8"),  # the key of the last sentence's long prefix
        ("output", "i8"),  # bytes so far
    ]
)
OUTPUT_LIMIT = 1 << 18  # bytes after which a batch is broken off


@dataclass(frozen=True, eq=False)
class Workspace(Struct):
    chart: Chart
    token_words: np.ndarray  # the chart's tokens again, as rows of 64-bit numbers
    prefix_keys: (
        np.ndarray
    )  # [length] a fingerprint of the first so many tokens, or of all and the end
    column_keys: np.ndarray  # [end] the key of each column that the chart holds
    verdict: np.ndarray  # one VERDICT
    progress: np.ndarray  # one PROGRESS
    output: np.ndarray  # for each tree, its verdict and outline


def new_workspace(tables: Tables, room: Room) -> Workspace:
    chart = new_chart(tables, room)
    return Workspace(
        chart=chart,
        token_words=chart.tokens.view(np.int64).reshape(len(chart.tokens), -1),
        prefix_keys=np.ones(len(chart.tokens) + 2, np.int64),
        column_keys=np.zeros(len(chart.columns), np.int64),
        verdict=np.zeros(1, VERDICT),
        progress=np.zeros(1, PROGRESS),
        output=np.zeros(OUTPUT_LIMIT + VERDICT.itemsize + chart.outline.nbytes, np.uint8),
    )
