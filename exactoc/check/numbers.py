"""Exact numbers: their text, a common denominator, and enclosures of large powers."""

import re
from collections.abc import Iterable
from decimal import Context, Decimal
from fractions import Fraction
from math import lcm

MAX_DIGITS = 1_000_000
MAX_EXPONENT = 20_000
UNDERFLOW_BITS = 40_000

ZERO = Fraction(0)
ONE = Fraction(1)
INF = float("inf")  # The only float. It is compared, and never computed with.

Exact = int | Fraction
Interval = tuple[Exact, Exact]

_NUMBER = re.compile(r"(-?[0-9]+)(?:/([0-9]+)|(?:\.([0-9]+))?(?:e(-?[0-9]{1,9}))?)")
_POWERS_OF_TEN = [10**places for places in range(41)]


def parse_integer(digits: str) -> int:
    """`int`, without Python's limit of 4,300 digits."""
    if len(digits) <= 600:
        return int(digits)
    if digits[0] == "-":
        return -parse_integer(digits[1:])
    half = len(digits) // 2
    shift: int = 10**half
    return parse_integer(digits[:-half]) * shift + parse_integer(digits[-half:])


def parse_number(text: str) -> Fraction:
    """Read `3`, `-3/4`, `0.75` or `7.5e-1`. Raises ValueError with the cause."""
    return Fraction(*parse_ratio(text))


def parse_ratio(text: str) -> tuple[int, int]:
    """The same as a numerator and a positive denominator, which may have a common factor."""
    whole, _, decimals = text.partition(".")  # Most numbers are short decimals, which need no pattern.
    if whole == "0" and decimals.isdigit() and decimals.isascii() and len(decimals) < len(_POWERS_OF_TEN):
        return int(decimals), _POWERS_OF_TEN[len(decimals)]
    if len(text) > MAX_DIGITS:
        raise ValueError(f"a number has at most {MAX_DIGITS:,} characters")
    match = _NUMBER.fullmatch(text)
    if not match:
        raise ValueError(f"{text[:40]!r} is not a number")
    whole, denominator, decimals, exponent = match.groups("")
    if denominator:
        if not denominator.strip("0"):
            raise ValueError("a denominator is 0")
        return parse_integer(whole), parse_integer(denominator)
    shift = int(exponent) if exponent else 0
    if abs(shift) > MAX_EXPONENT:
        raise ValueError(f"an exponent lies between -{MAX_EXPONENT:,} and {MAX_EXPONENT:,}")
    digits = parse_integer(whole + decimals)
    shift -= len(decimals)
    return (digits * 10**shift, 1) if shift >= 0 else (digits, 10**-shift)


def compare(left: Exact | float, right: Exact | float) -> int:
    """The sign of left - right. It takes a fraction of the time of Fraction's own two comparisons."""
    if isinstance(left, float) or isinstance(right, float):
        return (left > right) - (left < right)
    a, b = left.as_integer_ratio()
    c, d = right.as_integer_ratio()
    difference = a * d - c * b
    return (difference > 0) - (difference < 0)


def brief(number: Exact | float) -> str:
    """A number for a message: exact if it is short. The only float is infinity."""
    if isinstance(number, float) or number.numerator.bit_length() + number.denominator.bit_length() <= 100:
        return str(number)
    return f"about {_decimal(number, 25)}"


def roughly(number: Exact) -> str:
    """A number for a message in which only its size counts."""
    rounded = _decimal(number, 3)
    return f"{rounded:g}" if rounded == number else f"about {rounded:g}"


def _decimal(number: Exact, digits: int) -> Decimal:
    context = Context(prec=digits, Emin=-(10**9), Emax=10**9)
    return context.divide(Decimal(number.numerator), Decimal(number.denominator))


def common_unit(numbers: Iterable[Fraction]) -> int:
    """A positive integer that makes most of the numbers whole, and is not much longer than they are.

    Multiplying by it changes no inequality, so the choice bears on speed alone.
    """
    denominators = [number.denominator for number in numbers]
    budget = 512 + 4 * sum(d.bit_length() for d in denominators) // max(len(denominators), 1)
    unit = 1
    for denominator in sorted(set(denominators)):
        if (larger := lcm(unit, denominator)).bit_length() > budget:
            break
        unit = larger
    return unit


def ceiling(top: int, bottom: int) -> int:
    """top / bottom, rounded up."""
    return -(-top // bottom)


def scale(number: Exact, unit: int) -> Exact:
    """number * unit, as an `int` where it is one."""
    times, rest = divmod(unit, number.denominator)
    return number * unit if rest else number.numerator * times


def power(rate: Fraction, exponent: int, bits: int) -> tuple[Fraction, Fraction]:
    """An interval that holds rate**exponent, for 0 < rate < 1. It is a point if that fits in `bits` bits."""
    if exponent * rate.denominator.bit_length() <= bits:
        exact = rate**exponent
        return exact, exact
    return _rounded_power(rate, exponent, bits, up=False), _rounded_power(rate, exponent, bits, up=True)


def _rounded_power(rate: Fraction, exponent: int, bits: int, up: bool) -> Fraction:
    """Square and multiply on numbers mantissa / 2**shift, always rounding in one direction."""
    rate_shift = bits + rate.denominator.bit_length() - rate.numerator.bit_length()
    rate_mantissa = (rate.numerator << rate_shift) // rate.denominator + up
    mantissa, shift = 1, 0
    for digit in bin(exponent)[2:]:
        mantissa, shift = mantissa * mantissa, 2 * shift
        if digit == "1":
            mantissa, shift = mantissa * rate_mantissa, shift + rate_shift
        if (excess := mantissa.bit_length() - bits) > 0:
            mantissa, shift = (mantissa >> excess) + up, shift - excess
        if mantissa.bit_length() > shift:  # Rounding has reached 1, which bounds every power.
            mantissa, shift = 1, 0
        if shift - mantissa.bit_length() >= UNDERFLOW_BITS:
            return Fraction(int(up), 1 << UNDERFLOW_BITS)
    return Fraction(mantissa, 1 << shift)
