"""The Bellman equations of one player on the states of a model, solved to many digits:

    x(q) = max(0, the best row of q),        row = constant + sum of weight·x(r)

The weights need not be probabilities: those of a tail are tilted by its rate.
"""

from collections.abc import Mapping, Sequence
from decimal import Decimal

import numpy as np

from .equations import Builder, Policy
from .refinement import ZERO, refine

Row = tuple[Decimal, Sequence[tuple[int, Decimal]]]
"""A constant, and the pairs (state, weight)."""

SPARE_DIGITS = 2
"""A solution has so many digits beyond its margin."""


def least_solution(
    rows: Mapping[int, Sequence[Row]],
    digits: int,
    *,
    floats: bool,
    maximises: bool = True,
    with_margin: bool = False,
    fall_back: bool = True,
) -> dict[int, Decimal]:
    """Raises `Diverges` if it is infinite. The first rows are tried first, and must have a finite solution.

    `with_margin` raises each row by a share of 10^−digits, so that it still holds after rounding.
    `fall_back` is that of `refine`.
    """
    node = {q: u for u, q in enumerate(rows)}
    builder = Builder(ZERO)
    for own in rows.values():
        builder.node(maximises)
        for constant, terms in own:
            builder.row(constant, [node[r] for r, _ in terms], [weight for _, weight in terms])
    equations = builder.equations()
    if with_margin:
        equations = equations.with_margin(Decimal(1).scaleb(-digits), spared=[])
        digits += SPARE_DIGITS
    first_rows = Policy(equations.first_row[:-1], np.ones(len(equations), bool))
    x, _ = refine(equations, first_rows, digits, floats=floats, fall_back=fall_back)
    return dict(zip(rows, x.tolist(), strict=True))
