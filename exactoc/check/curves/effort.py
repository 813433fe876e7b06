"""An estimate of the work that a curve asks for without paying for it by its length.

No proof depends on this file. The unit is the step of `work.py`.
"""

from collections.abc import Collection
from itertools import accumulate, chain

from ..game import Move
from ..numbers import Exact
from ..polynomials import Polynomial
from ..work import product_steps
from .shape import Shape

LEAST_FALL = 16
MANY_TERMS = 10_000
"""A curve is sieved if its model has so large a fall, and its steps have so many terms in all."""

MANY_HEARD_TERMS = 1_000_000
"""Up to so many, a listener is told of every step."""

MOST_SIEVE_BITS = 2048
MOST_HELD_BITS = 1 << 31
"""About the longest number that a sieve holds, and the most bits for the levels that are unwritten."""

_OVERHEAD_BITS = 700  # What Python needs to hold a level's numbers, beside their digits.


def unwritten_work(shape: Shape) -> int:
    """About how many steps the levels take for which the file has no numbers."""
    bits = _longest_number(shape)
    if shape.sieved:  # The sieve counts its own work, as it goes.
        return sum(_tail_levels(shape, bits, fall=0))
    missing = 0 if shape.pieces else _missing_columns(shape, bits)
    return missing + sum(_tail_levels(shape, bits, shape.game.largest_fall))


def polynomial_work(polynomial: Polynomial, factor: Exact, passes: int = 1) -> int:
    """For so many passes of Horner's scheme at the factor. A product of short numbers is a quarter step."""
    factor_bits = factor.numerator.bit_length()
    longest = max((coefficient.numerator.bit_length() for coefficient in polynomial), default=0)
    bits = longest + len(polynomial) * factor_bits
    return 2 + passes * len(polynomial) * ((1 << 18) + bits * (64 + factor_bits)) // (1 << 20)


def counter_work(shape: Shape) -> list[int]:
    """For each state of a curve in pieces, the steps that the conditions at one counter take."""
    polynomials = [p for own in shape.pieces.values() for cycle in own.cycles for p in cycle if p]
    coefficient = max((c.numerator.bit_length() for p in polynomials for c in p), default=0)
    given = _longest_number(shape)
    bits = max(given, coefficient) + max(map(len, polynomials), default=0) * shape.height.bit_length()
    per_outcome = 2 + (bits * (64 + given - shape.unit.bit_length()) >> 19)
    return [(_most_outcomes(moves.values()) + 2) * per_outcome for moves in shape.game.moves]


def _most_outcomes(moves: Collection[Move]) -> int:
    """Of the moves whose guards have begun and not ended, at any one counter."""
    changes = [(move.guard.first, len(move.outcomes)) for move in moves]
    changes += [(move.guard.last + 1, -len(move.outcomes)) for move in moves if move.guard.last]
    return max(accumulate(change for _, change in sorted(changes)), default=0)


def _longest_number(shape: Shape, probabilities: bool = True) -> int:
    tail = shape.tail
    weights = [column for terms in tail.weights for _, column in terms]
    shares = (
        move.cost / (move.total if probabilities else 1) for own in shape.game.moves for move in own.values()
    )
    given = chain(*tail.base, *tail.slopes.values(), *weights, shares)
    return shape.unit.bit_length() + max((x.numerator * x.denominator).bit_length() for x in given)


def _missing_columns(shape: Shape, bits: int) -> int:
    """The states that the table leaves out."""
    summands = sum(size + 2 for q, size in enumerate(shape.game.sizes) if q not in shape.table)
    return shape.height * summands * (1 + bits // 256 + product_steps(bits))


def _tail_levels(shape: Shape, bits: int, fall: int) -> tuple[int, int]:
    """The sums and the powers of the levels of the tail that a rise reaches, and of `fall` more."""
    game = shape.game
    rates = len(shape.tail.rates)
    rise = max(0, *game.changes)
    tested = fall + shape.period + (min(shape.height, rise) if fall else 0)
    reach = game.largest_fall + shape.period + min(shape.height, rise) + rise
    read = min(tested * (1 + len(game.changes)), reach)

    summands = sum(game.sizes) + sum(map(len, game.moves)) + 2 * len(game.names)
    weights = sum(map(len, shape.tail.weights))
    sums = summands * (tested + 2 * shape.period * rates)
    powers = read * (6 * weights + rates * reach.bit_length() // 2)
    return sums * _term_steps(shape, bits), powers * _term_steps(shape, bits)


def _term_steps(shape: Shape, bits: int) -> int:
    return 4 + product_steps(bits + (shape.precision if shape.tail.rates else 0))


def sieve_pays(shape: Shape, heard: bool) -> bool:
    """Whether the steps have many terms, and a sieve's numbers would be neither too many nor too long."""
    game = shape.game
    fall = game.largest_fall
    terms = (shape.height + fall) * sum(game.sizes)
    if shape.pieces or fall < LEAST_FALL or terms < (MANY_HEARD_TERMS if heard else MANY_TERMS):
        return False
    missing = len(game.names) - len(shape.table)
    held = len(game.names) + len(shape.tail.rates)
    unwritten = held * (fall + max(0, *game.changes)) + missing * shape.height
    greatest = max((max(x, -x) for column in shape.table.values() for x in column), default=0)
    given = _longest_number(shape, probabilities=False)  # A sieve rounds those.
    bits = max(shape.precision, given // 2, int(greatest).bit_length() // 2)
    return bits <= MOST_SIEVE_BITS and unwritten * (_OVERHEAD_BITS + shape.precision) <= MOST_HELD_BITS


def level_work(shape: Shape, count: int) -> int:
    """For a sieve's pass over so many numbers."""
    return count * (1 + shape.precision // 256)


def single_level_work(shape: Shape) -> tuple[int, int]:
    """For the levels that a sieve leaves open: the steps of each term, and of all their powers."""
    bits = _longest_number(shape)
    return _term_steps(shape, bits), _tail_levels(shape, bits, shape.game.largest_fall)[1]
