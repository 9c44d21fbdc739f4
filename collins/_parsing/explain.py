"""A tree's Model 1 decisions in words, each with its cost and with what else it might have been."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import InitVar, dataclass

import numpy as np

from collins._core.base.errors import CollinsError
from collins._core.training.model import Model
from collins._core.training.model1.levels import Level, label_probabilities, levels_of
from collins._core.training.model1.probabilities import (
    EVENT,
    HEAD_EVENT,
    LEFT_SIDE,
    MODIFIER_EVENT,
    ROOT_EVENT,
    factors_of,
)
from collins._core.training.model1.symbols import CLASS_NAMES, UNKNOWN_WORD
from collins._core.treebank.transforms import to_model_tree
from collins._core.treebank.tree import TOP, Tree
from collins._parsing.result import Result, analysis_of

STOP, RARE = "STOP", "(rare)"
KINDS = {"root": ROOT_EVENT, "head": HEAD_EVENT, "left": MODIFIER_EVENT, "right": MODIFIER_EVENT}
RIVALS, LEAST_RIVAL = 2, 0.005


@dataclass(frozen=True)
class Decision:
    """One factor of a tree's probability."""

    kind: str  # "root", "head", "left" or "right"
    parent: str  # the label of the phrase that decides
    head_word: str  # and its head word; empty for the root decision
    outcome: str  # the label chosen, or "STOP"
    outcome_word: str  # that constituent's head word; empty for STOP
    cost: float  # -ln p
    _source: InitVar[tuple[Model, np.void]]  # no field, so it is in no data frame

    def __post_init__(self, _source: tuple[Model, np.void]) -> None:
        vars(self)["_source"] = _source

    def distribution(self) -> dict[str, float]:
        """Every label's probability in this decision's context, likeliest first."""
        return _distribution(*vars(self)["_source"])

    @property
    def levels(self) -> dict[str, list[Level]]:
        """The back-off levels of the label and, if they are chosen too, of the tag and the word."""
        model, event = vars(self)["_source"]
        factors, names = factors_of(model.counts, event), _in_words(model, event)
        return {part: levels_of(model.counts, each, names) for part, each in factors.items()}


def _distribution(model: Model, event: np.void) -> dict[str, float]:
    found = Counter[str]()  # a tag may be spelt as a phrase's label is
    probabilities = label_probabilities(model.counts, factors_of(model.counts, event)["label"])
    for label, probability in zip(model.symbols.labels, probabilities.tolist(), strict=True):
        found[label] += probability
    return dict(found.most_common())


def _in_words(model: Model, event: np.void) -> dict[str, str | bool]:
    """The parts of an event that its contexts hold."""
    labels, features = model.symbols.labels, model.choices.features
    names = {name: labels[event[name]] for name in ("parent", "head", "head_tag", "label", "tag")}
    if event["kind"] == ROOT_EVENT:
        return {"parent": TOP, "label": names["label"], "tag": names["tag"]}
    word, kind = event["head_word"], CLASS_NAMES[event["previous_class"]]
    optional: dict[str, str | bool] = {
        "adjacency": not event["previous_class"],
        "class": kind if "adjacency" in features or event["previous_class"] else "other",
        "verb": bool(event["verb"]),
        "previous": labels[event["previous"]] if event["previous"] else "none",
    }
    if "class" in features:
        del optional["adjacency"]
    return {
        **names,
        "side": "left" if event["side"] == LEFT_SIDE else "right",
        "head_word": RARE if word == UNKNOWN_WORD else model.symbols.words[word - 1],
        **{name: value for name, value in optional.items() if name in features},
    }


