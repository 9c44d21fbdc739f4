"""Each symbol's total weight: the least solution of x[A] = Σ rules p · Π x[children].

Plain iteration can need millions of steps, as for S → S S at one half. Newton's method gains at
least a bit with each (Etessami and Yannakakis, 2009).
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from collins._core.base.errors import CollinsError
from collins._core.decoding.general.rules import Rule, Symbol
from collins._core.decoding.general.tries import productive

MAX_STEPS, CLOSE_ENOUGH = 100, 1e-14
ENDLESS = "the weights of the grammar's trees have no finite sum"


def totals(rules: Sequence[Rule]) -> dict[Symbol, float]:
    """For each symbol that derives something. A terminal counts as 1."""
    rules = productive(rules)
    ids: dict[Symbol, int] = {
        name: n for n, name in enumerate(dict.fromkeys(r.parent for r in rules))
    }
    if not (size := len(ids)):
        return {}
    parents, weights = np.array([ids[r.parent] for r in rules]), probabilities(rules)
    below = [[ids[child] for child in rule.children if child in ids] for rule in rules]
    children = np.array([child for each in below for child in each], int)
    owners = np.repeat(np.arange(len(rules)), [len(each) for each in below])
    values = np.zeros(size)
    for _ in range(MAX_STEPS):
        terms, slopes = _products(weights, values[children], owners)
        errors = np.bincount(parents, terms, size) - values
        if (abs(errors) <= CLOSE_ENOUGH * values).all():
            return dict(zip(ids, values.tolist(), strict=True))
        jacobian = sparse.csc_matrix((slopes, (parents[owners], children)), (size, size))
        step = solver(jacobian).solve(errors)
        if not (step > -1e-9).all():  # the steps only rise, if there is a solution
            break
        values = np.maximum(values + step, 0)
    raise CollinsError(ENDLESS)


def _products(
    weights: np.ndarray, factors: np.ndarray, owners: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each rule's weight times its factors, and that product's derivative by each factor."""
    is_zero, others = factors == 0, weights.copy()
    factors = np.where(is_zero, 1, factors)
    np.multiply.at(others, owners, factors)
    zeros = np.bincount(owners, is_zero, len(weights))
    return others * (zeros == 0), others[owners] / factors * (zeros[owners] == is_zero)


def probabilities(rules: Sequence[Rule]) -> np.ndarray:
    return np.exp2(-np.array([rule.cost(()) for rule in rules], float))


def solver(steps: sparse.spmatrix) -> "sparse.linalg.SuperLU":
    """What multiplies by 1 + M + M² + ..., the sum over any number of steps."""
    try:
        return splu(sparse.csc_matrix(sparse.identity(steps.shape[0]) - steps), diag_pivot_thresh=0)
    except RuntimeError:
        raise CollinsError(ENDLESS) from None
