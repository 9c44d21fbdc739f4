"""A trained model as the arrays that the compiled rules read."""

from dataclasses import dataclass

import numpy as np

from collins._core.base.compiled.structs import Struct
from collins._core.decoding.model1.span_head import HeadWeights, prepare_head
from collins._core.training.model import Model
from collins._core.training.model1.probabilities import (
    HEAD_EVENT,
    LEFT_SIDE,
    MODIFIER_EVENT,
    ROOT_EVENT,
    Counts,
)
from collins._core.training.readers.spans import SpanHead
from collins._core.treebank.heads import POSSESSIVE_NP, Claim
from collins._core.treebank.transforms import BASE_NP, PENN_LABELS
from collins._core.treebank.tree import TOP

TRAITS = np.dtype(
    [
        ("is_verb", "?"),
        ("is_base", "?"),
        ("is_root", "?"),
        ("modifier_class", "i8"),
        ("as_previous", "i8"),
        ("penn_label", "i8"),
    ],
    align=True,
)
ABSENT = -1
NO_HEAD = SpanHead(*(np.zeros(shape, np.float32) for shape in SpanHead.shapes(1, 1)))


@dataclass(frozen=True, eq=False)
class Tables(Struct):
    counts: Counts
    traits: np.ndarray  # [label] TRAITS
    parents: np.ndarray  # [head, k] the labels that it was seen to head, then zeros
    pairs: np.ndarray  # [parent, head] a row of `may_modify`, if the pair was seen
    may_modify: np.ndarray  # [pair, side, label]
    span_head: HeadWeights  # the guide's, or a stand-in that is never read
    has_features: bool
    first_tag: int
    np_label: int  # these three are ABSENT if the model lacks them
    base_np_label: int
    top_label: int


def build_tables(model: Model) -> Tables:
    size = len(model.symbols.labels)
    heads = model.events[["parent", "label"]][model.events["kind"] == HEAD_EVENT]
    seen = np.zeros((size, size), bool)
    seen[heads["parent"], heads["label"]] = True
    pairs = np.zeros((size, size), np.int32)
    pairs[seen] = np.arange(seen.sum())
    parents = np.zeros((size, seen.sum(axis=0).max() + 1), np.int16)
    for head in range(size):
        found = np.flatnonzero(seen[:, head])
        parents[head, : len(found)] = found
    special = (model.symbols.phrase_ids.get(name, ABSENT) for name in ("NP", BASE_NP, TOP))
    may_modify = _seen_modifiers(model, seen) & _yields_to_head(model, seen)
    return Tables(
        model.counts,
        _traits(model),
        parents,
        pairs,
        np.ascontiguousarray(may_modify),
        prepare_head(model.guide.network.span_head if model.guide else NO_HEAD),
        bool(model.choices.features),
        model.symbols.first_tag,
        *special,
    )


def penn_label_id(model: Model, name: str) -> int:
    """One number for all the phrase labels that are written as this one is; ABSENT if none is."""
    ids, wanted = model.symbols.phrase_ids, PENN_LABELS.get(name, name)
    return next((ids[each] for each in ids if PENN_LABELS.get(each, each) == wanted), ABSENT)


def _traits(model: Model) -> np.ndarray:
    traits = np.zeros(len(model.symbols.labels), TRAITS)
    for name, by_label in vars(model.roles).items():
        traits[name] = by_label
    ids = model.symbols.phrase_ids
    traits["penn_label"][list(ids.values())] = [penn_label_id(model, name) for name in ids]
    traits["is_root"][model.events["label"][model.events["kind"] == ROOT_EVENT]] = True
    return traits


def _seen_modifiers(model: Model, seen: np.ndarray) -> np.ndarray:
    """[pair, side, label]: the label was seen on that side of the pair's parent."""
    events = model.events
    modifiers = events["kind"] == MODIFIER_EVENT
    under = np.zeros((len(seen), 2, len(seen)), bool)
    under[events["parent"][modifiers], events["side"][modifiers], events["label"][modifiers]] = True
    return under[np.nonzero(seen)[0]]


def _yields_to_head(model: Model, seen: np.ndarray) -> np.ndarray:
    """[pair, side, label]: with the label on that side, the rules still pick the pair's head."""
    labels = model.symbols.labels
    categories = [name if name == POSSESSIVE_NP else PENN_LABELS.get(name, name) for name in labels]
    yields = np.zeros((seen.sum(), 2, len(labels)), bool)
    row = 0
    for parent in np.flatnonzero(seen.any(axis=1)):
        name = PENN_LABELS.get(labels[parent], labels[parent])
        claims = [model.head_rules.claim(name, category) for category in categories]
        rivals = Claim._make(np.array(claims).T)  # all at once
        for head in np.flatnonzero(seen[parent]):
            for side in range(2):
                yields[row, side] = claims[head].beats(rivals, side == LEFT_SIDE)
            row += 1
    return yields
