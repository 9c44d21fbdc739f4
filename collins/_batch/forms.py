"""`read_sentences` in two halves: telling each file's form, and reading lines of a known form."""

from collections.abc import Iterable, Iterator
from itertools import chain

from collins._detect import are_columns, detect_form
from collins._inputs import _READERS, _announce, _holds_trees, _sample
from collins._sentence import Sentence
from treebank.errors import log
from treebank.files import PathLike, files_under, read_lines


def with_forms(
    path: PathLike, form: str, encoding: str | None, model_tags: frozenset[str]
) -> Iterator[tuple[PathLike, str, Iterator[str]]]:
    """Each file under the path with its form and lines. A treebank comes whole, without lines."""
    files = files_under(path)
    if form == "auto" and files != [path] and _holds_trees(path, encoding, model_tags):
        form = _announce("trees", path)
    if form == "trees":
        yield path, form, iter(())
        return
    if not files:
        log.warning("%s: holds no files", path)
    announced = None
    for file in files:
        lines, found = read_lines(file, encoding), form
        sample, is_whole = _sample(lines, file)
        if not sample:
            continue
        if form == "auto":
            found = detect_form(sample, model_tags, is_whole)
            announced = found if found == announced else _announce(found, file)
        elif form == "tagged" and are_columns([*filter(str.strip, sample)], model_tags):
            found = "conll"
        yield file, found, chain(sample, lines)


def read_form(
    lines: Iterable[str], form: str, source: str, model_tags: frozenset[str]
) -> Iterator[Sentence]:
    return _READERS[form][0](lines, source, model_tags)
