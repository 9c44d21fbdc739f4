"""Laying out a score as tables of text."""

from collections.abc import Iterable, Mapping, Sequence

from collins._core.treebank.drawing import printable
from collins._core.treebank.scoring.significance import CONFIDENCE, Interval
from collins._scoring.differences import Difference
from collins._scoring.discontinuous import LENGTHS, GapScore
from collins._scoring.figures import Accuracy, Comparison, Gap
from collins._scoring.score import Score

# Each figure's heading and its field.
SHARES = {"Recall": "recall", "Precision": "precision", "F1": "f1"}
SUMMARY = {
    "Sentences": "sentences",
    "Failed parses": "failed",
    **SHARES,
    "Exact match": "exact_match",
    "Average crossing": "average_crossing",
    "No crossing": "no_crossing",
    "2 or less crossing": "two_or_less_crossing",
    "Tag accuracy": "tag_accuracy",
}
BY_KIND = {"Gold": "gold", "Test": "test", "Matched": "matched", **SHARES}
BY_LENGTH = {"Sentences": "sentences", **SHARES, "Exact match": "exact_match"}


def format_report(score: Score | GapScore, most_types: int) -> str:
    """List the commonest `most_types` types of dependency, or all if that is 0."""
    if isinstance(score, GapScore):
        return _gap_report(score)
    summary = [
        [name, getattr(score, field), getattr(score.up_to_40, field)]
        for name, field in SUMMARY.items()
    ]
    heads = [
        ["Right head", score.head_accuracy],
        ["Right head and type", score.dependency_accuracy],
    ]
    types = dict(list(score.by_dependency.items())[: most_types if most_types > 0 else None])
    unlisted = len(score.by_dependency) - len(types)
    sections = [
        _columns([["", "All", "Up to 40 words"], *summary]),
        f"{CONFIDENCE:.0%} interval of F1: {_interval(score.f1_interval)}",
        _comparison(score.comparison) if score.comparison else "",
        _table("Length", score.by_length, BY_LENGTH),
        _table("Label", score.by_label, BY_KIND),
        _table("Function", {"All": score.functions, **(score.by_function or {})}, BY_KIND)
        if score.functions
        else "",
        _columns([["Dependencies", "Accuracy"], *heads]),
        _table("Group", score.by_dependency_group, BY_KIND),
        _table("Parent, head, modifier", types, BY_KIND),
        f"Rarer types not listed: {unlisted}; `--types 0` lists all." if unlisted else "",
        _columns(
            [
                ["Unlabelled F1", score.unlabelled.f1],
                ["Mean of the sentences' F1", score.mean_f1],
                ["The same, unlabelled", score.unlabelled_mean_f1],
            ]
        ),
        *map(_difference, score.differences or ()),
    ]
    return "\n\n".join(filter(None, sections))


def _gap_report(score: GapScore) -> str:
    parts = [score, *(getattr(score, f"up_to_{length}") for length in LENGTHS)]
    summary = [[name, *(getattr(part, field) for part in parts)] for name, field in SUMMARY.items()]
    sections = [
        _columns([["", "All", *(f"Up to {length} words" for length in LENGTHS)], *summary]),
        f"{CONFIDENCE:.0%} interval of F1: {_interval(score.f1_interval)}",
        _comparison(score.comparison) if score.comparison else "",
        _table("Phrases", {"All": score, "Discontinuous": score.discontinuous}, BY_KIND),
        _table("Label", score.by_label, BY_KIND),
    ]
    return "\n\n".join(filter(None, sections))


def _comparison(comparison: Comparison) -> str:
    other = comparison.other
    whole = _columns(
        [
            ["Other system's F1", other.f1],
            ["Its failed parses", other.failed],
            ["Difference", f"{comparison.difference:+.2f}"],
            [f"{CONFIDENCE:.0%} interval", _interval(comparison.interval)],
            ["p, paired and two-sided", f"{comparison.p_value:.4f}"],
        ]
    )
    kinds = {"Label": comparison.by_label, "Group": comparison.by_dependency_group}
    return "\n\n".join([whole, *(_gaps(title, gaps) for title, gaps in kinds.items() if gaps)])


def _gaps(title: str, gaps: dict[str, Gap]) -> str:
    rows = (
        [name, gap.gold, gap.f1, gap.other_f1, f"{gap.difference:+.2f}", _interval(gap.interval)]
        for name, gap in gaps.items()
    )
    return _columns([[title, "Gold", "F1", "Other", "Difference", "Interval"], *rows])


def _difference(found: Difference) -> str:
    lines = [f"Sentence {found.sentence}: {found.text}"]
    for name in ("missing", "extra", "other_missing", "other_extra"):
        lines += [f"  {name.replace('_', ' '):13}  {phrase}" for phrase in getattr(found, name)]
    return "\n".join(map(printable, lines))


def _interval(interval: Interval | None) -> str:
    return f"{interval[0]:.2f} to {interval[1]:.2f}" if interval else "none, for one sentence"


def _table(title: str, rows: Mapping[str, Accuracy], columns: dict[str, str]) -> str:
    body = [[key, *(getattr(row, name) for name in columns.values())] for key, row in rows.items()]
    return _columns([[title, *columns], *body])


def _columns(rows: Iterable[Sequence[object]]) -> str:
    """Names to the left and figures to the right."""
    cells = [[f"{x:.2f}" if isinstance(x, float) else str(x) for x in row] for row in rows]
    first, *widths = (max(map(len, column)) for column in zip(*cells, strict=True))
    return "\n".join(
        "  ".join([name.ljust(first), *map(str.rjust, figures, widths)]) for name, *figures in cells
    )
