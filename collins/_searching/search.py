"""Finding and counting the matches of patterns in the trees of many documents."""

import re
from collections.abc import Iterable, Iterator

from collins._core.base.errors import CollinsError, log
from collins._core.base.files import PathLike, source_name
from collins._core.base.text import read_lines
from collins._core.treebank.clean import bare_label
from collins._core.treebank.search.indexed import IndexedTree
from collins._core.treebank.search.matching import matches
from collins._core.treebank.search.syntax import Pattern
from collins._parsing.given import Given
from collins._parsing.result.analysis import Analysis
from collins._reading.sentence import Record
from collins._searching.matches import Match
from collins._writing.table import name_cell, table_with_fields

Documents = Iterable[tuple[str, Record | None, Iterable[Analysis]]]  # each a file, or a row of one
View = tuple[Analysis, IndexedTree, IndexedTree]  # with its tree as it is shown, and as matched

EMPTY_ELEMENT = re.compile(r"-NONE-|\*(?:T|U|PRO|ICH|EXP|RNR)\b|\^\\\*")
OWN_COLUMNS = ("file", "row")


class Search:
    def __init__(self, patterns: dict[str, Pattern], every: bool, by_lemma: bool) -> None:
        self._names, self._patterns = [*patterns], [*patterns.values()]
        self._every, self._by_lemma = every, by_lemma
        self._seeks_traces = any(EMPTY_ELEMENT.search(each.text) for each in self._patterns)
        self._exact_labels = {label for each in self._patterns for label in each.exact_labels}
        self.fallbacks = 0

    def matches(self, documents: Documents, name: str | None = None) -> Iterator[Match]:
        """With a `name`, the node that has it stands for the match, and a match needs one."""
        [pattern] = self._patterns
        for file, _, results in documents:
            for number, parse in enumerate(results, 1):
                for result, tree, matched in self._views(parse):
                    for node, named in matches(pattern.condition, matched, self._every):
                        if not name or name in named:
                            found = named[name] if name else node
                            yield Match(file, number, result, tree, found, named)

    def counts(self, documents: Documents) -> Iterator[str]:
        yield "\t".join(map(name_cell, ["file", *self._names])) + "\n"
        for file, _, results in documents:
            yield "\t".join(map(str, [name_cell(file), *self._counts(results)])) + "\n"

    def counts_by_row(self, documents: Documents) -> Iterator[str]:
        rows = (
            ([name_cell(file), *self._counts(results), record.row if record else ""], record)
            for file, record, results in documents
        )
        return table_with_fields(["file", *self._names, "row"], rows)

    def _counts(self, results: Iterable[Analysis]) -> list[int]:
        counts = [0] * len(self._patterns)
        for result in results:
            for index, (*_, matched) in enumerate(self._views(result)):
                condition = self._patterns[index].condition
                counts[index] += sum(1 for _ in matches(condition, matched, self._every))
        return counts

    def _views(self, result: Analysis) -> list[View]:
        """One for each pattern, or none. Only a pattern that names a function tag brings them."""
        self.fallbacks += result.fallback
        if self._seeks_traces and not isinstance(result, Given):
            log.warning("parses have no traces or other empty elements; only a treebank's trees do")
            self._seeks_traces = False
        wishes = [each.has_function_tag for each in self._patterns]
        views = {
            wish: self._view(result.with_function_tags() if wish else result) for wish in {*wishes}
        }
        return [view for wish in wishes if (view := views[wish])]

    def _view(self, result: Analysis) -> View | None:
        tree = result.as_written() if isinstance(result, Given) else result.indexed()
        if not tree:
            return None
        self._warn_of_function_tags(tree)
        return result, tree, tree.with_words(result.lemmas) if self._by_lemma else tree

    def _warn_of_function_tags(self, tree: IndexedTree) -> None:
        """Once, at the first phrase that a pattern misses for its function tag or index."""
        if not self._exact_labels:
            return
        phrases = {label for node, label in enumerate(tree.labels) if tree.is_phrase(node)}
        for label in sorted(phrases - self._exact_labels):
            if (bare := bare_label(label)) in self._exact_labels:
                log.warning("%s does not match %s; @%s matches both", bare, label, bare)
                self._exact_labels.clear()


def read_patterns(path: PathLike) -> dict[str, Pattern]:
    """Each line has a name, a tab and a pattern."""
    patterns, source = {}, source_name(path)
    for number, line in enumerate(read_lines(path), 1):
        name, tab, text = line.partition("\t")
        if not line.strip() or (line.startswith("#") and not tab):
            continue
        try:
            if not (tab and name) or name in patterns:
                raise CollinsError("expected a new name, a tab and a pattern")
            if name in OWN_COLUMNS:
                raise CollinsError(f"the table has its own column {name!r}; choose another name")
            patterns[name] = Pattern(text)
        except CollinsError as error:
            raise CollinsError(error.cause, source, number) from None
    if not patterns:
        raise CollinsError("holds no patterns", source)
    return patterns
