"""EVALB's report, column for column: a row for each sentence, the totals and two summaries."""

from collections import Counter
from dataclasses import dataclass, field, replace
from enum import IntEnum
from itertools import zip_longest
from typing import TextIO

from collins._core.base.errors import CollinsError, log
from collins._core.base.files import PathLike, source_name
from collins._core.treebank.clean import EMPTY_TAG, ROOT_LABELS
from collins._core.treebank.evalb.files import tree_lines
from collins._core.treebank.evalb.parameters import Parameters
from collins._core.treebank.evalb.sentence import Mismatch, Outcome, compare, read_line, usual_root
from collins._core.treebank.scoring.counts import BracketScore, SentenceCounts, percent
from collins._core.treebank.scoring.spans import FlatTree

RULE = "=" * 76 + "\n"
HEADER = (
    "  Sent.                        Matched  Bracket   Cross        Correct Tag\n"
    " ID  Len.  Stat. Recal  Prec.  Bracket gold test Bracket Words  Tags Accracy\n"
)
ONE_ROOT = "only one side's roots would count, so neither's do; EVALB would give other figures"
TWO_ROOTS = "the two sides' roots differ, and count as errors; `collins convert --clean` mends both"
TRACES = f"the trees have empty elements ({EMPTY_TAG}), which count as words without -p COLLINS.prm"


class Status(IntEnum):
    VALID = 0
    ERROR = 1
    SKIP = 2


@dataclass
class Totals:
    statuses: Counter[Status] = field(default_factory=Counter)
    valid: BracketScore = field(default_factory=BracketScore)

    def add(self, status: Status, counts: SentenceCounts) -> None:
        self.statuses[status] += 1
        if status == Status.VALID:
            self.valid.count(counts)


class Report:
    """Writes the report to `out` as it goes, and mismatches to `messages`."""

    def __init__(self, parameters: Parameters, out: TextIO, messages: TextIO) -> None:
        self._parameters, self._out, self._messages = parameters, out, messages
        self._all, self._short = Totals(), Totals()
        self._errors = 0
        self._notices: set[str] = set()

    def write(self, gold: PathLike, test: PathLike, encoding: str | None = None) -> None:
        self._sources = source_name(gold), source_name(test)
        sides = tree_lines(gold, encoding), tree_lines(test, encoding)
        self._settle_roots(*sides)
        self._out.write(HEADER + RULE)
        for number, lines in enumerate(zip_longest(*sides), 1):
            if None in lines:
                longer = "gold" if lines[1] is None else "test"
                self._error(number, f"Number of lines unmatch (too many lines in {longer} file)")
                break
            self._add_sentence(number, lines)
        self._out.write(RULE + _totals_row(self._all.valid) + "=== Summary ===\n")
        self._out.write(_summary("All", self._all))
        self._out.write(_summary(f"len<={self._parameters.cutoff_len}", self._short))
        for notice in sorted(self._notices):
            log.warning("%s", notice)

    def _settle_roots(self, gold: list[str], test: list[str]) -> None:
        """A root that counts on one side alone would be an error in every sentence."""
        given = self._parameters
        expected, found = usual_root(gold, given), usual_root(test, given)
        if expected == found:
            return
        if expected is None or found is None:
            self._notices.add(ONE_ROOT)
            self._parameters = replace(given, delete_label=given.delete_label | ROOT_LABELS)
        elif given.labeled and not given.eq_label.holds(expected, found):
            self._notices.add(TWO_ROOTS)

    def _add_sentence(self, number: int, lines: tuple[str, str]) -> None:
        gold, test = map(self._read, lines, self._sources, (number, number))
        status, counts = self._judge(number, gold, test)
        uncounted = self._parameters.delete_label_for_length
        length = sum(tag not in uncounted for tag in gold.tags) if gold else 0
        self._all.add(status, counts)
        if length <= self._parameters.cutoff_len:
            self._short.add(status, counts)
        self._out.write(_row(number, length, status, counts))

    def _read(self, line: str, source: str, number: int) -> FlatTree | None:
        try:
            return read_line(line)
        except CollinsError as error:
            self._error(number, f"{error.cause} in {source}")
            return None

    def _judge(
        self, number: int, gold: FlatTree | None, test: FlatTree | None
    ) -> tuple[Status, SentenceCounts]:
        if gold is None or test is None:
            return Status.ERROR, SentenceCounts()
        try:
            outcome = compare(gold, test, self._parameters)
        except Mismatch as mismatch:
            traces = {tree.tags.count(EMPTY_TAG) for tree in (gold, test)}
            if len(traces) > 1 and EMPTY_TAG not in self._parameters.delete_label:
                self._notices.add(TRACES)
            self._error(number, str(mismatch))
            return Status.ERROR, SentenceCounts()
        if outcome is None:
            return Status.SKIP, SentenceCounts()
        if self._parameters.debug > 0:
            self._messages.write(_unmatched_brackets(number, outcome))
        return Status.VALID, outcome.counts

    def _error(self, number: int, message: str) -> None:
        self._messages.write(f"{number} : {message}\n")
        self._errors += 1
        if self._errors >= self._parameters.max_error + 2:
            hint = TRACES if TRACES in self._notices else "raise -e, or use `collins score`"
            cause = f"gave up after {self._errors} errors; {hint}"
            raise CollinsError(cause, self._sources[1], number)


