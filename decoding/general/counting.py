"""The number of parses: the number of null paths of the derived start symbol.

The search kept only the best edge into each node of the hypergraph. Here we find the others again,
and take sums of products where it took minima of sums.
"""

from collections import defaultdict
from functools import cache
from graphlib import CycleError, TopologicalSorter
from math import inf, prod

from collins._core.decoding.general.derivative import Step
from collins._core.decoding.general.nullpaths import Span
from collins._core.decoding.general.rules import Signature, Symbol
from collins._core.decoding.general.tries import Prefix

# A symbol and its signature, or a prefix and its signatures; then a start and an end.
# Each empty span is 0..0.
Node = tuple[Symbol | Prefix, Signature, int, int]
Edges = dict[Node, list[tuple[Node, ...]]]  # the origins of each edge into a node
NO_SPAN = Span()


def count_parses(last: Step) -> int | float:
    """An exact integer, or infinity if some parse can go round a cycle."""
    roots: list[Node] = [(path.symbol, path.signature, 0, last.end) for path in last.null_paths()]
    edges = _edges_under(roots, last)
    origins = {node: [each for edge in into for each in edge] for node, into in edges.items()}
    counts: dict[Node, int] = {}
    try:
        for node in TopologicalSorter(origins).static_order():
            counts[node] = sum(prod(counts[origin] for origin in edge) for edge in edges[node])
    except CycleError:
        return inf
    return sum(counts[root] for root in roots)


def _edges_under(roots: list[Node], last: Step) -> Edges:
    """The part of the hypergraph that some parse uses."""
    spans = {(i, step.end): span for step in last.history() for i, span in step.spans.items()}
    spans |= {(i, i): last.original.empty for i in range(last.end + 1)}
    edges_over = cache(lambda start, end: _edges_over(spans, start, end))
    edges: Edges = {}
    stack = list(roots)
    while stack:
        if (node := stack.pop()) not in edges:
            # Only a terminal or an empty prefix has no edge, and there is one way to make it.
            edges[node] = edges_over(*node[2:]).get(node, [()])
            stack += (origin for edge in edges[node] for origin in edge)
    return edges


def _edges_over(spans: dict[tuple[int, int], Span], start: int, end: int) -> Edges:
    """Every way to extend and to complete over one span."""
    edges: Edges = defaultdict(list)
    for split in range(start, end + 1):
        left = (start, split) if start < split else (0, 0)
        right = (split, end) if split < end else (0, 0)
        paths = spans.get((split, end), NO_SPAN).paths
        for remainder in spans.get((start, split), NO_SPAN).remainders.values() if paths else ():
            before: Node = (remainder.prefix, remainder.signatures, *left)
            if start == end and not remainder.prefix.length:
                edges[before] = [()]  # so that empty rules are completed below
            for symbol in remainder.prefix.longer.keys() & paths.keys():
                longer = remainder.prefix.longer[symbol]
                for path in paths[symbol]:
                    signatures = (*remainder.signatures, path.signature) if longer.is_folded else ()
                    edges[longer, signatures, start, end].append(
                        (before, (symbol, path.signature, *right))
                    )
    for node in list(edges):
        prefix, children, _, _ = node
        assert isinstance(prefix, Prefix) and isinstance(children, tuple)
        for rule in prefix.complete:
            if rule.cost(children) < inf:
                edges[rule.parent, rule.tag(children), start, end].append((node,))
    return edges
