"""Turning a sentence's words and tags into the decoder's tokens."""

from collections.abc import Sequence
from functools import lru_cache, partial
from typing import NamedTuple

from collins._sentence import Sentence
from decoding.tokens import Tokens, tagged_token
from training.model import Model
from treebank.errors import CollinsError, log

# The Universal tags that the Penn tag set does not share.
UNIVERSAL_TAGS = frozenset(
    {"ADJ", "ADP", "ADV", "AUX", "CCONJ", "CONJ", "DET", "NOUN", "NUM", "PART", "PRON", "PROPN"}
    | {"PUNCT", "SCONJ", "VERB"}
)
REMEMBERED_TOKENS = 1 << 16


class Encoded(NamedTuple):
    sentence: Sentence
    tokens: Tokens

    def settled_tokens(self) -> Tokens:
        return self.tokens


class Encoder:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._tags = frozenset(model.symbols.tags)
        self._token = lru_cache(REMEMBERED_TOKENS)(partial(tagged_token, model))
        self._reported_tags: set[str] = set()

    def encode(self, sentence: Sentence) -> Encoded:
        if not self._tags.issuperset(sentence.tags):
            sentence = sentence._replace(tags=self._checked_tags(sentence))
        return Encoded(sentence, tuple(map(self._token, sentence.words, sentence.tags)))

    def _checked_tags(self, sentence: Sentence) -> Sequence[str]:
        """The tags in the model's spelling. An unseen one is reported, a Universal one refused."""
        model = self._model
        pairs = zip(sentence.words, sentence.tags, strict=True)
        tags = [tag or model.symbols.labels[model.tag_id(word, "")] for word, tag in pairs]
        known = [model.known_tag(tag) for tag in tags]
        unseen = sorted({tag for tag, name in zip(tags, known, strict=True) if not name})
        for tag in unseen:
            if tag.upper() in UNIVERSAL_TAGS:
                cause = f"{tag!r} is a Universal tag, but the model was trained on another tag set"
                raise CollinsError(cause, sentence.source, sentence.line)
            if tag not in self._reported_tags:
                self._reported_tags.add(tag)
                cause = f"the model never saw the tag {tag!r}; it guesses one for such words"
                log.warning("%s", CollinsError(cause, sentence.source, sentence.line))
        return [name or tag for tag, name in zip(tags, known, strict=True)]
