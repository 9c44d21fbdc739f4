"""The signature that a U or F symbol carries, as bit fields of one integer.

It holds all that a rule may ask of a constituent; the thesis calls it the tag, which here is only a
part of speech. A lexeme is a token under a candidate tag: position * TAG_CHOICES + choice.
"""

from collins._core.base.compiled import inline
from collins._core.training.model1.probabilities import LABEL_BITS

TAG_CHOICES = 4
LEXEME_BITS = 13
_LABEL_MASK = (1 << LABEL_BITS) - 1
_LEXEME_MASK = (1 << LEXEME_BITS) - 1
_FLAG = 1 << 3 * LABEL_BITS + 2 * LEXEME_BITS

# Fields of every signature.
LABEL = _LABEL_MASK  # the constituent's own label
LEXEME = _LEXEME_MASK << 3 * LABEL_BITS  # its head word and tag
UNFINISHED = _FLAG  # set for U, clear for F
HAS_VERB = _FLAG << 1  # a verb lies under it
BARE_NP = _FLAG << 2  # F: an NP over a lone base NP. U: an NP over such a one.
UNMET = _FLAG << 3  # its span is required, and it is not yet the phrase wanted

# Fields of U alone. All but HEAD describe the side that is open.
HEAD = _LABEL_MASK << LABEL_BITS  # the head child's label
PREVIOUS = _LABEL_MASK << 2 * LABEL_BITS  # the last modifier's label, or 0 if there is none yet
PREVIOUS_LEXEME = _LEXEME_MASK << 3 * LABEL_BITS + LEXEME_BITS  # in a base NP, its head
LEFTWARD = _FLAG << 4  # the right side has stopped
VERB_BETWEEN = _FLAG << 5  # a verb lies under a modifier


@inline
def get(signature: int, field: int) -> int:
    return (signature & field) // (field & -field)


@inline
def put(field: int, value: int) -> int:
    return value * (field & -field)
