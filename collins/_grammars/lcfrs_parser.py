"""Parsing with an LCFRS: tagged input, unseen words, loose punctuation and the fallback."""

from collections.abc import Iterable
from math import inf
from typing import Any

from collins._core.base.errors import CollinsError
from collins._core.decoding.deduction.knuth import Deduced, knuth
from collins._core.decoding.deduction.lcfrs.active import Active
from collins._core.decoding.deduction.lcfrs.cyk import Cyk
from collins._core.decoding.deduction.lcfrs.estimates import summed_outsides
from collins._core.decoding.deduction.lcfrs.grammar import GapRule, Lcfrs
from collins._core.decoding.deduction.lcfrs.naive import Naive
from collins._core.decoding.deduction.lcfrs.parser import Beam, GapParser, Leaf, is_passive
from collins._core.decoding.general.rules import Word
from collins._core.decoding.general.stepback import Parse, fold
from collins._grammars.deduction import MAX_ITEMS, Deduction, check_limit
from collins._grammars.terminals import Terminals, listed, restored

SYSTEMS: dict[str, type[GapParser]] = {"cyk": Cyk, "naive": Naive, "active": Active}
# With an induced grammar the beam shares this many items among a sentence's first words and sizes.
ITEMS_IN_THE_BEAM, NARROWEST_BEAM = 2000, 4
PIECE_COST = 12.0  # bits, so that a fallback has a few large pieces and not many small ones
UNKNOWN_TAG = "X"


