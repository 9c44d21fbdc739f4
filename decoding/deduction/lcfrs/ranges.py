"""Ranges of a sentence, and compositions in which ranges stand for the words."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, product

from collins._core.decoding.deduction.lcfrs.grammar import Composition, Variable
from collins._core.decoding.general.rules import Token

Range = tuple[int, int]
Ranges = tuple[Range, ...]
Instance = tuple[tuple[Range | Variable, ...], ...]


def instantiations(composition: Composition, tokens: Sequence[Token]) -> Iterator[Instance]:
    """Each way to put a word's place for it. An empty string may lie anywhere."""

    def instances(part: tuple) -> list[tuple]:
        found: list[tuple] = [()] if part else [((at, at),) for at in range(len(tokens) + 1)]
        for each in part:
            choices = (
                [each]
                if isinstance(each, Variable)
                else [(at, at + 1) for at, token in enumerate(tokens) if token == each.token]
            )
            found = [
                longer for so_far in found for one in choices if (longer := _extended(so_far, one))
            ]
        return found

    return product(*map(instances, composition))


def substituted(instance: Instance, child: int, ranges: Ranges) -> Instance | None:
    """With a child's ranges for its variables; None if neighbouring ranges do not meet."""
    parts = []
    for part in instance:
        joined: tuple = ()
        for each in part:
            is_known = isinstance(each, Variable) and each.child == child
            if not (joined := _extended(joined, ranges[each[1]] if is_known else each)):
                return None
        parts.append(joined)
    return tuple(parts)


def _extended(part: tuple, last: Range | Variable) -> tuple:
    """(i, j) and (j, k) make (i, k). Ranges that do not meet make ()."""
    if not part or isinstance(last, Variable) or isinstance(part[-1], Variable):
        return (*part, last)
    return (*part[:-1], (part[-1][0], last[1])) if part[-1][1] == last[0] else ()


def as_ranges(instance: Instance) -> Ranges:
    """Of one that has no variable left."""
    return tuple(part[0][:2] for part in instance)


def do_not_overlap(ranges: Ranges) -> bool:
    return all(one[1] <= other[0] for one, other in pairwise(sorted(ranges)))


def are_in_order_and_apart(ranges: Ranges) -> bool:
    return all(one[1] < other[0] for one, other in pairwise(ranges))
