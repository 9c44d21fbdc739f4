"""Reading and writing whole grammars. A rule of probability p costs -log2 p bits."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import IO, TYPE_CHECKING, Any

from collins._core.base.errors import CollinsError, log
from collins._core.base.files import PathLike, source_name
from collins._core.base.text import read_lines
from collins._core.base.writing import FileKind, write_atomically
from collins._core.decoding.deduction.lcfrs.grammar import Lcfrs
from collins._core.decoding.general.grammar import Grammar
from collins._core.decoding.general.rules import ANY, Rule, Word
from collins._grammars.lcfrs_files import HEADING, is_lcfrs, lcfrs_lines, read_lcfrs
from collins._grammars.notation import (
    ARROW,
    Entry,
    fields,
    gr_children,
    gr_entry,
    gr_line,
    is_nltk_rule,
    nltk_entries,
)
from collins._grammars.weights import MAX_NAMED, with_costs

if TYPE_CHECKING:
    import nltk

GR_START = "ROOT"
INDUCED = "# collins induced grammar, format "
SAVED = "# collins saved grammar, format 1"
HASH_RULE = re.compile(r"""#\s*(?:->|→)\s*['"]""")  # the Penn tag, and no comment


class InducedGrammar(Grammar):
    """A grammar whose symbols and unseen words are spelt as in `training.pcfg`."""


class SplitGrammar(InducedGrammar):
    """One whose tags are split too, as in IN^SBAR."""


class LatentGrammar(SplitGrammar):
    """One whose symbols end in the number of a subsymbol, as in NP^3."""


INDUCED_FORMATS = {InducedGrammar: "1", SplitGrammar: "2", LatentGrammar: "2, latent"}


@dataclass
class Draft:
    """A grammar as it was written, before its probabilities are checked."""

    source: str | None = None
    entries: list[Entry] = field(default_factory=list)
    start: str | None = None
    start_line: int | None = None
    kind: type[Grammar] = Grammar


def load(
    source: PathLike | nltk.CFG,
    *,
    start: str | None = None,
    normalize: bool = False,
    encoding: str | None = None,
) -> Any:
    """The `Grammar` or `Lcfrs` in a file of any notation, or in an `nltk.CFG` or `nltk.PCFG`."""
    if isinstance(source, str | os.PathLike):
        lines = list(read_lines(source, encoding))
        if is_lcfrs(lines):
            return read_lcfrs(lines, source_name(source), start, normalize)
        draft = _read(lines, source_name(source))
    else:
        draft = _from_nltk(source)
    if start is not None:
        draft.start, draft.start_line = start, None
    return build(draft, normalize)


def _is_our_grammar(file: IO[bytes]) -> bool:
    """It takes our own first line, since tables and notes can read as rules too."""
    first = file.readline(100).decode("utf-8-sig", "replace").rstrip()
    if not first.startswith((INDUCED, HEADING, SAVED)):
        return False
    try:
        lines = [first, *(line.decode().rstrip("\r\n") for line in file)]
        if is_lcfrs(lines):
            return bool(read_lcfrs(lines, "", None, normalize=True).rules)
        entries = _read(lines, "").entries
    except (CollinsError, UnicodeError):
        return False
    return bool(entries) and all(entry.probability is not None for entry in entries)


GRAMMAR_FILE = FileKind("collins grammar", _is_our_grammar)


def save(grammar: Grammar | Lcfrs, path: PathLike) -> None:
    """Write an LCFRS, or a grammar with no functions as a .gr file, taking its costs as bits."""
    lines = lcfrs_lines(grammar) if isinstance(grammar, Lcfrs) else _gr_lines(grammar)
    with write_atomically(path, GRAMMAR_FILE) as file:
        file.write("".join(f"{line}\n" for line in lines).encode())


def _gr_lines(grammar: Grammar) -> list[str]:
    if grammar.tokens:
        raise CollinsError("a derived grammar cannot be saved")
    parents = {rule.parent for rule in grammar.rules}
    lines = [
        INDUCED + INDUCED_FORMATS[type(grammar)] if isinstance(grammar, InducedGrammar) else SAVED
    ]
    if grammar.start != (GR_START if GR_START in parents else grammar.rules[0].parent):
        lines.append(f"%start {grammar.start}")
    return lines + [gr_line(_entry(rule), parents) for rule in grammar.rules]


