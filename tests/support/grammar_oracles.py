"""Slow definitions of the best cost and the number of parses, which share nothing with the parser.

Both take the fixed point of the equations over all spans, trying every way to split a span.
"""

import itertools
from math import inf, prod

import pytest

from collins.grammars import ANY, Parse, Rule, Word

SYMBOLS, LETTERS = "SAB", "ab"


def random_rules(rng, folded=False):
    """A small grammar, as likely as not with empty rules, cycles and useless symbols."""
    choices = [*SYMBOLS, *SYMBOLS, *map(Word, LETTERS), *map(Word, LETTERS), ANY]
    rules = []
    for parent in ["S", *rng.choices(SYMBOLS, k=rng.randint(3, 8))]:
        children = rng.choices(choices, k=rng.choice([0, 1, 1, 1, 2, 2, 2, 3, 4]))
        if folded and rng.random() < 0.7:
            weight = _table(rng, children, [0, 0.5, 1, 2.25, 7, inf])
            rules.append(Rule(parent, children, weight, _table(rng, children, "ab")))
        else:
            rules.append(Rule(parent, children, rng.choice([0, rng.random(), 5 * rng.random()])))
    return rules


def _table(rng, children, values):
    combinations = itertools.product([None, *LETTERS], repeat=len(children))
    table = {tags: rng.choice(values) for tags in combinations}
    return lambda *tags: table[tags]


def sentences(longest):
    return [s for n in range(longest + 1) for s in itertools.product(LETTERS, repeat=n)]


def weigh(rule, tags):
    cost = rule.weight(*tags) if callable(rule.weight) else rule.weight
    return cost, rule.extract(*tags) if rule.extract else None


def hypergraph(rules, words):
    """Each (symbol, start, end, tag) that has a derivation, with its edges as (cost, origins)."""
    edges = {}
    for start, word in enumerate(words):
        for terminal in (Word(word), ANY):
            edges[terminal, start, start + 1, word] = {None: (0, ())}

    def matches(children, start):
        if not children:
            yield (), start
            return
        for node in [node for node in edges if node[:2] == (children[0], start)]:
            for rest, end in matches(children[1:], node[2]):
                yield (node, *rest), end

    size = None
    while size != (size := len(edges)):
        for (index, rule), start in itertools.product(enumerate(rules), range(len(words) + 1)):
            for origins, end in matches(rule.children, start):
                cost, tag = weigh(rule, [origin[3] for origin in origins])
                if cost < inf:
                    into = edges.setdefault((rule.parent, start, end, tag), {})
                    into[index, origins] = cost, origins
    return {node: list(into.values()) for node, into in edges.items()}


def best_and_count(rules, words):
    edges = hypergraph(rules, words)
    roots = [node for node in edges if node[:3] == ("S", 0, len(words))]
    costs, counts, before = dict.fromkeys(edges, inf), {}, None
    while before != (before := (dict(costs), dict(counts))):
        for node, into in edges.items():
            costs[node] = min(cost + sum(map(costs.get, origins)) for cost, origins in into)
            if all(origin in counts for _, origins in into for origin in origins):
                counts[node] = sum(prod(map(counts.get, origins)) for _, origins in into)
    best = min((costs[root] for root in roots), default=inf)
    return best, sum(counts.get(root, inf) for root in roots)  # a cycle leaves a node uncounted


def total_weight(rules, words):
    """The sum of 2^-cost over all derivations, which must converge quickly."""
    edges = hypergraph(rules, words)
    sums = dict.fromkeys(edges, 0.0)
    for _ in range(40):
        for node, into in edges.items():
            sums[node] = sum(2**-cost * prod(map(sums.get, origins)) for cost, origins in into)
    return sums.get(("S", 0, len(words), None), 0.0)


def assert_is_derivation(parse, rules, words):
    """Each node is one of the rules, at its cost, and the leaves are the words."""

    def leaves(node):
        if not isinstance(node, Parse):
            return [node]
        own = node.cost - sum(child.cost for child in node.children if isinstance(child, Parse))
        shapes = [[c.symbol] if isinstance(c, Parse) else [Word(c), ANY] for c in node.children]
        assert any(
            (rule.parent, len(rule.children)) == (node.symbol, len(shapes))
            and all(map(list.__contains__, shapes, rule.children))
            and abs(rule.weight - own) < 1e-9
            for rule in rules
        )
        return [leaf for child in node.children for leaf in leaves(child)]

    assert leaves(parse) == list(words)


def check_surprisal(parser, tokens):
    """`next_words` divides by the sum over all that may come next, and surprisal by the prefix's
    own probability. So the two agree only if what may come next sums to 1."""
    terminals = [*parser._terminals(tokens), None]
    for position, bits in enumerate(parser.surprisal(tokens)):
        predicted = parser.next_words(tokens[:position])
        assert predicted[terminals[position]] == pytest.approx(2**-bits, rel=1e-3)
