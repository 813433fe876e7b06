"""The sign tests, against the values of the polynomials."""

import random
from collections import Counter
from fractions import Fraction

from exactoc.check.guards import Guard
from exactoc.check.polynomials import (
    FAILS,
    HOLDS,
    STRICT,
    combine,
    evaluate,
    first_negative,
    sign_on_range,
    sign_on_ray,
    substitute,
)


def value(polynomial, x):
    return sum(coefficient * x**power for power, coefficient in enumerate(polynomial))


def samples(count):
    rng = random.Random(1)
    for _ in range(count):
        yield rng, [Fraction(rng.randint(-2, 4), rng.randint(1, 2)) for _ in range(rng.randint(0, 4))]


def test_arithmetic_agrees_with_the_values():
    for rng, p in samples(300):
        offset, step, x = (rng.randint(-4, 4) for _ in range(3))
        assert evaluate(substitute(p, offset, step), x) == value(p, offset + step * x)
        assert value(combine([(2, p), (-3, [1, 1])]), x) == 2 * value(p, x) - 3 * (1 + x)
        assert combine([(1, p), (-1, p)]) == []


def test_a_sign_that_is_shown_is_true():
    seen = Counter()
    for rng, p in samples(2000):
        last = rng.randint(0, 5)
        for sign, points in (sign_on_range(p, last), range(last + 1)), (sign_on_ray(p), range(30)):
            least = min(value(p, x) for x in points)
            assert sign <= (least > 0) - (least < 0)
            seen[sign] += 1
    assert min(seen[sign] for sign in (FAILS, HOLDS, STRICT)) > 200


def test_a_zero_at_either_end_or_everywhere_is_not_strict():
    assert [sign_on_range(p, 7) for p in ([7, -1], [0, 1], [0, 0], [], [7, -1, 0])] == [HOLDS] * 5


def test_the_first_negative_value_is_found_however_narrow_the_dip():
    """(x - a)(x - b) is negative strictly between its roots."""
    rng = random.Random(2)
    for _ in range(300):
        a = rng.randint(0, 60)
        b = a + rng.randint(0, 3)
        guard = Guard(rng.randint(1, 9), rng.choice([None, 40]), rng.randint(1, 3))
        expected = next((i for i in range(a + 1, b) if guard.allows(i)), None)
        assert first_negative([a * b, -a - b, 1], guard) == expected
    assert first_negative([10**24 - 1, -2 * 10**12, 1], Guard()) == 10**12
