"""A treebank's own grammar."""

from collections import Counter
from collections.abc import Iterable, Mapping
from functools import partial
from math import log2
from typing import Any

from collins._core.base.errors import CollinsError
from collins._core.base.files import PathLike
from collins._core.decoding.deduction.lcfrs.grammar import GapRule, Lcfrs, Variable
from collins._core.decoding.general.grammar import Grammar
from collins._core.decoding.general.rules import Word
from collins._core.training.pcfg.counting import count_rules, markovized
from collins._core.training.pcfg.lcfrs import Yield, count_gap_rules
from collins._core.training.pcfg.splits import shared_among_splits, with_splits
from collins._core.treebank.discontinuous.reading import has_gaps, read_gapped
from collins._core.treebank.tree import TOP, Tree
from collins._grammars.files import Draft, InducedGrammar, LatentGrammar, SplitGrammar, build
from collins._grammars.notation import Entry
from collins._running.progress import progress_bar

MAX_ROUNDS = 6  # each may make a rule's tensor eight times as large
NO_TREES = "no trees with words to read a grammar from"


def induce(
    path: PathLike | list[PathLike],
    *,
    vertical: int = 1,
    horizontal: int | None = None,
    encoding: str | None = None,
    skip_bad: bool = False,
    splits: bool = False,
    latent: int = 0,
) -> Any:
    """The PCFG of files or directories of Penn trees, or the `Lcfrs` of discontinuous ones."""
    from collins._training.material import clean_trees, listed  # parsing must not load Numba

    if vertical < 1:
        raise CollinsError(f"the vertical order must be 1 or more, not {vertical}")
    if horizontal is not None and horizontal < 0:
        raise CollinsError(f"the horizontal order must be 0 or more, not {horizontal}")
    if not 0 <= latent <= MAX_ROUNDS:
        raise CollinsError(f"the latent rounds must be from 0 to {MAX_ROUNDS}, not {latent}")
    paths = listed(path)
    if any(has_gaps(each, encoding) for each in paths):
        if splits or latent or skip_bad:
            raise CollinsError("--splits, --latent and --skip-bad are not for discontinuous trees")
        return _lcfrs(
            [each.tree for path in paths for each in read_gapped(path, encoding)],
            vertical,
            horizontal,
        )
    horizontal = (horizontal or 0) if latent else horizontal
    transform = with_splits if splits else partial(markovized, marks={} if latent else None)
    trees = (
        transform(tree, vertical, horizontal) for tree in clean_trees(paths, encoding, skip_bad)
    )
    return _latent(list(trees), latent) if latent else _counted(trees, splits)


def _counted(trees: Iterable[Tree], splits: bool) -> Grammar:
    counts = count_rules(trees)
    if not counts.words:
        raise CollinsError(NO_TREES)
    words: Mapping[tuple[str, str], float] = (
        shared_among_splits(counts.words) if splits else counts.words
    )
    phrases = sorted(counts.phrases.items(), key=lambda each: (each[0][0] != TOP, each))
    entries = [Entry(parent, children, times) for (parent, children), times in phrases]
    entries += (Entry(tag, (Word(word),), n) for (tag, word), n in sorted(words.items()))
    return build(
        Draft(entries=entries, start=TOP, kind=SplitGrammar if splits else InducedGrammar),
        normalize=True,
    )


def _latent(trees: list[Tree], rounds: int) -> Grammar:
    from collins._core.training.pcfg.latent import learn_subsymbols

    if not trees:
        raise CollinsError(NO_TREES)
    rules = learn_subsymbols(trees, rounds, lambda steps: progress_bar(steps, "EM", "steps"))
    entries = [
        Entry(parent, (Word(rest),) if isinstance(rest, str) else rest, p)
        for parent, rest, p in rules
    ]
    entries.sort(
        key=lambda entry: (entry.parent != TOP, isinstance(entry.children[0], Word), entry.parent)
    )
    return build(Draft(entries=entries, start=TOP, kind=LatentGrammar), normalize=True)


def _lcfrs(trees: list[Tree], vertical: int, horizontal: int | None) -> Lcfrs:
    counts = count_gap_rules(trees, vertical, horizontal)
    if not counts.phrases:
        raise CollinsError(NO_TREES)
    phrases = sorted(counts.phrases.items(), key=lambda each: (each[0][0] != TOP, each))
    rules = [
        GapRule(parent, _composition(strings), children, n)
        for (parent, children, strings), n in phrases
    ]
    rules += (
        GapRule(tag, ((Word(word),),), (), n) for (tag, word), n in sorted(counts.words.items())
    )
    totals = Counter[str]()
    for rule in rules:
        totals[rule.parent] += int(rule.cost)
    rules = [rule._replace(cost=log2(totals[rule.parent] / rule.cost)) for rule in rules]
    return Lcfrs(rules, TOP, is_induced=True, loose=counts.loose)


def _composition(strings: Yield) -> tuple[tuple[Variable, ...], ...]:
    seen = Counter[int]()

    def variable(child: int) -> Variable:
        seen[child] += 1
        return Variable(child, seen[child] - 1, f"x{seen.total()}")

    return tuple(tuple(map(variable, children)) for children in strings)