def _row(number: int, length: int, status: Status, counts: SentenceCounts) -> str:
    matched, gold, test, crossing, words, correct_tags, _ = counts
    return (
        f"{number:4}  {length:3}    {status:d}  {percent(matched, gold):6.2f}"
        f" {percent(matched, test):6.2f}   {matched:3}    {gold:3}  {test:3}    {crossing:3}"
        f"   {words:4}  {correct_tags:4}   {percent(correct_tags, words):6.2f}\n"
    )


def _totals_row(score: BracketScore) -> str:
    brackets = (
        f"{'':16}{score.recall:6.2f} {score.precision:6.2f} {score.matched:6} {score.gold:5}"
        f" {score.test:5}  {score.crossing:5}"
    )
    tags = f"  {score.words:5} {score.correct_tags:5}   {score.tag_accuracy:6.2f}\n"
    return brackets + tags if score.gold and score.test else tags


def _summary(title: str, totals: Totals) -> str:
    score = totals.valid
    recall, precision = score.recall, score.precision
    numbers = {
        "Number of sentence": totals.statuses.total(),
        "Number of Error sentence": totals.statuses[Status.ERROR],
        "Number of Skip  sentence": totals.statuses[Status.SKIP],
        "Number of Valid sentence": totals.statuses[Status.VALID],
    }
    figures = {
        "Bracketing Recall": recall,
        "Bracketing Precision": precision,
        # The harmonic mean equals `score.f1` but for rounding, which can decide the last digit.
        "Bracketing FMeasure": 2 * precision * recall / (precision + recall or 1),
        "Complete match": score.exact_match,
        "Average crossing": score.average_crossing,
        "No crossing": score.no_crossing,
        "2 or less crossing": score.two_or_less_crossing,
        "Tagging accuracy": score.tag_accuracy,
    }
    lines = [f"{name:26}= {number:6}\n" for name, number in numbers.items()]
    lines += [f"{name:26}= {figure:6.2f}\n" for name, figure in figures.items()]
    return f"\n-- {title} --\n" + "".join(lines)


def _unmatched_brackets(number: int, outcome: Outcome) -> str:
    sides = {"gold": outcome.missed, "test": outcome.extra}
    return "".join(
        f"{number} : only in {side}: {label} over words {start + 1}-{end}\n"
        for side, spans in sides.items()
        for label, start, end in sorted(spans, key=lambda span: (span[1], -span[2]))
    )
