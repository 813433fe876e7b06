"""The rule for one exponential above the chance to reach 0. Proof: `proofs/lundberg.md`.

A curve has a step for each counter from which a fall can end the run. This bound has one for each move.
"""

from dataclasses import dataclass
from fractions import Fraction

from ..curves.reading import read_precision
from ..errors import malformed
from ..facts import NO_UPPER, Bound, Fact
from ..game import Move
from ..inequalities import Site
from ..lemma import Lemma
from ..numbers import INF, ZERO, Exact, brief, ceiling, common_unit, power, scale
from ..objectives import Objective, Query
from ..reading import number
from ..work import product_steps


@dataclass(frozen=True)
class Exponential:
    """U(q, i) = (base(q) + weight(q)·rate^i) / unit. The unit makes most of the numbers whole."""

    rate: Fraction
    unit: int
    base: list[Exact]
    weights: list[Exact]
    moves: dict[int, Move]
    precision: int


def lundberg(lemma: Lemma) -> Fact:
    """Under Min's moves min(U, 1) is a supermartingale, which is 1 at counter 0."""
    u = _read_exponential(lemma)
    tilts = {k: _tilt(lemma, u, k) for k in lemma.game.changes}
    for q in range(len(lemma.game.names)):
        lemma.tick()
        if u.base[q] < u.unit:
            for move in lemma.game.allowed(q, u.moves.get(q)):
                _check_move(lemma, u, tilts, q, move)

    def upper(state: int, counter: int | None) -> Bound:
        if not counter:
            return NO_UPPER
        lemma.spend(counter.bit_length() * product_steps(u.precision))
        _, high = power(u.rate, counter, u.precision)
        return (u.base[state] + u.weights[state] * high) / u.unit, False

    query = Query(Objective.TERMINATION)
    if "final" in lemma.fields:
        query = Query(Objective.SELECTIVE, lemma.game.states(*lemma.get("final")))
    return Fact(lemma.rule, query, upper=upper, witness=u)


def _read_exponential(lemma: Lemma) -> Exponential:
    lemma.expect("rate weights moves", "base precision final")
    game = lemma.game
    rate = number(*lemma.get("rate"))
    base = game.vector(*lemma.get("base", {}), number, ZERO)
    weights = game.vector(*lemma.get("weights"), number, ZERO)
    if not 0 < rate < 1 or min(base + weights) < 0:
        raise malformed(lemma.place, "the rate lies between 0 and 1, and no base or weight is negative")
    unit = common_unit(base + weights)
    moves = game.strategy(*lemma.get("moves"), "min")
    scaled_base = [scale(x, unit) for x in base]
    scaled_weights = [scale(x, unit) for x in weights]
    return Exponential(rate, unit, scaled_base, scaled_weights, moves, read_precision(lemma))


def _tilt(lemma: Lemma, u: Exponential, change: int) -> int | None:
    """rate^change·2^precision, rounded up. It is None if the enclosure has no upper end."""
    lemma.spend((1 + change.bit_length()) * (1 + product_steps(u.precision)))
    low, high = power(u.rate, abs(change), u.precision)
    if change < 0 and not low:
        return None
    tilt = 1 / low if change < 0 else high
    lemma.spend(product_steps(tilt.numerator.bit_length()))
    return ceiling(tilt.numerator << u.precision, tilt.denominator)


def _check_move(lemma: Lemma, u: Exponential, tilts: dict[int, int | None], q: int, move: Move) -> None:
    site = Site(q, None, move)
    unit = u.unit
    at_end = min((u.base[r] + u.weights[r] for _, k, r in move.outcomes if k < 0), default=unit)
    if not lemma.holds("end", site, at_end, "≥", unit, unit=unit):
        lemma.fail("end", site, f"a fall may end the run where the bound is {brief(Fraction(at_end, unit))}")

    whole = move.total * unit  # The means are multiplied by this.
    base = sum([w * u.base[r] for w, _, r in move.outcomes])
    if not lemma.holds("mean", site, base, "≤", move.total * u.base[q], unit=whole):
        before, after = brief(Fraction(u.base[q], unit)), brief(Fraction(base, whole))
        lemma.fail("mean", site, f"the base is {before}, but {after} after the move")

    terms = [(w * u.weights[r], tilts[k]) for w, k, r in move.outcomes if u.weights[r]]
    tilted = sum([w * tilt for w, tilt in terms if tilt])
    needed = (unit - u.base[q]) * tilted if all(tilt for _, tilt in terms) else INF
    allowed = (whole - base) * u.weights[q] * (1 << u.precision)
    if not lemma.holds("step", site, needed, "≤", allowed, unit=whole * unit << u.precision):
        lemma.fail("step", site, "the move raises the exponential on average")
