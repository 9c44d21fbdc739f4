"""What a job's record says of its parser and options, and which of that must stay as it was."""

import hashlib
from dataclasses import asdict
from typing import Any

from collins import __version__
from collins._batch.job import Options
from collins._core.base.errors import log
from collins._parsing.earlier import LATER_SETTINGS, earlier_owner, name_taken_over, searches_in_0_1
from collins._parsing.pipeline import Pipeline


def job_settings(pipeline: Pipeline, options: Options, earlier: dict[str, Any]) -> dict[str, Any]:
    """The settings, spelt as the earlier ones are if the model and search flags are the same.

    They hold what the user chose and no default of ours, so that a later release can go on.
    """
    name = name_taken_over(pipeline, earlier.get("model"))
    owner = earlier_owner(pipeline, earlier["model"]) if name else pipeline.owner()
    if name:
        log.warning(
            "this job began with an earlier %s model; the present one parses the rest", name
        )
    extras = pipeline.extras()
    spellings = [repr(owner | extras), *(() if extras else searches_in_0_1(pipeline, owner))]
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
    newest = options.layout if options.output == "table" else min(options.layout, 2)
    return earlier.get("layout") if earlier else newest
