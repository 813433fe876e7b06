"""Undoing rounding: the simplest fraction in an interval, and probabilities that nearly add up."""

from fractions import Fraction
from math import floor

from .numbers import decimal, magnitude

ROUNDING = Fraction(1, 1000)
"""The most by which a sum may miss 1 and still count as rounded."""


def simplest(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the least denominator in [low, high], for 0 <= low <= high.

    >>> simplest(Fraction("0.333"), Fraction("0.334"))
    Fraction(1, 3)
    """
    top, bottom, old_top, old_bottom = 1, 0, 0, 1
    while (part := floor(low)) != low and part + 1 > high:
        top, old_top = part * top + old_top, top
        bottom, old_bottom = part * bottom + old_bottom, bottom
        low, high = 1 / (high - part), 1 / (low - part)
    part += part != low
    return Fraction(part * top + old_top, part * bottom + old_bottom)


def normalized(probabilities: list[Fraction]) -> list[Fraction]:
    """The simplest fractions that round to these decimals if they add up to 1, or else the rescaled numbers.

    >>> [str(p) for p in normalized([Fraction("0.3333333333"), Fraction("0.1666666666"), Fraction("0.5")])]
    ['1/3', '1/6', '1/2']
    """
    spellings = [decimal(p) for p in probabilities]
    digits = max(len((text or "").partition("e")[0].replace(".", "").lstrip("0")) for text in spellings)
    guesses = []
    for p, text in zip(probabilities, spellings, strict=True):
        slack = Fraction(10) ** (magnitude(p) + 1 - min(digits, 15)) if text else Fraction(0)
        guesses.append(simplest(p - slack, p + slack))
    if sum(guesses) == 1 and all(guesses):
        return guesses
    total = sum(probabilities)
    return [p / total for p in probabilities]
