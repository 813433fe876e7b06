"""Exact numbers as people write them, and as exactoc prints them."""

import re
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from math import gcd, inf, log2, log10
from numbers import Integral, Rational, Real

from ..check import MAX_EXPONENT, MAX_INTEGER_DIGITS, parse_number
from .errors import quoted

Number = int | float | str | Fraction | Decimal
"""What a caller may give for a number. A float means the decimal that it prints as."""

_DECIMAL = r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:e[+-]?[0-9]++)?"
_WRITTEN = re.compile(rf"([+-]?)\s*+({_DECIMAL})\s*+(?:/\s*+({_DECIMAL})\s*+)?(%?)")
_SMALL_PRIMES = 3 * 7 * 11 * 13 * 17 * 19 * 23

BITS_PER_DIGIT = log2(10)

MOST_ZEROS = 40
"""An integer that ends in more is written with an exponent."""

_INTEGER_LIMIT = 10**MAX_INTEGER_DIGITS


def exact(value: object) -> Fraction:
    """The number that a value means. Raises ValueError with the cause.

    >>> exact("20 %"), exact(0.1), exact(" 3 / 4 "), exact("1E-3")
    (Fraction(1, 5), Fraction(1, 10), Fraction(3, 4), Fraction(1, 1000))
    """
    if isinstance(value, str):
        return _written(value)
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise ValueError(f"{quoted(value)} is not a number")
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    return _written(str(value))


@lru_cache(maxsize=256)
def _written(text: str) -> Fraction:
    match = _WRITTEN.fullmatch(text.strip().lower().replace("\N{MINUS SIGN}", "-"))
    if not match:
        hint = "; write decimals with a point" if re.fullmatch(r"[0-9]*,[0-9]++\s*+%?", text.strip()) else ""
        raise ValueError(f"{quoted(text)} is not a number{hint}")
    sign, top, bottom, percent = match.groups()
    divisor = (_decimal(bottom) if bottom else 1) * (100 if percent else 1) * (-1 if sign == "-" else 1)
    if divisor == 0:
        raise ValueError(f"{quoted(text)} divides by 0")
    return _decimal(top) / divisor


def _decimal(text: str) -> Fraction:
    digits, _, exponent = text.partition("e")
    if len(exponent) > 9:
        raise ValueError(f"the exponent of {quoted(text)} is too large")
    return parse_number(f"0{digits.rstrip('.')}e{int(exponent or 0)}")


def whole(value: object) -> int:
    """The integer that a value means, such as `"1e30"`. Raises ValueError with the cause."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        result = int(value)
    elif (number := exact(value)).denominator == 1:
        result = number.numerator
    else:
        raise ValueError(f"{short(number)} is not an integer")
    if abs(result) >= _INTEGER_LIMIT:
        raise ValueError(f"an integer has at most {MAX_INTEGER_DIGITS:,} digits")
    return result


def _digits(integer: int) -> str:
    """`str`, without Python's limit of 4,300 digits."""
    if integer.bit_length() <= 2000:
        return str(integer)
    if integer < 0:
        return "-" + _digits(-integer)
    half = integer.bit_length() * 3 // 20
    high, low = divmod(integer, 10**half)
    return _digits(high) + _digits(low).zfill(half)


def ratio(number: Fraction) -> str:
    """`3` or `3/4`."""
    top = _digits(number.numerator)
    return top if number.denominator == 1 else f"{top}/{_digits(number.denominator)}"


def magnitude(number: Fraction) -> int:
    """The greatest e with 10**e <= |number|, which is not 0."""
    top, bottom = abs(number.numerator), number.denominator
    guess = int(log10(top) - log10(bottom)) + 1
    while bottom * 10 ** max(guess, 0) > top * 10 ** max(-guess, 0):
        guess -= 1
    return guess


def decimal(number: Fraction) -> str | None:
    """The exact decimal spelling, if there is one.

    >>> decimal(Fraction(3, 4)), decimal(Fraction(15, 10**301)), decimal(Fraction(1, 3))
    ('0.75', '1.5e-300', None)
    >>> decimal(Fraction(15 * 10**300))
    '1.5e301'
    """
    denominator = number.denominator
    twos = (denominator & -denominator).bit_length() - 1
    fives = round(log10(denominator >> twos) / log10(5))
    if 5**fives << twos != denominator:
        return None
    places = max(twos, fives)
    digits, sign = _digits(abs(number.numerator) * 10**places // denominator), "-" * (number < 0)
    if places == 0:
        leading = digits.rstrip("0")
        if len(digits) - len(leading) <= MOST_ZEROS:
            return sign + digits
        return f"{sign}{leading[0]}{'.' * (len(leading) > 1)}{leading[1:]}e{len(digits) - 1}"
    if places - len(digits) >= 5:
        return f"{sign}{digits[0]}{'.' * (len(digits) > 1)}{digits[1:]}e{len(digits) - 1 - places}"
    digits = digits.zfill(places + 1)
    return f"{sign}{digits[:-places]}.{digits[-places:]}"


def spelled(number: Fraction) -> str:
    """The exact number: as a ratio, unless a decimal is clearly shorter and its exponent can be read back.

    >>> spelled(Fraction(3, 4)), spelled(Fraction(1, 10**9))
    ('3/4', '1e-9')
    """
    if isinstance(number, float):  # It is infinite.
        return str(number)
    top, bottom = number.as_integer_ratio()
    if gcd(bottom, _SMALL_PRIMES) > 1:  # Most denominators that have no decimal show it at once.
        return f"{_digits(top)}/{_digits(bottom)}"
    as_ratio = ratio(number)
    as_decimal = decimal(number)
    if not as_decimal or abs(int(as_decimal.partition("e")[2] or 0)) > MAX_EXPONENT:
        return as_ratio
    return as_decimal if len(as_decimal) + 2 < len(as_ratio) else as_ratio


def short(number: Fraction) -> str:
    """The number for a sentence: exact if that takes few characters."""
    text = spelled(number) if number == inf or number.numerator.bit_length() < 200 else None
    return text if text and len(text) <= 40 else f"about {approximate(number)}"


def approximate(number: Fraction, digits: int = 15) -> str:
    """The nearest decimal with so many significant digits."""
    if number == 0:
        return "0"
    step = Fraction(10) ** (magnitude(number) + 1 - digits)
    return str(decimal(round(number / step) * step))
