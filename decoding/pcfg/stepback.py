"""From the back-pointers of the best parse to its tree, with the empty children put back."""

from bisect import bisect_right
from typing import Any, NamedTuple

from collins._core.decoding.general.rules import Rule
from collins._core.decoding.general.stepback import Parse, fold, parse_by
from collins._core.decoding.pcfg.column import NONE, Column
from collins._core.decoding.pcfg.tables import RuleIndex


class Part(NamedTuple):
    """A symbol over a span, with the item whose chain it lies on."""

    symbol: int
    start: int
    end: int
    item: Any


def step_back(layout: RuleIndex, columns: list[Column]) -> Parse:
    firsts = [int(column.waiting_starts[0]) for column in columns[1:]]
    rules: dict[Part, tuple[Rule, list[int]]] = {}  # with the places of the children that are parts

    def part(symbol: int, start: int, end: int) -> Part:
        return Part(symbol, start, end, columns[end].item(start, symbol))

    def children_of(whole: Part) -> list[Part]:
        if not isinstance(layout.names[whole.symbol], str):
            return []
        _, _, back, node, base = whole.item
        if unary := layout.best_chains[base][whole.symbol][1]:
            rules[whole] = unary.rule, [unary.place]
            return [whole._replace(symbol=layout.ids[unary.rule.children[unary.place]])]
        if node == NONE:
            found = [
                (rule.cost(()), rule) for rule in layout.lexical_rules(columns[whole.end].token)
            ]
        else:
            found = layout.completions(layout.nodes[node - len(layout.names)])
        own = (each for each in found if each[1].parent == layout.names[base])
        rule, places, parts, end = min(own, key=lambda each: each[0])[1], list[int](), [], whole.end
        while back != NONE:
            split = bisect_right(firsts, back) - 1
            *_, number, back = columns[split + 1].waiting.item(back - firsts[split])
            move = layout.all_moves[number]
            parts.append(part(move.symbol, split, end))
            places, end = [*move.places, *places], split
        if parts:
            parts.append(part(layout.ids[rule.children[places[0]]], whole.start, end))
        rules[whole] = rule, places
        return parts[::-1]

    def build(whole: Part, parts: list[Any]) -> Any:
        if whole not in rules:
            return columns[whole.end].token
        rule, places = rules[whole]
        if rule.is_lexical:
            return parse_by(rule, [columns[whole.end].token])
        children: list[Any] = [*map(layout.empty_parses.get, rule.children)]
        for place, child in zip(places, parts, strict=True):
            children[place] = child
        return parse_by(rule, children)

    return fold(part(0, 0, len(columns) - 1), children_of, build)
