"""A tail at the levels that matter to its table: from the *seam*, the table's last D levels, up to the
highest level that a rise reaches. The factors of the terms are the tightest for which the tail, continued
downwards, lies on the bound's side of the table all along the seam.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import fmpz_poly

from ...algebra.floats import Array
from ...algebra.linear import Diverges
from ...finite.refinement import to_decimal, working
from ...model.arena import ZERO, Rational
from .residuals import Residuals, fixed_point
from .shapes import Shape, Term

LEAST_ROOM = 1e-10
"""Where a factor raises the table and the tail alike, up to this share, the seam says nothing about it."""

LEAST_WEIGHT_BITS = 64
"""The powers have so many bits beyond the table's, since a factor may be large where a weight is tiny."""

MOST_FITS = 20
"""With several terms, the most demanding entries of the seam are found by so many improvements at most."""

_NO_TERM = -1


class _Powers(NamedTuple):
    """Those of one rate. `by_phase` has them in long integers, with zeros at the levels of other phases."""

    by_phase: list[fmpz_poly]
    floats: Array


class Seam:
    """An array has a row for each of the kernels' states, and a column for each of the `levels`."""

    def __init__(self, exact: Residuals, shape: Shape) -> None:
        kernels = exact.kernels
        self.exact = exact
        self.shape = shape
        self.sites = kernels.problem.sites
        self.states = kernels.states
        self.length = kernels.problem.fall if shape.terms else 0
        self.levels = range(exact.height - self.length, exact.height + kernels.rise)
        self._power_unit = exact.unit << LEAST_WEIGHT_BITS
        self._phases = [[self.sites.site(q, i) for i in self.levels[: self.sites.cycle]] for q in self.states]
        """For each state, its sites from the lowest level on."""

        self._lines = [self._line(q) for q in self.states]
        self._powers = {rate: self._powers_of(rate) for rate in {term.rate for term in shape.terms}}
        terms = [self._weights(term) * self._powers[term.rate].floats for term in shape.terms]
        self.terms = np.array(terms).reshape(len(terms), len(self.states), len(self.levels))
        """For each term, what a unit of its factor adds to the tail."""
        self._leading = self._spread([[shape.leading.get(u, _NO_TERM) for u in own] for own in self._phases])

    def line(self, state: int, level: int) -> Rational:
        site = self.sites.site(state, level)
        return self.shape.bias.get(site, ZERO) + self.shape.slope.get(site, ZERO) * level

    def _line(self, state: int) -> fmpz_poly:
        levels = self.levels if self.shape.slope else ()
        return fmpz_poly([fixed_point(self.line(state, i), self.exact.unit) for i in levels])

    def _spread(self, by_phase: Sequence[Sequence[float]]) -> Array:
        return np.array([np.resize(own, len(self.levels)) for own in by_phase])

    def _weights(self, term: Term) -> Array:
        return self._spread([[float(term.weights.get(u, 0)) for u in own] for own in self._phases])

    def _powers_of(self, rate: Rational) -> _Powers:
        with working(self.exact.places + len(str(len(self.levels)))):
            factor = to_decimal(rate)
            power = self._power_unit * factor**-self.length
            powers = []
            for _ in self.levels:
                powers.append(int(power))
                power *= factor
        cycle = self.sites.cycle
        by_phase = [
            fmpz_poly(powers[phase::cycle]).inflate(cycle).left_shift(phase) for phase in range(cycle)
        ]
        return _Powers(by_phase, np.array([power / self._power_unit for power in powers]))

    def tails(self, factors: Sequence[Rational]) -> list[fmpz_poly]:
        """For each state, in the units of the table."""
        unit = self._power_unit
        tails = []
        for line, sites in zip(self._lines, self._phases, strict=True):
            total = fmpz_poly()
            for factor, term in zip(factors, self.shape.terms, strict=True):
                for site, powers in zip(sites, self._powers[term.rate].by_phase, strict=False):
                    total += powers * fixed_point(
                        factor * term.weights.get(site, ZERO), unit * self.exact.unit
                    )
            tails.append(line + total // unit**2)
        return tails

    def room(self, term: int, response: Array) -> Array:
        """What a unit of the factor gains on the table, to which it adds `response`."""
        return np.asarray(self.terms[term, :, : self.length] - response[:, -self.length :])

    def led_by(self, term: int) -> Array:
        return np.asarray(self._leading[:, : self.length] == term)

    def fit(self, lacking: Array, responses: Array, sign: int) -> Array:
        """The changes of the factors with which the tail gains at least `lacking` on the table, times `sign`.

        An entry asks its leading term for the change (what the others leave lacking)/room, and the most
        demanding one decides.
        """
        rooms = np.array([self.room(n, response).ravel() for n, response in enumerate(responses)])
        lacking = lacking.ravel()
        telling = {}
        for n, room in enumerate(rooms):
            led = self.led_by(n).ravel()
            if led.any():
                telling[n] = np.flatnonzero(
                    led & (room > LEAST_ROOM * self.terms[n, :, : self.length].ravel())
                )
        if not all(len(entries) for entries in telling.values()):
            raise Diverges

        fitted = list(telling)
        changes = np.zeros(len(rooms))
        deciding: list[int] = []
        for _ in range(MOST_FITS):
            left = sign * (lacking - changes @ rooms)
            demanding = [own[(left[own] / rooms[n, own]).argmax()] for n, own in telling.items()]
            if demanding == deciding:
                break
            deciding = demanding
            changes[fitted] = np.linalg.solve(rooms[np.ix_(fitted, deciding)].T, lacking[deciding])
        return changes
