"""What the graph and the exact drifts decide: which entries of G are 0, and which times are infinite."""

from collections.abc import Callable

import numpy as np
from flint import fmpz_mat

from ..finite.components import bottom_components
from ..model.clock import tick
from .arithmetic import PATTERNS, Array, Mask
from .series import Chain, Point


def _settled(step: Callable[[Array], Array], start: Array) -> Mask:
    """Iterate a monotone map of patterns until nothing changes."""
    current = start > 0
    while not np.array_equal(following := step(current * 1.0) > 0, current):
        current = following
    return current


def _closure(a: Array) -> Array:
    return _settled(lambda b: PATTERNS.times(b, b), a + np.eye(len(a))) * 1.0


def support(chain: Chain) -> Mask:
    """Where G is positive."""
    series = chain.series(PATTERNS)
    return _settled(lambda x: PATTERNS.times(_closure(Point(series, x).g), series.down), series.down)


def endless(chain: Chain, positive: Mask) -> Mask:
    """The entries whose runs can be arbitrarily high inside a closed class of drift 0.

    Their conditional times are infinite. The checker is not told why: it gets infinity as an upper bound.
    """
    graph: dict[int, set[int]] = {q: set() for q in range(chain.size)}
    for triples in chain.weights.values():
        for q, r, _ in triples:
            graph[q].add(r)
    null = np.zeros((chain.size, 1), dtype=bool)
    for part in bottom_components(graph):
        null[part] = _has_no_drift(chain, part)
    point = Point(chain.series(PATTERNS), positive * 1.0)
    returns = _closure(point.g)
    unbounded = _settled(lambda z: z * PATTERNS.times(returns, point.above(z)), positive & null)
    return _settled(lambda z: z + PATTERNS.times(returns, z + point.above(z)), unbounded)


def _has_no_drift(chain: Chain, part: list[int]) -> bool:
    """The drift is 0 if the mean changes lie in the range of P - I, which all columns but one span."""
    tick()
    index = {q: n for n, q in enumerate(part)}
    rows = [[-chain.totals[q] * (q == r) for r in part] + [0] for q in part]
    for k, triples in chain.weights.items():
        for q, r, weight in triples:
            if q in index:
                rows[index[q]][index[r]] += weight
                rows[index[q]][-1] += weight * k
    return bool(fmpz_mat([row[1:] for row in rows]).det() == 0)
