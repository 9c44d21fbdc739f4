"""A treebank's own PCFG."""

from collins._grammars.files import Draft, InducedGrammar, build
from collins._grammars.notation import Entry
from decoding.general.grammar import Grammar
from decoding.general.rules import Word
from training.pcfg import count_rules
from treebank.errors import CollinsError
from treebank.reading.files import PathLike
from treebank.tree import TOP


def induce(
    path: PathLike | list[PathLike],
    *,
    vertical: int = 1,
    horizontal: int | None = None,
    encoding: str | None = None,
    skip_bad: bool = False,
) -> Grammar:
    """The relative-frequency PCFG of one or more files or directories of Penn trees."""
    from collins._training.material import clean_trees  # parsing a grammar must not load Numba

    if vertical < 1:
        raise CollinsError(f"the vertical order must be 1 or more, not {vertical}")
    if horizontal is not None and horizontal < 0:
        raise CollinsError(f"the horizontal order must be 0 or more, not {horizontal}")
    counts = count_rules(clean_trees(path, encoding, skip_bad), vertical, horizontal)
    if not counts.words:
        raise CollinsError("no trees with words to read a grammar from")
    phrases = sorted(counts.phrases.items(), key=lambda each: (each[0][0] != TOP, each))
    entries = [Entry(parent, children, times) for (parent, children), times in phrases]
    entries += (Entry(tag, (Word(word),), n) for (tag, word), n in sorted(counts.words.items()))
    return build(Draft(entries=entries, start=TOP, kind=InducedGrammar), normalize=True)