def build(draft: Draft, normalize: bool) -> Grammar:
    if not draft.entries:
        raise CollinsError("the grammar has no rules", draft.source, 1 if draft.source else None)
    if draft.start is not None and all(entry.parent != draft.start for entry in draft.entries):
        cause = f"the start symbol {draft.start} has no rule"
        raise CollinsError(cause, draft.source, draft.start_line)
    found = with_costs(draft.entries, draft.source, normalize)
    if draft.start is None:
        _report_unreachable(draft.entries, draft.source)
    return draft.kind([Rule(each.parent, each.children, cost) for each, cost in found], draft.start)


def _read(lines: list[str], source: str) -> Draft:
    draft = Draft(source)
    is_nltk = None  # the first rule decides
    statements = list(_statements(lines))
    parents = {rule[1] for _, text in statements if (rule := ARROW.match(text))}
    if not any(HASH_RULE.match(text) for _, text in statements):
        parents.discard("#")
    for number, text in statements:
        try:
            if text.startswith(("#", "%")) and not HASH_RULE.match(text):
                _read_remark(draft, text, number)
                continue
            is_nltk = is_nltk_rule(text) if is_nltk is None else is_nltk
            entries = nltk_entries(text, parents) if is_nltk else [gr_entry(text)]
            draft.entries += (entry._replace(line=number) for entry in entries)
        except CollinsError as error:
            raise CollinsError(error.cause, draft.source, number) from None
    if not is_nltk:
        parents = {entry.parent for entry in draft.entries}
        draft.entries = [
            entry._replace(children=gr_children(entry.children, parents)) for entry in draft.entries
        ]
        draft.start = draft.start or (GR_START if GR_START in parents else None)
    return draft


def _statements(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Lines that are not blank, with their numbers. A backslash continues an NLTK rule."""
    first, text = 0, ""
    for number, line in enumerate(lines, 1):
        first, text = first if text else number, text + line.strip(" \t")
        if text.endswith("\\") and is_nltk_rule(text) and not text.startswith("#"):
            text = text[:-1] + " "
            continue
        if text.strip():
            yield first, text
        text = ""
    if text:
        yield first, text


def _read_remark(draft: Draft, text: str, number: int) -> None:
    """A comment or a directive."""
    if text.startswith(INDUCED):
        kinds = {version: kind for kind, version in INDUCED_FORMATS.items()}
        if (version := text.removeprefix(INDUCED)) not in kinds:
            raise CollinsError(f"format {version} of induced grammars needs a newer collins")
        draft.kind = kinds[version]
    elif text.startswith("%"):
        words = fields(re.sub(r"\s#\s.*", "", text[1:]))
        if len(words) != 2 or words[0] != "start":
            raise CollinsError("the only directive is %start SYMBOL")
        draft.start, draft.start_line = words[1], number


def _from_nltk(grammar: nltk.CFG) -> Draft:
    import nltk

    if not isinstance(grammar, nltk.CFG) or isinstance(grammar, nltk.grammar.FeatureGrammar):
        raise CollinsError(f"expected a path, an nltk.CFG or an nltk.PCFG, not {type(grammar)}")
    draft = Draft(start=str(grammar.start()))
    for rule in grammar.productions():
        children = (str(c) if isinstance(c, nltk.Nonterminal) else Word(c) for c in rule.rhs())
        probability = rule.prob() if isinstance(grammar, nltk.PCFG) else None
        draft.entries.append(Entry(str(rule.lhs()), tuple(children), probability))
    return draft


def _entry(rule: Rule) -> Entry:
    if callable(rule.weight) or rule.extract or ANY in rule.children:
        raise CollinsError(f"a .gr file cannot hold the functions or wildcard of {rule}")
    children = tuple(child for child in rule.children if isinstance(child, str | Word))
    return Entry(rule.parent, children, 2.0**-rule.weight)


def _report_unreachable(entries: list[Entry], source: str | None) -> None:
    """With no start symbol named, a symbol that the first does not lead to may be the one meant."""
    children: dict[str, set[str]] = {}
    for entry in entries:
        children.setdefault(entry.parent, set()).update(
            c for c in entry.children if isinstance(c, str)
        )
    waiting = [start := entries[0].parent]
    while waiting:
        waiting += children.pop(waiting.pop(), ())
    if lost := [entry for entry in entries if entry.parent in children]:
        listed = " ".join([*children][:MAX_NAMED]) + " ..." * (len(children) > MAX_NAMED)
        cause = f"{listed} cannot be reached from the start symbol {start}; --start names another"
        log.warning("%s", CollinsError(cause, source, lost[0].line))
