"""The best trees that fit a caller's constraints.

The tree that would be given anyway stays if it fits. Otherwise the search is widened until it
covers all that the constraints cost, so the first tree does not depend on how many are asked for.

To fit a label, a phrase must be of that kind, and no mere wrapper around what the reader saw: a VP
is headed by a verb if its head can be one, and a new label takes the place of the old.
"""

from collections import defaultdict

import numpy as np

from collins._core.decoding.model1.required_spans import ANY_LABEL
from collins._core.decoding.model1.tables import penn_label_id
from collins._core.decoding.readers.reader import PackedSentence, Readout
from collins._core.decoding.search.alternatives import Alternatives, Question
from collins._core.decoding.search.decoder import Decoder
from collins._core.decoding.search.results import Decoding
from collins._core.decoding.search.runner import Constraint
from collins._core.training.model1.probabilities import HEAD_EVENT, ROOT_EVENT

RIVALS, ROOTS = 8, 8
RARE_HEAD = 0.005  # of the phrases with a label
Labels = dict[tuple[int, int], list[int]]  # over each span, the highest first


def fitting_trees(
    alternatives: Alternatives, sentence: PackedSentence, question: Question
) -> list[Decoding]:
    reader, single = alternatives.decoder.reader, question._replace(k=1)
    [free] = alternatives.answer(
        reader.read([sentence]), single._replace(required=(), root=ANY_LABEL)
    )
    labels, reading = _labels_in(alternatives, free), reader.read_with_all_tags(sentence)
    best = free
    if free.fallback or not _fits(labels, question, sentence.length):
        question, best = _best_fit(alternatives, reading, question, free)
        if _retag_heads(alternatives, reading, best, question):
            best = _after_retagging(alternatives, reading, question, free)
        if old := _wrapped_labels(labels, _labels_in(alternatives, best), question):
            # The reader still favours the old label, so Model 1 alone says if it belongs there too.
            stricter = question._replace(required=[*question.required, *old])
            other = alternatives.best_fit(reading, stricter._replace(k=1), free.cost)
            if not other.fallback and other.model_cost < best.model_cost:
                best, question = other, stricter
    if question.k == 1 or best.fallback:
        return [best]
    rest = alternatives.answer(reading, question._replace(at_least=best.cost - free.cost))
    later = (each for each in rest if each.outline != best.outline and best.cost <= each.cost)
    return [best, *(each for each in later if not each.fallback)][: question.k]


def _best_fit(
    alternatives: Alternatives, reading: Readout, question: Question, free: Decoding
) -> tuple[Question, Decoding]:
    """A forbidden root may crowd all others out of the beam. Then each common one is required."""
    best = alternatives.best_fit(reading, question._replace(k=1), free.cost)
    whole = [each for each in question.required if each[:2] == (0, len(reading.tokens))]
    if not (best.fallback and whole and all(each.is_forbidden for each in whole)):
        return question, best
    model, tried = alternatives.decoder.model, [(question, best)]
    is_root = model.events["kind"] == ROOT_EVENT
    labels = alternatives.decoder.tables.traits["penn_label"][model.events["label"][is_root]]
    for label in np.argsort(-np.bincount(labels, model.times[is_root]))[:ROOTS].tolist():
        if all(each.label not in (label, ANY_LABEL) for each in whole):
            root = Constraint(0, len(reading.tokens), label, False)
            own = question._replace(required=[*question.required, root])
            tried.append((own, alternatives.best_fit(reading, own._replace(k=1), free.cost)))
    return min(tried, key=lambda each: (each[1].fallback, each[1].cost))


def _after_retagging(
    alternatives: Alternatives, reading: Readout, question: Question, free: Decoding
) -> Decoding:
    """The reader mistook a word, and so its neighbours too. Model 1 therefore counts twice."""
    best = alternatives.best_fit(reading, question._replace(k=1), free.cost)
    if best.fallback:
        return best
    rivals = alternatives.answer(
        reading, question._replace(k=RIVALS, at_least=best.cost - free.cost)
    )
    whole = [best, *(each for each in rivals if not each.fallback)]
    return min(whole, key=lambda each: each.cost + each.model_cost)


def _labels_in(alternatives: Alternatives, tree: Decoding) -> Labels:
    found: Labels = defaultdict(list)
    for label, start, end, _ in alternatives.decoder.outlines.brackets(tree.outline):
        found[start, end].append(penn_label_id(alternatives.decoder.model, label))
    return found


def _fits(labels: Labels, question: Question, length: int) -> bool:
    for start, end, label, is_forbidden in question.required:
        is_there = label in labels[start, end] or (label == ANY_LABEL and bool(labels[start, end]))
        if is_there == is_forbidden:
            return False
    return question.root == ANY_LABEL or labels[0, length][0] == question.root


def _retag_heads(
    alternatives: Alternatives, reading: Readout, tree: Decoding, question: Question
) -> bool:
    """Where a required phrase's head has a tag that cannot head it, leave it only tags that can."""
    model, outlines, changed = alternatives.decoder.model, alternatives.decoder.outlines, False
    wanted = {each[:3] for each in question.required if not each.is_forbidden}
    tags = [model.symbols.tag_ids[each] for each in outlines.tags(tree.outline)]
    for name, start, end, head in outlines.brackets(tree.outline):
        if (start, end, label := penn_label_id(model, name)) in wanted:
            can_head, token = _head_tags(alternatives.decoder, label), reading.tokens[head]
            if not can_head[tags[head]] and (kept := can_head[token["tags"]]).any():
                for field in ("tags", "costs"):
                    token[field] = np.pad(token[field][kept], (0, len(kept) - kept.sum()))
                changed = True
    return changed


def _head_tags(decoder: Decoder, label: int) -> np.ndarray:
    """[tag] whether it often enough heads a phrase with this label."""
    events, traits = decoder.model.events, decoder.tables.traits
    own = (events["kind"] == HEAD_EVENT) & (traits["penn_label"][events["parent"]] == label)
    times = np.bincount(events["head_tag"][own], decoder.model.times[own], len(traits))
    return times > RARE_HEAD * times.sum()


def _wrapped_labels(old: Labels, new: Labels, question: Question) -> list[Constraint]:
    """Constraints against each old label that has stayed, over a span that was given another."""
    return [
        Constraint(start, end, each, True)
        for start, end, label, is_forbidden in question.required
        if not is_forbidden and label not in (ANY_LABEL, *old[start, end])
        for each in set(old[start, end]).intersection(new[start, end]) - {question.root}
    ]
