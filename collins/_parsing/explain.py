"""A tree's Model 1 decisions in words, each with its cost."""

from collections.abc import Sequence
from typing import NamedTuple

from collins._core.training.model import Model
from collins._core.treebank.transforms import to_model_tree
from collins._core.treebank.tree import TOP, Tree
from collins._parsing.result import Result, analysis_of

STOP = "STOP"


class Decision(NamedTuple):
    """One factor of a tree's probability."""

    kind: str  # "root", "head", "left" or "right"
    parent: str  # the label of the phrase that decides
    head_word: str  # and its head word; empty for the root decision
    outcome: str  # the label chosen, or "STOP"
    outcome_word: str  # that constituent's head word; empty for STOP
    cost: float  # -ln p


def explain(model: Model, tree: Tree) -> list[Decision]:
    """The decisions of a clean tree from the top down. Their costs sum to -logprob."""
    model = model.unabridged
    costs = iter(abs(model.event_costs(model.tree_events(tree))).tolist())  # -ln 1 is -0.0

    # The costs come bottom up: for each phrase its head, right side and left side; then the root.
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
            Decision(kind, node.label, head, label, word, next(costs))
            for kind, label, word in choices
        ]
        return head, own + [decision for _, below in children for decision in below]

    root = to_model_tree(tree, model.head_rules, base_nps=model.distance)
    word, decisions = root.fold(describe)
    return [Decision("root", TOP, "", root.label, word, next(costs)), *decisions]


def explain_result(model: Model, result: Result) -> list[Decision]:
    return explain(model, analysis_of(result).plain_tree()) if result.words else []


def format_decisions(decisions: Sequence[Decision]) -> list[str]:
    """A table with a line for each decision, and their total."""
    rows = [
        (
            each.cost,
            each.kind,
            f"{each.parent} {each.head_word}",
            f"{each.outcome} {each.outcome_word}",
        )
        for each in decisions
    ]
    width = max((len(row[2]) for row in rows), default=0)
    lines = [
        f"{cost:8.3f}  {kind:5}  {site:{width}}  -> {what}".rstrip()
        for cost, kind, site, what in rows
    ]
    return [*lines, f"{sum(each.cost for each in decisions):8.3f}  total, in nats"]
