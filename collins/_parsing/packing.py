"""Checking a sentence's tags, and packing it as the decoder's tokens."""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from collins._core.base.errors import CollinsError, log
from collins._core.decoding.readers.reader import PackedSentence, Reader
from collins._core.training.model import Model
from collins._core.training.readers.lstm.network import LstmNetwork
from collins._reading.contractions import with_apostrophes
from collins._reading.sentence import Sentence

# The Universal tags that the Penn tag set does not share.
UNIVERSAL_TAGS = frozenset(
    {"ADJ", "ADP", "ADV", "AUX", "CCONJ", "CONJ", "DET", "NOUN", "NUM", "PART", "PRON", "PROPN"}
    | {"PUNCT", "SCONJ", "VERB"}
)
ENGLISH = frozenset(
    "the The of and to is was that with for it It you I are this have not be".split()
)
# The commonest words of some other languages, which a large English vocabulary has too.
FOREIGN = frozenset(
    """
    der die das den dem ein eine und ist ich nicht mit im zu auf le la les un une et est il je du de
    des en sur que el los las es y con por una di che e o os um em het een van ik och att og er
    """.split()
)
LEAST_VOCABULARY, LEAST_WORDS, FIRST_NOT_LATIN = 5000, 5, "\u0400"
FOREIGN_SHARE = 0.4
CONTRACTION = re.compile(r"(?i)(?<!\S)(?:[a-z]{2,}|i)(?:n['’]t|['’](?:s|m|d|re|ve|ll))(?!\S)")


class Checked(NamedTuple):
    sentence: Sentence
    packed: PackedSentence
    has_unseen_tags: bool  # which the tree keeps, though the search takes others


class SentencePacker:
    def __init__(self, model: Model, reader: Reader) -> None:
        self._model, self._reader = model, reader
        self._tags = frozenset([*model.symbols.tags, None])
        self._reported_tags: set[str] = set()
        self._is_english = self._may_warn = "n't" in model.symbols.word_ids
        network = model.guide.network if model.guide else None
        self._lexicon = network.lexicon if isinstance(network, LstmNetwork) else model.symbols
        self._may_doubt_language = self._is_english and len(self._lexicon.words) > LEAST_VOCABULARY

    def pack(self, sentence: Sentence) -> Checked:
        if has_unseen_tags := not self._tags.issuperset(sentence.tags):
            sentence = sentence._replace(tags=self._checked_tags(sentence))
        if not self._model.can_tag and None in sentence.tags:
            cause = "the model has no tagger, so every word needs a tag"
            raise CollinsError(cause, sentence.source, sentence.line)
        if self._may_warn and sentence.text is None and None in sentence.tags:
            self._warn_of_contractions(sentence)
        if self._may_doubt_language and self._seems_foreign(sentence.words):
            self._may_doubt_language = False
            cause = "this does not look like English, and the model knows no other language"
            log.warning("%s", CollinsError(cause, sentence.source, sentence.line))
        words = with_apostrophes(sentence.words) if self._is_english else sentence.words
        return Checked(sentence, self._reader.pack(words, sentence.tags), has_unseen_tags)

    def _seems_foreign(self, tokens: Sequence[str]) -> bool:
        if not ENGLISH.isdisjoint(tokens):
            return False
        first, *rest = [word for word in tokens if word.isalpha()] or [" "]
        words = [first.lower(), *(word for word in rest if not word[0].isupper())]  # and no names
        if len(words) < LEAST_WORDS and all(word[0] < FIRST_NOT_LATIN for word in words):
            return False
        odd = sum(word in FOREIGN or word not in self._known for word in words)
        return odd > FOREIGN_SHARE * len(words)

    @cached_property
    def _known(self) -> frozenset[str]:
        return frozenset(self._lexicon.words)

    def _warn_of_contractions(self, sentence: Sentence) -> None:
        text = " ".join(sentence.words)
        if ("'" in text or "’" in text) and (found := CONTRACTION.search(text)):
            self._may_warn = False
            cause = (
                f"the token {found[0]!r} is a whole contraction, which the model knows in two "
                "parts, as in is n't; give the sentence as text, and it is split for you"
            )
            log.warning("%s", CollinsError(cause, sentence.source, sentence.line))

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
