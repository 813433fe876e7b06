"""One curve's table and the factors of its tail. With the sign +1 from above and −1 from below, they solve

    e(q, i) = the best row of (q, i) + sign·margin,   for i < N,

and the factors are the tightest that the seam allows. The table is kept in long integers. Each *pass* finds
their residuals exactly, and a correction in floats, by strategy improvement. It gains about 14 digits.
"""

from decimal import Decimal

import numpy as np
from flint import fmpz_poly

from ...algebra.floats import Array
from ...algebra.linear import Diverges
from ...finite.refinement import to_decimal, to_rational
from ...model.arena import ZERO
from .kernels import NO_ROW
from .residuals import Residuals, in_floats, in_integers
from .seam import Seam
from .shapes import Shape
from .toeplitz import Toeplitz

ROUNDING_DIGITS = 2
"""The table has so many digits beyond the margin, of which rounding then uses a hundredth."""

FFT_NOISE = 4e-15
"""The error of a row in floats, as a share of the greatest number in it."""

TOLERANCE = 1 / 8
"""A row may be off by this share of the margin. The opponent's other rows are then off by half of it."""

MOST_STEPS = 200
"""Strategy improvement takes about ten, or some dozens in a game. Then it goes round in circles."""

MOST_PASSES = 30
"""A table that has not settled by then has rows that bear no margin."""

SURE_SHARE = 1e-5
MOST_RESPONSE_SOLVES = 3
"""One solve by GMRES can be counted on to shrink an error by that share."""


class Table:
    """`policy` has a move for each of the kernels' states and each level. It is improved in place."""

    def __init__(self, exact: Residuals, floats: Toeplitz, side: str, shape: Shape, policy: Array) -> None:
        self.kernels = kernels = exact.kernels
        self.exact = exact
        self.floats = floats
        self.side = side
        self.sign = 1 if side == "min" else -1
        self.shape = shape
        self.seam = Seam(exact, shape)
        self.policy = policy
        self.height = floats.height
        self.places = exact.places
        self.unit = exact.unit
        self.margin = 10.0 ** (ROUNDING_DIGITS - self.places)
        self.available = kernels.available(self.height)

        self.columns = [fmpz_poly() for _ in kernels.states]
        self.factors = [ZERO] * len(shape.terms)
        self.noise = float("inf")
        """By how much the last pass may have left a row off."""

    @property
    def is_precise(self) -> bool:
        return self.noise <= TOLERANCE * self.margin

    def excess(self, state: int, level: int) -> Decimal:
        """It is 0 where the run has ended, since both curves then have the payoff."""
        if state not in self.kernels.slot:
            return Decimal(0)
        if level < self.height:
            return Decimal(int(self.columns[self.kernels.slot[state]][level])) / Decimal(self.unit)
        site = self.kernels.problem.sites.site(state, level)
        total = to_decimal(self.seam.line(state, level))
        for factor, (weights, rate, _) in zip(self.factors, self.shape.terms, strict=True):
            total += to_decimal(factor * weights.get(site, ZERO)) * to_decimal(rate) ** (level - self.height)
        return total

    def finished(self) -> "Table":
        for _ in range(MOST_PASSES):
            if self.is_precise:
                return self
            self.refine()
        raise Diverges

    def refine(self) -> None:
        """One pass."""
        length = self.seam.length
        pairs = list(zip(self.columns, self.seam.tails(self.factors), strict=True))
        whole = [column + tail.right_shift(length).left_shift(self.height) for column, tail in pairs]
        rows = [gains + self.sign * self.margin for gains in self.exact.of(whole)]
        below = self.height - length
        clearance = np.array(
            [in_floats(tail - own.right_shift(below), length, self.unit) for own, tail in pairs]
        )

        correction, more = self._correction(rows, clearance)
        self.columns = [
            own + in_integers(new, self.unit) for own, new in zip(self.columns, correction, strict=True)
        ]
        self.factors = [own + to_rational(Decimal(new)) for own, new in zip(self.factors, more, strict=True)]

    def _correction(self, rows: list[Array], clearance: Array) -> tuple[Array, Array]:
        """The changes of the table and of the factors. `clearance` is how far the tail lies above the seam.

        `table` and `more` add up those changes. A response is what a unit of a factor adds to the table.
        """
        length = self.seam.length
        table = np.zeros(self.policy.shape)
        more = np.zeros(len(self.factors))
        responses = np.zeros((len(more), *self.policy.shape))
        for step in range(MOST_STEPS):
            tail = np.tensordot(more, self.seam.terms, 1)
            gains = [row + gain for row, gain in zip(rows, self._gains(table, tail), strict=True)]
            error = np.abs(self._chosen(gains)).max()
            sizes = [table, tail[:, length:], self._chosen(rows)]
            self.noise = FFT_NOISE * max(np.abs(own).max(initial=0) for own in sizes)
            allowed = max(TOLERANCE * self.margin, self.noise)
            switched = step > 0 and self._improve(gains, 2 * error + allowed)
            if step and not switched and error <= allowed:
                return table, more

            table += self.floats.solve(self.policy, self._chosen(gains))
            if length:
                if switched or not step:
                    for term, response in enumerate(responses):
                        self._update(term, response)
                lacking = self.sign * self.margin + table[:, -length:] - clearance - tail[:, :length]
                changes = self.seam.fit(lacking, responses, self.sign)
                table += np.tensordot(changes, responses, 1)
                more += changes
        raise Diverges

    def _gains(self, table: Array, tail: Array) -> list[Array]:
        """E e − e, for this table and this tail alone."""
        means = self.floats.means(np.hstack([table, tail[:, self.seam.length :]]))
        return [mean - own for mean, own in zip(means, table, strict=True)]

    def _chosen(self, rows: list[Array]) -> Array:
        levels = np.arange(self.height)
        chosen = [own[moves, levels] for own, moves in zip(rows, self.policy, strict=True)]
        return np.where(self.policy == NO_ROW, 0, chosen)

    def _update(self, term: int, response: Array) -> None:
        """The response under the present policy. Small rooms need more of its digits."""
        led = self.seam.led_by(term)
        for solves in range(1, MOST_RESPONSE_SOLVES + 1):
            gains = self._gains(response, self.seam.terms[term])
            response += self.floats.solve(self.policy, self._chosen(gains))
            if (self.seam.room(term, response)[led] > SURE_SHARE**solves).all():
                return

    def _improve(self, gains: list[Array], least: float) -> bool:
        """Min replies to each of Max's strategies, so he switches only when she has nothing to gain."""
        owners = self.kernels.problem.owners
        for side, aim in (("min", -1), ("max", 1)):
            switched = False
            for q, own, moves, available in zip(
                self.kernels.states, gains, self.policy, self.available, strict=True
            ):
                if owners[q] != side or len(own) == 1:
                    continue
                worth = np.where(available, aim * own, -np.inf)
                better = worth.max(axis=0) > worth[moves, np.arange(self.height)] + least
                moves[better] = worth.argmax(axis=0)[better]
                switched |= bool(better.any())
            if switched:
                return True
        return False
