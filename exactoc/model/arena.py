"""The model as the solvers see it. This is the one border between `Fraction` and flint's `fmpq`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from typing import Any, TypeAlias

from flint import fmpq

from .model import OTHER, Model

Rational: TypeAlias = Any
"""An `fmpq`, or an `int` where that is exact."""

Outcomes: TypeAlias = Sequence[tuple[Rational, int, int]]
"""A move: its triples (probability, change, target)."""

Moves: TypeAlias = Mapping[int, Sequence[Outcomes]]
"""The moves of some of the states."""

ZERO, ONE = fmpq(0), fmpq(1)


def rational(number: Fraction | int) -> Rational:
    return fmpq(number.numerator, number.denominator)


def fraction(number: Rational) -> Fraction:
    return Fraction(int(number.numerator), int(number.denominator))


@dataclass(frozen=True)
class Arena:
    """States and moves by number. A strategy is a list with one move's number per state."""

    owners: Sequence[str]
    moves: Sequence[Sequence[Outcomes]]

    @staticmethod
    def of(model: Model) -> "Arena":
        convert = cache(fmpq)  # Equal probabilities become one object.
        moves = [
            [[(convert(*p.as_integer_ratio()), k, r) for p, k, r in move.outcomes] for move in own]
            for own in model.moves
        ]
        return Arena(model.owners, moves)

    def __len__(self) -> int:
        return len(self.owners)

    @cached_property
    def changes(self) -> set[int]:
        return {k for own in self.moves for move in own for _, k, _ in move}

    @property
    def largest_fall(self) -> int:
        """D, which is at least 1."""
        return max(1, -min(self.changes, default=0))

    @cached_property
    def targets(self) -> list[list[list[int]]]:
        """The graph alone: for each state and move, where it may lead."""
        return [[[r for _, _, r in move] for move in own] for own in self.moves]

    def divided(self, divisor: int) -> "Arena":
        """Every change divided by `divisor`, which may be -1."""
        if divisor == 1:
            return self
        moves = [[[(p, k // divisor, r) for p, k, r in move] for move in own] for own in self.moves]
        return Arena(self.owners, moves)

    def swapped(self) -> "Arena":
        return Arena([OTHER[owner] for owner in self.owners], self.moves)

    def fixing(self, side: str, strategy: Sequence[int] | Mapping[int, int]) -> "Arena":
        """The side keeps only the moves of its strategy."""
        pairs = enumerate(zip(self.owners, self.moves, strict=True))
        moves = [[own[strategy[q]]] if owner == side else own for q, (owner, own) in pairs]
        return Arena(self.owners, moves) if side in self.owners else self


def turned(moves: Moves) -> Moves:
    """The same moves, with every change negated."""
    return {q: [[(p, -k, r) for p, k, r in move] for move in own] for q, own in moves.items()}


def drift(move: Outcomes) -> Rational:
    return sum([p * k for p, k, _ in move], ZERO)


def mean(move: Outcomes, values: Sequence[Rational] | Mapping[int, Rational]) -> Rational:
    return sum([p * values[r] for p, _, r in move], ZERO)
