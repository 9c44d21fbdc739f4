"""Searches that keep their forest: for confidence, consensus, k-best lists and required spans."""

import threading
from typing import NamedTuple

from collins._core.decoding.forest.nodes import Forest, new_forest
from collins._core.decoding.forest.reading import read_forest
from collins._core.decoding.model1.chart import Chart, Room
from collins._core.decoding.model1.required_spans import ANY_LABEL
from collins._core.decoding.readers.reader import Readout
from collins._core.decoding.search.batch import COLUMNS, PIECES
from collins._core.decoding.search.decoder import Decoder
from collins._core.decoding.search.plan import (
    SHORT_SENTENCE,
    Plan,
    as_plan,
    consensus_searches,
    first_attempt,
    wider_searches,
)
from collins._core.decoding.search.results import Decoding
from collins._core.decoding.search.runner import NO_STORE, Required, Runner
from collins._core.training.readers.guide import Calibration

FAR_PAST = 1.5  # times the beam
FOREST_ROOM = Room(edges=1 << 17)


class Question(NamedTuple):
    k: int = 1
    required: Required = ()
    root: int = ANY_LABEL
    calibration: Calibration | None = None  # which either of these needs
    consensus: bool = False
    confidence: bool = False


class Alternatives:
    """Any number of threads may share it. It does not use the prefix cache."""

    def __init__(self, decoder: Decoder) -> None:
        self._decoder = decoder
        self._plans = [as_plan([search]) for search in decoder.searches]
        self._consensus_plans = [as_plan([each]) for each in consensus_searches(decoder.searches)]
        self._wider_plans = [as_plan([each]) for each in wider_searches(decoder.searches)]
        self._local = threading.local()

    def answer(self, sentence: Readout, question: Question) -> list[Decoding]:
        """Up to k parses in order, from the first search that has so many; or a fallback."""
        (runner := self._decoder.runner(FOREST_ROOM)).require(question.required)
        try:
            return self._widening(runner, sentence, question)
        finally:
            runner.require(())
            if runner.shrink():
                vars(self._local).clear()

    def _widening(self, runner: Runner, sentence: Readout, question: Question) -> list[Decoding]:
        length = len(sentence.tokens)
        first = first_attempt(self._decoder.plan, length)
        plans = self._consensus_plans if question.consensus else self._plans[first:]
        found: list[Decoding] = []
        furthest = self._plans[0]
        for plan in plans + self._wider_plans if length else ():
            if plan in self._wider_plans and not found:
                break
            trees = self._search(runner, plan, sentence, question)
            if runner.columns < length:
                break  # a wider search would only run out of work sooner
            found, furthest = trees or found, plan
            if len(found) == question.k and not _may_lack_rivals(found, plan, length):
                break
        if question.consensus and not found:  # the usual search is narrower, and may get through
            return self._widening(runner, sentence, question._replace(consensus=False))
        return found or self._decoder.trees_in(runner.run(furthest, NO_STORE, sentence, PIECES))

    def _search(
        self, runner: Runner, plan: Plan, sentence: Readout, question: Question
    ) -> list[Decoding]:
        runner.run(plan, NO_STORE, sentence, COLUMNS)
        if runner.columns < len(sentence.tokens):
            return []
        trees = self._read(runner, runner.columns, question)
        return self._search(runner, plan, sentence, question) if runner.grow_if_full() else trees

    def _read(self, runner: Runner, length: int, question: Question) -> list[Decoding]:
        chart, (k, _, root, calibration, consensus, confidence) = runner.space.chart, question
        temperature, slope, trust = calibration or (0.0, 0.0, 0.0)
        forest, tables = self._forest(chart), self._decoder.tables
        count = read_forest(
            tables,
            chart,
            forest,
            length,
            min(k, 1 << 62),
            root,
            temperature,
            slope,
            trust,
            consensus,
            confidence,
        )
        trees, start = [], 0
        for cost, model_cost, end in forest.trees[:count].tolist():
            sure = forest.confidences[start:end].tobytes() if confidence else None
            trees.append(Decoding(forest.marks[start:end].tobytes(), cost, model_cost, False, sure))
            start = end
        return trees

    def _forest(self, chart: Chart) -> Forest:
        if getattr(self._local, "chart", None) is not chart:
            labels = len(self._decoder.model.symbols.labels)
            self._local.chart, self._local.forest = chart, new_forest(chart, labels)
        return self._local.forest


def _may_lack_rivals(found: list[Decoding], plan: Plan, length: int) -> bool:
    """A list that reaches far past the beam is filled with what happened to survive it.

    A short sentence has few good trees, so it meets this most, and a wider search costs it least.
    """
    spread = found[-1].cost - found[0].cost
    return length <= SHORT_SENTENCE and spread > FAR_PAST * plan.searches["beam"][0]
