"""The witness that, with guards, the termination value stays above a bound or passes it again and again."""

from collections.abc import Collection, Sequence
from fractions import Fraction
from math import floor
from typing import Any

from ..check import Proof
from ..limits.seams import FarLimit, far_limit
from ..limits.sites import Sites
from ..model.accuracy import Accuracy
from ..model.arena import ONE, Rational
from .lemmas import TERMINATION_RULES, Lemma, filled, text
from .solvers import Solvers

SPARE_DIGITS = 3
"""A curve's numbers are rounded down to so many digits more than the accuracy and the bound have."""


def far_counter(sites: Sites, accuracy: Accuracy) -> int:
    """A counter at which the value may be as close to its limit as the accuracy asks."""
    return sites.settled * int(10**accuracy.digits)


def far_lemmas(
    solvers: Solvers, states: Collection[int], bound: Fraction, accuracy: Accuracy, proof: Proof
) -> list[Lemma]:
    """One that builds on the proof's lower curve, if it puts any of the states above the bound."""
    name = next((name for name, fact in proof.facts.items() if fact.rule == TERMINATION_RULES.lower), None)
    if name is None:
        return []
    curve = proof.facts[name]
    period = curve.witness.period
    sites = solvers.regions.sites
    unit = 10 ** (accuracy.digits + SPARE_DIGITS) * bound.denominator
    width = max(period, sites.arena.largest_fall)

    def on_seam(q: int, height: int) -> list[Rational]:
        known = [curve.lower(q, i)[0] for i in range(height, height + width)]
        return [ONE * max(0, floor(min(known[phase::period]) * unit)) / unit for phase in range(period)]

    def above(numbers: Sequence[Rational]) -> bool:
        return bool(max(numbers) * bound.denominator > bound.numerator)

    best = None
    most = 0
    # Of two seams that serve as many states, the lower one says more.
    for height in sorted({sites.settled, curve.witness.height, far_counter(sites, accuracy)}):
        if sum(above(on_seam(q, height)) for q in states) > most:
            seam = [on_seam(q, height) for q in range(len(sites.arena))]
            found = far_limit(sites, height, seam, solvers.floats)
            served = sum(above(found.values[q]) for q in states)
            if served > most:
                best, most = found, served
    return [_lemma(solvers, name, best)] if best else []


def _lemma(solvers: Solvers, curve: str, far: FarLimit) -> Lemma:
    model = solvers.model
    names = model.states
    period = len(far.values[0])

    def phased(entries: list[Any]) -> Any:
        return entries if len(set(entries)) > 1 else entries[0]

    def numbers(own: list[Rational]) -> Any:
        return phased([text(x) for x in own])

    lemma: Lemma = {"name": "all high counters", "rule": "termination-far", "curve": curve}
    lemma |= {"height": far.height} | ({"period": period} if period > 1 else {})
    lemma["values"] = {names[q]: numbers(own) for q, own in enumerate(far.values)}
    lemma["moves"] = {
        names[q]: phased([model.moves[q][m].name for m in far.moves[q]]) for q in solvers.writer.own("max")
    }
    return lemma | filled(
        potential={names[q]: numbers(own) for q, own in enumerate(far.potential) if any(own)},
        ranks={names[q]: phased(own) for q, own in enumerate(far.ranks) if any(own)},
    )
