"""What a job's record says of its parser and options, and which of that must stay as it was."""

import hashlib
from collections.abc import Iterator
from dataclasses import asdict
from math import inf
from typing import Any

from collins import __version__
from collins._batch.job import Options
from collins._core.base.errors import log
from collins._parsing.pipeline import Pipeline
from collins._parsing.settings import EARLIER_MODELS

LATER_SETTINGS = ("column", "binary", "layout")  # left out unless set, as in earlier releases
# The plans of version 0.1.0: each search's added beam and lowered threshold, and its last field.
OPEN = ", opens_prefixes=True"
PLANS_IN_0_1 = (
    [(0, 0, ""), (3, 3, ""), (7, inf, "")],
    [(0, 0, ", opens_prefixes=False"), (2, 1, OPEN), (4, 4, OPEN), (7, inf, OPEN)],
)


def job_settings(pipeline: Pipeline, options: Options, earlier: dict[str, Any]) -> dict[str, Any]:
    """The settings, spelt as the earlier ones are if the model and search flags are the same.

    They hold what the user chose and no default of ours, so that a later release can go on.
    """
    name = pipeline.succeeds(earlier.get("model"))
    owner = pipeline.owner(earlier["model"] if name else None)
    if name:
        log.warning(
            "this job began with an earlier %s model; the present one parses the rest", name
        )
    extras = pipeline.extras()
    spellings = [repr(owner | extras), *(() if extras else _searches_in_0_1(pipeline, owner))]
    digests = [hashlib.sha256(text.encode()).hexdigest() for text in spellings]
    release, search = __version__, digests[0]
    if earlier.get("search") in digests:
        release, search = earlier.get("collins", release), earlier["search"]
    # In this order, because the search's digest covers the model's.
    chosen = asdict(options) | {"layout": _layout(options, earlier)}
    chosen = {name: value for name, value in chosen.items() if value or name not in LATER_SETTINGS}
    return {"collins": release, "model": owner["model"], "search": search, **chosen}


def _layout(options: Options, earlier: dict[str, Any]) -> int | None:
    """A job keeps the one that it began with, so that its shards can be read as one table."""
    if options.output not in ("table", "ud"):
        return None
    return earlier.get("layout") if earlier else options.layout


def _searches_in_0_1(pipeline: Pipeline, owner: dict[str, Any]) -> Iterator[str]:
    """That release spelt out its own version and searches too."""
    guide = pipeline.model.guide if owner["guide"] else None
    if guide and owner["model"] == next(iter(EARLIER_MODELS)):
        guide = guide._replace(weight=0.25, threshold=-5.4)  # those of its default model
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
