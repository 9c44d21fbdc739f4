"""What we know of earlier releases, so that their caches and batch jobs are still taken up."""

from collections.abc import Iterator
from itertools import pairwise
from math import inf
from typing import Any, NamedTuple

from collins._core.training.modelfile import load_model, model_digest
from collins._parsing.pipeline import Pipeline
from collins._parsing.settings import BUNDLED_MODELS
from collins._reading.detect import SAMPLE_WIDTH
from collins._reading.inputs import InputOptions
from collins._reading.splitter import sentence_ends
from collins._reading.tokenizer import tokenize


class EarlierModel(NamedTuple):
    name: str  # which a model of today has taken over
    beam: float  # its default


# By the digest that a batch job or a cache knows it by. The third is today's incremental model.
FIRST_MODEL = "dd4304625dc21112f28900dd51a2104b279aa3f2758f967ef128e0588c0a27d5"
ACCURATE = EarlierModel("accurate", 10)
EARLIER_MODELS = {
    FIRST_MODEL: EarlierModel("default", 6),
    "dd727c4944f564d19c6ad6594760bb5419da77ffb5fbe1924d0eb9dd92007f7c": EarlierModel("default", 8),
    "1a5d7f982c5b71402b7a758d9691def0d4c21d369481df5f20f799f97aef7403": EarlierModel("default", 8),
    "aa70a0f69f26597154eba60245d8c6268d2539ddf741c14665f52bc1afbb278c": EarlierModel("default", 6),
    "02d444cc1454c1f394855f8824db0dda4b78085668f1e3106a67226cbd9a6a5e": ACCURATE,
    "e7a8da73077520d38d24f40f19606370a6daf36744f5e648eb6010e59904e478": ACCURATE,
}
RELEASES_WITHOUT_DOCUMENTS = ("0.1.0", "0.2.0")  # which took every file for plain text or trees
RELEASES_THAT_GUESSED_LINES = (*RELEASES_WITHOUT_DOCUMENTS, "0.3.0", "0.4.0")
LATER_SETTINGS = ("column", "binary", "layout")  # which a job's record has only if they are set
# The plans of version 0.1.0: each search's added beam and lowered threshold, and its last field.
OPEN = ", opens_prefixes=True"
PLANS_IN_0_1 = (
    [(0, 0, ""), (3, 3, ""), (7, inf, "")],
    [(0, 0, ", opens_prefixes=False"), (2, 1, OPEN), (4, 4, OPEN), (7, inf, OPEN)],
)


def name_taken_over(pipeline: Pipeline, digest: object) -> str | None:
    """If that is the digest of a model whose name the pipeline's has since taken, the name."""
    if not (isinstance(digest, str) and digest in EARLIER_MODELS):
        return None
    name, own = EARLIER_MODELS[digest].name, model_digest(pipeline.model).hex()
    is_heir = own != digest and own == model_digest(load_model(BUNDLED_MODELS[name])).hex()
    return name if is_heir else None


def earlier_owner(pipeline: Pipeline, digest: str) -> dict[str, Any]:
    """`Pipeline.owner`, as the same flags gave it with that model."""
    owner = pipeline.owner() | {"model": digest}
    if owner["guide"]:
        beam = pipeline.settings.beam
        owner["beam"] = None if beam == EARLIER_MODELS[digest].beam else beam
    return owner


def as_read_by(release: str, reading: InputOptions) -> InputOptions:
    """A job goes on in the forms that it began with, so that its finished shards still count."""
    return reading._replace(
        detects_documents=release not in RELEASES_WITHOUT_DOCUMENTS,
        were_lines=_were_lines if release in RELEASES_THAT_GUESSED_LINES else None,
    )


def _were_lines(sample: list[str], model_tags: frozenset[str]) -> bool:
    """Unless sentences shared lines or ran over them, in more than one line of ten."""
    lines, signs = [line[:SAMPLE_WIDTH].rstrip() for line in sample], 0
    for line, following in pairwise([*lines, ""]):
        tokens = tokenize(line, model_tags)
        ends = list(sentence_ends(tokens))
        is_wrapped = ends[-1:] != [len(tokens)] and len(tokens) > 2 and following[:1].islower()
        is_wrapped = is_wrapped and (line[:1].isupper() or following.endswith("."))
        signs += is_wrapped or any(end < len(tokens) for end in ends)
    return len(lines) > 1 and 10 * signs <= sum(map(bool, lines))


def searches_in_0_1(pipeline: Pipeline, owner: dict[str, Any]) -> Iterator[str]:
    """That release spelt out its own version and searches too."""
    guide = pipeline.model.guide if owner["guide"] else None
    if guide and owner["model"] == FIRST_MODEL:
        guide = guide._replace(weight=0.25, threshold=-5.4)
    beam = inf if owner["exact"] or owner["engine"] == "reference" else float(owner["beam"] or 6)
    lookahead, weight = (2, guide.weight) if guide else (0, 0.0)
    threshold = guide.threshold - (beam - 6) / 2 if guide else -inf
    for plan in PLANS_IN_0_1:
        searches = ", ".join(
            f"Search(beam={beam + wider}, max_work=400000000, tag_weight=1.5, "
            f"lookahead={lookahead}, guide_weight={weight}, threshold={threshold - lower}{last})"
            for wider, lower, last in (plan[:1] if beam == inf else plan)
        )
        yield f"('0.1.0', {owner}, [{searches}])"
