"""Searches that keep their forest: for confidence, consensus, k-best lists and required spans."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf
from typing import NamedTuple

from collins._core.decoding.forest.nodes import Forest, new_forest
from collins._core.decoding.forest.reading import read_forest
from collins._core.decoding.model1.chart import Chart, Room
from collins._core.decoding.model1.derivative import Search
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
MARGIN = 6.0  # nats by which the parts of a tree may rank worse than the whole
MUCH_WORK = 1_500_000  # after which the next search would take a second or more
FOREST_ROOM = Room(edges=1 << 17)
Enough = Callable[[list[Decoding], Plan], bool]


class Question(NamedTuple):
    k: int = 1
    required: Required = ()
    root: int = ANY_LABEL
    calibration: Calibration | None = None  # which either of these needs
    consensus: bool = False
    confidence: bool = False
    at_least: float = 0.0  # nats that the constraints cost, which the search must cover


class Alternatives:
    """Any number of threads may share it. It does not use the prefix cache."""

    def __init__(self, decoder: Decoder) -> None:
        self.decoder = decoder
        self._plans = [as_plan([search]) for search in decoder.searches]
        self._consensus_plans = [as_plan([each]) for each in consensus_searches(decoder.searches)]
        self._wider_plans = [as_plan([each]) for each in wider_searches(decoder.searches)]
        self._local = threading.local()

    def answer(self, sentence: Readout, question: Question) -> list[Decoding]:
        """Up to k parses in order, from the first search that has so many; or a fallback."""

        def is_enough(found: list[Decoding], plan: Plan) -> bool:
            if len(found) < question.k or _may_lack_rivals(found, plan, len(sentence.tokens)):
                return False
            return not question.at_least or _covers(runner, plan, question.at_least)

        with self._runner(question.required) as runner:
            return self._widening(runner, sentence, question, is_enough)

    def best_fit(self, sentence: Readout, question: Question, least_cost: float) -> Decoding:
        """From a search that covers what the constraints add to the least cost of any tree."""

        def is_enough(found: list[Decoding], plan: Plan) -> bool:
            return bool(found) and _covers(runner, plan, found[0].cost - least_cost)

        with self._runner(question.required) as runner:
            return self._widening(runner, sentence, question, is_enough)[0]

    def rivals(self, sentence: Readout, search: Search, most: int) -> list[Decoding]:
        """The best tree through each item of one search, best first."""
        from collins._core.decoding.forest.rivals import read_rivals

        with self._runner(()) as runner:
            runner.run(as_plan([search]), NO_STORE, sentence, COLUMNS)
            if not 0 < len(sentence.tokens) == runner.columns:
                return []
            forest, tables = self._forest(chart := runner.space.chart), self.decoder.tables
            return _trees_in(
                forest, read_rivals(tables, chart, forest, runner.columns, most), False
            )

    @contextmanager
    def _runner(self, required: Required) -> Iterator[Runner]:
        (runner := self.decoder.runner(FOREST_ROOM)).require(required)
        try:
            yield runner
        finally:
            runner.require(())
            if runner.shrink():
                vars(self._local).clear()

    def _widening(
        self, runner: Runner, sentence: Readout, question: Question, is_enough: Enough
    ) -> list[Decoding]:
        length = len(sentence.tokens)
        first = first_attempt(self.decoder.plan, length)
        plans = self._consensus_plans if question.consensus else self._plans[first:]
        found: list[Decoding] = []
        furthest = self._plans[0]
        for plan in plans + self._wider_plans if length else ():
            may_hope = found or (question.required and runner.work <= MUCH_WORK)
            if plan in self._wider_plans and not may_hope:
                break
            trees = self._search(runner, plan, sentence, question)
            if runner.columns < length:
                break  # a wider search would only run out of work sooner
            found, furthest = trees or found, plan
            if is_enough(found, plan):
                break
        if question.consensus and not found:  # the usual search is narrower, and may get through
            return self._widening(runner, sentence, question._replace(consensus=False), is_enough)
        return found or self.decoder.trees_in(runner.run(furthest, NO_STORE, sentence, PIECES))

    def _search(
        self, runner: Runner, plan: Plan, sentence: Readout, question: Question
    ) -> list[Decoding]:
        runner.run(plan, NO_STORE, sentence, COLUMNS)
        if runner.columns < len(sentence.tokens):
            return []
        trees = self._read(runner, runner.columns, question)
        return self._search(runner, plan, sentence, question) if runner.grow_if_full() else trees

    def _read(self, runner: Runner, length: int, question: Question) -> list[Decoding]:
        chart, (k, _, root, calibration, consensus, confidence, _) = runner.space.chart, question
        temperature, slope, trust = calibration or (0.0, 0.0, 0.0)
        forest, tables = self._forest(chart), self.decoder.tables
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
        return _trees_in(forest, count, confidence)

    def _forest(self, chart: Chart) -> Forest:
        if getattr(self._local, "chart", None) is not chart:
            labels = len(self.decoder.model.symbols.labels)
            self._local.chart, self._local.forest = chart, new_forest(chart, labels)
        return self._local.forest


def _trees_in(forest: Forest, count: int, confidence: bool) -> list[Decoding]:
    trees, start = [], 0
    for cost, model_cost, end in forest.trees[:count].tolist():
        sure = forest.confidences[start:end].tobytes() if confidence else None
        trees.append(Decoding(forest.marks[start:end].tobytes(), cost, model_cost, False, sure))
        start = end
    return trees


def _covers(runner: Runner, plan: Plan, nats: float) -> bool:
    """Whether a search keeps the trees that cost so much more than the best, or is dear enough."""
    search = Search(*plan.searches.item())
    closed_at = -search.threshold * search.guide_weight if search.guide_weight else inf
    return nats + MARGIN <= min(search.beam, closed_at) or runner.work > MUCH_WORK


def _may_lack_rivals(found: list[Decoding], plan: Plan, length: int) -> bool:
    """A list that reaches far past the beam is filled with what happened to survive it.

    A short sentence has few good trees, so it meets this most, and a wider search costs it least.
    """
    spread = found[-1].cost - found[0].cost
    return length <= SHORT_SENTENCE and spread > FAR_PAST * plan.searches["beam"][0]
