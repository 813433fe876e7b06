"""Bounds on every entry of a matrix, as integers over a power of 10. `Fraction` is too slow for so many."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from itertools import product, repeat

from ..check import MAX_EXPONENT, Grid
from ..model.accuracy import LEAST_EXPONENT, Accuracy
from ..model.numbers import ratio

Entry = tuple[int, int]


@lru_cache(maxsize=256)
def ten_to(exponent: int) -> int:
    return int(10**exponent)


def magnitude(number: int) -> int:
    """The greatest e with 10**e <= number, which is positive."""
    guess = number.bit_length() * 30103 // 100000
    while ten_to(guess) > number:
        guess -= 1
    return guess


def scaled_text(scaled: int | None, places: int) -> str:
    """scaled / 10**places, for a certificate.

    >>> scaled_text(1250, 3), scaled_text(1250, 12), scaled_text(1000, 2), scaled_text(None, 3)
    ('1.25', '1.25e-9', '10', 'inf')
    """
    if not scaled:
        return "inf" if scaled is None else "0"
    digits = str(scaled) if scaled.bit_length() <= 2000 else ratio(Fraction(scaled))
    exponent = len(digits) - 1 - places
    if -5 <= exponent < 0:
        return "0." + digits.zfill(places).rstrip("0")
    if -MAX_EXPONENT <= exponent < 0:
        return f"{digits[0]}.{digits[1:]}".rstrip("0").rstrip(".") + f"e{exponent}"
    digits = digits.zfill(places + 1)
    point = len(digits) - places
    return f"{digits[:point]}.{digits[point:]}".rstrip("0").rstrip(".")


@dataclass(frozen=True)
class Enclosure:
    """The bounds of each entry, times 10**places. An upper bound of None is infinite."""

    places: int
    bounds: dict[Entry, tuple[int, int | None]]

    @staticmethod
    def of_probabilities(places: int, x: Grid, y: Grid) -> "Enclosure":
        unit, states = ten_to(places), range(len(x))
        lower = [low for row in x for low in row]
        upper = [high if high < unit else unit for row in y for high in row]
        pairs = zip(lower, upper, strict=True)
        return Enclosure(places, dict(zip(product(states, states), pairs, strict=True)))

    @staticmethod
    def of_times(
        places: int, x: Grid, y: Grid, j: Grid | None, k: Grid | None, infinite: Collection[Entry]
    ) -> "Enclosure":
        """J / Y and K / X. An end that cannot happen has no time."""
        unit, states, bounds = ten_to(places), range(len(x)), {}
        for q, r in ((q, r) for q in states for r in states if y[q][r]):
            upper = -(-k[q][r] * unit // x[q][r]) if k and x[q][r] and (q, r) not in infinite else None
            bounds[q, r] = j[q][r] * unit // y[q][r] if j else 0, upper
        return Enclosure(places, bounds)

    def _allowed(self, accuracy: Accuracy) -> Iterable[int]:
        """The greatest width of each entry's bounds, in the order of `bounds`."""
        top, bottom = accuracy.eps.as_integer_ratio()
        if accuracy.relative:
            return [low * top // bottom for low, _ in self.bounds.values()]
        return repeat(top * ten_to(self.places) // bottom, len(self.bounds))

    def _too_wide(self, accuracy: Accuracy) -> list[tuple[Entry, int, int | None, int]]:
        entries = zip(self.bounds.items(), self._allowed(accuracy), strict=True)
        return [
            (entry, low, high, allowed)
            for (entry, (low, high)), allowed in entries
            if high is None or high - low > allowed
        ]

    def meets(self, accuracy: Accuracy) -> bool:
        return not self._too_wide(accuracy)

    def improvable(
        self, accuracy: Accuracy, hopeless: Collection[Entry]
    ) -> Iterator[tuple[int, int | None, int]]:
        """The bounds that miss the accuracy and could be printed closer, with the width that is allowed."""
        finest = ten_to(self.places + LEAST_EXPONENT) if self.places + LEAST_EXPONENT >= 0 else 0
        for entry, low, high, allowed in self._too_wide(accuracy):
            if entry not in hopeless and (high is None or high - low > finest):
                yield low, high, allowed

    def rounded(self, accuracy: Accuracy) -> "Enclosure":
        """Short decimals outside the bounds, by the rule of `Accuracy.rounded`."""
        finest = max(self.places + LEAST_EXPONENT, 0)
        bounds: dict[Entry, tuple[int, int | None]] = {}

        @cache  # Most entries have the same width.
        def step(size: int) -> int:
            return ten_to(max(magnitude(size) - 1, finest))

        for (entry, (low, high)), allowed in zip(self.bounds.items(), self._allowed(accuracy), strict=True):
            if low == high:
                bounds[entry] = low, high
                continue
            width = max((high or 2 * low + 1) - low, allowed)
            down = step(low if 0 < low < width else width)
            up = step(high if high and high < width else width)
            bounds[entry] = low - low % down, high and high + -high % up
        return Enclosure(self.places, bounds)
