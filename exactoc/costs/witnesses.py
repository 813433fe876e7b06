"""Curves on the nodes of a frame, the precision of their numbers, and the witness that they make."""

from collections.abc import Collection
from dataclasses import dataclass, field
from decimal import MAX_PREC, getcontext, localcontext
from math import inf
from typing import Any, Literal

from flint import fmpq_poly

from ..curves.curve import Turns
from ..finite.refinement import to_decimal, to_rational
from ..model.arena import ONE, ZERO, Rational, fraction
from .frames import Frame, Moves

NOTHING = fmpq_poly([])
EXACT_POWER_BITS = 4096


@dataclass(frozen=True)
class Shape:
    """How a curve varies in the tail: at height + j, a polynomial in j plus weight·rate^j.

    A missing part is 0.
    """

    polynomials: dict[int, fmpq_poly] = field(default_factory=dict)
    terms: dict[int, tuple[Rational, Rational]] = field(default_factory=dict)  # Each is (weight, rate).

    def polynomial(self, node: int) -> fmpq_poly:
        return self.polynomials.get(node, NOTHING)

    def term(self, node: int, j: int) -> Rational:
        """Exact while the power is short, and otherwise in the precision in force."""
        if node not in self.terms:
            return ZERO
        weight, rate = self.terms[node]
        if j * rate.height_bits() <= EXACT_POWER_BITS:
            return weight * rate**j
        term = to_decimal(weight) * to_decimal(rate) ** j
        return to_rational(term) if term.adjusted() > -getcontext().prec else ZERO

    def at(self, node: int, j: int) -> Rational:
        return self.polynomial(node)(j) + self.term(node, j)

    def without(self, nodes: Collection[int]) -> "Shape":
        polynomials = {node: own for node, own in self.polynomials.items() if node not in nodes}
        return Shape(polynomials, {node: own for node, own in self.terms.items() if node not in nodes})

    def times(self, factor: Rational | int) -> "Shape":
        polynomials = {node: polynomial * factor for node, polynomial in self.polynomials.items()}
        return Shape(
            polynomials, {node: (weight * factor, rate) for node, (weight, rate) in self.terms.items()}
        )


FLAT = Shape()


@dataclass(frozen=True)
class NodeCurve:
    """A number for each node, to which the tail adds a shape.

    It may be ±inf, or left out if it is of no account. With `pieces`, only the tail has nodes.
    """

    values: dict[int, Any]
    shape: Shape = field(default_factory=Shape)
    pieces: dict[int, list[Turns[tuple[Any, ...]]]] = field(default_factory=dict)  # By state.

    def times(self, sign: int) -> "NodeCurve":
        with localcontext(prec=MAX_PREC):  # The decimals of a piece are meant exactly.
            pieces = {
                q: [(a, b, tuple(tuple(sign * x for x in p) for p in cycle)) for a, b, cycle in own]
                for q, own in self.pieces.items()
            }
        return NodeCurve({node: sign * x for node, x in self.values.items()}, self.shape.times(sign), pieces)

    def polynomial(self, node: int) -> fmpq_poly:
        """The polynomial part, at a node whose number is finite."""
        return self.shape.polynomial(node) + self.values.get(node, ZERO)

    def at(self, frame: Frame, state: int, counter: int) -> Any:
        node = frame.node(state, counter)
        value = self.values.get(node, ZERO)
        if counter < frame.height or is_infinite(value):
            return value
        return value + self.shape.at(node, counter - frame.height)


@dataclass(frozen=True)
class Precision:
    """Numbers are right to so many decimal `places`.

    If they are `exact`, that only says what is negligible.
    """

    places: int
    exact: bool

    @property
    def unit(self) -> Rational:
        return ONE / 10**self.places

    @property
    def margin(self) -> Rational:
        """The slack that each inequality is given, so that it survives rounding."""
        return ZERO if self.exact else self.unit

    @property
    def rounding(self) -> int | None:
        """The places to which solutions are rounded, if they are."""
        return None if self.exact else self.places

    @property
    def huge(self) -> int:
        """It stands for an infinite cost or time."""
        return int(10 ** (2 * self.places))

    @property
    def vast(self) -> int:
        """It lies between the finite costs and those that have a share of `huge`."""
        return int(10 ** (3 * self.places // 2))


@dataclass(frozen=True)
class CostWitness:
    """One side's lemma. The first of its `curves` is the bound.

    If they are in pieces, each state's moves from counter 1 up to the tail are those in `named`.
    """

    side: str
    frame: Frame
    moves: Moves
    curves: dict[str, NodeCurve]
    named: dict[int, list[Turns[int]]] = field(default_factory=dict)
    approach: "Approach | None" = None

    @property
    def curve(self) -> NodeCurve:
        return next(iter(self.curves.values()))

    def bound(self, state: int, counter: int) -> Any:
        """A `Fraction`, or an infinite float."""
        own = self.curve.at(self.frame, state, counter)
        bounds = [own if is_infinite(own) else fraction(own)]
        if self.approach:
            bounds.append(self.approach.bound(state, counter))
        return max(bounds) if self.side == "max" else min(bounds)


@dataclass(frozen=True)
class Approach:
    """A further lemma, for a value that a side comes close to, but that no one strategy attains.

    A `climb` cites the witness that has it. The other ways have `high_moves` instead.
    """

    way: Literal["climb", "barrier", "trips"]
    lemma: CostWitness
    high_moves: Moves = field(default_factory=dict)

    def bound(self, state: int, counter: int) -> Any:
        lemma = self.lemma
        if "share" in lemma.curves and lemma.curves["share"].at(lemma.frame, state, counter) > 0:
            return inf if lemma.side == "max" else -inf
        return lemma.bound(state, counter)


def is_infinite(value: Any) -> bool:
    return isinstance(value, float) and abs(value) == inf


def bounded_below(polynomial: fmpq_poly) -> bool:
    return bool(polynomial.degree() < 1 or polynomial.leading_coefficient() > 0)


def shifted(polynomial: fmpq_poly, offset: int) -> fmpq_poly:
    """P(x + offset)."""
    return polynomial(fmpq_poly([offset, 1])) if polynomial.degree() > 0 else polynomial


def rounded(number: Rational, places: int) -> Rational:
    """The greatest decimal with so many places that is not above the number."""
    unit = 10**places
    return (ZERO + (number * unit).floor()) / unit
