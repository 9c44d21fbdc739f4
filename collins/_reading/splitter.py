"""Splitting running text into sentences, a line at a time, so that a pipe is answered at once."""

import re
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise

from collins._core.base.text import PAUSE
from collins._reading.sentence import Sentence, from_text
from collins._reading.tokenizer import ITEM_NAME, OPENING_WORDS, TITLES, Segment, tokenize
from collins._reading.wrapping import is_compound, with_wraps

CLOSERS = frozenset({*"\"”“’')]}»", "''", "_", "*", "**"})
DASHES = frozenset({"--", "---", "—", "―"})
EMOJI = re.compile(r"[\U0001F000-\U0001FAFF\u2600-\u2767\u2B50].*|[:;=]['-]?[()DPp/]|<3")
LINK = re.compile(r"https?://|www\.")
UNMARKED_END = re.compile(r"[:;=]['-]?[()DPp]|>>|[-=*_]{4,}")
HALF_DAYS, STAMP = ("AM", "PM"), re.compile(r"\d+/\d+/\d+ \d+:\d\d(?::\d\d)?")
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
TURN = re.compile(r"\s*((?:[A-Z][\w.'’-]* ){0,2}[A-Z][\w'’-]*(?: \d+)?): +\S")  # of a speaker
FOOTNOTE = re.compile(r"\d{1,3}(?: ?[-–,] ?\d{1,3})*|[⁰¹²³⁴-⁹]+")
CITATION = re.compile(rf"\[ (?:{FOOTNOTE.pattern}) \]")
LONGEST_CITATION = 15  # tokens
BROKEN_WORD = re.compile(r"([^\W\d_]{2,})[-\u2010\xad]\r?\n[ \t]*([^\W\d_]+)(?![\w-])")
INNER_BREAKS = ("\v", "\x85", "\u2028", "\u2029")  # line breaks that count as no line of a file
LONGEST_ASIDE = 50  # tokens on either side of a stop, within which its brackets are looked for
LONGEST_RUN = 250  # tokens; a sentence that has run on so far ends with its line


def split_text(text: str, model_tags: frozenset[str]) -> Iterator[Sentence]:
    """The sentences of a text, with offsets into it."""
    return split_lines(with_wraps(text.splitlines(keepends=True)), None, model_tags)


def split_lines(
    lines: Iterable[tuple[str, bool]], source: str | None, model_tags: frozenset[str]
) -> Iterator[Sentence]:
    """The sentences of lines that still have their endings, as `with_wraps` gives them."""
    pending: list[Segment] = []  # the tokens that are in no sentence yet
    held, held_start, first_line = "", 0, 0  # the lines that hold them, and where those begin

    def sentence(tokens: list[Segment]) -> Sentence:
        nonlocal first_line
        text = held[tokens[0].start - held_start : tokens[-1].end - held_start]
        line, first_line = first_line, number
        return from_text(text, tokens, model_tags, source, line, tokens[0].start)

    speakers, number = set[str](), 0
    for line, goes_on in lines:
        number += line is not PAUSE and not held.endswith(INNER_BREAKS)
        position = held_start + len(held)
        tokens = tokenize(line, model_tags, position)
        is_turn = (turn := TURN.match(line)) and (turn[1] in speakers or TURN.match(held))
        if turn and len(speakers) < LONGEST_RUN:
            speakers.add(turn[1])
        is_new = not (tokens and goes_on) or is_turn or _is_item(line, held)
        if pending and (is_new or len(pending) >= LONGEST_RUN):
            yield sentence(pending)
            pending = []
        if not pending:
            held, held_start, first_line = "", position, number
        held += line
        _join_broken_word(pending, tokens, held, held_start)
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


def _is_item(line: str, before: str) -> bool:
    """Wrapping may bring a dash to the start of a line, with a small letter after it."""
    is_dash = line.startswith("- ") and line[2:3].islower() and not before.startswith("- ")
    return bool(LIST_ITEM.match(line)) and not (is_dash and before.rstrip()[-1:] != ":")


def _join_broken_word(before: list[Segment], after: list[Segment], text: str, start: int) -> None:
    """Make one token, the first of `after`, of "experi-" on one line and "ment" on the next."""
    if not (before and after and after[0].word.islower()):
        return
    first = len(before) - 1 - (len(before) > 1 and len(before[-1].word) == 1)
    broken = BROKEN_WORD.match(text, before[first].start - start)
    if not broken or broken.end() + start != after[0].end:
        return
    if "\xad" in broken[0] or not is_compound(broken[1], broken[2]):
        after[0] = Segment(broken[1] + broken[2], before[first].start, after[0].end)
        del before[first:]


