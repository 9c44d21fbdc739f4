"""Cutting English text into tokens as the Penn Treebank does. No character is rewritten.

NLTK's tokenisers do not serve here: they take a second to import, know neither curly apostrophes
nor emoji, and need downloaded data to tell a full stop from an abbreviation.
"""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from itertools import pairwise, repeat
from typing import Any, NamedTuple

from collins._reading.contractions import HOST_LENGTHS, host_length

HYPHEN_TAG = "HYPH"  # the treebanks that have this tag split at hyphens and slashes
OPENING_QUOTE, CLOSING_QUOTE = "``", "''"

# These keep their full stop, and a name follows.
TITLES = (
    "Adm|Capt|Cmdr|Col|Dr|Drs|Ft|Gen|Gov|Hon|Lt|Maj|Messrs|Mme|Mr|Mrs|Ms|Mt|Pres|Prof|Rep|Reps|Rev"
    "|Sen|Sens|Sgt|P\\.S|Pvt|cf|e\\.g|i\\.e|v|viz|vs"
)
COURTS = "Bankr|Cir|Civ|Crim|Ct|Evid|Rptr|Supp"  # and their rules and reports
# These keep their full stop, and may end a sentence too.
ABBREVIATIONS = (
    "(?i:Jan|Feb|Apr|Jun|Jul|Aug|Sept?|Oct|Nov|Dec|Mon|Tues?|Thurs?|Fri|Ariz|Calif|Colo|Fla|Mich"
    "|Minn|Nev|Okla|Tenn|Wyo|Assn|Ave|Blvd|Bros|Co|Corp|Dept|Esq|Inc|Jr|Ltd|Ph\\.D|Rd|Sr|St|Univ"
    f"|approx|etc|ibid|incl|{COURTS})"
    # In another case these are words, names or postal codes.
    "|Mar|Ala|Conn|Cos|Ga|Ill|Ind|Kan|Ky|La|Mass|Md|Mo|Neb|Ore|Pa|Va|Vt|Wash|Wis|al|ca|eds?|spp?"
)
# Words that are seldom capitalised but at the start of a sentence.
OPENING_WORDS = (
    "A|After|Although|An|And|As|At|But|For|He|Her|His|How|However|I|If|In|It|Its|Many|Most|My|On"
    "|Our|She|Since|So|Some|That|The|Their|Then|There|These|They|This|Those|We|What|When|While|Who"
    "|Why|Yet|You"
)
DOMAINS = (
    "com|org|net|edu|gov|mil|int|info|biz|io|dev|app|ai|co|uk|ca|au|nz|de|fr|nl|eu|jp|ru|ch|tv"
)
BEFORE_NUMBERS = "(?i:art|c|ch|cl|eqs?|ext|figs?|nos?|paras?|pp?|pt|refs?|sec|tel|vols?)|nn?"
# These are abbreviations inside a legal citation, and may be words or names outside one.
LEGAL = "Am|App|Cal|Cong|Const|Dist|Div|Fed|Jur|Proc|Pub|Reg|Regs|Sess|Stat|Sup|Super|Tex"
UNITS = (
    "(?i:[ap]m|[kmc]m|[km]g|ml|oz|lbs?|ft|yds?|mph|kph|kmh|rpm|[kmgt]b|[kmg]?hz|kwh?|kcal|px"
    "|secs?|mins?|hrs?|yrs?|(?:second|minute|hour|day|week|month|year|mile)s?)|[µμ][glm]|nm|ms|g"
)
BEFORE_LABELS = "(?i:eqn?s?|figs?|refs?|sect?|suppl|tab|vols?)"  # as in Fig. S1 and Eq. (3)
# After these a capital letter is a name of its own, and no initial.
BEFORE_LETTERS = (
    "(?i:appendix|category|class|factor|figure|grade|group|hepatitis|letter|model|option|panel|phase"
    "|plan|point|section|size|stage|table|type|vitamins?)"
)
# Even the treebanks that split at hyphens leave these on their word.
PREFIXES = (
    "anti|bi|co|counter|cross|de|e|eco|ex|extra|hetero|hyper|inter|intra|macro|mega|micro|mid|mini"
    "|mis|mm|multi|neo|non|over|pan|para|post|pre|pro|pseudo|quasi|re|semi|sub|super|trans|tri|uh"
    "|ultra|un|uni|vice|x"
)
SUFFIXES = "esque|fold|ish|less|wise"

