"""Ever closer bounds on Neuts's R, the least solution of R = the sum of R^(1 - k) A_k.

In a class that is not stable R has the eigenvalue 1, and no margin fits above it. There the invariant vector
α of the phases' chain gives α R <= α, so an entry is at most what the rest of its column leaves
(proofs/stationary.md, Theorem V7).
"""

from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal, localcontext
from typing import NamedTuple

import numpy as np
from flint import arb

from ..algebra.linear import Diverges
from ..model.accuracy import Accuracy
from .arithmetic import BALLS, Array, Mask
from .drifts import closed_classes, drift_digits, invariant_weights, lattice
from .newton import MOST_DIGITS
from .recurrence import GUARD_DIGITS, RecurrenceSolver, decimals
from .series import Chain

ROUNDS = 6
"""Each has twice the digits of the last. More than two or three are needed only if an entry is infinite."""


class RateBounds(NamedTuple):
    """The entries row after row. At the `nulls` the upper bound follows from the weights."""

    digits: int
    lower: list[Decimal]
    upper: list[Decimal]
    nulls: Mask
    weights: list[int]


def propose_rates(chain: Chain, accuracy: Accuracy) -> Iterator[RateBounds]:
    solver = RecurrenceSolver(chain)
    (positive,) = solver.masks
    classes = [part for part in closed_classes(chain)[0] if lattice(chain, part.phases)]
    weights = [0] * chain.size
    for part in classes:
        if part.drift >= 0:
            for q, weight in zip(part.phases, invariant_weights(chain, part.phases), strict=True):
                weights[q] = weight
    nulls = positive & np.array([[weight > 0] for weight in weights])

    # At drift 0 the error is the square root of the margin. Otherwise it is the margin over the drift.
    wanted = accuracy.digits + GUARD_DIGITS // 2
    digits = wanted + max(
        (2 * drift_digits(part.drift) if part.drift else wanted for part in classes), default=0
    )
    for _ in range(ROUNDS):
        with suppress(Diverges):
            (x,) = solver.solve(digits, -1)
            with solver.precision(digits):
                given = (_what_is_left(chain, x, weights, digits), nulls) if nulls.any() else None
            (y,) = solver.solve(digits, 1, given)
            with localcontext(prec=digits + GUARD_DIGITS):
                found = RateBounds(digits, decimals(x), decimals(y), nulls, weights)
            yield found
        digits *= 2
        if digits > MOST_DIGITS:
            return


def _what_is_left(chain: Chain, x: Array, weights: list[int], digits: int) -> Array:
    """The checker's value for a null at each entry, and a little more for the rounding of X."""
    alpha = [arb(weight * total) for weight, total in zip(weights, chain.totals, strict=True)]
    row = BALLS.matrix(1, alpha)
    spare = row * (1 + arb(10) ** -(digits + 2)) - BALLS.times(row, x)
    return x + BALLS.times(BALLS.matrix(chain.size, [1 / a if a > 0 else a for a in alpha]), spare)
