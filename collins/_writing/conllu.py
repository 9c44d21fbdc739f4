"""CoNLL-U, with Model 1's heads or with those of Universal Dependencies."""

import re
from collections.abc import Iterator, Sequence

from collins._parsing.result import Result
from collins._writing.model_heads import model_columns

ID, FORM, LEMMA, UPOS, XPOS, FEATS, HEAD, DEPREL, DEPS, MISC = range(10)
NO_SPACE = "SpaceAfter=No"
OWN_COMMENT = re.compile(r"#\s*(?:tree|score|fallback)\s*=")
OWN_MISC = ("Relation=",)
CLITIC = re.compile(r"(?i)n['’]t|['’](?:s|m|d|re|ve|ll)?|not|na|ta")

Row = list[str]


def format_conllu(
    result: Result,
    number: object,
    rank: int | None,
    remarks: list[str],
    is_universal: bool,
    has_lemmas: bool,
) -> str:
    """What an input in CoNLL-U had, and we do not predict, passes through."""
    if not result.words:
        return ""  # the format has no empty sentence
    given = result._sentence.conllu
    rows = [line.split("\t") for line in given or () if not line.startswith("#")]
    rows = rows or _new_rows(result, is_universal)
    words = [row for row in rows if row[ID].isdecimal()]
    _fill_in(words, result, is_universal)
    for row, lemma in zip(words, result.lemmas, strict=True) if has_lemmas else ():
        row[LEMMA] = lemma if row[LEMMA] in ("", "_") else row[LEMMA]
    text = _spelt(rows) if is_universal or given else _one_line(result.text)
    comments = [*_comments(given or (), number, rank, text), f"# tree = {result}"]
    if result._sentence.record:
        comments.append(f"# row = {result._sentence.record.row}")
    lines = ("\t".join(_one_line(cell) or "_" for cell in row) for row in rows)
    return "\n".join([*comments, *(f"# {remark}" for remark in remarks), *lines]) + "\n\n"


def _comments(given: Sequence[str], number: object, rank: int | None, text: str) -> Iterator[str]:
    kept = [line for line in given if line.startswith("#") and not OWN_COMMENT.match(line)]
    keys = [line.partition("=")[0].strip("# ") for line in kept]
    if number and "sent_id" not in keys:
        yield f"# sent_id = {number}"
    for key, line in zip(keys, kept, strict=True):
        yield f"{line}-{rank}" if rank and key == "sent_id" else line
    if "text" not in keys:
        yield f"# text = {text}"


def _new_rows(result: Result, joins_clitics: bool) -> list[Row]:
    places, rows = result._places or (), []
    for position, word in enumerate(result.words):
        is_tight = position + 1 < len(places) and places[position][1] == places[position + 1][0]
        misc = [NO_SPACE] * is_tight
        if result.offsets:
            misc.append("TokenRange={}:{}".format(*result.offsets[position]))
        rows.append([str(position + 1), word, *"_______", "|".join(misc)])
    return _with_multiword_tokens(rows, result.tags) if joins_clitics else rows


def _with_multiword_tokens(words: list[Row], tags: Sequence[str]) -> list[Row]:
    """A token such as "can't" gets a row of its own, which alone says whether a space follows."""
    tokens: list[list[Row]] = []
    for row, tag in zip(words, tags, strict=True):
        before = tokens[-1][-1] if tokens else None
        is_tight = before and NO_SPACE in before[MISC] and before[FORM][-1].isalnum()
        if is_tight and CLITIC.fullmatch(row[FORM]) and tag not in ("''", "``"):
            tokens[-1].append(row)
        else:
            tokens.append([row])
    rows = []
    for token in tokens:
        if len(token) > 1:
            name, form = f"{token[0][ID]}-{token[-1][ID]}", "".join(row[FORM] for row in token)
            rows.append([name, form, *"_______", NO_SPACE * (NO_SPACE in token[-1][MISC])])
            for row in token:
                row[MISC] = row[MISC].removeprefix(NO_SPACE).removeprefix("|")
        rows += token
    return rows


def _fill_in(rows: list[Row], result: Result, is_universal: bool) -> None:
    if is_universal:
        found = [(w.upos, w.head, w.relation, "") for w in result.universal_dependencies()]
    else:
        found = model_columns(result)
    for position, (row, (upos, head, relation, note)) in enumerate(zip(rows, found, strict=True)):
        row[UPOS], row[XPOS], row[DEPREL] = upos, result.tags[position], relation
        row[HEAD] = "0" if head is None else rows[head][ID]
        kept = (each for each in row[MISC].split("|") if not each.startswith(OWN_MISC))
        row[MISC] = "|".join(each for each in (note, *kept) if each not in ("", "_"))


def _spelt(rows: list[Row]) -> str:
    """The text that the tokens make."""
    parts, covered = list[str](), 0
    for row in rows:
        first, _, last = row[ID].partition("-")
        if first.isdecimal() and (last or int(first) > covered or not parts):
            parts += [_one_line(row[FORM]), "" if NO_SPACE in row[MISC] else " "]
            covered = int(last or first)
    return "".join(parts[:-1])


def _one_line(text: str) -> str:
    return " ".join(text.replace("\t", " ").splitlines()).strip()