def named_distribution(
    model: Model,
    kind: str,
    parent: str | None,
    word: str | None,
    tag: str | None,
    head: str | None,
    previous: str | None,
    verb: bool,
) -> dict[str, float]:
    """Of a context that a user names. A tag or head child that is left out is the likeliest."""
    if kind not in KINDS:
        raise CollinsError(f"the kind of decision is root, head, left or right, not {kind!r}")
    symbols, roles, event = model.symbols, model.roles, np.zeros(1, EVENT)[0]
    labels = symbols.tag_ids | symbols.phrase_ids
    event["kind"], event["side"] = KINDS[kind], kind == "left"
    if kind == "root":
        return _distribution(model, event)
    event["parent"] = _number(parent, symbols.phrase_ids, "phrase label")
    if not isinstance(word or "", str):
        raise CollinsError(f"the head word is a string, not {word!r}")
    event["head_word"] = symbols.word_id(word or "")
    event["head_tag"] = _number(tag, symbols.tag_ids, "tag") if tag else _head_tag(model, event)
    if kind != "head":
        before = _number(previous, labels, "label") if previous else 0
        if previous and roles.is_base[event["parent"]]:
            head = previous
        as_head = event.copy()
        as_head["kind"] = HEAD_EVENT
        head = head or next(iter(_distribution(model, as_head)))
        event["head"], event["previous"] = _number(head, labels, "label"), roles.as_previous[before]
        event["previous_class"] = roles.modifier_class[before]
        event["verb"] = verb and "verb" in model.choices.features
    return _distribution(model, event)


def _head_tag(model: Model, event: np.void) -> int:
    """The commonest with which the word heads this parent, or else with which any word does."""
    events = model.events
    own = (events["kind"] == HEAD_EVENT) & (events["parent"] == event["parent"])
    if (with_word := own & (events["head_word"] == event["head_word"])).any():
        own = with_word
    return int(np.bincount(events["head_tag"][own], model.times[own], minlength=1).argmax())


def _number(name: str | None, numbers: dict[str, int], what: str) -> int:
    if name not in numbers:
        raise CollinsError(f"the model has no {what} {name!r}; it has {' '.join(numbers)}")
    return numbers[name]


def explain(model: Model, tree: Tree) -> list[Decision]:
    """The decisions of a clean tree from the top down. Their costs sum to -logprob."""
    model = model.unabridged
    events = model.tree_events(tree)
    costs = abs(model.event_costs(events)).tolist()  # -ln 1 is -0.0
    scored = ((cost, (model, event)) for cost, event in zip(costs, events, strict=True))

    # The events come bottom up: for each phrase its head, right side and left side; then the root.
    def describe(
        node: Tree, children: list[tuple[str, list[Decision]]]
    ) -> tuple[str, list[Decision]]:
        if node.word:
            return node.word, []
        named = [
            (child.label, word) for child, (word, _) in zip(node.children, children, strict=True)
        ]
        choices = [("head", *named[node.head])]
        choices += [("right", *each) for each in (*named[node.head + 1 :], (STOP, ""))]
        choices += [("left", *each) for each in (*named[: node.head][::-1], (STOP, ""))]
        head = named[node.head][1]
        own = [
            Decision(kind, node.label, head, label, word, *next(scored))
            for kind, label, word in choices
        ]
        return head, own + [decision for _, below in children for decision in below]

    root = to_model_tree(tree, model.head_rules, model.choices.has_base_nps)
    word, decisions = root.fold(describe)
    return [Decision("root", TOP, "", root.label, word, *next(scored)), *decisions]


def explain_result(model: Model, result: Result) -> list[Decision]:
    return explain(model, analysis_of(result).plain_tree()) if result.words else []


def rivals_of(decision: Decision) -> dict[str, float]:
    """The likeliest labels that it did not choose."""
    others = [each for each in decision.distribution().items() if each[0] != decision.outcome]
    return {label: share for label, share in others[:RIVALS] if share >= LEAST_RIVAL}


def format_decisions(decisions: Sequence[Decision]) -> list[str]:
    """A table with a line for each decision, and their total."""
    sites = [f"{each.parent} {each.head_word}" for each in decisions]
    outcomes = [f"{each.outcome} {each.outcome_word}" for each in decisions]
    widths, lines = [max(map(len, column), default=0) for column in (sites, outcomes)], []
    for each, site, outcome in zip(decisions, sites, outcomes, strict=True):
        line = f"{each.cost:8.3f}  {each.kind:5}  {site:{widths[0]}}  -> {outcome:{widths[1]}}"
        rivals = ", ".join(f"{label} {share:.0%}" for label, share in rivals_of(each).items())
        lines.append(f"{line}  or {rivals}" if rivals else line.rstrip())
    return [*lines, f"{sum(each.cost for each in decisions):8.3f}  total, in nats"]
