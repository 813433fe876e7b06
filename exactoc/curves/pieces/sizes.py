"""Orders of magnitude. Margins are powers of 10, which keeps the numbers of a certificate short."""

from math import log2, log10

from flint import arb

from ...model.arena import ONE, Rational, fraction
from ...model.numbers import magnitude


def logarithm(number: arb) -> float:
    """To base 10, of a positive number of any size, at a cost that the working precision does not raise."""
    mantissa, exponent = number.mid().man_exp()
    return (log2(int(mantissa)) + int(exponent)) * log10(2)


def power_below(number: Rational | arb) -> Rational:
    """The greatest power of 10 that is at most the positive number; for a ball, nearly so."""
    if isinstance(number, arb):
        return (10 * ONE) ** int(logarithm(number) // 1)
    return (10 * ONE) ** magnitude(fraction(number))


def digits_of(small: Rational) -> int:
    """The place of the first digit after the point.

    >>> digits_of(ONE / 300)
    3
    """
    return -magnitude(fraction(small))
