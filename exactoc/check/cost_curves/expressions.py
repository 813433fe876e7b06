"""Sums of curves and costs, and the tests of their sign. Proof: Lemma H1 of `proofs/costs.md`."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from itertools import accumulate
from math import lcm
from typing import NamedTuple

from ..curves.effort import polynomial_work
from ..numbers import Exact, Interval, scale
from ..polynomials import HOLDS, STRICT, Polynomial, combine, sign_on_range, sign_on_ray, substitute


class Expression(NamedTuple):
    """polynomial(t) + the sum of coefficient·rate^t, where t is added to every counter.

    In a piece, t counts the steps of a progression. The polynomial has no leading zeros.
    `terms` has an interval round the coefficient of each rate.
    """

    polynomial: Polynomial = ()
    terms: Mapping[Fraction, Interval] = {}

    @property
    def constant(self) -> Exact:
        return self.polynomial[0] if self.polynomial else 0

    @property
    def lowest(self) -> Exact:
        """The low end of the value at t = 0."""
        return self.constant + sum([low for low, _ in self.terms.values()])

    @property
    def highest(self) -> Exact:
        return self.constant + sum([high for _, high in self.terms.values()])

    @property
    def margin(self) -> Exact:
        """A negative number if the test for all t >= 0 fails, and otherwise the last running sum."""
        coefficients = [self.terms[rate][0] for rate in sorted(self.terms, reverse=True)]
        sums = list(accumulate([self.constant, *coefficients]))
        least = min([*self.polynomial[1:], *sums])
        return least if least < 0 else sums[-1]


Summands = list[tuple[Exact, Expression]]
"""It stands for the sum of factor·expression."""


def add_up(summands: Summands) -> Expression:
    terms: dict[Fraction, Interval] = {}
    for factor, expression in summands:
        for rate, (low, high) in expression.terms.items():
            least, most = terms.get(rate, (0, 0))
            if factor < 0:
                low, high = high, low
            terms[rate] = least + factor * low, most + factor * high
    return Expression(combine([(factor, expression.polynomial) for factor, expression in summands]), terms)


def first_failure(
    polynomial: Polynomial, last: int, strictly: bool, spend: Callable[[int], None]
) -> int | None:
    """The least of 0, ..., last at which P is negative, or with `strictly` not positive (Lemma B2).

    >>> first_failure([99, -20, 1], 10**12, False, int), first_failure([100, -20, 1], 10**12, False, int)
    (10, None)
    """
    unit = 1
    for coefficient in polynomial:
        unit = lcm(unit, coefficient.denominator)
        spend(polynomial_work([unit], coefficient.denominator))
    whole = [scale(coefficient, unit) for coefficient in polynomial]
    wanted = STRICT if strictly else HOLDS
    pending = [(0, last)]
    while pending:
        low, high = pending.pop()
        spend(polynomial_work(whole, high, len(whole) + 1))
        ahead = substitute(whole, low)
        if sign_on_ray(ahead[:1]) < wanted:
            return low
        if low < high and sign_on_range(ahead, high - low) < wanted:
            middle = (low + high) // 2
            pending += [(middle + 1, high), (low, middle)]
    return None


def rising(polynomial: Polynomial) -> bool:
    return bool(polynomial) and polynomial[-1] > 0


def bounded_below(polynomial: Polynomial) -> bool:
    return len(polynomial) <= 1 or polynomial[-1] > 0


def bounded_above(polynomial: Polynomial) -> bool:
    return len(polynomial) <= 1 or polynomial[-1] < 0
