"""Splitting running text into sentences, a line at a time, so that a pipe is answered at once."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

from collins._reading.sentence import Sentence, from_text
from collins._reading.tokenizer import ITEM_NAME, OPENING_WORDS, TITLES, Segment, tokenize

CLOSERS = frozenset({*"\"”“’')]}»", "''"})
STOP = re.compile(r"[.。！？]|[?!]+")
ELLIPSIS = re.compile(r"…|\.[. ]+")
TITLE = re.compile(rf"(?:{TITLES})\.")
# After an abbreviation, only a word that is seldom capitalised shows that a sentence has ended.
OPENING_WORD = re.compile(rf"{OPENING_WORDS}|{OPENING_WORDS.upper()}|Mrs?\.|Ms\.")
LIST_ITEM = re.compile(rf"\s*(?:[*•‣◦#]+|-|(?:\d\d?|[abd-h])\.|\(?(?:{ITEM_NAME.pattern})\))\s+\S")
# After a quoted question or cry: who spoke, a verb of speaking, and nothing that it introduces.
SPEAKER = re.compile(
    r"(?:[\w.]+ ){1,3}(?i:said|says|ask(?:ed|s)|answered|replied|cried|called|shouted|yelled"
    r"|exclaimed|whispered|muttered|demanded|[ei]nquired|wondered|added|repeated|snapped|gasped)"
    r"(?! (?:that|nothing|if|whether|:|, [\"“]|[\"“]))(?: |$)"
)
LONGEST_RUN = 250  # tokens; a sentence that has run on so far ends with its line


def split_text(text: str, model_tags: frozenset[str]) -> Iterator[Sentence]:
    """The sentences of a text, with offsets into it."""
    return split_lines(text.splitlines(keepends=True), None, model_tags)


def split_lines(
    lines: Iterable[str], source: str | None, model_tags: frozenset[str]
) -> Iterator[Sentence]:
    """The sentences of lines that still have their endings."""
    pending: list[Segment] = []  # the tokens that are in no sentence yet
    held, held_start, first_line = "", 0, 0  # the lines that hold them, and where those begin

    def sentence(tokens: list[Segment]) -> Sentence:
        nonlocal first_line
        text = held[tokens[0].start - held_start : tokens[-1].end - held_start]
        line, first_line = first_line, number
        return from_text(text, tokens, model_tags, source, line, tokens[0].start)

    for number, line in enumerate(lines, 1):
        position = held_start + len(held)
        tokens = tokenize(line, model_tags, position)
        if pending and (not tokens or LIST_ITEM.match(line) or len(pending) >= LONGEST_RUN):
            yield sentence(pending)
            pending = []
        if not pending:
            held, held_start, first_line = "", position, number
        held += line
        start, seen = 0, len(pending)
        pending += tokens
        for end in sentence_ends(pending, seen):
            yield sentence(pending[start:end])
            start = end
        del pending[:start]
        if pending:
            held, held_start = held[pending[0].start - held_start :], pending[0].start
    if pending:
        yield sentence(pending)


def sentence_ends(tokens: list[Segment], seen: int = 0) -> Iterator[int]:
    """The index after each sentence's last token. No end lay within the first `seen` tokens."""
    start = 0
    for index in range(max(seen - 2, 0), len(tokens)):
        if index < start or tokens[index].word[-1] not in ".?!…。！？":
            continue
        end = index + 1
        while end < len(tokens) and _closes(tokens[end - 1], tokens[end]):
            end += 1
        while _is_citation(tokens[end : end + 3]):
            end += 3
        following = tokens[end].word if end < len(tokens) else None
        if _is_item_number(tokens, start, index) or _names_speaker(tokens, index, end):
            continue
        if _ends(tokens[index].word, end > index + 1, following):
            start = end
            yield end


def _is_item_number(tokens: list[Segment], start: int, stop: int) -> bool:
    """Whether a full stop is a list's: as in "1. Tea", or in "Buy: 1. tea, 2. jam"."""
    name = tokens[stop - 1].word
    if stop == start or tokens[stop].word != "." or not ITEM_NAME.fullmatch(name):
        return False
    if stop == start + 1 or not name.isdecimal():
        return stop == start + 1 and not name.isupper()
    number, before = int(name), tokens[stop - 2].word
    if number == 1:
        return before == ":" and tokens[stop - 2].end < tokens[stop - 1].start
    earlier = pairwise(token.word for token in tokens[start:stop])
    return before in (",", ";", "and", "or") and (str(number - 1), ".") in earlier


def _names_speaker(tokens: list[Segment], stop: int, end: int) -> bool:
    """Whether the sentence goes on as "Why?" Ann asked does."""
    if end == stop + 1 or tokens[stop].word[-1] not in "?!" or tokens[end - 1].word in ")]}":
        return False
    return bool(SPEAKER.match(" ".join(token.word for token in tokens[end : end + 6])))


def _closes(token: Segment, following: Segment) -> bool:
    return following.word in CLOSERS and following.start == token.end


def _is_citation(tokens: list[Segment]) -> bool:
    """Whether these are such as "[17]", which belongs to the sentence before it."""
    return bool(re.fullmatch(r"\[ \d+ \]", " ".join(token.word for token in tokens)))


def _ends(word: str, closed: bool, following: str | None) -> bool:
    """Whether a sentence ends at this word, or at the quotes and brackets that close on it."""
    if following is None:
        return bool(STOP.fullmatch(word) or ELLIPSIS.fullmatch(word))
    if following in (",", ";", ":", ")", "]") or STOP.fullmatch(following):
        return False
    if STOP.fullmatch(word):
        return not (closed and following[0].islower())  # "Why?" she asked.
    if ELLIPSIS.fullmatch(word):
        return following[0].isupper() and following != "I"
    return not TITLE.fullmatch(word) and bool(OPENING_WORD.fullmatch(following))