# A letter or digit, with the marks and joiners that belong to it. A keycap digit is an emoji.
LETTER = r"(?:[\p{L}\p{N}_](?!\uFE0F|\u20E3)[\p{M}\xAD\u200C\u200D\u2060]*+)"
END = rf"(?!{LETTER})"
HYPHEN = r"[-\u2010-\u2013]"
APOSTROPHE = "['’‘`´ʼ′＇]"
CLITIC = rf"(?i:n{APOSTROPHE}t|{APOSTROPHE}(?:s|m|d|re|ve|ll)){END}"
# A full stop that lacks the space after it, as in "It rained.We left", but not in "os.Path.join".
RUN_ON = (
    rf"(?<=\p{{Ll}}{{2}})\.(?:{OPENING_WORDS})(?![\w.(])"
    r"|(?<=(?<![\w.])\p{Ll}{2,30})\.\p{Lu}\p{Ll}++(?!\w|\(|\.\w)"
)
# A full stop with a footnote's number after it, as in "It works.12 It is fast".
FOOTNOTE = r"(?<=\p{Ll}{3})\.\d{1,3}(?:[-–,]\d{1,3}){0,9}(?: \p{Lu}|\s*$)|\.[⁰¹²³⁴-⁹]"
# What may stand between two letters of one word.
INSIDE = (
    rf"{APOSTROPHE}|(?!{RUN_ON}|{FOOTNOTE})\.|"
    + r"(?<=\d)[,:/\xA0\u202F](?=\d)|(?<=\p{Lu})&(?=\p{Lu})"
)
PLAIN_WORD = r"[A-Za-z]++(?=[,;:?!)]?\s)"
FUSED = "cannot gonna wanna gotta gimme lemme".split()  # each is cut after three letters
MAY_SPLIT = frozenset({*HOST_LENGTHS, *FUSED, *map(str.upper, FUSED), *map(str.title, FUSED)})
SIGN = r"(?:(?<![^\s(\[=<>$])[-−.](?=\d))?"  # of a number
URL_REST = r"(?:[^\s<>()\"“”]|\(\w+\))+(?<![.,;:!?'’\]…])"
JOINED = rf"{HYPHEN}|/"
JOINED_AFFIX = rf"(?<=(?<!{LETTER})(?i:{PREFIXES})){HYPHEN}|{HYPHEN}(?=(?:{SUFFIXES}){END})"

SHORT = r"\p{Lu}\p{Ll}{0,5}\."  # as each part of Harv. L. Rev.
IN_CITATION = (
    rf"(?:{SHORT}){{0,3}}(?:{LEGAL})\.(?= (?:[\d§]|(?:{LEGAL}|{COURTS}|\p{{Lu}}|amend|art)\.))",
    rf"(?:{LEGAL})\.(?= (?:\S+ ){{0,2}}Code\b)|(?<=\d )(?:{LEGAL})\.(?=\s*$)",
    # Two parts or more, between a volume and a page.
    rf"(?<=\d (?:{SHORT} ){{0,4}})(?:{SHORT}){{1,4}}(?=(?: {SHORT}){{1,4}} [\d§])",
    rf"(?<=\d (?:{SHORT} ){{1,4}}){SHORT}(?= \d)|(?<=\d )(?:{SHORT}){{2,4}}(?= \d)",
    # The last part, before a series, a section that opens no sentence, or a rule's number.
    rf"(?:{SHORT}){{1,4}}(?= (?:[23]d\b|§§? ?\d(?!\S* \p{{Ll}}{{4}})))",
    rf"(?<={SHORT} )\p{{Lu}}\.(?= [\d§])",
    r"[Ii]d\.(?= (?:at \*?\d|[§¶]))|cert\.(?= (?:denied|granted))|(?<=\bet )seq\.|(?<=\bex )rel\.",
    r"(?:amend|[Aa]rt)\.(?= [IVX]+\b(?! \p{Ll}))|subd\.(?= \()",
)
# The underscores of _italics_, but not those of my_var, _private or __init__.
ITALICS = re.compile(r"(?<!\w)_(?=[^\s_])[^_]*(?<!\s)_(?!\w)|(?<=\w[.,;:!?])_(?!\w)")


class Segment(NamedTuple):
    """A word, and the characters of the text that it covers."""

    word: str
    start: int
    end: int


