"""CoNLL-U, with Model 1's heads or with those of Universal Dependencies."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import pairwise

from collins._core.treebank.lemmas import lemmas
from collins._core.treebank.universal.word import Word
from collins._parsing.result.analysis import Analysis
from collins._parsing.result.dependencies import universal_words
from collins._writing.model_heads import model_columns

ID, FORM, LEMMA, UPOS, XPOS, FEATS, HEAD, DEPREL, DEPS, MISC = range(10)
NO_SPACE = "SpaceAfter=No"
OWN_COMMENT = re.compile(r"#\s*(?:tree|score|fallback|difference)\s*=")
SPACE = re.compile(r"\s")
OWN_MISC = ("Relation=",)
CLITIC = re.compile(r"(?i)n['’]t|['’](?:s|m|d|re|ve|ll)?|not|na|ta")
# The UPOS tags with which English UD allows each feature. One that is not here goes with any.
FEATURES = {
    **dict.fromkeys(["Case", "Gender", "Reflex"], "PRON"),
    **dict.fromkeys(["Definite", "Poss"], "DET PRON"),
    **dict.fromkeys(["Mood", "Tense", "VerbForm"], "AUX VERB"),
    "NumForm": "NOUN NUM",
    "NumType": "NOUN",
    "Degree": "ADJ ADV",
    "Number": "AUX DET NOUN NUM PRON PROPN SYM VERB",
    "Person": "AUX PRON VERB",
    "Polarity": "ADJ ADV CCONJ DET INTJ PART PRON",
    "PronType": "DET PRON",
    "Style": "",
    "Voice": "VERB",
}

Row = list[str]


def format_conllu(
    parse: Analysis,
    number: object,
    rank: int | None,
    remarks: list[str],
    is_universal: bool,
    has_lemmas: bool,
) -> str:
    """What an input in CoNLL-U had, and we do not predict, passes through."""
    if not parse.words:
        return ""  # the format has no empty sentence
    given = parse.sentence.conllu
    rows = [line.split("\t") for line in given or () if not line.startswith("#")]
    for row in rows:
        row[MISC] = "|".join(_kept_notes(row)) if row[ID].isdecimal() else row[MISC]
    rows = _without_enhanced_graph(rows) if is_universal else rows
    rows = rows or _new_rows(parse, is_universal)
    words = [row for row in rows if row[ID].isdecimal()]
    if is_universal:
        parse.check_penn_tags("Universal Dependencies")
        _fill_in_universal(words, parse, has_lemmas)
    else:
        _fill_in_model_heads(words, parse)
    if given or SPACE.search("".join([*parse.words, *parse.tags])):
        rows = [[*map(_cell, row)] for row in rows]
    text = _spelt(rows) if is_universal or given else _one_line(parse.text)
    lines = [*_comments(given or (), number, rank, text), *(f"# {each}" for each in remarks)]
    return unicodedata.normalize("NFC", "\n".join([*lines, *map("\t".join, rows)])) + "\n\n"


def _comments(given: Sequence[str], number: object, rank: int | None, text: str) -> Iterator[str]:
    kept = [line for line in given if line.startswith("#") and not OWN_COMMENT.match(line)]
    keys = [line.partition("=")[0].strip("# ") for line in kept]
    if number and "sent_id" not in keys:
        yield f"# sent_id = {number}"
    for key, line in zip(keys, kept, strict=True):
        yield f"{line}-{rank}" if rank and key == "sent_id" else line
    if "text" not in keys:
        yield f"# text = {text}"


def _without_enhanced_graph(rows: list[Row]) -> list[Row]:
    """It was built on the heads that ours replace. Empty nodes, such as 8.1, are only in it."""
    for row in rows:
        row[DEPS] = "_"
    return [row for row in rows if "." not in row[ID]]


def _new_rows(parse: Analysis, is_universal: bool) -> list[Row]:
    forms, notes = parse.words, ["_"] * len(parse.words)
    if is_universal and SPACE.search("".join(forms)):
        forms = [*map(_without_spaces, forms)]
    if offsets := parse.sentence.offsets:
        notes = [f"TokenRange={start}:{end}" for start, end in offsets]
    for at, (place, following) in enumerate(pairwise(parse.places or ())):
        if place[1] == following[0]:
            notes[at] = f"{NO_SPACE}|{notes[at]}" if offsets else NO_SPACE
    pairs = enumerate(zip(forms, notes, strict=True), 1)
    rows = [[str(number), form, *"_______", note] for number, (form, note) in pairs]
    return _with_multiword_tokens(rows, parse.tags) if is_universal else rows


def _without_spaces(word: str) -> str:
    """English UD allows none in a word. ". . ." loses its own, and "1 1/2" becomes "1_1/2"."""
    return ("_" if any(map(str.isalnum, word)) else "").join(word.split())


def _with_multiword_tokens(words: list[Row], tags: Sequence[str]) -> list[Row]:
    """A token such as "can't" gets a row of its own, which alone says whether a space follows."""
    joined = [
        at
        for at, before in enumerate(words[:-1], 1)
        if before[MISC].startswith(NO_SPACE) and before[FORM][-1].isalnum()
        if CLITIC.fullmatch(words[at][FORM]) and tags[at] not in ("''", "``")
    ]
    for last in reversed(joined):
        if last + 1 not in joined:
            first = next(at for at in range(last, -1, -1) if at not in joined)
            words.insert(first, _whole_token(words[first : last + 1]))
    return words


def _whole_token(parts: list[Row]) -> Row:
    note = NO_SPACE if NO_SPACE in parts[-1][MISC] else "_"
    for row in parts:
        row[MISC] = row[MISC].removeprefix(NO_SPACE).removeprefix("|") or "_"
    return [
        f"{parts[0][ID]}-{parts[-1][ID]}",
        "".join(row[FORM] for row in parts),
        *"_______",
        note,
    ]


def _fill_in_model_heads(rows: list[Row], parse: Analysis) -> None:
    for row, tag, found in zip(rows, parse.tags, model_columns(parse.plain), strict=True):
        row[UPOS], head, row[DEPREL], note = found
        row[XPOS], row[HEAD] = tag, "0" if head is None else rows[head][ID]
        row[MISC] = "|".join([note, *_kept_notes(row)])


def _fill_in_universal(rows: list[Row], parse: Analysis, has_lemmas: bool) -> None:
    found, words = lemmas([row[FORM] for row in rows], parse.tags), universal_words(parse)
    split = [word.head for word in words if word.relation == "goeswith"]
    for row, tag, word, lemma in zip(rows, parse.tags, words, found, strict=True):
        if word.relation == "goeswith":  # its head stands for the whole word
            row[LEMMA] = row[FEATS] = "_"
        else:
            if row[FEATS] != "_" or word.acts_as or word in split:
                row[FEATS] = _features(row, word) or "_"
            if has_lemmas and row[LEMMA] in ("", "_"):
                row[LEMMA] = lemma
        row[UPOS], row[XPOS], row[DEPREL] = word.upos, tag, word.relation
        row[HEAD] = rows[word.head.position][ID] if word.head else "0"


def _features(row: Row, word: Word) -> str:
    """The input's, less any that our analysis contradicts; and the two that it may require."""
    features = {each.partition("=")[0]: each for each in row[FEATS].split("|") if each != "_"}
    if row[UPOS] != word.upos:
        fitting = (name for name in features if word.upos in FEATURES.get(name, word.upos).split())
        features = {name: features[name] for name in fitting}
    if (row[UPOS], row[DEPREL]) != (word.upos, word.relation):
        features.pop("ExtPos", None)
    if word.acts_as:
        features["ExtPos"] = f"ExtPos={word.acts_as}"
    if word.having("goeswith"):
        features["Typo"] = "Typo=Yes"
    return "|".join(sorted(features.values(), key=str.lower))


def _kept_notes(row: Row) -> list[str]:
    notes = row[MISC].split("|")
    return [each for each in notes if each not in ("", "_") and not each.startswith(OWN_MISC)]


def _spelt(rows: list[Row]) -> str:
    """The text that the tokens make."""
    parts, covered = list[str](), 0
    for row in rows:
        first, _, last = row[ID].partition("-")
        if first.isdecimal() and (last or not covered or int(first) > covered):
            parts += row[FORM], "" if NO_SPACE in row[MISC] else " "
            covered = int(last or 0)
    return "".join(parts[:-1])


def _cell(text: str) -> str:
    return " ".join(text.split()) or "_"


def _one_line(text: str) -> str:
    return " ".join(text.replace("\t", " ").splitlines()).strip()
