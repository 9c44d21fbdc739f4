"""Turning a sentence's words and tags into the decoder's tokens."""

from collections.abc import Sequence
from functools import lru_cache, partial
from typing import NamedTuple

from collins._reading.sentence import Sentence
from decoding.search.tokens import REMEMBERED_TOKENS, PackedTokens, TokenTagger, tagged_token
from training.model import Model
from training.model1.symbols import directed_quotes
from training.tagger.features import WINDOW
from treebank.errors import CollinsError, log

# The Universal tags that the Penn tag set does not share.
UNIVERSAL_TAGS = frozenset(
    {"ADJ", "ADP", "ADV", "AUX", "CCONJ", "CONJ", "DET", "NOUN", "NUM", "PART", "PRON", "PROPN"}
    | {"PUNCT", "SCONJ", "VERB"}
)


class Encoded(NamedTuple):
    sentence: Sentence
    tokens: PackedTokens

    def settled_tokens(self) -> PackedTokens:
        """The leading tokens that no further word can change: the tagger looks WINDOW ahead."""
        tags, length = self.sentence.tags, len(self.tokens)
        unsettled = (index for index in range(max(length - WINDOW, 0), length) if not tags[index])
        return self.tokens[: next(unsettled, length)]


class Encoder:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._tags = frozenset([*model.symbols.tags, None])
        self._token = lru_cache(REMEMBERED_TOKENS)(partial(tagged_token, model))
        self._tagger = TokenTagger(model, model.tagger) if model.tagger else None
        self._reported_tags: set[str] = set()

    def encode(self, sentence: Sentence) -> Encoded:
        if not self._tags.issuperset(sentence.tags):
            sentence = sentence._replace(tags=self._checked_tags(sentence))
        words = directed_quotes(sentence.words, sentence.tags)
        if None not in sentence.tags:
            return Encoded(sentence, tuple(map(self._token, words, sentence.tags)))
        if not self._tagger:
            cause = "the model has no tagger, so every word needs a tag"
            raise CollinsError(cause, sentence.source, sentence.line)
        return Encoded(sentence, self._tagger.tokens(words, sentence.tags))

    def _checked_tags(self, sentence: Sentence) -> Sequence[str | None]:
        """The tags in the model's spelling. An unseen one is reported, a Universal one refused."""
        known = {tag: self._model.known_tag(tag) for tag in sentence.tags if tag}
        for tag in sorted(tag for tag, name in known.items() if not name):
            if tag.upper() in UNIVERSAL_TAGS:
                cause = f"{tag!r} is a Universal tag, but the model was trained on another tag set"
                raise CollinsError(cause, sentence.source, sentence.line)
            if tag not in self._reported_tags:
                self._reported_tags.add(tag)
                cause = f"the model never saw the tag {tag!r}; it guesses one for such words"
                log.warning("%s", CollinsError(cause, sentence.source, sentence.line))
        return [known[tag] or tag if tag else None for tag in sentence.tags]