@cache
def _pattern(split_hyphens: bool) -> Any:
    import regex  # for Unicode classes and whole emoji; only text input pays to import it

    letters = rf"(?:(?!{CLITIC}){LETTER})++"
    joint = rf"(?!{CLITIC})(?:{INSIDE}|{JOINED_AFFIX if split_hyphens else JOINED})"
    kinds = [  # the first that fits is taken
        # A run of plain words, or a mark before a space. Later rules would find each, but slowly.
        rf"{PLAIN_WORD}(?: {PLAIN_WORD})*+|[,?!](?=\s)|\.(?= [A-Z]|\s*$)",
        # A terminal's colour code is no token.
        r"\x1b\[[0-9;]*m(*SKIP)(*FAIL)",
        r"-[LR][RSC]B-",  # a bracket, as a treebank spells it
        # Web and mail addresses; @name, #topic and emoticons.
        rf"(?:(?:https?|ftp)://|www\.){URL_REST}",
        r"\w[\w.+-]{0,63}@\w[\w-]{0,62}(?:\.[\w-]+)+",
        rf"(?:[A-Za-z\d][A-Za-z\d-]{{0,62}}+\.){{1,8}}(?:{DOMAINS}|{DOMAINS.upper()}){END}"
        rf"(?![.-]\w)(?::\d+)?(?:/(?:{URL_REST})?)?",
        rf"(?<!\S)(?:[@#]\p{{L}}{LETTER}*|[:;=]['-]?[()DPp/]{END}|<3{END})",
        # An entity such as &amp;, and a name such as .env.
        r"&(?:amp|lt|gt|quot|apos|[mn]dash|hellip|[lr][sd]quo|#\d{2,6}|#x[\da-fA-F]{2,5});",
        rf"(?<![^\s(\[\"“])\.(?!(?:{OPENING_WORDS}){END})\p{{L}}{letters}(?:[-.]{letters})*",
        # Dr., U.S. and U.S.-based; No. 7; an initial, but not the end of "So am I. We ...".
        rf"(?:{TITLES})\.(?=\p{{Lu}}\p{{Ll}})",
        rf"(?=\p{{L}}{{1,6}}+\.)(?:{TITLES}|(?i:{TITLES})(?=\. )|{ABBREVIATIONS}"
        rf"|(?:\p{{L}}\.){{1,8}}\p{{L}})\.(?!\.|{LETTER})"
        + ("" if split_hyphens else rf"(?:{HYPHEN}{letters})*"),
        rf"(?:{BEFORE_NUMBERS})\.(?= ?\d)",
        rf"{BEFORE_LABELS}\.(?= ?(?:[(\[]?\p{{Lu}}?\.?\d|[IVX]+\b(?! \p{{Ll}})))",
        rf"(?=\p{{L}}++\.)(?:{'|'.join(IN_CITATION)})",
        rf"(?<!{HYPHEN}|\b{BEFORE_LETTERS} )(?!I\. \p{{Lu}}\p{{Ll}}{{0,3}}\b)"
        r"\p{Lu}\p{M}*\.(?= \p{L})",
        # n't, 's and '90s; the first half of "cannot" and "gonna".
        rf"(?<={LETTER}[.*]?){CLITIC}|(?<!\S)(?:{CLITIC}|['’](?:\d0s|em|til|n['’]){END})",
        rf"(?i:can(?=not{END})|(?:gon|wan)(?=na{END})|got(?=ta{END})|(?:gim|lem)(?=me{END}))",
        # The number of 6pm and 25kg.
        rf"{SIGN}\d++(?:[.,:]\d++){{0,4}}+(?=(?:{UNITS}){END}(?!\.\d)|[ap]\.m\.)",
        # US$, °C and C++.
        rf"\p{{Lu}}{{1,3}}\$|°[CF]{END}|[CF](?:\+\+|#){END}",
        # Any word or signed number. A full stop before a comma must be an abbreviation's.
        rf"{SIGN}{letters}(?:{joint}{letters})*+(?:\.(?=[,;]))?",
        # Runs of punctuation, and flags.
        r"\.(?: \.){2,}|\.{2,}|[?!]+|-{2,}|``|''|\*+|={2,}|\${2,}|<{2,}|>{2,}",
        r"[\U0001F1E6-\U0001F1FF]{2}",
        # Whatever else is visible, with the code points that are drawn as one with it.
        r"(?![\s\p{Cc}\u200B\u200E\u200F\u202A-\u202E\u2066-\u2069\uFEFF])(?:(?=\X(?<!\s))\X|.)",
    ]
    return regex.compile(rf"(?=\S)(?:{'|'.join(kinds)})")


def tokenize(text: str, model_tags: frozenset[str], offset: int = 0) -> list[Segment]:
    """The tokens of a text that starts at `offset`, split as in the model's treebank."""
    pattern = _pattern(HYPHEN_TAG in model_tags)
    if unicodedata.is_normalized("NFC", text) and "_" not in text:
        fields = _found(pattern, text, offset)
    else:
        composed, places = _composed(text)
        # An underscore is a letter, unless it marks italics as a star does.
        starred = ITALICS.sub(lambda italics: italics[0].replace("_", "*"), composed)
        spans = ((places[a], places[b]) for _, a, b in _found(pattern, starred, 0))
        fields = [(text[a:b], offset + a, offset + b) for a, b in spans if a < b]
    return [*map(tuple.__new__, repeat(Segment), fields)]  # which is far quicker than calling it


