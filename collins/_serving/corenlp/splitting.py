"""Cutting a text into sentences and tokens as the `ssplit` and `tokenize` properties say."""

import re
from collections.abc import Iterator
from itertools import pairwise

from collins._reading.sentence import Sentence, as_sentence
from collins._reading.splitter import sentence_ends, split_text
from collins._reading.tokenizer import HYPHEN_TAG, Segment, punctuation_tags
from collins._serving.corenlp.properties import Properties

# The text between two breaks, for each value of `ssplit.newlineIsSentenceBreak`.
BLOCKS = {
    "never": re.compile(r".+", re.DOTALL),
    "always": re.compile(r".+"),
    "two": re.compile(r"(?:.|\n(?![^\S\n]*\n))+"),
}
BLOCKS["two_consecutive"] = BLOCKS["two"]
LINE_END = re.compile("[\n\r\v\f\x1c-\x1e\x85\u2028\u2029]")
SPACED_WORD = re.compile(r"\S+(?:\xa0+\S+)*")


def sentences_in(text: str, properties: Properties, tags: frozenset[str]) -> Iterator[Sentence]:
    """Their offsets count code points from the start of the text."""
    breaks = properties.choice("ssplit.newlineIsSentenceBreak", *BLOCKS)
    is_line, is_one = properties.is_on("ssplit.eolonly"), properties.is_on("ssplit.isOneSentence")
    is_whole, is_spaced = is_line or is_one, properties.cuts_at_spaces()
    # The tokeniser tells by this tag whether to cut at hyphens.
    is_cut = properties.cuts_at_hyphens(HYPHEN_TAG in tags)
    tags = tags | {HYPHEN_TAG} if is_cut else tags - {HYPHEN_TAG}
    for block in BLOCKS["always" if is_line else "never" if is_one else breaks].finditer(text):
        line, shift = LINE_END.sub(" ", block[0]), block.start()
        if is_spaced:
            found = _at_spaces(line, is_whole, tags)
        else:
            found = iter([as_sentence(line, tags)]) if is_whole else split_text(line, tags)
        for sentence in found:
            if sentence.offsets:
                offsets = [(start + shift, end + shift) for start, end in sentence.offsets]
                yield sentence._replace(start=sentence.start + shift, offsets=offsets)


def _at_spaces(line: str, is_whole: bool, tags: frozenset[str]) -> Iterator[Sentence]:
    tokens = [Segment(each[0], *each.span()) for each in SPACED_WORD.finditer(line)]
    ends = () if is_whole else sentence_ends(tokens)
    for first, last in pairwise([0, *ends, len(tokens)]):
        if own := tokens[first:last]:
            words, offsets = [each.word for each in own], [(each.start, each.end) for each in own]
            start, end, sure = own[0].start, own[-1].end, punctuation_tags(own, tags)
            yield Sentence(words, sure, text=line[start:end], start=start, offsets=offsets)
