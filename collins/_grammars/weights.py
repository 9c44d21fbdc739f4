"""From rules as they were written, in any notation, to checked rules with costs in bits."""

import math
from collections.abc import Iterable

from collins._core.base.errors import CollinsError, log
from collins._core.decoding.general.rules import SUM_TOLERANCE
from collins._grammars.notation import Entry

MAX_NAMED = 5  # symbols in one warning


def with_costs(
    entries: list[Entry], source: str | None, normalize: bool
) -> list[tuple[Entry, float]]:
    """Each distinct rule, with -log2 of its probability."""
    entries = _without_repeats(entries, source, normalize)
    shares = [1.0 if each.probability is None else each.probability for each in entries]
    totals = dict.fromkeys((entry.parent for entry in entries), 0.0)
    for entry, share in zip(entries, shares, strict=True):
        totals[entry.parent] += share
    _check_sums(entries, totals, source, normalize)
    _report_undefined(entries, totals, source)
    found = []
    for entry, share in zip(entries, shares, strict=True):
        share = share / totals[entry.parent] if normalize else share
        found.append((entry, abs(math.log2(share)) if share else math.inf))
    return found


def _without_repeats(entries: list[Entry], source: str | None, normalize: bool) -> list[Entry]:
    """A rule that is written twice is one, with the sum of the probabilities, up to 1."""
    merged: dict[object, Entry] = {}
    repeats = []
    for entry in entries:
        if (entry.probability is None) != (entries[0].probability is None):
            raise CollinsError(
                "some rules have a probability and some have none", source, entry.line
            )
        first = merged.setdefault(key := (entry.parent, entry.children, entry.shape), entry)
        if first is not entry:
            repeats.append(entry)
            if first.probability is not None and entry.probability is not None:
                most = math.inf if normalize else max(1, first.probability, entry.probability)
                total = min(first.probability + entry.probability, most)
                merged[key] = first._replace(probability=total)
    if repeats:
        cause = f"this rule repeats an earlier one; merged {len(repeats)} such in all"
        log.warning("%s", CollinsError(cause, source, repeats[0].line))
    return list(merged.values())


def _check_sums(
    entries: list[Entry], totals: dict[str, float], source: str | None, normalize: bool
) -> None:
    """A sum other than 1 earns a warning. A rule above 1 would have a negative cost."""
    strays: dict[str, CollinsError] = {}
    for parent, _, probability, line, _ in entries:
        total = totals[parent]
        cause = f"the probabilities of {parent} sum to {total:.6g}"
        if normalize and not 0 < total < math.inf:
            raise CollinsError(f"{cause}, so they cannot be normalised", source, line)
        if normalize or probability is None:
            continue
        if probability > 1:
            cause += ", and one above 1 is a negative cost; --normalize rescales them"
            raise CollinsError(cause, source, line)
        if abs(total - 1) > SUM_TOLERANCE and parent not in strays:
            strays[parent] = CollinsError(f"{cause}; --normalize rescales them", source, line)
    for warning in list(strays.values())[:MAX_NAMED]:
        log.warning("%s", warning)
    if len(strays) > MAX_NAMED:
        log.warning("nor do those of %d more symbols sum to 1", len(strays) - MAX_NAMED)


def _report_undefined(entries: list[Entry], parents: Iterable[str], source: str | None) -> None:
    defined = set(parents)
    uses = [
        (child, entry.line)
        for entry in entries
        for child in entry.children
        if isinstance(child, str) and child not in defined
    ]
    if uses:
        names = list(dict(uses))
        listed = " ".join(names[:MAX_NAMED]) + " ..." * (len(names) > MAX_NAMED)
        cause = f"no rule expands {listed}; a word needs quotes"
        log.warning("%s", CollinsError(cause, source, uses[0][1]))
