"""How hard the decoder looks, at the first try and at each retry."""

from dataclasses import dataclass
from math import inf

import numpy as np

from collins._core.base.compiled import inline
from collins._core.base.compiled.structs import Struct
from collins._core.decoding.model1.derivative import Search
from collins._core.decoding.model1.span_head import MAX_LOGIT
from collins._core.training.model import Model
from collins._core.training.readers.guide import DEFAULT_BEAM, Calibration
from collins._core.training.readers.lstm.network import LstmNetwork

# For each retry: the nats added to the beam, and the logits taken off the guide's threshold.
RETRIES = ((2.0, 1.0), (4.0, 2.0), (4.0, 4.0), (7.0, inf))
MORE_TREES = (5.0, 12.0, 24.0)  # nats added to the last of those, while a k-best list is too short
CONSENSUS = 6.0, 3.0  # the same two, for the search that a consensus is drawn from
# The guide may close all of a short sentence's good trees and leave a bad one, so that no retry
# follows. A wide search costs little there, so its tree comes from this retry, or a later one.
SHORT_SENTENCE, RETRY_FOR_SHORT = 12, 1
SURE_BEAM = 12.0  # a first search this wide needs no such help
MAX_WORK = 400_000_000  # twice what plain Model 1 takes for 400 words
TAG_WEIGHT, LSTM_TAG_WEIGHT = 1.5, 4.0  # under an LSTM, Model 1 knows too few words to overrule it
# Where training has fitted none.
PLAIN_CALIBRATION, GUIDED_CALIBRATION = Calibration(1.2, 0.35, 4.0), Calibration(1.6, 0.35, 2.0)
TRUST_PER_NAT = 0.15
SEARCH = np.dtype(list(Search.__annotations__.items()), align=True)


def plan_searches(
    model: Model, beam: float | None = None, guided: bool = True, max_work: int = MAX_WORK
) -> list[Search]:
    """The searches to try in turn. An infinite beam is the exact search, which needs no retry."""
    guide = model.guide if guided else None
    beam = float(beam or default_beam(model, guided))
    has_lstm = model.guide and isinstance(model.guide.network, LstmNetwork)
    tag_weight = LSTM_TAG_WEIGHT if has_lstm else TAG_WEIGHT
    first = Search(beam, max_work, tag_weight, 0, 0.0, -inf)
    if guide:
        # A wider beam opens more spans too, so that one setting trades speed for accuracy.
        threshold = guide.threshold - (beam - DEFAULT_BEAM) / 2
        first = Search(beam, max_work, tag_weight, model.lookahead, guide.weight, threshold)
    if first.beam == inf:
        return [first]
    retry = first._replace(opens_prefixes=True)
    return [first] + [
        retry._replace(beam=first.beam + wider, threshold=first.threshold - lower)
        for wider, lower in RETRIES
    ]


def consensus_searches(searches: list[Search]) -> list[Search]:
    """A consensus needs rivals, so its first search is wider, and the rest are wider still."""
    wider, lower = CONSENSUS
    first = searches[0]._replace(
        beam=searches[0].beam + wider, threshold=searches[0].threshold - lower
    )
    return [
        first,
        *(
            search
            for search in searches
            if search.threshold <= first.threshold and search.beam > first.beam
        ),
    ]


def wider_searches(searches: list[Search]) -> list[Search]:
    last = searches[-1]
    return [last._replace(beam=last.beam + wider) for wider in MORE_TREES if last.beam < inf]


def default_beam(model: Model, guided: bool) -> float:
    return model.guide.beam if model.guide and guided else DEFAULT_BEAM


@dataclass(frozen=True, eq=False)
class Plan(Struct):
    """The searches as compiled code reads them."""

    searches: np.ndarray  # SEARCH
    first_for_short: int


def as_plan(searches: list[Search]) -> Plan:
    is_doubtful = searches[0].guide_weight and searches[0].beam < SURE_BEAM
    first_for_short = min(RETRY_FOR_SHORT, len(searches) - 1) if is_doubtful else 0
    return Plan(np.array([tuple(search) for search in searches], SEARCH), first_for_short)


@inline
def first_attempt(plan: Plan, length: int) -> int:
    return plan.first_for_short if length <= SHORT_SENTENCE else 0


def calibration_for(model: Model, search: Search) -> Calibration:
    """A wider search than the one that it was fitted for loses less, and an exact one nothing."""
    guide = model.guide if search.guide_weight else None
    fitted = (guide.calibration or GUIDED_CALIBRATION) if guide else PLAIN_CALIBRATION
    wider = search.beam - default_beam(model, guided=bool(guide))
    return fitted._replace(trust=fitted.trust + TRUST_PER_NAT * wider)


def score_of(cost: float, length: int, search: Search) -> float:
    """A parse's score from its cost, less the shift that kept the guide's costs positive."""
    return search.guide_weight * MAX_LOGIT * (2 * length - 1) - cost
