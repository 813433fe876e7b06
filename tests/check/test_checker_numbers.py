"""The checker's numbers: their syntax, and the enclosures of powers."""

import random
from fractions import Fraction

import pytest

from exactoc.check.numbers import MAX_DIGITS, UNDERFLOW_BITS, common_unit, parse_number, power, scale


@pytest.mark.parametrize(
    "text", ["0", "-0", "007", "-3/4", "6/8", "0.75", "-0.05", "7.5e-1", "2e3", "1e-20000"]
)
def test_a_number_means_what_it_says(text):
    assert parse_number(text) == Fraction(text)


def test_a_number_may_have_more_digits_than_python_converts():
    assert parse_number(f"-{'9' * 5000}/1{'0' * 5000}") == Fraction(1, 10**5000) - 1


@pytest.mark.parametrize(
    "text",
    ["", " 1", "1\n", "+1", ".5", "1.", "1E3", "1e+3", "1/0", "1/-2", "1.5/2", "1_0", "inf", "٣", "1e20001"],
)
def test_other_spellings_are_refused(text):
    with pytest.raises(ValueError):
        parse_number(text)


def test_the_length_of_a_number_is_limited():
    with pytest.raises(ValueError, match="characters"):
        parse_number("1" * (MAX_DIGITS + 1))


def test_a_power_is_enclosed_and_tightly():
    generator = random.Random(1)
    for _ in range(1500):
        denominator = generator.randint(2, 2 ** generator.choice([2, 8, 40, 100]))
        numerator = generator.choice([1, denominator - 1, generator.randrange(1, denominator)])
        rate, exponent = Fraction(numerator, denominator), generator.randrange(300)
        bits = generator.choice([16, 17, 53, 256])
        low, high = power(rate, exponent, bits)
        exact = rate**exponent
        assert 0 < low <= exact <= high <= 1
        assert high - low <= exact * exponent * Fraction(32, 2**bits)


def test_a_short_power_is_exact():
    assert power(Fraction(2, 3), 8, 16) == (Fraction(256, 6561),) * 2
    assert power(Fraction(2, 3), 0, 16) == (1, 1)


def test_powers_near_the_underflow_are_enclosed():
    for exponent in range(UNDERFLOW_BITS - 3, UNDERFLOW_BITS + 4):
        low, high = power(Fraction(1, 2), exponent, 64)
        assert low <= Fraction(1, 2**exponent) <= high
    assert power(Fraction(2, 3), 10**999, 64) == (0, Fraction(1, 2**UNDERFLOW_BITS))


def test_a_huge_power_of_a_rate_near_one_is_enclosed():
    """(1 - 1/n)^n lies just below 1/e = 0.36787944117144232..."""
    n = 10**30
    low, high = power(1 - Fraction(1, n), n, 256)
    assert Fraction("0.36787944117144232") < low < high < Fraction("0.36787944117144233")
    assert power(1 - Fraction(1, n), n, 16)[1] == 1


def test_scaling_is_exact_even_where_the_unit_is_not_common():
    generator = random.Random(2)
    numbers = [Fraction(generator.randint(-99, 99), generator.getrandbits(200) + 1) for _ in range(50)]
    unit = common_unit(numbers)
    assert any(unit % number.denominator for number in numbers)
    assert [scale(number, unit) for number in numbers] == [number * unit for number in numbers]
