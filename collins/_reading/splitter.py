"""Splitting running text into sentences, a line at a time, so that a pipe is answered at once."""

import re
from collections.abc import Iterable, Iterator

from collins._reading.sentence import Sentence, from_text
from collins._reading.tokenizer import TITLES, Segment, tokenize

CLOSERS = frozenset({*"\"”“’')]}»", "''"})
STOP = re.compile(r"[.。！？]|[?!]+")
ELLIPSIS = re.compile(r"…|\.[. ]+")
TITLE = re.compile(rf"(?:{TITLES})\.")
# After an abbreviation, only a word that is seldom capitalised shows that a sentence has ended.
OPENING_WORD = re.compile(
    "A|After|Although|An|And|As|At|But|For|He|Her|His|How|However|I|If|In|It|Its|Many|Most|My|On"
    "|Our|She|Since|So|Some|That|The|Their|Then|There|These|They|This|Those|We|What|When|While|Who"
    "|Why|Yet|You|Mrs?\\.|Ms\\."
)
LIST_ITEM = re.compile(r"\s*(?:[*•‣◦#]+|-|\d\d?[.)])\s+\S")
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
        is_item_number = index == start + 1 and re.fullmatch(r"\d\d?", tokens[start].word)
        following = tokens[end].word if end < len(tokens) else None
        if not is_item_number and _ends(tokens[index].word, end > index + 1, following):
            start = end
            yield end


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