class LcfrsParser:
    """Threads may share one. If `tagged`, sentences are (word, tag) pairs."""

    def __init__(
        self,
        grammar: Lcfrs,
        *,
        tagged: bool = False,
        algorithm: str = "active",
        beam: int | None = None,
        exact: bool = False,
        max_items: int | None = None,
    ) -> None:
        if not isinstance(grammar, Lcfrs):
            raise CollinsError(
                "an LcfrsParser takes an Lcfrs; give any other grammar to GrammarParser"
            )
        algorithm = "cyk" if algorithm == "cky" else algorithm
        if algorithm not in SYSTEMS:
            raise CollinsError(
                f"the algorithms for an LCFRS are {', '.join(SYSTEMS)}; not {algorithm}"
            )
        if beam and exact:
            raise CollinsError("an exact search has no beam")
        check_limit("the beam", beam)
        check_limit("the number of items", max_items)
        self._grammar = _over_tags(grammar) if tagged else grammar
        self._tagged, self._kind = tagged, SYSTEMS[algorithm]
        self._beam, self._max_items = beam, max_items or MAX_ITEMS
        self._sets_own_beam = grammar._is_induced and not (beam or exact)
        self._outsides = (
            summed_outsides(self._grammar.rules, grammar.start) if grammar._is_induced else {}
        )
        lexical = sorted(
            (rule for rule in self._grammar.rules if rule.is_lexical), key=lambda rule: -rule.cost
        )
        self._tags = {rule.words()[0]: rule.parent for rule in lexical}  # each word's cheapest
        self._known = {word for rule in self._grammar.rules for word in rule.words()}
        self._chooser = Terminals(self._known, tagged, grammar._is_induced)

    def parse(self, sentence: Iterable[Any]) -> Parse | None:
        """The best parse that is found. An induced grammar has a fallback, of infinite cost."""
        found = self.deduce(sentence)
        if found.gave_up and not found.parse:
            raise CollinsError(found.gave_up)
        return found.parse

    def deduce(self, sentence: Iterable[Any], *, trace: bool = False) -> Deduction:
        tokens = listed(sentence, self._tagged)
        terminals = self._chooser.of_all(tokens)
        leaves = [Leaf(at, token[0] if self._tagged else token) for at, token in enumerate(tokens)]
        tags = [
            token[1] if self._tagged else self._tags.get(each, UNKNOWN_TAG)
            for token, each in zip(tokens, terminals, strict=True)
        ]
        kept = [at for at, token in enumerate(tokens) if not self._is_loose(token, tags[at])]
        is_induced, wanted = self._grammar._is_induced, len(kept)
        kept = [at for at in kept if terminals[at] in self._known or not is_induced]
        system = self._kind(
            self._grammar, [terminals[at] for at in kept], self._beam_for(len(kept))
        )
        chart = knuth(system, self._max_items)
        parse = system.tree(chart, chart.goal) if chart.goal else None
        if is_induced and tokens and not (parse and len(kept) == wanted):
            pieces = parse.children if parse else _pieces(system, chart, self._grammar.start)
            parse = Parse(self._grammar.start, None, inf if wanted else 0.0, pieces)
        if parse:
            parse = restored(parse, lambda leaf: leaves[kept[leaf.position]], is_induced, False)
            parse = _with_all_words(parse, leaves, tags)
        gave_up = f"the search stopped at its limit of {self._max_items:,} items (--max-items)"
        shown = "\n".join(system.trace(chart)) if trace else ""
        return Deduction(parse, chart.items, shown, gave_up if chart.is_cut_short else None)

    def _why_no_parse(self, tokens: list[Any]) -> str:
        unknown = self._chooser.first_unknown(tokens)
        return unknown or "no derivation" + " within the beam" * bool(self._beam)

    def _is_loose(self, token: Any, tag: str) -> bool:
        """An unseen word is so only if it looks like punctuation."""
        return tag in self._grammar._loose and (
            self._tagged or not any(map(str.isalnum, str(token)))
        )

    def _beam_for(self, length: int) -> Beam | None:
        own = max(2 * ITEMS_IN_THE_BEAM // (length * length + 1), NARROWEST_BEAM)
        width = own if self._sets_own_beam else self._beam
        return Beam(width, self._outsides) if width else None


def _over_tags(grammar: Lcfrs) -> Lcfrs:
    tags = dict.fromkeys(rule.parent for rule in grammar.rules if rule.is_lexical)
    rules = [rule for rule in grammar.rules if not rule.is_lexical]
    rules += (GapRule(tag, ((Word(tag),),), (), 0.0) for tag in tags)
    return Lcfrs(rules, grammar.start, grammar._is_induced, grammar._loose)


def _pieces(system: GapParser, chart: Deduced, root: str) -> tuple[Parse, ...]:
    """The cheapest row of settled items that have no gaps. It passes over a word that has none."""
    by_end: list[list[tuple[int, float, Any]]] = [
        [(end - 1, 10 * PIECE_COST, None)] for end in range(len(system.tokens) + 1)
    ]
    for item, cost, _, _ in chart.settled.values():
        if is_passive(item) and len(item[1]) == 1 and item[0] != root:
            [(start, end)] = item[1]
            by_end[end].append((start, cost + system.estimate(item) + PIECE_COST, item))
    rows: list[tuple[float, tuple[Any, ...]]] = [(0.0, ())]
    for end, pieces in enumerate(by_end[1:], 1):
        start, cost, item = min(
            (each for each in pieces if each[0] < end), key=lambda each: rows[each[0]][0] + each[1]
        )
        rows.append((rows[start][0] + cost, (*rows[start][1], item)))
    trees = [system.tree(chart, item) for item in rows[-1][1] if item]
    return tuple(trees)


def _with_all_words(parse: Parse, leaves: list[Leaf], tags: list[str]) -> Parse:
    """Words that the tree lacks hang from its root, and all children go by their first words."""
    present = set()

    def rebuild(node: Any, parts: list[tuple[float, Any]]) -> tuple[float, Any]:
        if not isinstance(node, Parse):
            present.add(node.position)
            return node.position, node
        if node is parse:
            parts += (
                (at, Parse(tags[at], None, 0.0, (leaves[at],)))
                for at in range(len(leaves))
                if at not in present
            )
        parts.sort(key=lambda part: part[0])
        children = tuple(child for _, child in parts)
        return parts[0][0] if parts else inf, Parse(node.symbol, None, node.cost, children)

    return fold(parse, lambda node: node.children if isinstance(node, Parse) else (), rebuild)[1]