def _found(pattern: Any, text: str, offset: int) -> list[tuple[str, int, int]]:
    fields = []
    for match in pattern.finditer(text):
        start, found = offset + match.start(), match[0]
        for word in found.split(" ") if found[0].isalpha() else (found,):
            end = start + len(word)
            if word in MAY_SPLIT and (length := _first_part(text, start - offset, end - offset)):
                fields.append((word[:length], start, start := start + length))
                word = word[length:]
            fields.append((word, start, end))
            start = end + 1
    return fields


def _first_part(text: str, start: int, end: int) -> int:
    return 3 if text[start:end].lower() in FUSED else host_length(text, start, end)


def _composed(text: str) -> tuple[str, Sequence[int]]:
    """The text in NFC, so that accents do not change its tokens, and each character's old place."""
    if unicodedata.is_normalized("NFC", text):
        return text, range(len(text) + 1)
    starts = [at for at, each in enumerate(text) if not (at and unicodedata.combining(each))]
    parts, places = [], list[int]()
    for start, end in pairwise([*starts, len(text)]):
        parts.append(unicodedata.normalize("NFC", text[start:end]))
        places += range(start, end)[: len(parts[-1])]
        places += [end] * (len(parts[-1]) - (end - start))
    return "".join(parts), [*places, len(text)]


DOUBLE_QUOTES = frozenset('"“”„«»')
OPENERS = frozenset({"(", "[", "{", "--", "—", "–", "'", "‘", *DOUBLE_QUOTES})
SURE_TAGS = {
    **dict.fromkeys("([{（", "-LRB-"),
    **dict.fromkeys(")]}）", "-RRB-"),
    **dict.fromkeys(("--", "---", "—", "―"), ":"),
}
MARKS_WITH_TAGS = OPENERS.union(SURE_TAGS)

LIST_TAG, ITEM_NAME = "LS", re.compile(r"\d\d?|[A-Za-z]|[ivx]{2,4}")
WHOLE_MARKER = re.compile(r"(?:\d\d?|[a-z]|[ivx]{2,4})\.")


def _list_marker(tokens: list[Segment]) -> int | None:
    """Where the 1 or a stands in a sentence that begins "1.", "a)" or "(1)", and goes on."""
    if len(tokens) > 1 and WHOLE_MARKER.fullmatch(tokens[0].word):
        return 0
    index = int(bool(tokens) and tokens[0].word == "(")
    if len(tokens) < index + 3 or not ITEM_NAME.fullmatch(tokens[index].word):
        return None
    name, mark, following = tokens[index : index + 3]
    is_marked = mark.word in (")" if index else ".)") and name.end == mark.start
    return index if is_marked and mark.end < following.start else None


def with_whole_marker(tokens: list[Segment], model_tags: frozenset[str]) -> list[Segment]:
    """The treebanks that split at hyphens write a list item's "1." as one word."""
    if HYPHEN_TAG not in model_tags or _list_marker(tokens) != 0 or tokens[1].word != ".":
        return tokens
    return [Segment(tokens[0].word + ".", tokens[0].start, tokens[1].end), *tokens[2:]]


def punctuation_tags(tokens: list[Segment], model_tags: frozenset[str]) -> list[str | None]:
    """The tags that the spacing settles, such as which way a straight quote faces; else None."""
    words, marker = [token[0] for token in tokens], _list_marker(tokens)
    if marker is None and MARKS_WITH_TAGS.isdisjoint(words):
        return [None] * len(words)
    tags = [*map(SURE_TAGS.get, words)]
    if marker is not None:
        tags[marker] = LIST_TAG
    in_quote = False
    for index, (word, start, end) in enumerate(tokens):
        if word not in OPENERS:
            continue
        free_before = index == 0 or tokens[index - 1].end < start
        free_after = index + 1 == len(tokens) or end < tokens[index + 1].start
        if word in DOUBLE_QUOTES:
            in_quote = free_before if free_before != free_after else not in_quote
            tags[index] = OPENING_QUOTE if in_quote else CLOSING_QUOTE
        elif word in "'‘" and not free_after:
            opens = free_before or tags[index - 1] in (OPENING_QUOTE, "-LRB-")
            tags[index] = OPENING_QUOTE if opens else None
        elif word == "–" and free_before and free_after:
            tags[index] = ":"
    return [tag if tag in model_tags else None for tag in tags]
