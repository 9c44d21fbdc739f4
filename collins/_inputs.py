"""Reading sentences to parse, in each form that `--input` names."""

from collections.abc import Callable, Iterator

from collins._sentence import Sentence
from treebank.clean import EMPTY_TAG
from treebank.errors import CollinsError
from treebank.files import PathLike, files_under, read_lines, source_name
from treebank.reader import read_treebank


def read_tagged(path: PathLike, encoding: str | None) -> Iterator[Sentence]:
    """One sentence a line, as word/TAG."""
    for file in files_under(path):
        source = source_name(file)
        for number, line in enumerate(read_lines(file, encoding), 1):
            words, tags = [], []
            for token in filter(None, line.replace("\t", " ").split(" ")):
                word, _, tag = token.rpartition("/")
                if not (word and tag):
                    raise CollinsError(f"{token!r} is not of the form word/TAG", source, number)
                words.append(word)
                tags.append(tag)
            yield Sentence(words, tags, source, number)


def read_tree_leaves(path: PathLike, encoding: str | None) -> Iterator[Sentence]:
    """The words and tags of trees."""
    for tree, source, line in read_treebank(path, encoding):
        leaves = [leaf for leaf in tree.leaves() if leaf.label != EMPTY_TAG]
        words, tags = [leaf.word for leaf in leaves], [leaf.label for leaf in leaves]
        yield Sentence(words, tags, source, line)


_READERS: dict[str, Callable[[PathLike, str | None], Iterator[Sentence]]] = {
    "tagged": read_tagged,
    "trees": read_tree_leaves,
}
FORMS = tuple(_READERS)


def read_sentences(
    path: PathLike, form: str, encoding: str | None, model_tags: frozenset[str]
) -> Iterator[Sentence]:
    """The sentences of a file, a directory or standard input."""
    return _READERS[form](path, encoding)