def sentence_ends(tokens: list[Segment], seen: int = 0) -> Iterator[int]:
    """The index after each sentence's last token. No end lay within the first `seen` tokens."""
    start = 0
    for index in range(max(seen - 2, 0), len(tokens)):
        word = tokens[index][0]  # a named tuple is slow to unpack
        if (word.isalpha() and word not in HALF_DAYS) or word == "," or index < start:
            continue
        if word[-1] not in ".?!…。！？":
            if index + 1 < len(tokens) and _ends_unmarked(tokens, start, index):
                yield (start := index + 1)
            continue
        end = index + 1
        while end < len(tokens) and _closes(tokens[end - 1], tokens[end]):
            end += 1
        closed = end > index + 1
        while marks := _citation_length(tokens, end):
            end += marks
        while end < len(tokens) and EMOJI.fullmatch(tokens[end].word):
            end += 1
        following = tokens[end].word if end < len(tokens) else None
        if _is_item_number(tokens, start, index) or _names_speaker(tokens, index, end):
            continue
        if following and (_is_in_brackets(tokens, start, end) or _goes_on_after_dash(tokens, end)):
            continue
        if _ends(tokens[index].word, closed, following):
            start = end
            yield end


def _ends_unmarked(tokens: list[Segment], start: int, at: int) -> bool:
    """People write no stop after a link, a smiley, a rule or the time stamp of a message."""
    word, following = tokens[at].word, tokens[at + 1].word
    if (
        not (following[0].isupper() or LINK.match(following))
        or tokens[at].end == tokens[at + 1].start
    ):
        return False
    if word in HALF_DAYS:
        return bool(STAMP.fullmatch(" ".join(each.word for each in tokens[max(at - 2, 0) : at])))
    if word in (")", ">"):
        is_last = bool(OPENING_WORD.fullmatch(following)) and following not in ("I", "A")
        is_last = is_last and at > start + 2  # as a list's marker is not
    else:
        is_last = bool(LINK.match(word) or (at > start and UNMARKED_END.fullmatch(word)))
    return is_last and not _is_in_brackets(tokens, start, at + 1)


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
    words = (token.word for token in tokens[end : end + 6] if token.word not in DASHES)
    return bool(SPEAKER.match(" ".join(words)))


def _goes_on_after_dash(tokens: list[Segment], at: int) -> bool:
    """As "Stop!"--he cried does."""
    return at + 1 < len(tokens) and tokens[at].word in DASHES and tokens[at + 1].word.islower()


def _is_in_brackets(tokens: list[Segment], start: int, at: int) -> bool:
    """Whether a bracket is open here and is soon closed. A stray one holds nothing together."""
    before = [token[0] for token in tokens[max(start, at - LONGEST_ASIDE) : at]]
    for opener, closer in ("()", "[]"):
        if opener in before and _is_left_open(reversed(before), opener, closer):
            after = (token.word for token in tokens[at : at + LONGEST_ASIDE])
            if _is_left_open(after, closer, opener):
                return True
    return False


def _is_left_open(words: Iterable[str], bracket: str, partner: str) -> bool:
    """Whether such a bracket comes, and no partner before it."""
    return any(depth > 0 for depth in accumulate((w == bracket) - (w == partner) for w in words))


def _closes(token: Segment, following: Segment) -> bool:
    return following.word in CLOSERS and following.start == token.end


def _citation_length(tokens: list[Segment], at: int) -> int:
    """Of such tokens as "[1, 2]", or a number right after a full stop, which belong before it."""
    if at == len(tokens):
        return 0
    is_footnote = tokens[at - 1].end == tokens[at].start and tokens[at - 1].word in (".", *CLOSERS)
    if tokens[at].word != "[" and not is_footnote:
        return 0
    words = [token.word for token in tokens[at : at + LONGEST_CITATION]]
    form = CITATION if words[0] == "[" else FOOTNOTE
    sizes = range(len(words), 0, -1)
    return next((size for size in sizes if form.fullmatch(" ".join(words[:size]))), 0)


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
